"""Plan quality at equal time, beside PyVRP, VROOM and OR-Tools."""
