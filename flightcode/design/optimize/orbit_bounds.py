"""Smith's (2008) bounds on the lunar orbits between burns."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from flightcode._core import Array
from flightcode._support.checked import Checked
from flightcode._support.constants import HOUR_S, MOON_RADIUS_KM, MU_KM3_S2
from flightcode.plan.records import Plan
from flightcode.replay.trajectory import sample_plan
from flightcode.scenario.records import Scenario

from .. import kepler

_MU = MU_KM3_S2["moon"]


@dataclass(frozen=True)
class OrbitBounds(Checked):
    """On the osculating orbit after each burn at the Moon that has another there to follow."""

    min_perilune_km: float | None = None  # an altitude
    max_period_h: float | None = None

    def __post_init__(self) -> None:
        self._optional("min_perilune_km", at_least=0, at_most=60000)
        self._optional("max_period_h", at_least=1.8, at_most=1e6)  # the least is at the surface

    def kept_by(self, scenario: Scenario, plan: Plan) -> bool:
        cutoffs_s = [
            burn.time_s + burn.duration_s
            for burn, later in pairwise(burn for burn in plan.burns if burn.dv_m_s)
            if burn.ignition.center == later.ignition.center == "moon"
        ]
        return not self.overshoot(sample_plan(scenario, plan, cutoffs_s, "moon"))

    def overshoot(self, states: Iterable[Array]) -> float:
        """The worst miss of a bound by these orbits, as a part of it, up to 10."""
        misses = [0.0]
        for state in states:
            if self.min_perilune_km is not None:
                lowest = MOON_RADIUS_KM + self.min_perilune_km
                misses.append(1 - kepler.periapsis_radius(state, _MU) / lowest)
            if self.max_period_h is not None:
                misses.append(kepler.period(state, _MU) / (self.max_period_h * HOUR_S) - 1)
        return min(max(misses), 10.0)


def perilune_and_energy(state: Array) -> tuple[Array, Array]:
    """The radius of perilune and the energy of a unit mass, with their derivatives by the state."""
    r, v = state.reshape(2, 3)
    radius, perilune = np.linalg.norm(r), kepler.periapsis_radius(state, _MU)
    energy = v @ v / 2 - _MU / radius
    d_energy = np.concatenate([_MU * r / radius**3, v])
    d_half_momentum_squared = np.concatenate([(v @ v) * r - (r @ v) * v, (r @ r) * v - (r @ v) * r])
    # From energy * perilune² + GM * perilune = momentum² / 2. The slope is zero on a circle.
    slope = max(2 * energy * perilune + _MU, 1e-9 * _MU)
    d_perilune = (d_half_momentum_squared - perilune**2 * d_energy) / slope
    return np.array([perilune, energy]), np.array([d_perilune, d_energy])
