"""The request's vehicles, with their holds, reloads and breaks."""
