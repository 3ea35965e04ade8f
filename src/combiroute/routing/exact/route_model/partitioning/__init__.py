"""Set partitioning over a pool of elementary routes, by branch and cut."""
