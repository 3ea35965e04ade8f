"""The methods that prove: bounds, the arc-flow model and the route model."""
