"""Section VII: whether heavy pairs of coauthors attract newcomers, measured on real data."""
