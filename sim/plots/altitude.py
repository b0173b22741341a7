"""Altitude against time, with the floors and the coast after each burn that is missed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from flightcode import Limits, State, _core
from flightcode._core import Array
from flightcode._support.constants import EARTH_RADIUS_KM, HOUR_S, MOON_RADIUS_KM
from flightcode._support.vectors import moved
from flightcode.replay.trajectory import Leg
from flightcode.solving.propagation import TIGHTEST

from .labels import label_points
from .paths import Scene, Track
from .style import BLUE, GREEN, ORANGE, PURPLE, RED

_LINEAR_BELOW_KM = 100.0
_STOPS = np.linspace(0, 1, 21)[1:-1]  # shares of a burn
_COAST = replace(TIGHTEST, stop_at_lunar_surface=True, stop_altitude_km=0.0)


def draw_altitude(
    axes: Axes, scene: Scene, limits: Limits, table: _core.Table, legs: Sequence[Leg]
) -> None:
    """Over the Moon, or over the Earth for a path that stays far from the Moon."""
    path = scene.lines[-1][0]
    is_lunar = path.nears_moon
    axes.plot(*_profile(path, is_lunar).T, color=BLUE, linewidth=1.1, label="path")
    burns = _profile(scene.burns, is_lunar)
    axes.plot(*burns.T, "^", color=RED, markersize=6, zorder=3)
    label_points(axes, [pair for pair in zip(scene.burn_names, burns, strict=True) if pair[0]])
    if is_lunar:
        coast_s, named = limits.missed_burn_coast_h * HOUR_S, set()
        for label, colour, coast in missed_coasts(table, legs, coast_s):
            shown = None if label in named else label
            axes.plot(*_profile(coast, True).T, "--", color=colour, linewidth=1.1, label=shown)
            named.add(label)
        for floor_km, name, colour in (
            (limits.lunar_altitude_km, "floor", GREEN),
            (limits.missed_burn_altitude_km, "missed-burn floor", RED),
        ):
            if floor_km:
                label = f"{name}, {floor_km:g} km"
                axes.axhline(floor_km, color=colour, linestyle=":", linewidth=1.1, label=label)
    axes.set_yscale("symlog", linthresh=_LINEAR_BELOW_KM)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set_ylim(0, 2 * _profile(path, is_lunar)[:, 1].max())
    body = "Moon" if is_lunar else "Earth"
    axes.set(title=f"Altitude over the {body}", xlabel="h after the epoch", ylabel="km")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3, fontsize=8)


def missed_coasts(
    table: _core.Table, legs: Sequence[Leg], coast_s: float
) -> list[tuple[str, str, Track]]:
    """For each burn, the coast if it never lights, and any lower one after it stops early."""
    found = []
    for before, after in pairwise(legs):
        if before.burn:
            continue
        ignition = _core.propagate(table, before.start, before.end_time_s, before.how).end
        arcs = [
            (start, _core.propagate(table, start, min(start.time_s + coast_s, table.end_s), _COAST))
            for start in (ignition, *(_stopped(table, ignition, after, s) for s in _STOPS))
        ]
        lows_km = [arc.lowest_lunar_altitude_km for _, arc in arcs]
        worst = int(np.argmin([np.inf if km is None else round(km) for km in lows_km]))
        for k in sorted({0, worst}):
            start, arc = arcs[k]
            kind = ("if it stops early", PURPLE) if k else ("if a burn never lights", ORANGE)
            found.append((*kind, Track.along(table, [Leg(start, arc.end.time_s, TIGHTEST)])))
    return found


def _stopped(table: _core.Table, ignition: State, leg: Leg, share: float) -> State:
    """`leg` is the burn's thrust arc, or the coast after its impulse."""
    if not leg.burn:
        return moved(ignition, share * (leg.start.vector - ignition.vector))
    end_s = leg.start.time_s + share * leg.burn.duration_s
    return _core.propagate(table, leg.start, end_s, leg.how).end


def _profile(track: Track, is_lunar: bool) -> Array:
    """Rows of hours and km."""
    points, radius_km = track.lunar, MOON_RADIUS_KM
    if not is_lunar:
        points, radius_km = track.vehicle, EARTH_RADIUS_KM
    return np.column_stack([track.times_s / HOUR_S, np.linalg.norm(points, axis=1) - radius_km])
