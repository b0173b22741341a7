"""What a campaign keeps of each flight."""

import math
from dataclasses import dataclass, fields
from typing import Any

from flightcode._support.constants import EARTH_RADIUS_KM
from flightcode.scenario.entry_quantities import BY_KEY, FLIGHT_PATH_ANGLE, SITE_KEYS
from flightcode.scenario.sites import RANGE_KEYS

from ..closed_loop.flight import CORRIDOR_ONLY, CRASHED, ON_TARGET, Flight, judgement
from ..closed_loop.loop import fly_mission
from ..closed_loop.mission import Mission

MOST_RUNS = 10_000_000


@dataclass(frozen=True, kw_only=True)
class Run:
    """One row of the CSV. A figure that the flight does not have is None.

    A run that an earlier build stored takes the default of each member that was added since.
    """

    seed: int
    outcome: str
    reason: str = ""
    faults: str = ""
    given_up: str = ""
    total_dv_m_s: float | None = None
    tcm_dv_m_s: float | None = None
    propellant_left_kg: float | None = None
    lowest_lunar_altitude_km: float | None = None
    entry_time_s: float | None = None
    flight_path_angle_deg: float | None = None
    longitude_deg: float | None = None
    geodetic_latitude_deg: float | None = None
    azimuth_deg: float | None = None
    speed_km_s: float | None = None
    flight_path_angle_error_deg: float | None = None
    site_error_deg: float | None = (
        None  # the largest of any other angle with a target, or of a range
    )
    burns: int = 0
    # Level II iterations of each solve in flight: warm with no fault, and all others.
    routine_iterations: tuple[int, ...] = ()
    other_iterations: tuple[int, ...] = ()
    savable: bool | None = None  # None where it was not judged: it crashed, or is of format 1
    savable_reason: str = ""
    # With landing sites: the one within reach, and the ranges to it or else to the one aimed at.
    site: str = ""
    downrange_km: float | None = None
    crossrange_km: float | None = None
    diversions: int | None = None
    # With optical navigation. The first is the mean over the flight's reports.
    normalised_error_squared: float | None = None
    sightings_rejected: int | None = None

    def __post_init__(self) -> None:
        for name in ("routine_iterations", "other_iterations"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    @property
    def made_corridor(self) -> bool:
        return self.outcome in (ON_TARGET, CORRIDOR_ONLY)

    @property
    def lost(self) -> bool:
        """It failed, and nothing shows that it could not have been saved."""
        return not self.made_corridor and self.savable is not False

    @property
    def judgement(self) -> str:
        """Whether a failed run could have been saved, and the evidence."""
        return judgement(self.lost, self.savable_reason)

    @property
    def most_iterations(self) -> int:
        return max(self.routine_iterations + self.other_iterations, default=0)


# A member that is named as an entry quantity takes its flown value.
_ENTRY_COLUMNS = tuple(
    member.name for member in fields(Run) if member.name in (*BY_KEY, *RANGE_KEYS)
)


def fly_run(mission: Mission, seed: int) -> Run:
    """An error in one flight is its outcome, and does not end the campaign."""
    try:
        return run_of(fly_mission(mission, seed))
    except Exception as error:
        return crashed(seed, f"{type(error).__name__}: {error}")


def crashed(seed: int, reason: str) -> Run:
    return Run(seed=seed, outcome=CRASHED, reason=reason)


def run_of(flight: Flight) -> Run:
    entry, errors, record = flight.entry, flight.entry_error, flight.navigation
    flown: dict[str, Any] = {key: getattr(entry, key, None) for key in _ENTRY_COLUMNS}
    misses_deg = [errors[key] for key in SITE_KEYS if key in errors]
    misses_deg += [math.degrees(errors[k] / EARTH_RADIUS_KM) for k in RANGE_KEYS if k in errors]
    solves = [solve for solve in flight.solves if solve.cause != "nominal"]
    routine = [solve.cause == "routine" and solve.warm for solve in solves]
    return Run(
        seed=flight.seed,
        outcome=flight.outcome,
        reason=flight.reason,
        faults="; ".join(flight.faults),
        given_up=" ".join(flight.given_up),
        total_dv_m_s=flight.total_dv_m_s,
        tcm_dv_m_s=flight.tcm_dv_m_s,
        propellant_left_kg=flight.propellant_left_kg,
        lowest_lunar_altitude_km=flight.lowest_lunar_altitude_km,
        entry_time_s=entry.time_s if entry else None,
        **flown,
        flight_path_angle_error_deg=errors.get(FLIGHT_PATH_ANGLE.key),
        site_error_deg=max(map(abs, misses_deg), default=None),
        site=(entry and entry.site) or "",
        diversions=len(flight.diversions),
        normalised_error_squared=record.mean_normalised_error_squared if record else None,
        sightings_rejected=record.rejected if record else None,
        savable=flight.savable,
        savable_reason=flight.savable_reason,
        burns=len(flight.burns),
        routine_iterations=tuple(s.iterations for s, r in zip(solves, routine, strict=True) if r),
        other_iterations=tuple(s.iterations for s, r in zip(solves, routine, strict=True) if not r),
    )
