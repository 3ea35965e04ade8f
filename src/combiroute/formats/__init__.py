"""Files that people and other programs have, to and from the API's JSON shapes."""
