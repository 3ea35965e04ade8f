"""The compiled dynamic programs over walks."""
