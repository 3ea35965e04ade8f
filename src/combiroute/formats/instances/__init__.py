"""VRPLIB and LKH instance files, read into requests."""
