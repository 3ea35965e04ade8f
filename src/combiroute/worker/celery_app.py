"""Celery, set up to do one thing: call a function when a message says that a job is waiting."""

import os
from collections.abc import Callable
from typing import Any

from celery import Celery
from celery.concurrency.thread import TaskPool
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu import Exchange, Queue
from kombu.asynchronous import get_event_loop
from kombu.transport import redis

from combiroute.jobs import keys
from combiroute.jobs.primary import NotPrimaryError, Primary
from combiroute.jobs.settings import Settings


class PromptThreadPool(TaskPool):  # type: ignore[misc]
    """Threads suffice, as tasks only watch a solver process. And they all die with the worker."""

    def on_apply(self, *arguments: Any, **options: Any) -> Any:
        result = super().on_apply(*arguments, **options)
        # The event loop would sleep for up to a second before it noticed the free slot.
        result.f.add_done_callback(lambda _: wake_event_loop())
        return result


class PersistentConsumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, connection: Any) -> Any:
        """Celery's own pauses grow to 30 s, for which jobs would wait after Redis is back."""
        return connection.ensure_connection(
            interval_start=0.5, interval_step=0, interval_max=0.5, callback=maybe_shutdown
        )


def wake_event_loop() -> None:
    if loop := get_event_loop():
        loop.call_soon(lambda: None)


def create_celery(settings: Settings, run_next_job: Callable[[], None]) -> Celery:
    # Variables that are meant for another Celery application would override what is set here.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    app = Celery("combiroute", fixups=[])
    # The pool's threads find the task through the default application.
    app.set_default()
    app.conf.update(
        # Only for Celery's log: the transport knows the address.
        broker_url="redis://primary",
        broker_transport=_transport(Primary(settings.redis_url)),
        accept_content=["json"],
        # Declaring a queue is a write, which a full Redis would refuse.
        task_queues=[Queue(keys.WAKE, Exchange(""), keys.WAKE, no_declare=True)],
        task_default_queue=keys.WAKE,
        # Leases bring a lost job back. Celery's redelivery would start a healthy long job twice,
        # and late acknowledgement crashes a worker when Redis restarts.
        task_acks_late=False,
        task_ignore_result=True,
        broker_transport_options={
            "ack_emulation": False,
            "priority_steps": [0],
            "socket_connect_timeout": settings.redis_timeout_seconds,
            "socket_timeout": settings.redis_timeout_seconds + 2,
            # How long the wait for a message may be overdue before its connection is dropped.
            "health_check_interval": 2,
        },
        worker_pool=PromptThreadPool,
        worker_consumer=PersistentConsumer,
        # A busy worker must leave messages to idle ones.
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
    )

    def task() -> None:
        run_next_job()

    app.task(task, name=keys.TASK_NAME, shared=False)
    return app


def _transport(primary: Primary) -> type[Any]:
    """Kombu on the store's connections. Its own follow no failover and check no certificate."""

    class Connection(primary.connection_class):  # type: ignore[name-defined, misc]
        def reopen(self) -> None:
            """The event loop watches the old socket, so Celery must start over."""
            raise NotPrimaryError

    class Channel(redis.Channel):  # type: ignore[misc]
        connection_class = Connection

        def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
            own = super()._connparams(asynchronous)
            kept = ("connection_class", "db", "socket_connect_timeout", "socket_timeout")
            return {name: own[name] for name in kept} | primary.options

    return type("Transport", (redis.Transport,), {"Channel": Channel})
