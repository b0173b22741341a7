"""The coast from the last main burn to entry, in linear form, under guidance's rules for TCMs.

Guidance skips small TCMs, which no covariance can follow. So the linear model is flown on
samples, and each error is held as the miss that it would cause in the entry targets. The rules'
numbers are guidance's own (tcm_rules.h), and the errors of a burn are those that the truth flies.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import make_interp_spline

from flightcode import _core
from flightcode._core import EntryQuantity, ground, guidance
from flightcode._support.constants import EARTH_RADIUS_KM, HOUR_S
from flightcode.scenario.burn_errors import pointing_error_rad, sensed_at_cutoff_km_s
from flightcode.scenario.entry_quantities import Role
from flightcode.solving.entry_measures import MEASURES, RANGES, EntryMeasures

from .dual import Array
from .dynamics import Dynamics
from .planned_return import PlannedReturn

_FINE_TIMES = 300


@dataclass(frozen=True, eq=False)
class Flights:
    """A row for each sample. Errors are past the targets, in the core's units."""

    tcms_m_s: Array
    errors: Array
    steered: list[Array]  # what the TCMs so far have done to the miss, after each

    @property
    def sigmas(self) -> Array:
        """About the targets, so a bias counts."""
        return np.asarray(np.sqrt((self.errors**2).mean(axis=0)))


class LastCoast:
    """`times_s` are those at which TCMs may be made, in order. A schedule is places among them."""

    def __init__(self, planned: PlannedReturn, times_s: Array) -> None:
        self.planned, self.times_s = planned, times_s
        self.rules, entry = planned.mission.rules, planned.mission.problem.entry
        start, start_s = planned.after_burn(planned.onboard), planned.settled_s
        end = planned.plan.flight.end
        dynamics = Dynamics.ephemeris(planned.onboard)
        reports_s = times_s - self.rules.lead_s
        spread_s = dynamics.spread_times(start, start_s, end.time_s, _FINE_TIMES)
        self.fine_s = np.unique(np.concatenate([spread_s, times_s, reports_s]))
        arcs = dynamics.field.coast(start, self.fine_s, ground.TRANSITION)
        self.states = np.vstack([start, arcs.states])
        self.at_burn, self.at_report = (
            np.searchsorted(self.fine_s, t) for t in (times_s, reports_s)
        )

        self.measures = EntryMeasures(entry, planned.plan.flight.landing.site)
        self.nominal, targets = self.measures.of(planned.plan.flight), self.measures.targets
        aimed = [q for q in MEASURES if targets[q.index] and q.role is not Role.INTERFACE]
        self.quantities = [q.index for q in aimed]
        self.tolerances = np.array([q.tolerance(self.rules) for q in aimed])
        self.low, self.high = np.transpose([self._room(q) for q in self.quantities])
        self._insets = np.zeros(len(aimed))
        self._narrow_site_windows(np.array([q in RANGES for q in aimed]))
        self.aims = np.transpose(
            [self._from_nominal(q, planned.aims[:, q]) for q in self.quantities]
        )
        reach = [self._entry_partials(dynamics)]
        for transition in arcs.transitions[::-1]:
            reach.append(reach[-1] @ transition)
        self.reach = np.array(reach[::-1])  # of the miss, by the state at each fine time

        self.burn_errors = self.reach[0] @ planned.burn_errors()
        stray = planned.after_burn(planned.truth) - start
        self.bias = np.cumsum(self._unmodelled(stray), axis=0)

    def sample(self, count: int, seed: int = 0) -> "Samples":
        return Samples(self, count, np.random.default_rng(seed))

    def site_slack(self, place: int) -> Array:
        """How far outside each range a TCM may aim: an early one keeps inside a site's."""
        to_go_s = self.fine_s[-1] - self.fine_s[self.at_report[place]]
        opening = guidance.LAST_SITE_SHARE - guidance.WIDENED_SHARE
        return np.asarray(-opening * min(to_go_s / guidance.SITE_OPENING_S, 1.0) * self._insets)

    def _narrow_site_windows(self, rows: NDArray[np.bool_]) -> None:
        """To those that a TCM at entry would aim at. The rest of each window is the tolerance."""
        angle_km, half_km = EARTH_RADIUS_KM * self.rules.site_rad, (self.high - self.low)[rows] / 2
        inset_km = np.minimum(angle_km, guidance.LARGEST_INSET_SHARE * half_km)
        self._insets[rows] = np.where(half_km > 0, inset_km, angle_km)
        used_km = guidance.LAST_SITE_SHARE * self._insets[rows]
        self.low[rows] += inset_km - used_km
        self.high[rows] -= inset_km - used_km
        self.tolerances[rows] = self._insets[rows] - used_km

    def _unmodelled(self, first: Array) -> Array:
        """The miss that gravity unknown to guidance adds up to each fine time from the last."""
        truth = Dynamics.ephemeris(self.planned.truth).field
        ends = [
            truth.coast(x, self.fine_s[i : i + 2]).states[0] for i, x in enumerate(self.states[:-1])
        ]
        strays = np.vstack([first, ends - self.states[1:]])
        return np.asarray((self.reach @ strays[:, :, None])[:, :, 0])

    def _entry_partials(self, dynamics: Dynamics) -> Array:
        """By the state at the nominal time of entry, where entry itself comes earlier or later."""
        entry, time_s = self.planned.mission.problem.entry, float(self.fine_s[-1])
        state = _core.State.of(time_s, "earth", self.states[-1])
        partials = self.measures.at(self.planned.onboard, state).partials
        rates = partials @ np.append(dynamics.field.rates(time_s, state.vector)[0], 1.0)
        height = EntryQuantity.ALTITUDE if entry.target[0] is not None else EntryQuantity.RADIUS
        crossing = partials[:, :6] - np.outer(rates / rates[height], partials[height, :6])
        return np.asarray(crossing[self.quantities])

    def _room(self, quantity: int) -> tuple[float, float]:
        """The ends of a target's range, from the nominal value."""
        low, high = self.measures.targets[quantity] or (0.0, 0.0)
        middle = float(self._from_nominal(quantity, np.array((low + high) / 2)))
        return middle - (high - low) / 2, middle + (high - low) / 2

    def _from_nominal(self, quantity: int, values: Array) -> Array:
        offsets = values - self.nominal[quantity]
        return (offsets + math.pi) % math.tau - math.pi if MEASURES[quantity].wraps else offsets


class Samples:
    """One set of draws, on which any schedule can be flown, so that schedules compare fairly."""

    def __init__(self, coast: LastCoast, count: int, random: np.random.Generator) -> None:
        self.coast, self.sigma = coast, coast.planned.dispersions
        self.count, self.random = count, random
        self._draws: list[Array] = []
        first = random.standard_normal((count, coast.burn_errors.shape[1])) @ coast.burn_errors.T
        first += random.choice(coast.aims, count)
        marks = np.append(coast.at_report, len(coast.fine_s) - 1)
        #: With no TCMs, the miss that has built up by each report, and by entry.
        self.drift = self._venting(marks) + first + coast.bias[marks, None]

    def fly(self, schedule: Sequence[int]) -> Flights:
        coast, sizes = self.coast, np.zeros((self.count, len(schedule)))
        steered = np.zeros(self.drift.shape[1:])
        history = []
        for n, place in enumerate(schedule):
            if n == len(self._draws):
                self._draws.append(self.random.standard_normal((self.count, 10)))
            z, report = self._draws[n], coast.at_report[place]
            state = _core.State.of(coast.fine_s[report], "earth", coast.states[report])
            misled = coast.reach[report] @ self.sigma.navigation_factor(state)
            seen = self.drift[place] + steered + z[:, :6] @ misled.T
            lever = coast.reach[coast.at_burn[place]][:, 3:]
            command = self._command(seen, lever, coast.site_slack(place))
            size = np.sqrt(np.einsum("ij,ij->i", command, command))
            fired = size > coast.rules.least_tcm_km_s
            if n == len(schedule) - 1:
                safe = guidance.SAFE_SHARE_OF_CORRIDOR * coast.rules.corridor_rad
                fired |= np.abs(self._past(seen)[:, 0]) >= safe
            made = sensed_at_cutoff_km_s(self.sigma, size, z[:, 9]) * fired
            turned = command + np.cross(pointing_error_rad(self.sigma, z[:, 6:9]), command)
            change = (turned * (made / np.maximum(size, 1e-300))[:, None]) @ lever.T
            steered, sizes[:, n] = steered + change, 1e3 * made
            history.append(steered)
        return Flights(sizes, self._past(self.drift[-1] + steered), history)

    def misses_in_store(self, schedule: Sequence[int]) -> Array:
        """At each of the coast's times, the error at entry were no further TCM or error to come."""
        steered = [0.0, *self.fly(schedule).steered]
        done = np.searchsorted(schedule, np.arange(len(self.drift)), side="right")
        misses = (self._past(drift + steered[n]) for drift, n in zip(self.drift, done, strict=True))
        return np.sqrt([(miss**2).mean(axis=0) for miss in misses])

    def _past(self, misses: Array, slack: Array | float = 0.0) -> Array:
        return misses - np.clip(misses, self.coast.low - slack, self.coast.high + slack)

    def _command(self, seen: Array, lever: Array, slack: Array) -> Array:
        """The least delta-v that brings each target that is missed to the near end of its range."""
        coast = self.coast
        exact = coast.low == coast.high
        if exact.sum() > guidance.AXES_OF_A_BURN:
            slack[1:] += guidance.WIDENED_SHARE * coast.tolerances[1:] * exact[1:]
            exact &= slack == 0
        scaled = lever / coast.tolerances[:, None]
        wanted = -self._past(seen, slack) / coast.tolerances
        if exact.all():
            return np.asarray(wanted @ np.linalg.pinv(scaled).T)
        held, command = np.tile(exact, (self.count, 1)), np.zeros((self.count, 3))
        places = np.arange(self.count)
        while places.size:
            kinds = held[places] @ (1 << np.arange(len(lever)))
            for kind in np.flatnonzero(np.bincount(kinds)):
                alike = places[kinds == kind]
                rows = held[alike[0]]
                command[alike] = wanted[alike][:, rows] @ np.linalg.pinv(scaled[rows]).T
            # Ranges join one at a time, the dearest first: mending one often mends another.
            moved = command[places] @ lever.T
            past = self._past(seen[places] + moved, slack) * ~held[places]
            broken = past.any(axis=1)
            places, moved, past = places[broken], moved[broken], past[broken]
            worst = (np.abs(past) / np.linalg.norm(lever, axis=1)).argmax(axis=1)
            wanted[places, worst] = ((moved - past) / coast.tolerances)[range(len(worst)), worst]
            held[places, worst] = True
        return command

    def _venting(self, marks: NDArray[np.intp]) -> Array:
        """The miss from accelerations that are held for a time, then drawn anew."""
        coast, hold_s = self.coast, self.sigma.acceleration_hold_h * HOUR_S
        levers, times_s = coast.reach[:, :, 3:] * self.sigma.acceleration_m_s2 / 1e3, coast.fine_s
        gains = cumulative_trapezoid(levers, times_s, axis=0, initial=0)
        gain_by = make_interp_spline(times_s, gains, k=1)
        epoch_s = coast.planned.mission.problem.state.time_s
        edges_s = np.arange(epoch_s, times_s[-1], hold_s)
        total, totals, last_s = np.zeros((self.count, levers.shape[1])), [], times_s[0]
        draw = self.random.standard_normal((self.count, 3))
        events = [(t, True) for t in edges_s[edges_s > last_s]] + [
            (t, False) for t in times_s[marks]
        ]
        for time_s, is_edge in sorted(events):
            total, last_s = total + draw @ (gain_by(time_s) - gain_by(last_s)).T, time_s
            if is_edge:
                draw = self.random.standard_normal((self.count, 3))
            else:
                totals.append(total)
        return np.array(totals)
