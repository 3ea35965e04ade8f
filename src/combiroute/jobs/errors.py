"""What the job store can refuse. Each message is fit to show to a client."""


class StoreUnavailableError(Exception):
    """Redis is away, full or cannot write. Trying again later may succeed."""


class NewerFormatError(StoreUnavailableError):
    def __init__(self, job_id: str, version: str) -> None:
        super().__init__(
            f"Job {job_id} is stored in format {version}, which needs a newer Combiroute."
        )


class QueueFullError(Exception):
    pass


class IdempotencyConflictError(Exception):
    def __init__(self) -> None:
        super().__init__("This Idempotency-Key was already used with a different body.")


class InvalidCursorError(ValueError):
    def __init__(self) -> None:
        super().__init__("Not a cursor that this service gave out.")
