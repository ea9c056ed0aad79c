"""A run in motion: the loop, the evaluators that plug into it, and what watches it."""
