"""The changes that an iteration can make to a plan."""
