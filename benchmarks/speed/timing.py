"""CPU time on a machine that may be busy: the least of many short, interleaved repeats."""

import time
from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)
Trial = Callable[[], float]  # runs something, and returns the seconds that it took

BURST_S = 0.02
BATCH_S = 2e-4  # long enough to hide the reading of the clock


def least_time(call: Callable[[], object]) -> float:
    """The least CPU time of one call, over a short burst of them."""

    def mean_of(count: int) -> float:
        start = time.process_time()
        for _ in range(count):
            call()
        return (time.process_time() - start) / count

    least = mean_of(1)
    count = max(1, round(BATCH_S / max(least, 1e-6)))
    until = time.process_time() + BURST_S - least
    while time.process_time() < until:
        least = min(least, mean_of(count))
    return least


def race(trials: Mapping[Key, Trial], rounds: int) -> dict[Key, float]:
    """Each trial's least time. They take turns, so that all meet the same spells of load."""
    times = [{name: trial() for name, trial in trials.items()} for _ in range(rounds)]
    return {name: min(row[name] for row in times) for name in trials}
