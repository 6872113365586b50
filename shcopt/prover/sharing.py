"""Sharing threads among activities that each work in short turns, in proportion to weights that change."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from shcopt.problem.task import Task

ALONE = 0.1  # seconds before other threads start, since most small instances are solved by then
IDLE = 0.05  # seconds for which a thread with nothing to do sleeps


class Activity(ABC):
    spent = 0.0  # CPU seconds
    charged = 0.0  # the same, each divided by the weight at the time
    busy = True

    @abstractmethod
    def turn(self) -> None: ...

    @abstractmethod
    def weight(self) -> float: ...


def share(task: Task, activities: list[Activity], recruit: Callable[[], Activity | None]) -> None:
    """Give turns until the task stops. A thread that finds no activity waiting asks `recruit` for another."""
    waiting, lock, stopped = list(activities), threading.Lock(), threading.Event()
    task.on_stop(stopped.set)

    def take() -> Activity | None:
        with lock:
            if not waiting:
                return recruit()
            waiting.sort(key=lambda activity: activity.charged)
            return waiting.pop(0)

    def work(until: float) -> None:
        while not task.done() and task.elapsed() < until:
            if (activity := take()) is None:
                stopped.wait(IDLE)
                continue
            began = time.thread_time()
            activity.turn()
            seconds = time.thread_time() - began
            activity.spent += seconds
            activity.charged += seconds / activity.weight()
            if activity.busy:
                with lock:
                    waiting.append(activity)

    threads = task.budget.threads
    work(float("inf") if threads == 1 else task.elapsed() + ALONE * (len(waiting) > 1))
    if task.done():
        return
    with ThreadPoolExecutor(threads) as pool:
        futures = [pool.submit(work, float("inf")) for _ in range(threads)]
        try:
            wait(futures, return_when=FIRST_EXCEPTION)
        finally:
            task.stop("error")  # ignored unless a thread has failed, since the others end only once the task stops
        for future in futures:
            future.result()
