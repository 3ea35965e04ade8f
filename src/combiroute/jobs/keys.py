"""The keys that are used outside the scripts. lua/shared.lua has the whole layout."""

import hashlib

WAKE = "combiroute:wake"
WORKERS = "combiroute:workers"
TASK_NAME = "combiroute.run_next_job"


def job(job_id: str) -> str:
    return f"combiroute:job:{job_id}"


def request(job_id: str) -> str:
    return f"{job(job_id)}:request"


def result(job_id: str) -> str:
    return f"{job(job_id)}:result"


def ended(job_id: str) -> str:
    return f"{job(job_id)}:ended"


def idempotency(owner: str, key: str) -> str:
    digest = hashlib.sha256(key.encode(errors="backslashreplace")).hexdigest()
    return f"combiroute:idempotency:{digest}:{owner}"
