"""Level models and their populations."""
