"""Benchmarks for cde, and the baselines they measure it against."""
