"""What all methods share: replicates, workers, intervals, diagnostics, the clock and the result."""
