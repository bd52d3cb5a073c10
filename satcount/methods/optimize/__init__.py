"""Search for a best solution by splitting or cross-entropy. `space` is what a problem has to offer."""
