"""Parameter sets for a model that another program computes."""
