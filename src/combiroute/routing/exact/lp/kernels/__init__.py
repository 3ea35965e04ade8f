"""The compiled search for violated cuts, and the dual simplex method."""
