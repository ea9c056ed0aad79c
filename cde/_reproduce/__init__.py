"""Repeats the five papers' experiments, and judges each row of their tables."""
