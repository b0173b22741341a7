"""Onboard guidance that brings a crewed spacecraft home from the Moon."""

from pkgutil import extend_path

# Run from the root of a checkout, this folder hides the installed one, which holds the C core.
__path__ = extend_path(__path__, __name__)

from ._core import State
from .epoch import Epoch
from .errors import FlightcodeError, InputError, NoSolutionError
from .propagation import propagate
from .scenario import BurnRequest, Engine, Entry, Forces, Limits, Scenario, Solver, Vehicle
from .scenario_file import load_scenario, parse_scenario

__all__ = [
    "BurnRequest",
    "Engine",
    "Entry",
    "Epoch",
    "FlightcodeError",
    "Forces",
    "InputError",
    "Limits",
    "NoSolutionError",
    "Scenario",
    "Solver",
    "State",
    "Vehicle",
    "load_scenario",
    "parse_scenario",
    "propagate",
]
