"""The public functions: each reads its input, runs under the clock and returns a result."""
