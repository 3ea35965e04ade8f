"""Labelling with every rule, for the vehicles whose routes the legs between stops do not fix."""
