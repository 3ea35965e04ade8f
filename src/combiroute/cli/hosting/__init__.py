"""What the commands that run a service need."""
