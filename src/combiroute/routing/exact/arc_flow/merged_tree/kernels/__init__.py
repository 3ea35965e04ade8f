"""The compiled part of choosing a branch."""
