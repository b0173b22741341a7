"""The designs that are set side by side, and their sweep over the error sources."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from flightcode._support.errors import NoSolutionError

from .design import Design
from .guess import first_trajectory
from .optimiser import Tick, minimise_nominal, minimise_total, place_tcms, silent
from .trajectory import Trajectory
from .transfer import Errors, Transfer


@dataclass(frozen=True)
class Study:
    """Every design in it flies, and meets its limits."""

    uncorrected: Design  # the deterministic optimum
    held: Design | None  # the same, under the limit on uncorrected dispersion
    deterministic: Design  # the first, with its best TCMs
    robust: Design


@dataclass(frozen=True)
class SweepRow:
    errors: Errors
    along_deterministic: Design
    along_robust: Design
    redesigned: Design

    def to_json(self) -> dict[str, Any]:
        designs = {name: item for name, item in vars(self).items() if isinstance(item, Design)}
        return {"errors": vars(self.errors)} | {name: d.to_json() for name, d in designs.items()}


def study(transfer: Transfer, tick: Tick = silent) -> Study:
    """The deterministic and robust optima. Raises NoSolutionError where a limit cannot be met."""
    guess = first_trajectory(transfer)
    uncorrected = _best([partial(minimise_nominal, guess, tick=tick)])
    held = None
    if transfer.uncorrected_dispersion_km:
        # Dispersion grows with time, so the way to hold it may be a much quicker transfer.
        held = _best(partial(_held, transfer, share, tick) for share in (1.0, 0.5))
    deterministic = _best([partial(place_tcms, uncorrected.trajectory, tick)])
    start = _best([lambda: deterministic, partial(place_tcms, guess, tick)])
    robust = _best([partial(minimise_total, start, tick)])
    return Study(uncorrected, held, deterministic, robust)


def robust_design(transfer: Transfer, tick: Tick = silent) -> Design:
    """The robust optimum nearest to the burns' guesses."""
    return _best([partial(_robust, first_trajectory(transfer), tick)])


def design_as_given(transfer: Transfer, tick: Tick = silent) -> Design:
    """The best TCMs along the trajectory of the burns' guesses, which is only made to fly."""
    return _best([partial(place_tcms, first_trajectory(transfer), tick)])


def sweep(found: Study, rows: Iterable[Errors], tick: Tick = silent) -> Iterator[SweepRow]:
    """For other errors: what both trajectories then cost, and the robust optimum anew."""
    for errors in rows:
        transfer = replace(found.robust.transfer, errors=errors)
        along = [
            _best([partial(place_tcms, Trajectory(transfer, design.trajectory.variables), tick)])
            for design in (found.deterministic, found.robust)
        ]
        start = min(along, key=lambda design: design.total_m_s)
        yield SweepRow(errors, along[0], along[1], _best([partial(minimise_total, start, tick)]))


def _held(transfer: Transfer, share: float, tick: Tick) -> Design:
    start = first_trajectory(transfer, share)
    return minimise_nominal(start, dispersion_km=transfer.uncorrected_dispersion_km, tick=tick)


def _robust(start: Trajectory, tick: Tick) -> Design:
    return minimise_total(place_tcms(start, tick), tick)


def _best(searches: Iterable[Callable[[], Design]]) -> Design:
    """The cheapest sound design that the searches find."""
    sound, reasons = [], []
    for search in searches:
        try:
            design = search()
            reasons += [f"no design meets the limits: {why}" for why in design.violations]
            sound += [design] * (not design.violations)
        except NoSolutionError as error:
            reasons.append(str(error))
        except ArithmeticError as error:
            reasons.append(f"the trajectory cannot be flown: {error}")
    if not sound:
        raise NoSolutionError(reasons[0])
    return min(sound, key=lambda design: design.total_m_s)
