"""What the views share. Nothing in it is lost when the process ends."""

from dataclasses import dataclass
from threading import Lock, Semaphore

from flask import current_app

from combiroute.jobs.settings import Settings
from combiroute.jobs.store import JobStore
from combiroute.schemas.limits import Limits


@dataclass(frozen=True)
class Service:
    settings: Settings
    limits: Limits
    store: JobStore
    long_polls: Semaphore
    large_bodies: Lock

    @classmethod
    def of(cls, settings: Settings) -> "Service":
        # A long poll holds a thread, so a quarter of them are kept for everything else.
        long_polls = Semaphore(settings.api_threads * 3 // 4)
        return cls(settings, Limits.of(settings), JobStore(settings), long_polls, Lock())


def service() -> Service:
    found: Service = current_app.extensions["combiroute"]
    return found
