"""From a grid to records: what each column means, and each cell's value."""
