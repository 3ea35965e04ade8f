"""The job record in Redis, its state changes, the queue and the deployment settings."""
