"""A run at rest: its options, its state, its result and its file."""
