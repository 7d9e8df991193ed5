"""Statements about a model: what their words mean, and whether they hold."""
