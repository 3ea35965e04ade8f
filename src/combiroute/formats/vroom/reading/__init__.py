"""From VROOM's JSON to a checked `Problem`."""
