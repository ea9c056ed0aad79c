"""One module for each group of test functions."""
