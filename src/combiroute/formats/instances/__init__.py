"""Benchmark instance files, read into requests."""
