"""A map of entry: the ground track, the landing sites, and what can be reached."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patheffects import withStroke

from flightcode import Site
from flightcode._core import Array
from flightcode._support.constants import EARTH_RADIUS_KM
from flightcode._support.text import printable
from flightcode.scenario.sites import windows_of

from .globe import Globe, direction, east_and_north
from .style import BLUE, GREEN, GREY, ORANGE, RED

_ASPECT = 1.7  # of the map's width to its height
_LEAST_HALF_HEIGHT_KM = 1500.0
_EDGE_POINTS = 60
_MOST_FOOTPRINTS = 300


class EntryPoint(NamedTuple):
    geodetic_latitude_deg: float
    longitude_deg: float
    azimuth_deg: float


def at_ranges(entry: EntryPoint, downrange_km: Array, crossrange_km: Array) -> Array:
    """The directions of the places that lie at these ranges from an entry."""
    up = direction(entry.geodetic_latitude_deg, entry.longitude_deg)
    (east, north), azimuth = east_and_north(up), np.radians(entry.azimuth_deg)
    ahead = np.sin(azimuth) * east + np.cos(azimuth) * north
    down, cross = (km[:, None] / EARTH_RADIUS_KM for km in (downrange_km, crossrange_km))
    along = np.cos(down) * up + np.sin(down) * ahead
    return np.asarray(np.cos(cross) * along + np.sin(cross) * np.cross(ahead, up))


def reach_outline(entry: EntryPoint, site: Site) -> Array:
    """The edge of all that a site's windows allow from an entry."""
    (near, far), (left, right) = windows_of(site).values()
    corners = np.array([[near, left], [far, left], [far, right], [near, right], [near, left]])
    edges = np.linspace(corners[:-1], corners[1:], _EDGE_POINTS, axis=1).reshape(-1, 2)
    return at_ranges(entry, edges[:, 0], edges[:, 1])


def draw_site_map(
    axes: Axes,
    sites: Sequence[Site],
    chosen: str | None,
    entry: EntryPoint,
    track: Array,
    dispersed: Sequence[tuple[EntryPoint, Site]] = (),
) -> None:
    """`track` holds the directions under the path up to `entry`. Each of `dispersed` is another
    entry, with the site whose windows apply to it."""
    sites = sorted(sites, key=lambda site: site.name == chosen)
    furthest_km = max(windows_of(site)["downrange_km"][1] for site in sites)
    ahead = at_ranges(entry, np.linspace(0, furthest_km, 200), np.zeros(200))
    places = np.array([direction(site.geodetic_latitude_deg, site.longitude_deg) for site in sites])
    others = np.reshape([direction(*point[:2]) for point, _ in dispersed], (-1, 3))
    globe = Globe(ahead[len(ahead) // 3])
    globe.draw(axes, *_corners_km(globe.project(np.vstack([track, ahead, places, others]))))

    axes.plot(*globe.line(track), color=BLUE, linewidth=1.6, label="ground track")
    axes.plot(*globe.line(ahead), "--", color=BLUE, linewidth=0.7, label="entry's great circle")
    _draw_footprints(axes, globe, dispersed, others)
    for count, site in enumerate(site for site in sites if site.name != chosen):
        label = None if count else "reach, by another site's windows" if chosen else "reach"
        outline = globe.line(reach_outline(entry, site))
        axes.plot(*outline, color=GREY, linewidth=0.7, label=label)
    if chosen:
        outline = globe.project(reach_outline(entry, sites[-1])).T
        axes.fill(*outline, facecolor=(GREEN, 0.35), edgecolor=GREEN, linewidth=0.9, label="reach")
    axes.plot(*globe.project(ahead[0]), "o", color=BLUE, markersize=5, label="entry")
    for site, point in zip(sites, globe.project(places), strict=True):
        _mark_site(axes, site.name, point, is_chosen=site.name == chosen)


def _corners_km(points_km: Array) -> tuple[Array, Array]:
    low, high = points_km.min(axis=0), points_km.max(axis=0)
    shape = np.array([_ASPECT, 1.0])
    half_height_km = max(0.62 * ((high - low) / shape).max(), _LEAST_HALF_HEIGHT_KM)
    return (low + high) / 2 - half_height_km * shape, (low + high) / 2 + half_height_km * shape


def _draw_footprints(
    axes: Axes, globe: Globe, dispersed: Sequence[tuple[EntryPoint, Site]], entries: Array
) -> None:
    if not dispersed:
        return
    outlines = [globe.project(reach_outline(*each)) for each in dispersed[:_MOST_FOOTPRINTS]]
    alpha = max(0.08, 0.6 / np.sqrt(len(outlines)))
    reaches = PolyCollection(outlines, color=ORANGE, alpha=alpha, linewidths=0.3, rasterized=True)
    axes.add_collection(reaches, autolim=False)
    axes.fill([], [], color=ORANGE, alpha=0.5, label="dispersed reach")
    axes.plot(
        *globe.project(entries).T, ".", color=ORANGE, markersize=3, zorder=2.5,
        label="dispersed entries", rasterized=True,
    )  # fmt: skip


def _mark_site(axes: Axes, name: str, point_km: Array, is_chosen: bool) -> None:
    colour = RED if is_chosen else "black"
    axes.plot(*point_km, "*", color=colour, markersize=10 if is_chosen else 7, zorder=3)
    axes.annotate(
        printable(name)[:30], (point_km[0], point_km[1]), (0, 8), textcoords="offset points",
        ha="center", color=colour, parse_math=False,
        path_effects=[withStroke(linewidth=2.5, foreground="white")],
    )  # fmt: skip
