"""Three-body orbits and translunar coasts, placed in the real Earth-Moon system."""

import math
import random
from functools import cache

import numpy as np
from scipy.optimize import least_squares

from flightcode import Epoch, Forces, NoSolutionError, State, _core
from flightcode._core import Array
from flightcode._support.constants import DAY_S, HOUR_S, MOON_RADIUS_KM, MU_KM3_S2
from flightcode.design.robust.dynamics import LUNAR_DISTANCE_KM, Dynamics
from flightcode.design.robust.periodic import correct_symmetric_orbit
from flightcode.solving.mission_table import build_table

_CR3BP = Dynamics.cr3bp()
_MOON = _CR3BP.body_state("moon", 0.0)
_PERIOD_STEP_S = 0.1 * DAY_S
# A member of each family where it crosses the x-z plane, in the CR3BP's units, and its period in
# period steps. The rest follow by continuation.
_FAMILIES = {
    "halo": ((1.0221, 0, -0.1821, 0, -0.1033, 0), 66),
    "distant retrograde": ((1.1754, 0, 0, 0, -0.4943, 0), 133),
}
_SPAN_S = 9 * DAY_S
_COAST = _core.Propagation(
    method=_core.Method.NYSTROM_86, stop_altitude_km=150.0, stop_at_lunar_surface=True
)
_PARKING_RADIUS_KM, _ENTRY_PERIGEE_KM = 6570.0, 6430.0
_CONIC_RADIUS_KM = 150_000.0  # within it, the osculating perigee is near the true one


class Sky:
    """The real Earth, Moon and Sun for some days to either side of an epoch."""

    def __init__(self, epoch: str) -> None:
        self.table = build_table(Epoch(epoch), Forces(), "itrf", -_SPAN_S, _SPAN_S)

    def axes(self, time_s: float) -> Array:
        """Rows: away from the Earth, along the Moon's motion, and its orbit's normal."""
        moon = _core.moon_state(self.table, time_s).vector
        outward, normal = moon[:3], np.cross(moon[:3], moon[3:])
        rows = np.array([outward, np.cross(normal, outward), normal])
        return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))

    def placed(self, turning: Array, time_s: float = 0.0) -> State:
        """A CR3BP state, in a frame that turns and stretches with the real Moon."""
        moon, axes = _core.moon_state(self.table, time_s).vector, self.axes(time_s)
        distance_km = float(np.linalg.norm(moon[:3]))
        stretch_1_s, turn_rad_s, _ = axes @ moon[3:] / distance_km
        position, velocity = np.split((turning - _MOON) * distance_km / LUNAR_DISTANCE_KM, 2)
        velocity = velocity * turn_rad_s / _CR3BP.field.turn_rad_s
        velocity += stretch_1_s * position + np.cross([0, 0, turn_rad_s], position)
        return State.of(time_s, "moon", [*position @ axes, *velocity @ axes])

    def coast(self, state: State, time_s: float) -> State:
        arc = _core.propagate(self.table, state, time_s, _COAST)
        if arc.reason != _core.StopReason.END_TIME:
            raise NoSolutionError("the coast meets the Moon or the Earth")
        return arc.end


def halo_state(period_s: float, phase: float, northern: bool) -> Array:
    """On a halo orbit about L2, a fraction `phase` of a period past its far point."""
    state = _along("halo", period_s, phase)
    return state * [1, 1, -1, 1, 1, -1] if northern else state


def distant_retrograde_state(period_s: float, phase: float) -> Array:
    return _along("distant retrograde", period_s, phase)


def _along(family: str, period_s: float, phase: float) -> Array:
    steps = round(period_s / _PERIOD_STEP_S)
    crossing = _member(family, steps)
    return _CR3BP.coast(crossing, 0.0, phase * steps * _PERIOD_STEP_S).value if phase else crossing


@cache
def _member(family: str, steps: int) -> Array:
    first, first_steps = _FAMILIES[family]
    back = int(np.sign(first_steps - steps))
    if not back:
        guess = np.array(first) * _CR3BP.state_units
    elif steps + back == first_steps:
        guess = _member(family, first_steps)
    else:
        guess = 2 * _member(family, steps + back) - _member(family, steps + 2 * back)
    return correct_symmetric_orbit(_CR3BP, guess, steps * _PERIOD_STEP_S).state


def translunar_perilune(draw: random.Random, sky: Sky, time_s: float, free_return: bool) -> State:
    """A perilune behind the Moon, on a coast from low Earth orbit.

    A free return also falls back to the atmosphere. Raises NoSolutionError where the draw is not
    near such a coast.
    """
    radius_km = MOON_RADIUS_KM + math.exp(draw.uniform(math.log(150), math.log(9000)))
    axes = sky.axes(time_s)

    def perilune(unknowns: Array) -> State:
        longitude, latitude, heading, excess_km_s = unknowns
        east = np.array([-math.sin(longitude), math.cos(longitude), 0])
        level = np.array([math.cos(longitude), math.sin(longitude), 0])
        up = math.cos(latitude) * level + [0, 0, math.sin(latitude)]
        along = math.sin(heading) * np.cross(up, east) - math.cos(heading) * east
        speed_km_s = math.sqrt(excess_km_s**2 + 2 * MU_KM3_S2["moon"] / radius_km)
        return State.of(time_s, "moon", [*radius_km * up @ axes, *speed_km_s * along @ axes])

    def misses(unknowns: Array) -> list[float]:
        legs = [(-1, _PARKING_RADIUS_KM), (1, _ENTRY_PERIGEE_KM)][: 1 + free_return]
        state = perilune(unknowns)
        return [math.sqrt(_perigee_km(sky, state, sense) / km) - 1 for sense, km in legs]

    tilt = 0.08 if free_return else 0.4
    guess = [0.0, draw.uniform(-tilt, tilt), draw.uniform(-tilt, tilt), draw.uniform(0.8, 1.1)]
    found = least_squares(misses, guess, x_scale=0.1, max_nfev=25, gtol=1e-6)
    if np.abs(found.fun).max() > 1e-3:
        raise NoSolutionError("no translunar coast is near the draw")
    return perilune(np.round(found.x, 5))


def _perigee_km(sky: Sky, state: State, sense: int) -> float:
    """Of the conic on which a coast nears the Earth, forward or backward in time."""
    mu, times_s = MU_KM3_S2["earth"], state.time_s + sense * HOUR_S * np.arange(4, 110, 4)
    for time_s in times_s[np.abs(times_s) < _SPAN_S]:
        state = sky.coast(state, time_s)
        if state.center == "earth" and math.hypot(*state.position_km) < _CONIC_RADIUS_KM:
            break
    position, velocity = np.split(_core.recenter(sky.table, state, "earth").vector, 2)
    momentum = np.cross(position, velocity)
    eccentricity = np.cross(velocity, momentum) / mu - position / np.linalg.norm(position)
    return float(momentum @ momentum / mu / (1 + np.linalg.norm(eccentricity)))
