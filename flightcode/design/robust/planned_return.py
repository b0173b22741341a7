"""A planned return, and what the errors of its last main burn do to it."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from flightcode import _core
from flightcode._core import guidance
from flightcode._support.constants import G0_M_S2
from flightcode._support.vectors import as_vector, moved
from flightcode.scenario.burn_errors import ignition_delay_s, pointing_error_rad, size_sigma_km_s
from flightcode.scenario.dispersions import Dispersions

from .dual import Array

# The draws behind a burn's errors: navigation (6), pointing (3), ignition, size and thrust.
_DRAWS = 12
_STEP = 0.1  # standard deviations, of a central difference


@dataclass(frozen=True)
class PlannedReturn:
    """A mission as guidance holds it, with the plan that it starts from, and the world's truth."""

    mission: guidance.Mission
    plan: _core.Plan
    onboard: _core.Table
    truth: _core.Table
    dispersions: Dispersions
    # From some dispersed flights: what the main burns took, and the entry measures that the last of
    # them aimed at. Replanning moves those about inside their ranges.
    main_burns_m_s: Array
    aims: Array

    @property
    def burns(self) -> tuple[_core.Burn, ...]:
        return self.plan.flight.burns

    @property
    def settled_s(self) -> float:
        """A time at which the last burn is over, whatever its errors."""
        burn = self.burns[-1]
        return burn.ignition.time_s + 1.05 * burn.duration_s + self.dispersions.ignition_s + 1.0

    def after_burn(self, table: _core.Table, draws: Array | None = None) -> Array:
        """The geocentric state at `settled_s`, flown from the report that planned the burn."""
        burn, sigma = self.burns[-1], self.dispersions
        z = np.zeros(_DRAWS) if draws is None else draws
        ignition_s, size_km_s = burn.ignition.time_s, math.hypot(*burn.delta_v_km_s)
        report_s = max(ignition_s - self.mission.rules.lead_s, self.mission.problem.state.time_s)
        state = _core.propagate(self.onboard, burn.ignition, report_s).end
        state = moved(state, sigma.navigation_factor(state) @ z[:6])
        state = _core.propagate(table, state, ignition_s + ignition_delay_s(sigma, z[9])).end
        turn = Rotation.from_rotvec(pointing_error_rad(sigma, z[6:9]))
        made_km_s = max(size_km_s + size_sigma_km_s(sigma, size_km_s) * z[10], 0.0)
        if burn.duration_s > 0 and burn.propellant_kg > 0:
            mass_kg = self.mission.problem.mass_kg - sum(b.propellant_kg for b in self.burns[:-1])
            exhaust_km_s = -size_km_s / math.log1p(-burn.propellant_kg / mass_kg)
            flow_kg_s = burn.propellant_kg / burn.duration_s * (1 + self._thrust_sigma() * z[11])
            aim = (as_vector(turn.apply(v)) for v in (burn.direction, burn.direction_rate_1_s))
            isp_s = 1e3 * exhaust_km_s / G0_M_S2
            thrust = _core.Thrust(1e3 * flow_kg_s * exhaust_km_s, isp_s, mass_kg, *aim)
            cutoff_s = state.time_s - mass_kg * math.expm1(-made_km_s / exhaust_km_s) / flow_kg_s
            state = _core.propagate(table, state, cutoff_s, _core.Propagation(thrust=thrust)).end
        elif size_km_s > 0:
            kick = turn.apply(burn.delta_v_km_s) * made_km_s / size_km_s
            state = moved(state, np.append(np.zeros(3), kick))
        state = _core.propagate(table, state, self.settled_s).end
        return _core.recenter(table, state, "earth").vector

    def burn_errors(self) -> Array:
        """F, such that F z is the error of the state after the last burn, for standard normal z."""
        flown, steps = partial(self.after_burn, self.onboard), _STEP * np.eye(_DRAWS)
        return np.column_stack([(flown(step) - flown(-step)) / (2 * _STEP) for step in steps])

    def _thrust_sigma(self) -> float:
        """Guidance learns an engine's thrust from its first burn."""
        engines, sigma = self.mission.burn_engines, self.dispersions
        k = len(self.burns) - 1
        known = k >= len(engines) or engines[k] in engines[:k]
        return 0.0 if known else math.hypot(sigma.thrust_percent, sigma.mass_percent) / 100
