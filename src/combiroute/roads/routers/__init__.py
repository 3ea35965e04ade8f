"""The routers that are spoken to over HTTP."""
