"""Writes a plan out for people and their tools, from the JSON of a request and its result."""
