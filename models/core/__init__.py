"""What a model is: its parameters, stress, status, and the abstract classes."""
