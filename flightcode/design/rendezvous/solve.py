"""Solving one rendezvous, or a row of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from flightcode._support.errors import InputError, NoSolutionError
from flightcode._support.fields import checked_choice, checked_integer, checked_numbers

from .problem import RendezvousProblem
from .result import Rendezvous
from .search import Search
from .transfer import Transfer

STARTS = 6


def solve_rendezvous(problem: RendezvousProblem, *, starts: int = STARTS) -> Rendezvous:
    """The cheapest transfer found. More `starts` search more widely.

    Raises NoSolutionError where none is found that keeps to the limits.
    """
    search = Search(problem.task())
    search.explore(checked_integer("starts", starts, at_least=1, at_most=200))
    if search.best is None:
        floor = " that keeps above the minimum radius" if problem.min_radius else ""
        raise NoSolutionError(f"no rendezvous{floor} was found within the time limit")
    return Rendezvous.of(problem, search.best, search.families)


def check_rendezvous(
    problem: RendezvousProblem, times: Sequence[float], delta_vs: ArrayLike
) -> Rendezvous:
    """Your own impulses, flown, with their primer. Raises InputError if they miss the target."""
    when = np.array(checked_numbers("times", times, None, at_least=0, at_most=problem.time_limit))
    impulses = np.reshape(delta_vs, (-1, 3)) / problem.speed_unit
    if not 0 < len(impulses) == when.size <= 100 or np.any(np.diff(when) <= 0):
        raise InputError("there must be from 1 to 100 impulses, at rising times")
    if not np.all((np.abs(impulses).max(axis=1) > 0) & (np.abs(impulses).max(axis=1) < 1e3)):
        raise InputError("each impulse must be above zero, and below 1,000 times the orbital speed")
    transfer = Transfer(problem.task(), when / problem.time_unit, impulses)
    length, _, speed, _ = problem.units
    try:
        far, fast = np.linalg.norm(transfer.gap.reshape(2, 3), axis=1)
    except ArithmeticError:
        raise InputError("the impulses cannot be flown") from None
    if not max(far, fast) <= 1e-3 * transfer.cost:
        gaps = (
            f"{far * problem.length_unit:.3g} {length} and {fast * problem.speed_unit:.3g} {speed}"
        )
        raise InputError(f"the impulses miss the target by {gaps}")
    if transfer.lowest_radius < max(transfer.task.floor * (1 - 1e-9), 1e-6):
        lowest = f"{transfer.lowest_radius * problem.length_unit:.9g} {length}"
        raise InputError(f"the path goes below the minimum radius, to {lowest}")
    return Rendezvous.of(problem, transfer, {})


def sweep_rendezvous(
    problem: RendezvousProblem,
    over: Literal["time_limit", "min_radius"],
    values: Iterable[float],
    *,
    starts: int = STARTS,
    progress: Callable[[], object] = lambda: None,
) -> dict[float, Rendezvous | None]:
    """The answer for each value, in rising order; None where none was found.

    Each answer is also a start for its neighbours, and one that meets a tight limit meets a looser
    one too. So the cost never falls as the limit tightens. `progress` is called twice a value.
    """
    by_time = checked_choice("over", over, ("time_limit", "min_radius")) == "time_limit"
    count = checked_integer("starts", starts, at_least=1, at_most=200)
    problems = {
        value: replace(problem, time_limit=value) if by_time else replace(problem, min_radius=value)
        for value in sorted(values)
    }
    searches = {value: Search(each.task()) for value, each in problems.items()}
    loosest_first = list(searches.values())[:: -1 if by_time else 1]
    neighbours: list[Transfer] = []
    for search in loosest_first:
        search.follow(neighbours)
        search.explore(count, lift=not neighbours)
        neighbours = list(search.families.values())
        progress()
    neighbours = []
    for search in reversed(loosest_first):
        search.follow(neighbours)
        neighbours = list(search.families.values())
        progress()
    return {
        value: Rendezvous.of(problems[value], search.best, search.families) if search.best else None
        for value, search in searches.items()
    }
