"""One flight of the search, and what is kept of it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flightcode._support.constants import HOUR_S
from flightcode.scenario.entry_quantities import FLIGHT_PATH_ANGLE

from ..closed_loop.faults.draws import longest_delay_s
from ..closed_loop.faults.kinds import Fault
from ..closed_loop.flight import CORRIDOR_ONLY, CRASHED, ON_TARGET, Flight
from ..closed_loop.loop import fly_mission
from ..closed_loop.mission import Mission, prepare_mission

SURVIVED, FATAL, UNSAVABLE = "survived", "fatal", "unsavable"

_MOST_MISSIONS_KEPT = 16

Faults = tuple[Fault, ...]


class Case(NamedTuple):
    """Two flights with one seed are the same until a fault that only one has strikes."""

    seed: int
    faults: Faults = ()  # those that the search adds


class Margins(NamedTuple):
    """How far a flight was from each way of being lost, as a share of how far another was."""

    moon: float
    corridor: float
    propellant: float


class BurnSpan(NamedTuple):
    name: str
    is_tcm: bool
    ignition_h: float
    cutoff_h: float

    def at(self, fraction: float) -> float:
        return self.ignition_h + fraction * (self.cutoff_h - self.ignition_h)


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A figure that the flight does not have is None."""

    case: Case
    outcome: str
    reason: str
    savable: bool = True
    savable_reason: str = ""
    lowest_lunar_altitude_km: float | None = None
    flight_path_angle_error_deg: float | None = None
    corridor_left_deg: float | None = None
    propellant_left_kg: float | None = None
    entry_h: float | None = None
    burns: tuple[BurnSpan, ...] = ()

    @property
    def verdict(self) -> str:
        if self.outcome in (ON_TARGET, CORRIDOR_ONLY):
            return SURVIVED
        return FATAL if self.savable else UNSAVABLE

    def margins(self, base: "Trial") -> Margins:
        """1 as `base` was, or where either lacks the figure; 0 at the limit."""
        pairs = zip(self._room(), base._room(), strict=True)
        return Margins(*(room / full if room is not None and full else 1.0 for room, full in pairs))

    def _room(self) -> tuple[float | None, ...]:
        return self.lowest_lunar_altitude_km, self.corridor_left_deg, self.propellant_left_kg


@dataclass(frozen=True)
class Bench:
    """A mission, to be flown with more faults than its own."""

    mission: Mission
    _delayed: dict[float, Mission] = field(default_factory=dict)

    def fly(self, case: Case) -> Flight:
        """The flight that `flightcode fly` makes of this case, to the last bit."""
        mission = self._mission_for(case.faults)
        return fly_mission(replace(mission, faults=self.mission.faults + case.faults), case.seed)

    def _mission_for(self, faults: Faults) -> Mission:
        """Only a delay changes what is prepared before flight: it lengthens the tables."""
        if not (delay_s := longest_delay_s(faults)):
            return self.mission
        if (delayed := self._delayed.get(delay_s)) is None:
            if len(self._delayed) >= _MOST_MISSIONS_KEPT:
                self._delayed.clear()
            base = self.mission
            delayed = self._delayed[delay_s] = prepare_mission(
                base.scenario, faults=faults, dispersions=base.dispersions, tcms=base.tcms
            )
        return delayed


def fly_trial(bench: Bench, case: Case) -> Trial:
    """An error in one flight is its outcome, and does not end the search."""
    try:
        return trial_of(case, bench.fly(case), bench.mission.rules.corridor_deg)
    except Exception as error:
        return crashed(case, f"{type(error).__name__}: {error}")


def crashed(case: Case, reason: str) -> Trial:
    return Trial(case=case, outcome=CRASHED, reason=reason)


def trial_of(case: Case, flight: Flight, corridor_deg: float) -> Trial:
    error_deg = flight.entry_error.get(FLIGHT_PATH_ANGLE.key)
    return Trial(
        case=case,
        outcome=flight.outcome,
        reason=flight.reason,
        savable=flight.savable,
        savable_reason=flight.savable_reason,
        lowest_lunar_altitude_km=flight.lowest_lunar_altitude_km,
        flight_path_angle_error_deg=error_deg,
        corridor_left_deg=None if error_deg is None else corridor_deg - abs(error_deg),
        propellant_left_kg=flight.propellant_left_kg,
        entry_h=flight.entry.time_s / HOUR_S if flight.entry else None,
        burns=tuple(
            BurnSpan(
                burn.name,
                burn.is_tcm,
                burn.ignition.time_s / HOUR_S,
                (burn.ignition.time_s + burn.duration_s) / HOUR_S,
            )
            for burn in flight.burns
        ),
    )
