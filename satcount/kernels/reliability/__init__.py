"""Networks whose edges fail."""
