"""The arc-flow model: branch and cut over legs."""
