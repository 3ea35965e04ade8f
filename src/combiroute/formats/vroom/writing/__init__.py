"""From the order of each route's steps to VROOM's answer."""
