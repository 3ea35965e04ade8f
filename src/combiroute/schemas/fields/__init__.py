"""The building blocks of the request's schemas."""
