import os
import select
import signal
import threading
import time

from combiroute.routing.solver.isolation import Child

PATIENCE = 60


def soon():
    return time.monotonic() + PATIENCE


def hang(send):
    send(os.getpid())
    threading.Event().wait()


def test_messages_arrive_in_order_and_nothing_reaches_standard_output(capfd):
    def work(send):
        os.write(1, b"Optimal - objective value 3\n")
        for number in range(3):
            send(number)

    with Child(work) as child:
        assert list(child.messages(soon())) == [0, 1, 2]
    assert child.failure is None
    assert capfd.readouterr().out == ""


def test_an_exception_is_reported_after_what_was_sent_before_it():
    def work(send):
        send("first")
        raise ValueError("no basis")

    with Child(work) as child:
        assert list(child.messages(soon())) == ["first"]
    assert child.failure == "ValueError: no basis"


def test_a_crash_is_reported():
    with Child(lambda _: os.kill(os.getpid(), signal.SIGKILL)) as child:
        assert list(child.messages(soon())) == []
    assert child.failure == "its process died"


def test_a_hung_child_is_left_at_the_deadline_and_killed_even_while_paused():
    with Child(hang) as child:
        pid = next(child.messages(soon()))
        child.pause()
        assert list(child.messages(time.monotonic() + 0.05)) == []
    assert child.failure is None
    assert not _exists(pid)


def test_listening_ends_when_told_to_stop():
    stop = threading.Event()
    with Child(hang) as child:
        for _ in child.messages(time.monotonic() + 3600, stop):
            stop.set()
    assert stop.is_set()


def test_a_child_dies_with_its_parent():
    reader, writer = os.pipe()

    def parent(send):
        with Child(hang) as child:
            send(next(child.messages(soon())))
            threading.Event().wait()

    with Child(parent) as child:
        os.close(writer)
        next(child.messages(soon()))
    # The pipe ends only when the last process that inherited it has gone.
    assert select.select([reader], [], [], PATIENCE)[0] == [reader]
    os.close(reader)


def _exists(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True
