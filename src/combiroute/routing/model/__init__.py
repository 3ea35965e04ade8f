"""The problem, a plan and the options: plain data that every other part reads."""
