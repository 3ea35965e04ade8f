"""A Lagrangian bound over walks, which are routes that keep one limit and may revisit stops."""
