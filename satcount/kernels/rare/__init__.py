"""The kernel of rare-event splitting."""
