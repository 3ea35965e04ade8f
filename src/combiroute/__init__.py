"""Combiroute. The public interfaces are the HTTP API and the command; every module is internal."""
