"""What a campaign came to, gathered in one pass over its runs."""

import math
import shlex
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from flightcode._core import Array

from ..closed_loop.flight import CORRIDOR_ONLY, ON_TARGET, OUTCOMES
from ..closed_loop.settings import GuidanceRules
from .runs import Run
from .setup import Setup
from .statistics import Rate

_COLUMNS = (
    *("total_dv_m_s", "tcm_dv_m_s", "propellant_left_kg", "lowest_lunar_altitude_km"),
    *("entry_time_s", "longitude_deg", "geodetic_latitude_deg"),
    *("flight_path_angle_error_deg", "site_error_deg", "savable"),
    *("azimuth_deg", "downrange_km", "crossrange_km", "diversions"),
    *("normalised_error_squared", "sightings_rejected"),
)
_WORST_KEPT = 10
_UNKNOWN_REPLAY = ("flightcode", "fly", "SCENARIO", "FLAGS")


@dataclass(frozen=True, kw_only=True, eq=False)
class Summary:
    runs: int
    first_seed: int
    outcomes: Mapping[str, int]
    given_up: Mapping[str, int]
    routine_iterations: Mapping[int, int]  # how many solves took each number
    other_iterations: Mapping[int, int]
    worst: tuple[Run, ...] = field(repr=False)
    columns: Mapping[str, Array] = field(repr=False)
    replay_words: tuple[str, ...] = field(repr=False)  # empty for a campaign run from Python
    setup: Setup = field(default_factory=Setup, repr=False)
    outcome_ranks: bytes = field(default=b"", repr=False)  # each run's place in OUTCOMES

    @property
    def on_target(self) -> Rate:
        return Rate(self.outcomes.get(ON_TARGET, 0), self.runs)

    @property
    def corridor(self) -> Rate:
        return Rate(self.on_target.count + self.outcomes.get(CORRIDOR_ONLY, 0), self.runs)

    @property
    def unsavable(self) -> Rate:
        """The runs that failed, and that no guidance could have saved."""
        return Rate(int(np.count_nonzero(self.columns["savable"] == 0)), self.runs)

    @property
    def lost(self) -> Rate:
        """All the other runs that did not make the corridor."""
        return Rate(self.runs - self.corridor.count - self.unsavable.count, self.runs)

    @property
    def sites(self) -> dict[str, int]:
        """How many runs could reach each landing site."""
        places = enumerate(self.setup.sites)
        return {name: int(np.count_nonzero(self.columns["site"] == i)) for i, name in places}

    @property
    def diverted(self) -> Rate:
        """The runs in which guidance turned to another landing site."""
        return Rate(int(np.count_nonzero(self.columns["diversions"] > 0)), self.runs)

    def replay_command(self, seed: int) -> str:
        words = self.replay_words or _UNKNOWN_REPLAY
        return shlex.join([*words, "--seed", str(seed)])


def summarize(runs: Iterable[Run], setup: Setup) -> Summary:
    columns = {name: array("d") for name in _COLUMNS}
    places, sites = {name: i for i, name in enumerate(setup.sites)}, array("d")
    outcomes, given_up = Counter[str](), Counter[str]()
    routine, other = Counter[int](), Counter[int]()
    worst: list[Run] = []
    ranks = bytearray()
    first_seed = math.inf
    # Where the tolerances were not stored, the defaults serve to rank the runs.
    corridor_deg = setup.corridor_deg or GuidanceRules.corridor_deg
    site_deg = setup.site_deg or GuidanceRules.site_deg

    def badness(run: Run) -> tuple[float, ...]:
        corridor_share = abs(run.flight_path_angle_error_deg or 0.0) / corridor_deg
        site_share = (run.site_error_deg or 0.0) / site_deg
        return run.lost, OUTCOMES.index(run.outcome), max(corridor_share, site_share)

    for run in runs:
        first_seed = min(first_seed, run.seed)
        outcomes[run.outcome] += 1
        ranks.append(OUTCOMES.index(run.outcome))
        given_up.update(run.given_up.split())
        routine.update(run.routine_iterations)
        other.update(run.other_iterations)
        for name, column in columns.items():
            value = getattr(run, name)
            column.append(math.nan if value is None else value)
        sites.append(places.get(run.site, math.nan))
        if len(worst) < _WORST_KEPT or badness(run) > badness(worst[-1]):
            worst = sorted([*worst, run], key=badness, reverse=True)[:_WORST_KEPT]
    return Summary(
        runs=outcomes.total(),
        first_seed=int(first_seed),
        outcomes={name: outcomes[name] for name in OUTCOMES if name in outcomes},
        given_up=dict(given_up.most_common()),
        routine_iterations=dict(sorted(routine.items())),
        other_iterations=dict(sorted(other.items())),
        worst=tuple(worst),
        columns={
            name: np.frombuffer(column) for name, column in (columns | {"site": sites}).items()
        },
        replay_words=setup.replay_words,
        setup=setup,
        outcome_ranks=bytes(ranks),
    )
