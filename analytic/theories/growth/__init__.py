"""The theory of a `Growth`."""
