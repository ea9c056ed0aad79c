"""The state machine that runs any method, and the one loop around it."""
