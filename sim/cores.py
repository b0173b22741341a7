"""How many workers this machine takes."""

import os

from flightcode._support.fields import checked_integer

_MOST_WORKERS = 1024


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def worker_count(asked: int | None) -> int:
    """One for each core, unless a number is asked for."""
    if asked is None:
        return usable_cores()
    return checked_integer("workers", asked, at_least=1, at_most=_MOST_WORKERS)
