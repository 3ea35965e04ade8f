"""From records to a request."""
