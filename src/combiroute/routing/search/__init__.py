"""Ruin and recreate under simulated annealing. `driver.search` is the way in."""
