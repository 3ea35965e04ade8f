"""The planner's web page. Its scripts use the public API alone."""
