"""Theories."""
