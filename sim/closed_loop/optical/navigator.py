"""One flight's navigation on board: from the sensors, through the filter, into each report."""

from dataclasses import replace

import numpy as np

from flightcode import _core
from flightcode._core.guidance import Report
from flightcode._core.navigation import Solution

from ..avionics import Avionics
from ..log import Log
from ..mission import Mission
from ..world import World
from .record import NavigationRecord
from .sensors import Sensors
from .settings import filter_setup

_STREAM = 1000  # among the seed's random streams, well clear of the world's


class Navigator:
    def __init__(
        self, mission: Mission, seed: int, truth: World, avionics: Avionics, log: Log
    ) -> None:
        self._mission, self._truth, self._avionics, self._log = mission, truth, avionics, log
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        self.sensors = Sensors(mission, truth, rng)
        start = mission.scenario.state
        avionics.start_filter(filter_setup(start, mission.dispersions, mission.navigation, rng))
        self._solutions: list[Solution] = []
        self._truths: list[_core.State] = []

    def with_solution(self, report: Report) -> Report:
        """The report, with the filter's state in place of its own."""
        truth = self._truth
        for observations in self.sensors.read():
            solution, damaged = self._avionics.navigate(observations)
            if damaged:
                text = f"finds damage in {damaged}, and restores its state"
                self._log.add(truth.time_s, "computer", text)
        self._note(solution)
        state = truth.navigation.with_faults(solution.state)
        return replace(report, navigation=state, quality=solution.quality)

    def _note(self, solution: Solution) -> None:
        before = self._solutions[-1].quality.reopened_s if self._solutions else None
        if (reopened_s := solution.quality.reopened_s) is not None and reopened_s != before:
            text = "the sightings show a push or a wrong state, and the filter follows them"
            self._log.add(reopened_s, "navigation", text)
        state, center = self._truth.state, solution.state.center
        if state.center != center:
            state = _core.recenter(self._mission.truth_table, state, center)
        self._solutions.append(solution)
        self._truths.append(state)

    def record(self) -> NavigationRecord | None:
        """None for a flight that ended before its first report."""
        solutions = tuple(self._solutions)
        return NavigationRecord(solutions, tuple(self._truths)) if solutions else None
