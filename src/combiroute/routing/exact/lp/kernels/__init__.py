"""The compiled search for violated cuts."""
