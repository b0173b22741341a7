"""A scenario's [guidance] and [truth] tables."""

import math
from dataclasses import dataclass, replace

import numpy as np

from flightcode import Forces, Scenario
from flightcode._core import guidance
from flightcode._support.checked import Checked, read_record, refuse
from flightcode._support.constants import HOUR_S
from flightcode._support.errors import InputError, blaming
from flightcode._support.fields import checked_choice
from flightcode.scenario.dispersions import Dispersions

OPEN_LOOP, CLOSED_LOOP = STEERINGS = ("open-loop", "closed-loop")
BUILT_IN, BASILISK = SIMULATORS = ("built-in", "basilisk")

_CORE = guidance.default_rules()

_TRUTH_GRAVITY = {"earth_gravity": (8, 8), "moon_gravity": (20, 20)}
_J2 = (2, 0)
_INSTRUCTIONS_A_STEP = 1e6
_SHORTEST_SILENCE_S = 60


@dataclass(frozen=True, kw_only=True)
class GuidanceRules(Checked):
    """fc_guidance_rules, in a scenario's units. The two angles also score the flight."""

    lead_s: float = _CORE.lead_s
    notice_s: float = _CORE.notice_s
    least_tcm_m_s: float = _CORE.least_tcm_km_s * 1e3
    corridor_deg: float = math.degrees(_CORE.corridor_rad)
    site_deg: float = math.degrees(_CORE.site_rad)
    lowest_floor_km: float = _CORE.lowest_floor_km
    dv_margin_m_s: float = _CORE.dv_margin_km_s * 1e3
    flight_time_margin_h: float = _CORE.flight_time_margin_s / HOUR_S
    floor_margin_km: float = _CORE.floor_margin_km
    gate_km: float = _CORE.gate_km
    gate_m_s: float = _CORE.gate_km_s * 1e3
    processor_mips: float = 100.0  # millions of instructions a second
    silence_s: float = _CORE.silence_s
    # Navigation's standard errors, as guidance is told them. None: as the dispersions have them.
    navigation_km: float | None = None
    navigation_m_s: float | None = None
    steering: str = OPEN_LOOP  # whether the vehicle calls fc_guidance_steer

    def __post_init__(self) -> None:
        self._keep("steering", checked_choice("steering", self.steering, STEERINGS))
        for name in ("lead_s", "notice_s"):
            self._number(name, at_least=1, at_most=12 * HOUR_S)
        if self.lead_s <= self.notice_s:
            refuse("lead_s", self.lead_s, f"it must be more than notice_s, {self.notice_s:g}")
        for name in ("corridor_deg", "site_deg"):
            self._number(name, above=0, at_most=90)
        for name in ("gate_km", "gate_m_s"):
            self._number(name, above=0, at_most=1e9)
        for name in ("least_tcm_m_s", "dv_margin_m_s", "lowest_floor_km", "floor_margin_km"):
            self._number(name, at_least=0, at_most=1e4)
        self._number("flight_time_margin_h", at_least=0, at_most=100)
        self._number("processor_mips", at_least=0.1, at_most=1e9)
        self._number("silence_s", at_least=_SHORTEST_SILENCE_S, at_most=1e7)
        for name in ("navigation_km", "navigation_m_s"):
            if getattr(self, name) is not None:
                self._number(name, at_least=0, at_most=1e4)

    @property
    def step_s(self) -> float:
        """The simulated time that one of guidance's steps takes."""
        return _INSTRUCTIONS_A_STEP / (self.processor_mips * 1e6)

    def for_core(
        self, scenario: Scenario, dispersions: Dispersions, corrects: bool
    ) -> guidance.Rules:
        km, km_s = _navigation_errors(scenario, dispersions)
        return guidance.Rules(
            lead_s=self.lead_s,
            notice_s=self.notice_s,
            least_tcm_km_s=self.least_tcm_m_s / 1e3,
            corridor_rad=math.radians(self.corridor_deg),
            site_rad=math.radians(self.site_deg),
            lowest_floor_km=self.lowest_floor_km,
            extra_flight_time_s=scenario.solver.extra_flight_time_h * HOUR_S,
            dv_margin_km_s=self.dv_margin_m_s / 1e3,
            flight_time_margin_s=self.flight_time_margin_h * HOUR_S,
            floor_margin_km=self.floor_margin_km,
            gate_km=self.gate_km,
            gate_km_s=self.gate_m_s / 1e3,
            step_limit=scenario.solver.step_limit or _CORE.step_limit,
            steer=scenario.solver.steer,
            conics_only=scenario.solver.conics_only,
            silence_s=self.silence_s,
            step_s=self.step_s,
            navigation_km=km if self.navigation_km is None else self.navigation_km,
            navigation_km_s=km_s if self.navigation_m_s is None else self.navigation_m_s / 1e3,
            no_corrections=not corrects,
        )


def _navigation_errors(scenario: Scenario, dispersions: Dispersions) -> tuple[float, float]:
    """In km and km/s: the largest in any direction, and no less than the default dispersions'."""
    factors = [each.navigation_factor(scenario.state) for each in (dispersions, Dispersions())]
    km, km_s = (
        max(float(np.linalg.norm(factor[rows], 2)) for factor in factors)
        for rows in (slice(3), slice(3, 6))
    )
    return km, km_s


def read_rules(scenario: Scenario) -> GuidanceRules:
    return read_record(GuidanceRules, scenario.tool_fields().table("guidance", required=False))


def read_simulator(scenario: Scenario) -> str:
    table = scenario.tool_fields().table("truth", required=False)
    return table.choice("simulator", SIMULATORS, BUILT_IN)


def read_truth_forces(scenario: Scenario) -> Forces:
    """The scenario's forces with richer gravity. A user's own field is taken as it was asked."""
    forces = scenario.forces
    table = (
        scenario.tool_fields().table("truth", required=False).allow(*_TRUTH_GRAVITY, "simulator")
    )
    sizes = {}
    for key, richer in _TRUTH_GRAVITY.items():
        size = getattr(forces, key)
        if getattr(forces, f"{key}_file") is None and (forces.moon or key != "moon_gravity"):
            size = tuple(map(max, size, richer))
        sizes[key] = table.raw(key) if key in table else size
    with blaming(scenario.source):
        try:
            return replace(forces, **sizes)
        except InputError as error:
            raise InputError(f"truth.{error}") from None


def onboard_forces(scenario: Scenario, truth: Forces) -> Forces:
    """The scenario's forces, with the Earth's flattening wherever the truth has it.

    It acts after the last TCM, and can move the entry angle out of the corridor.
    """
    forces = scenario.forces
    if forces.earth_gravity < _J2 <= truth.earth_gravity:
        return replace(forces, earth_gravity=_J2)
    return forces
