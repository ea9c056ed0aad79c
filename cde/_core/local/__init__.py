"""Searches from a single point: the polish, the convergence probe and parts of Auto."""
