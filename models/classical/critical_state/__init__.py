"""First estimates for the models that follow the void ratio. Least squares starts from them."""
