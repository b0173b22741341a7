"""What a campaign came to, gathered in one pass over its runs."""

import math
import shlex
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from flightcode._core import Array

from ..closed_loop.flight import CORRIDOR_ONLY, ON_TARGET, OUTCOMES, Flight
from ..closed_loop.loop import fly_mission
from ..closed_loop.mission import Mission
from .checks import Check, check_requirements
from .runs import Run
from .statistics import Rate

_COLUMNS = (
    *("total_dv_m_s", "tcm_dv_m_s", "propellant_left_kg", "lowest_lunar_altitude_km"),
    *("entry_time_s", "longitude_deg", "geodetic_latitude_deg"),
    *("flight_path_angle_error_deg", "site_error_deg"),
)
_WORST_KEPT = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class Campaign:
    """`columns` holds a figure of every run in the order of their seeds, NaN where it has none."""

    runs: int
    first_seed: int
    resumed: int  # runs that were saved already
    outcomes: Mapping[str, int]
    given_up: Mapping[str, int]
    routine_iterations: Mapping[int, int]  # how many solves took each number
    other_iterations: Mapping[int, int]
    worst: tuple[Run, ...] = field(repr=False)
    columns: Mapping[str, Array] = field(repr=False)
    mission: Mission = field(repr=False)
    replay_words: tuple[str, ...] = field(repr=False)  # empty for a campaign run from Python

    @property
    def on_target(self) -> Rate:
        return Rate(self.outcomes.get(ON_TARGET, 0), self.runs)

    @property
    def corridor(self) -> Rate:
        return Rate(self.on_target.count + self.outcomes.get(CORRIDOR_ONLY, 0), self.runs)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """One for each of the scenario's requirements."""
        return check_requirements(self, self.mission.requirements)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def require(self, **requirements: float) -> None:
        """Raise AssertionError unless the scenario's requirements hold, and these too."""
        __tracebackhide__ = True
        asked = replace(self.mission.requirements, **requirements)
        if failed := [str(c) for c in check_requirements(self, asked) if not c.passed]:
            worst = self.worst[0]
            hint = f"the worst run is {worst.outcome}: {self.replay_command(worst.seed)}"
            raise AssertionError("\n".join([*failed, hint]))

    def replay(self, seed: int) -> Flight:
        """One of the runs, flown again in full."""
        return fly_mission(self.mission, seed)

    def replay_command(self, seed: int) -> str:
        if not self.replay_words:
            return f"campaign.replay({seed})"
        return shlex.join([*self.replay_words, "--seed", str(seed)])

    def __str__(self) -> str:
        from .text import campaign_text

        return campaign_text(self)


def summarize(
    mission: Mission, runs: Iterable[Run], resumed: int, replay: tuple[str, ...]
) -> Campaign:
    columns = {name: array("d") for name in _COLUMNS}
    outcomes, given_up = Counter[str](), Counter[str]()
    routine, other = Counter[int](), Counter[int]()
    worst: list[Run] = []
    first_seed = math.inf

    def badness(run: Run) -> tuple[float, ...]:
        corridor_share = abs(run.flight_path_angle_error_deg or 0.0) / mission.rules.corridor_deg
        site_share = (run.site_error_deg or 0.0) / mission.rules.site_deg
        return OUTCOMES.index(run.outcome), max(corridor_share, site_share)

    for run in runs:
        first_seed = min(first_seed, run.seed)
        outcomes[run.outcome] += 1
        given_up.update(run.given_up.split())
        routine.update(run.routine_iterations)
        other.update(run.other_iterations)
        for name, column in columns.items():
            value = getattr(run, name)
            column.append(math.nan if value is None else value)
        if len(worst) < _WORST_KEPT or badness(run) > badness(worst[-1]):
            worst = sorted([*worst, run], key=badness, reverse=True)[:_WORST_KEPT]
    return Campaign(
        runs=outcomes.total(),
        first_seed=int(first_seed),
        resumed=resumed,
        outcomes={name: outcomes[name] for name in OUTCOMES if name in outcomes},
        given_up=dict(given_up.most_common()),
        routine_iterations=dict(sorted(routine.items())),
        other_iterations=dict(sorted(other.items())),
        worst=tuple(worst),
        columns={name: np.frombuffer(column) for name, column in columns.items()},
        mission=mission,
        replay_words=replay,
    )
