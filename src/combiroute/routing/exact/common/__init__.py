"""What every model and bound starts from, and how it reports what it has proven."""
