"""Plumbing that knows nothing of a search."""
