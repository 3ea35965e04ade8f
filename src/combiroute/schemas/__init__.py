"""The API's JSON shapes, to `routing` types and back."""
