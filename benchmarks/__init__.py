"""Measurements of Combiroute. Each runs as `python -m benchmarks.<name>`."""
