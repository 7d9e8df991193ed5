"""Linear rules."""
