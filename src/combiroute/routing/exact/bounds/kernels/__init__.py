"""The bounds' compiled passes over pairs of places."""
