"""Flying runs in this machine's worker processes."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice

from ..closed_loop.mission import Mission
from .runs import Run, crashed, fly_run

_QUEUED_PER_WORKER = 3

_mission: Mission  # a worker's


def fly_locally(mission: Mission, seeds: Iterable[int], workers: int) -> Generator[Run, None, None]:
    """The runs, as they end. One that kills its process is found by flying each suspect alone."""
    waiting = iter(seeds)
    while suspects := (yield from _fly_until_broken(mission, waiting, workers)):
        for seed in suspects:
            if (yield from _fly_until_broken(mission, iter([seed]), 1)):
                yield crashed(seed, "its process died")


def _fly_until_broken(
    mission: Mission, seeds: Iterator[int], workers: int
) -> Generator[Run, None, list[int]]:
    """Returns the seeds that were in hand if a worker died."""
    # Forking spares a user's script the need for a __main__ guard.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (mission,))
    in_hand: set[int] = set()
    flying: set[Future[Run]] = set()
    try:
        while True:
            for seed in islice(seeds, workers * _QUEUED_PER_WORKER - len(flying)):
                in_hand.add(seed)
                flying.add(pool.submit(_fly, seed))
            if not flying:
                return []
            ended, flying = wait(flying, return_when=FIRST_COMPLETED)
            for run in map(Future.result, ended):
                in_hand.remove(run.seed)
                yield run
    except BrokenProcessPool:
        return sorted(in_hand)
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(mission: Mission) -> None:
    global _mission
    _mission = mission
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the campaign's own process answers it
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _fly(seed: int) -> Run:
    return fly_run(_mission, seed)
