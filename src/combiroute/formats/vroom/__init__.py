"""VROOM's requests and answers, to and from our own JSON."""
