"""The compiled part of labelling with every rule."""
