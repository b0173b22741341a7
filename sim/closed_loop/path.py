"""The true path: gravity, an unmodelled acceleration, vents and thrust, flown leg by leg."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flightcode import _core
from flightcode._core import Array, State, StopReason
from flightcode._support.constants import G0_M_S2, HOUR_S
from flightcode._support.vectors import as_vector, moved
from flightcode.replay.trajectory import Leg

from .faults.draws import Strike
from .helm import Helm
from .mission import Mission

ENTERED, LUNAR_IMPACT, RAN_DRY, OUT_OF_TIME = "entered", "lunar-impact", "ran-dry", "out-of-time"

_ENDINGS = {StopReason.ENTRY: ENTERED, StopReason.LUNAR_SURFACE: LUNAR_IMPACT}
_TOLERANCE = 1e-10


class Vent(NamedTuple):
    start_s: float
    end_s: float
    acceleration_km_s2: Array


class Thrusting(NamedTuple):
    thrust: _core.Thrust  # its specific impulse is lowered by any leak
    burn_kg_s: float
    flow_kg_s: float  # with any leak


class Spent(NamedTuple):
    dv_km_s: float
    burnt_kg: float


class TruePath:
    """Without `rng` there is no unmodelled acceleration."""

    def __init__(
        self,
        mission: Mission,
        start: State,
        rng: np.random.Generator | None = None,
        vents: Sequence[Vent] = (),
    ) -> None:
        entry = mission.scenario.entry
        assert entry
        self._table, self._sigma, self._rng = mission.truth_table, mission.dispersions, rng
        self._coasting = _core.Propagation(
            method=_core.Method.NYSTROM_86,
            tolerance=_TOLERANCE,
            stop_altitude_km=entry.geodetic_altitude_km,
            stop_radius_km=entry.radius_km,
            stop_at_lunar_surface=True,
        )
        self._unmodelled_km_s2: Array = np.zeros(3)
        self._held_until_s = start.time_s if rng else math.inf
        self._steady_until_s = start.time_s  # when the extra acceleration next changes
        self.state = start
        self.vents = list(vents)
        self.ending: str | None = None
        self.lowest_lunar_altitude_km = math.inf
        self.legs: list[Leg] = []

    def add_vent(self, strike: Strike) -> None:
        now_s, span_s = self.state.time_s, strike.span_s()
        push_km_s2 = strike.unit_direction(self.state) * strike.sizes["dv_m_s"] / 1e3 / span_s
        self.vents.append(Vent(now_s, now_s + span_s, push_km_s2))
        self._steady_until_s = now_s

    def add_impulse(self, dv_km_s: Array) -> None:
        self.state = moved(self.state, np.concatenate([np.zeros(3), dv_km_s]))

    def coast(self, until_s: float) -> None:
        while self.state.time_s < until_s and not self.ending:
            self.fly_leg(until_s)

    def fly_leg(self, until_s: float, thrust: _core.Thrust | None = None) -> None:
        """Stops early where the flight ends, or where the extra acceleration changes."""
        if until_s <= self.state.time_s or self.ending:
            return
        if self.state.time_s >= self._steady_until_s:
            self._renew_acceleration()
        how = replace(self._coasting, thrust=thrust) if thrust else self._coasting
        end_s = min(until_s, self._steady_until_s, self._table.end_s)
        arc = _core.propagate(self._table, self.state, end_s, how)
        self.legs.append(Leg(self.state, arc.end.time_s, how))
        self.state = arc.end
        if (lowest_km := arc.lowest_lunar_altitude_km) is not None:
            self.lowest_lunar_altitude_km = min(self.lowest_lunar_altitude_km, lowest_km)
        out_of_time = self.state.time_s >= self._table.end_s
        self.ending = _ENDINGS.get(arc.reason, OUT_OF_TIME if out_of_time else None)

    def prepare_burn(self, ignition_s: float, direction: Array, rate_1_s: Array) -> None:
        """A point mass has no attitude to turn."""

    def fly_burn_leg(self, until_s: float, thrusting: Thrusting, helm: Helm | None) -> Spent:
        """As `fly_leg`, and it also stops where steering changes the goal."""
        start_s, (thrust, burn_kg_s, flow_kg_s) = self.state.time_s, thrusting
        if helm:
            if self.state.time_s >= self._steady_until_s:
                self._renew_acceleration()
            until_s = helm.look_ahead(thrust, min(until_s, self._steady_until_s, self._table.end_s))
        self.fly_leg(until_s, thrust)
        flown_s, exhaust_km_s = self.state.time_s - start_s, thrust.isp_s * G0_M_S2 / 1e3
        dv_km_s = -exhaust_km_s * math.log1p(-flow_kg_s * flown_s / thrust.mass_kg)
        return Spent(dv_km_s, burn_kg_s * flown_s)

    def state_at(self, time_s: float) -> State:
        """On the path flown so far, or at its nearer end."""
        if time_s >= self.state.time_s or not self.legs:
            return self.state
        place = bisect_right(self.legs, time_s, key=lambda leg: leg.start.time_s)
        leg = self.legs[max(place - 1, 0)]
        if time_s <= leg.start.time_s:
            return leg.start
        return _core.propagate(self._table, leg.start, time_s, leg.how).end

    def positions_at(self, times_s: Array) -> list[tuple[_core.Body, Array]]:
        """For rising times on the path flown so far: runs of positions, each with its centre."""
        runs = []
        while len(times_s):
            place = bisect_right(self.legs, times_s[0], key=lambda leg: leg.start.time_s)
            leg = self.legs[place - 1]
            count = max(int(times_s.searchsorted(leg.end_time_s, side="right")), 1)
            how = replace(leg.how, method=_core.Method.DORMAND_PRINCE_54)  # it has dense output
            rows = _core.sample(self._table, leg.start, times_s[:count], leg.start.center, how)
            runs.append((leg.start.center, rows[:, :3]))
            times_s = times_s[count:]
        return runs

    def _renew_acceleration(self) -> None:
        now_s, sigma = self.state.time_s, self._sigma
        while self._rng and now_s >= self._held_until_s:
            self._held_until_s += sigma.acceleration_hold_h * HOUR_S
            self._unmodelled_km_s2 = self._rng.standard_normal(3) * sigma.acceleration_m_s2 / 1e3
        vents = [vent for vent in self.vents if now_s < vent.end_s]
        extra_km_s2 = sum((vent.acceleration_km_s2 for vent in vents), self._unmodelled_km_s2)
        self._coasting = replace(self._coasting, extra_acceleration_km_s2=as_vector(extra_km_s2))
        self._steady_until_s = min([self._held_until_s, *(vent.end_s for vent in vents)])
