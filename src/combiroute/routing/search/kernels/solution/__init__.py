"""A plan under search: its arrays, its cost, and the edits that keep both true."""
