"""Solving here or on a service, for Python programs and for the command."""
