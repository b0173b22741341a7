"""What can go wrong between the harness and a target."""

from flightcode._support.errors import FlightcodeError


class TargetError(FlightcodeError):
    """A target that cannot be built, reached or understood. The command exits 2."""


class LinkTimeoutError(TargetError):
    """A target that did not answer in time."""
