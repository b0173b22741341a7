"""Coasting through a scenario's forces."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from flightcode import _core
from flightcode._core import Body, State
from flightcode._support.checked import checked_center, checked_state
from flightcode._support.errors import InputError, NoSolutionError, blaming
from flightcode._support.fields import checked_number
from flightcode.scenario.records import Scenario

from .mission_table import table_for

TIGHTEST = _core.Propagation(method=_core.Method.NYSTROM_86, tolerance=1e-13)


@contextmanager
def core_errors(source: object = "") -> Iterator[None]:
    """Turn a call that the core refused into the library's own error."""
    with blaming(source):
        try:
            yield
        except _core.CoreError as error:
            if error.status == _core.Status.INTEGRATION_FAILED:
                raise NoSolutionError(f"the path cannot be flown: {error}") from None
            raise InputError(f"the flight core refused it: {error}") from None


def propagate(
    scenario: Scenario, time_s: float, *, start: State | None = None, center: Body | None = None
) -> State:
    """Coast to `time_s`, forward or backward, from `start` or else the scenario's state.

    The result is about `center`, or else about whichever body is central there. Raises
    NoSolutionError where the path meets the Moon or the Earth first.
    """
    start = scenario.state if start is None else checked_state("start", start)
    time_s = checked_number("time_s", time_s)
    if center is not None:
        center = checked_center("center", center)
    table = table_for(scenario, start.time_s, time_s)
    how = replace(TIGHTEST, stop_altitude_km=0.0, stop_at_lunar_surface=True)
    with core_errors(scenario.source):
        arc = _core.propagate(table, start, time_s, how)
        if arc.reason != _core.StopReason.END_TIME:
            body = "Earth" if arc.reason == _core.StopReason.ENTRY else "Moon"
            raise NoSolutionError(f"the path meets the {body} at {arc.end.time_s:.1f} s")
        return _core.recenter(table, arc.end, center) if center else arc.end
