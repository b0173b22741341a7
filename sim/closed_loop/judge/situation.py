"""What a perfect pilot would have to work with at one moment."""

import math
from dataclasses import dataclass
from functools import cached_property

from flightcode import _core
from flightcode._core import Body, State
from flightcode._core.guidance import IMPULSE
from flightcode._support.constants import G0_M_S2, MOON_SPHERE_KM

from ..mission import Mission
from ..path import TruePath, Vent
from ..vehicle import Engine, TrueVehicle
from ..world import World

GENEROSITY = 1.05  # on thrust and exhaust speed: it covers what a coarse search leaves on the table


@dataclass(frozen=True, eq=False)
class Situation:
    mission: Mission
    state: State
    vehicle: TrueVehicle
    vents: tuple[Vent, ...] = ()

    @property
    def ready_s(self) -> float:
        """The earliest ignition."""
        return self.state.time_s + self.mission.rules.notice_s

    @property
    def impulsive(self) -> bool:
        """Impulses need no engine and no propellant."""
        return IMPULSE in self.mission.core.burn_engines

    @cached_property
    def engine(self) -> Engine | None:
        """As strong as the strongest that is left and as thrifty as the thriftiest, and more."""
        working = [engine for engine in self.vehicle.engines if engine.thrust_n]
        if not working:
            return None
        return Engine(*(GENEROSITY * max(values) for values in zip(*working, strict=True)))

    @property
    def exhaust_km_s(self) -> float:
        return self.engine.isp_s * G0_M_S2 / 1e3 if self.engine else 0.0

    @property
    def dv_left_km_s(self) -> float:
        """All that the propellant gives at the earliest ignition, or the thrust in the table."""
        vehicle = self.vehicle.at(self.ready_s)
        if self.impulsive or self.engine is None:
            return math.inf if self.impulsive else 0.0
        span_s = max(self.mission.truth_table.end_s - self.ready_s, 0.0)
        most_kg = self.engine.thrust_n / (self.engine.isp_s * G0_M_S2) * span_s
        burnt_kg = min(vehicle.propellant_kg, most_kg)
        return -self.exhaust_km_s * math.log1p(-burnt_kg / vehicle.mass_kg)

    @cached_property
    def coast(self) -> TruePath:
        """To the flight's end, with no burn."""
        path = self.path_from(self.state)
        path.coast(math.inf)
        return path

    @cached_property
    def ready_state(self) -> State:
        return self.coast.state_at(self.ready_s)

    @property
    def is_near_the_moon(self) -> bool:
        return math.hypot(*self.about("moon").position_km) < MOON_SPHERE_KM

    def about(self, center: Body) -> State:
        """The state at the earliest ignition."""
        return _core.recenter(self.mission.truth_table, self.ready_state, center)

    def path_from(self, state: State) -> TruePath:
        return TruePath(self.mission, state, vents=self.vents)


def situation_at(mission: Mission, truth: World, time_s: float) -> Situation:
    """At a moment of the flight that is not inside a burn. Faults to come are left out."""
    vehicle = [vehicle for vehicle in truth.vehicles if vehicle.time_s <= time_s][-1]
    vents = tuple(vent for vent in truth.path.vents if vent.start_s <= time_s)
    return Situation(mission, truth.path.state_at(time_s), vehicle.at(time_s), vents)
