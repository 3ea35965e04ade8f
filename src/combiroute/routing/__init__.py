"""The routing problem, its evaluator and its solvers. Importing this loads no solver."""
