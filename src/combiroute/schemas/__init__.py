"""Outside data to `routing` types and back: marshmallow schemas and file formats."""
