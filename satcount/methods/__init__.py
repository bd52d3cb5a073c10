"""The counting methods. None prints, reads the clock or knows about workers."""
