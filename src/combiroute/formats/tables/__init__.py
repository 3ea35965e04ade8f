"""Reads stops and vehicles from CSV files and xlsx workbooks, as people save them."""
