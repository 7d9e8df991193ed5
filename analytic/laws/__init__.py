"""Probability laws with exact values."""
