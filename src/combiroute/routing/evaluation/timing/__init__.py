"""When a route is driven: its departure, its windows and the places of its breaks."""
