"""Results as text and pictures. Nothing here sees a formula or a method."""
