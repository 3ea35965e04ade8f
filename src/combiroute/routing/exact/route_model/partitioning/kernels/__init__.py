"""The compiled parts of set partitioning."""
