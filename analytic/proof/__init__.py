"""Exact decisions about expressions. Nothing here knows about networks."""
