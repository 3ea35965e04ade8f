"""The route model's compiled labelling."""
