"""The Celery task and the solver process that it supervises."""
