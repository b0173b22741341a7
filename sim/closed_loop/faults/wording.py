"""A drawn fault in words."""

from collections.abc import Mapping

from flightcode._support.constants import HOUR_S

from . import kinds
from .kinds import Fault

_MEMORIES = {kinds.TABLE_MEMORY: "the table", kinds.FILTER_MEMORY: "the filter's memory"}


def fault_text(fault: Fault, sizes: Mapping[str, float], when: str, time_s: float) -> str:
    """`when` is its moment, as in "before TEI-2", or the burn for a fault of a whole burn."""
    lasting = f", for {_figure(sizes['duration_h'])} h" if "duration_h" in sizes else ""
    match fault.kind:
        case kinds.ENGINE_FAILURE:
            return f"{fault.engine} lost {when}"
        case kinds.LOW_THRUST:
            return f"{fault.engine} down to {sizes['thrust_percent']:.0f}% thrust {when}"
        case kinds.MISSED_BURN:
            return f"{when} missed"
        case kinds.OVERBURN:
            return f"{when} overburnt by {_figure(sizes['excess_percent'])}%"
        case kinds.LEAK if "rate_kg_h" in sizes:
            return f"a leak of {_figure(sizes['rate_kg_h'])} kg/h {when}{lasting}"
        case kinds.LEAK:
            return f"a leak of {_figure(sizes['propellant_kg'])} kg {when}{lasting}"
        case kinds.VENT:
            way = f"{fault.direction} " if isinstance(fault.direction, str) else ""
            return f"a {way}vent of {_figure(sizes['dv_m_s'])} m/s {when}{lasting}"
        case kinds.BAD_NAVIGATION if fault.time_h is not None:
            from_h = time_s / HOUR_S
            return f"bad navigation from {from_h:.2f} to {from_h + sizes['duration_h']:.2f} h"
        case kinds.BAD_NAVIGATION:
            return f"bad navigation {when}{lasting}"
        case kinds.NAVIGATION_BIAS:
            return f"a navigation bias of {_bias_text(sizes)} {when}{lasting}"
        case kinds.BIT_FLIP:
            memory = _MEMORIES.get(fault.memory or "", "guidance's memory")
            return f"a bit flipped {sizes['place']:.1%} into {memory} {when}"
        case kinds.LOST_CAMERA:
            return f"the camera lost {when}{lasting}"
        case kinds.FALSE_SIGHTINGS:
            share = f"{_figure(sizes['share_percent'])}% of " if "share_percent" in sizes else ""
            return f"{share}sightings false by {_figure(sizes['error_deg'])}° {when}{lasting}"
        case _:
            return f"a reset {when}, for {_figure(sizes['down_s'])} s"


def _bias_text(sizes: Mapping[str, float]) -> str:
    units = {"position_km": "km", "velocity_m_s": "m/s"}
    text = " and ".join(f"{_figure(sizes[k])} {unit}" for k, unit in units.items() if k in sizes)
    return f"{text}, growing over {_figure(sizes['growth_h'])} h," if "growth_h" in sizes else text


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
