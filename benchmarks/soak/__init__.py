"""Breaks random parts of a busy deployment, and checks that each job ends exactly once."""
