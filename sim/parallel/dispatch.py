"""Sending a job to where it was asked to run, and showing its progress."""

from collections.abc import Generator, Iterable

from tqdm import tqdm

from .cluster import run_on_cluster
from .job import Case, Job, Result, Shared
from .local import run_locally


class ProgressBar(tqdm):  # type: ignore[misc]
    monitor_interval = 0  # no thread, since workers are forked


def run_job(
    job: Job[Shared, Case, Result], cases: Iterable[Case], workers: int, scheduler: str | None
) -> Generator[Result, None, None]:
    """The result of each case, as it ends."""
    if scheduler is not None:
        return run_on_cluster(job, cases, scheduler)
    return run_locally(job, cases, workers)
