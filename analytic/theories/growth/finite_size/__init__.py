"""Finite size."""
