"""The two places where `solve` can have its work done."""
