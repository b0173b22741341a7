"""The harness around flightcode, and the `flightcode` command."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .campaign import Campaign, run_campaign
    from .faults import Fault
    from .flight import Flight
    from .loop import fly
    from .schedule import choose_tcms

__all__ = ["Campaign", "Fault", "Flight", "choose_tcms", "fly", "run_campaign"]

_MODULES = {
    "Campaign": "campaign",
    "Fault": "faults",
    "Flight": "flight",
    "choose_tcms": "schedule",
    "fly": "loop",
    "run_campaign": "campaign",
}


def __getattr__(name: str) -> Any:
    """Every command imports this package, so its names are loaded only when they are used."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
