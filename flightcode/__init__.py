"""Onboard guidance that brings a crewed spacecraft home from the Moon.

Only the names in a module's `__all__` are public. A module that has none is private.
"""

from pkgutil import extend_path

# Run from the root of a checkout, this folder hides the installed one, which holds the C core.
__path__ = extend_path(__path__, __name__)

from ._core import State
from ._support.errors import FlightcodeError, InputError, NoSolutionError, Notice
from .formats.ccsds.writing import save_oem, save_opm
from .formats.ephemerides.state import MessageState, load_state
from .formats.plan_file import load_plan, save_plan
from .formats.scenario_file import load_scenario, parse_scenario
from .plan.parts import Blocker, Burn, EntryValues
from .plan.records import Plan
from .replay.trajectory import sample_plan
from .replay.verification import Verification, verify
from .scenario.patches import PatchConstraint, PatchPoint
from .scenario.records import BurnRequest, Engine, Entry, Forces, Limits, Scenario, Solver, Vehicle
from .scenario.sites import Site
from .sky.epoch import Epoch
from .solving.mission_table import stored_table
from .solving.propagation import propagate
from .solving.site_costs import target_each_site
from .solving.targeting import check_burns, correct, target

__all__ = [
    "Blocker",
    "Burn",
    "BurnRequest",
    "Engine",
    "Entry",
    "EntryValues",
    "Epoch",
    "FlightcodeError",
    "Forces",
    "InputError",
    "Limits",
    "MessageState",
    "NoSolutionError",
    "Notice",
    "PatchConstraint",
    "PatchPoint",
    "Plan",
    "Scenario",
    "Site",
    "Solver",
    "State",
    "Vehicle",
    "Verification",
    "check_burns",
    "correct",
    "load_plan",
    "load_scenario",
    "load_state",
    "parse_scenario",
    "propagate",
    "sample_plan",
    "save_oem",
    "save_opm",
    "save_plan",
    "stored_table",
    "target",
    "target_each_site",
    "verify",
]
