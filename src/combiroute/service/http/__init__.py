"""What every call shares: access, bodies, errors and logs."""
