"""What a report needs to know of a campaign's mission, in plain values that can be stored."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from flightcode import Site
from flightcode._core import Array, EntryQuantity
from flightcode._support.checked import as_range, refuse
from flightcode._support.errors import InputError
from flightcode._support.fields import checked_numbers
from flightcode.replay.ground_track import ground_track_deg
from flightcode.scenario.dispersions import SENSOR_KEYS

from ..closed_loop.loop import fly_mission
from ..closed_loop.mission import Mission
from ..closed_loop.optical.record import HISTORY_COLUMNS

_HISTORIES_KEPT, _MOST_ROWS_KEPT = 10, 300


@dataclass(frozen=True, kw_only=True)
class Setup:
    """Each member's default means that it is not known, as in a journal of format 1."""

    version: str = ""  # of the flightcode that flew the runs
    title: str = ""
    epoch: str = ""
    runs_asked: int | None = None
    corridor_deg: float | None = None
    site_deg: float | None = None
    nominal_longitude_deg: float | None = None
    nominal_latitude_deg: float | None = None
    nominal_dv_m_s: float | None = None
    dv_limit_m_s: float | None = None
    requirements: Mapping[str, float] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)  # as text, under the report's labels
    replay_words: tuple[str, ...] = ()
    # Each landing site by its name: latitude, longitude, the ends of downrange, and crossrange.
    sites: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    nominal_site: str = ""
    nominal_azimuth_deg: float | None = None
    nominal_track_deg: tuple[float, ...] = ()  # latitude and longitude by turns, up to entry
    # With optical navigation: the rows of NavigationRecord.history, for each of the first runs.
    filter_histories: tuple[tuple[float, ...], ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "sites", {name: tuple(s) for name, s in self.sites.items()})
        object.__setattr__(self, "filter_histories", tuple(map(tuple, self.filter_histories)))


def sites_of(setup: Setup) -> list[Site]:
    """Raises InputError where the stored numbers are not those of sites and a track."""
    if setup.sites and (len(setup.nominal_track_deg) % 2 or not setup.nominal_track_deg):
        refuse("nominal_track_deg", setup.nominal_track_deg, "it must hold pairs of angles")
    sites = []
    for name, numbers in setup.sites.items():
        north, east, near, far, across = checked_numbers("a site", numbers, 5)
        sites.append(
            Site(
                name=name,
                geodetic_latitude_deg=north,
                longitude_deg=east,
                downrange_km=(near, far),
                crossrange_km=across,
            )
        )
    return sites


def histories_of(setup: Setup) -> list[Array]:
    """Raises InputError where the stored numbers do not make whole rows."""
    if any(not numbers or len(numbers) % HISTORY_COLUMNS for numbers in setup.filter_histories):
        raise InputError(f"filter_histories must hold rows of {HISTORY_COLUMNS} numbers")
    return [np.reshape(numbers, (-1, HISTORY_COLUMNS)) for numbers in setup.filter_histories]


def _filter_histories(mission: Mission, seeds: range) -> Iterator[tuple[float, ...]]:
    for seed in seeds[:_HISTORIES_KEPT] if mission.navigation.is_optical else ():
        try:
            record = fly_mission(mission, seed).navigation
        except Exception:  # the run itself will report it
            continue
        if record:
            rows = record.history[:: math.ceil(len(record.history) / _MOST_ROWS_KEPT)]
            yield tuple(float(f"{number:.6g}") for number in rows.ravel())


def setup_of(mission: Mission, seeds: range, replay_words: Sequence[str]) -> Setup:
    scenario, plan = mission.scenario, mission.nominal_plan
    assert plan
    return Setup(
        version=version("flightcode"),
        title=scenario.name or Path(scenario.source).name,
        epoch=str(scenario.epoch),
        runs_asked=len(seeds),
        corridor_deg=mission.rules.corridor_deg,
        site_deg=mission.rules.site_deg,
        nominal_longitude_deg=math.degrees(plan.flight.entry[EntryQuantity.LONGITUDE]),
        nominal_latitude_deg=math.degrees(plan.flight.entry[EntryQuantity.GEODETIC_LATITUDE]),
        nominal_dv_m_s=plan.flight.total_dv_km_s * 1e3,
        dv_limit_m_s=scenario.limits.total_dv_m_s,
        requirements={k: v for k, v in vars(mission.requirements).items() if v is not None},
        inputs=_inputs(mission),
        replay_words=tuple(replay_words),
        filter_histories=tuple(_filter_histories(mission, seeds)),
        **_site_members(mission),
    )


def _site_members(mission: Mission) -> dict[str, Any]:
    entry, plan = mission.scenario.entry, mission.nominal_plan
    if not (entry and entry.sites and plan):
        return {}
    landing, track = plan.flight.landing, ground_track_deg(mission.onboard_table, plan.flight.end)
    return {
        "sites": {
            s.name: (
                s.geodetic_latitude_deg,
                s.longitude_deg,
                *as_range(s.downrange_km),
                s.crossrange_km,
            )
            for s in entry.sites
        },
        "nominal_site": entry.sites[landing.site].name if landing.in_reach else "",
        "nominal_azimuth_deg": math.degrees(plan.flight.entry[EntryQuantity.AZIMUTH]),
        "nominal_track_deg": tuple(angle for place in track for angle in place),
    }


def _inputs(mission: Mission) -> dict[str, str]:
    optical = mission.navigation.is_optical
    dispersions = {
        k: v for k, v in vars(mission.dispersions).items() if optical or k not in SENSOR_KEYS
    }
    for prefix in ("", "navigation_"):
        if dispersions[f"{prefix}covariance"]:
            del dispersions[f"{prefix}position_km"], dispersions[f"{prefix}velocity_m_s"]
    tcms = [f"{tcm.name} at {tcm.anchor} {tcm.offset_h:+g} h" for tcm in mission.tcms]
    return {
        "Dispersions, 1σ": _listed(dispersions),
        "TCMs": ", ".join(tcms) or "none",
        "Faults": "; ".join(_listed(asdict(fault)) for fault in mission.faults) or "none",
        "Guidance": _listed(asdict(mission.rules)),
        **({"Navigation": _listed(asdict(mission.navigation))} if optical else {}),
        "Simulator": mission.simulator,
    }


def _listed(values: Mapping[str, object]) -> str:
    return ", ".join(
        f"{key} as given" if key.endswith("covariance") else f"{key} = {_value(value)}"
        for key, value in values.items()
        if value is not None
    )


def _value(value: object) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(_value, value))
    return f"{value:g}" if isinstance(value, float) else str(value)
