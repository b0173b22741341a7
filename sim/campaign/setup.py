"""What a report needs to know of a campaign's mission, in plain values that can be stored."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path

from flightcode._core import EntryQuantity

from ..closed_loop.mission import Mission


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


def setup_of(mission: Mission, runs: int, replay_words: Sequence[str]) -> Setup:
    scenario, plan = mission.scenario, mission.nominal_plan
    assert plan
    return Setup(
        version=version("flightcode"),
        title=scenario.name or Path(scenario.source).name,
        epoch=str(scenario.epoch),
        runs_asked=runs,
        corridor_deg=mission.rules.corridor_deg,
        site_deg=mission.rules.site_deg,
        nominal_longitude_deg=math.degrees(plan.flight.entry[EntryQuantity.LONGITUDE]),
        nominal_latitude_deg=math.degrees(plan.flight.entry[EntryQuantity.GEODETIC_LATITUDE]),
        nominal_dv_m_s=plan.flight.total_dv_km_s * 1e3,
        dv_limit_m_s=scenario.limits.total_dv_m_s,
        requirements={k: v for k, v in vars(mission.requirements).items() if v is not None},
        inputs=_inputs(mission),
        replay_words=tuple(replay_words),
    )


def _inputs(mission: Mission) -> dict[str, str]:
    dispersions = dict(vars(mission.dispersions))
    for prefix in ("", "navigation_"):
        if dispersions[f"{prefix}covariance"]:
            del dispersions[f"{prefix}position_km"], dispersions[f"{prefix}velocity_m_s"]
    tcms = [f"{tcm.name} at {tcm.anchor} {tcm.offset_h:+g} h" for tcm in mission.tcms]
    return {
        "Dispersions, 1σ": _listed(dispersions),
        "TCMs": ", ".join(tcms) or "none",
        "Faults": "; ".join(_listed(asdict(fault)) for fault in mission.faults) or "none",
        "Guidance": _listed(asdict(mission.rules)),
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
