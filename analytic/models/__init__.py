"""Rules as data: text, distributions, moves and models."""
