"""How soon plans are proven optimal, and the gap that is certified otherwise."""
