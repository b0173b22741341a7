"""Running a job in this machine's worker processes."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any

from .job import PROCESS_DIED, Case, Job, Result, Shared

_QUEUED_PER_WORKER = 3

_job: Job[Any, Any, Any]  # a worker's


def run_locally(
    job: Job[Shared, Case, Result], cases: Iterable[Case], workers: int
) -> Generator[Result, None, None]:
    """A case that kills its process is found by flying alone each one that was in hand."""
    waiting = iter(cases)
    while in_hand := (yield from _run_until_broken(job, waiting, workers)):
        for case in in_hand:
            if (yield from _run_until_broken(job, iter([case]), 1)):
                yield job.crashed(case, PROCESS_DIED)


def _run_until_broken(
    job: Job[Shared, Case, Result], cases: Iterator[Case], workers: int
) -> Generator[Result, None, list[Case]]:
    """Returns the cases that were in hand if a worker died."""
    # Forking spares a user's script the need for a __main__ guard.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (job,))
    in_hand: list[Case] = []
    flying: dict[Future[Result], Case] = {}
    try:
        while True:
            for case in islice(cases, workers * _QUEUED_PER_WORKER - len(flying)):
                in_hand.append(case)
                flying[pool.submit(_fly, case)] = case
            if not flying:
                return []
            for future in wait(flying, return_when=FIRST_COMPLETED).done:
                result = future.result()
                in_hand.remove(flying.pop(future))
                yield result
    except BrokenProcessPool:
        return in_hand
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(job: Job[Any, Any, Any]) -> None:
    global _job
    _job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers it
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _fly(case: Any) -> Any:
    return _job.fly(_job.shared, case)
