"""Many replicas of a model, reduced to histograms and summaries on any executor."""
