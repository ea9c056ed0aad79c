"""One model on many rows of data."""
