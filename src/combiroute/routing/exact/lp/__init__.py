"""Linear programs on CBC, the branching tree and the cuts, which both models use."""
