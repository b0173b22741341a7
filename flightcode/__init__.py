"""Onboard guidance that brings a crewed spacecraft home from the Moon."""

from pkgutil import extend_path

# Run from the root of a checkout, this folder hides the installed one, which holds the C core.
__path__ = extend_path(__path__, __name__)

from .errors import FlightcodeError, InputError, NoSolutionError

__all__ = ["FlightcodeError", "InputError", "NoSolutionError"]
