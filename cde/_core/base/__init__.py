"""Vectors, arithmetic, random numbers, the clock, errors and the container of a checkpoint."""
