"""The one judge of plans. It shares no code with the search or the models."""
