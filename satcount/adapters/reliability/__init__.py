"""The probability that a network fails when its edges do."""
