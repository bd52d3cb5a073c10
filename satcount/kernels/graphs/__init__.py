"""Trees, sweeps and samplers for problems on graphs."""
