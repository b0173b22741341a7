"""The harness around flightcode, and the `flightcode` command.

Only the names in a module's `__all__` are public. A module that has none is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flightcode.dispersions import Dispersions
    from flightcode.tcms import Tcm

    from .campaign import Campaign, run_campaign
    from .faults import Fault
    from .flight import Flight
    from .loop import fly
    from .schedule import choose_tcms

__all__ = [
    "Campaign",
    "Dispersions",
    "Fault",
    "Flight",
    "Tcm",
    "choose_tcms",
    "fly",
    "run_campaign",
]

_MODULES = {
    "Campaign": ".campaign",
    "Dispersions": "flightcode.dispersions",
    "Fault": ".faults",
    "Flight": ".flight",
    "Tcm": "flightcode.tcms",
    "choose_tcms": ".schedule",
    "fly": ".loop",
    "run_campaign": ".campaign",
}


def __getattr__(name: str) -> Any:
    """Every command imports this package, so its names are loaded only when they are used."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)
