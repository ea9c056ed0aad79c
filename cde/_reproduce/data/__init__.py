"""The published figures, one table a file."""
