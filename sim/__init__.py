"""The harness around flightcode, and the `flightcode` command.

Only the names in a module's `__all__` are public. A module that has none is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flightcode.scenario.dispersions import Dispersions
    from flightcode.scenario.tcms import Tcm

    from .campaign import Campaign, load_campaign, run_campaign
    from .closed_loop.faults.kinds import Fault
    from .closed_loop.flight import Flight
    from .closed_loop.loop import fly
    from .closed_loop.tcm_choice import choose_tcms

__all__ = [
    "Campaign",
    "Dispersions",
    "Fault",
    "Flight",
    "Tcm",
    "choose_tcms",
    "fly",
    "load_campaign",
    "run_campaign",
]

_MODULES = {
    "Campaign": ".campaign",
    "Dispersions": "flightcode.scenario.dispersions",
    "Fault": ".closed_loop.faults.kinds",
    "Flight": ".closed_loop.flight",
    "Tcm": "flightcode.scenario.tcms",
    "choose_tcms": ".closed_loop.tcm_choice",
    "fly": ".closed_loop.loop",
    "load_campaign": ".campaign",
    "run_campaign": ".campaign",
}


def __getattr__(name: str) -> Any:
    """Every command imports this package, so its names are loaded only when they are used."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)
