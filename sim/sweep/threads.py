"""Solves in parallel. Threads suffice, because the core runs without the GIL."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Case = TypeVar("Case")
Result = TypeVar("Result")


def solved_in_order(
    solve: Callable[[Case], Result], cases: Iterable[Case], workers: int
) -> Iterator[Result]:
    pool = ThreadPoolExecutor(workers)
    try:
        yield from pool.map(solve, cases)
    finally:
        pool.shutdown(cancel_futures=True)
