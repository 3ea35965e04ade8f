"""The route model: column generation and enumeration over whole routes."""
