"""The `combiroute` command."""
