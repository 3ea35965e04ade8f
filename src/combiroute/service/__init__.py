"""The stateless Flask API and the web page."""
