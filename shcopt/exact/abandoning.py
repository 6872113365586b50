"""Ending plain Python work, such as Pyomo's model building, that has no place to ask whether time is up."""

import _thread
import signal
import threading
from collections.abc import Callable
from typing import TypeVar

from shcopt.problem.task import Task

T = TypeVar("T")


class _Abandon(BaseException):
    """Not an Exception, which Pyomo would catch and log."""


def unless_stopped(task: Task, work: Callable[[], T]) -> T | None:
    """The result of `work()`, or None as soon as the task stops."""
    if task.done():
        return None
    if threading.current_thread() is not threading.main_thread():
        return work()  # only the main thread can be interrupted
    active = False

    def leave(*signal_details: object) -> None:
        if active:
            raise _Abandon

    def wake() -> None:
        if active:
            _thread.interrupt_main(signal.SIGTERM)  # runs the handler; no signal is sent

    previous = signal.signal(signal.SIGTERM, leave)
    try:
        active = True
        task.on_stop(wake)
        result = work()
        active = False
        return result
    except _Abandon:
        return None
    finally:
        active = False
        signal.signal(signal.SIGTERM, previous)
