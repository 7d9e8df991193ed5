"""Reading and writing models and networks."""
