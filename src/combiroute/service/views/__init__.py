"""The API's calls."""
