"""Measures routes that have shipments, reloads, breaks, flexible holds, set-ups or several ends.

A head is extended one place at a time (`heads.py`), which is where each of these rules is applied.
A route's true measure is a walk from start to end (`walk.py`). A change is estimated by extending
a copy of the head before it, and joining that to the tail after it (`tails.py`).
"""
