"""Distances, times and geometry from road routers."""
