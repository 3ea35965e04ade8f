"""What the service itself costs: in time, in memory and in Redis."""
