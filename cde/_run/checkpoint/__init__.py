"""Saves runs and resumes them. The core writes the search itself; docs/checkpoints.md says more."""
