"""What the user asks: variables, constraints and an objective, read once and ready to call."""
