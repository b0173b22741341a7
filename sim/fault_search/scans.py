"""One fault's flights along the timeline: where to look closer, and the windows in them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from ..closed_loop.flight import OUTCOMES
from .hazards import Hazard
from .timeline import TICK_H, rounded
from .trials import FATAL, SURVIVED, Case, Trial

_RESOLUTION_H = 0.005  # 18 s
_RESOLUTION_IN_A_BURN_H = 3 * TICK_H  # 1 s
_WORTH_A_LOOK = 0.75  # a margin above this is within the scatter of flights with no fault
_LEAST_DEPTH = 0.02  # of a dip below its higher neighbour; a shallower one is a level stretch


class Moment(NamedTuple):
    hazard: Hazard
    time_h: float


@dataclass(eq=False)
class Scan:
    """One hazard, moved along `base`: a flight with no added fault, or with only the `first`."""

    hazard: Hazard
    base: Trial
    first: Moment | None = None
    trials: dict[float, Trial] = field(default_factory=dict)  # by the hazard's time

    def case_at(self, time_h: float) -> Case:
        seed, faults = self.base.case
        return Case(seed, (*faults, self.hazard.at(time_h)))

    def margin_at(self, time_h: float) -> float:
        return min(self.trials[time_h].margins(self.base))

    def clear_times_h(self) -> list[float]:
        """The moments that were survived, but for those on the very edge of a window."""
        lost_h = [t for t, trial in self.trials.items() if trial.verdict != SURVIVED]
        return [
            time_h
            for time_h in sorted(self.trials)
            if all(abs(time_h - other_h) > 2 * _RESOLUTION_H for other_h in lost_h)
        ]

    def edges(self) -> Iterator[tuple[bool, float, float]]:
        """Each gap between two verdicts: whether one is fatal, the gap's width, and its middle."""
        for (start_h, before), (end_h, after) in pairwise(sorted(self.trials.items())):
            if before.verdict != after.verdict:
                for middle_h in self._middle(start_h, end_h):
                    yield FATAL in (before.verdict, after.verdict), end_h - start_h, middle_h

    def dips(self, most: int) -> Iterator[tuple[float, list[float]]]:
        """The lowest local minima of each margin among survivors, and the times to either side."""
        times_h = sorted(self.trials)
        trials = [self.trials[time_h] for time_h in times_h]
        for margin in zip(*(trial.margins(self.base) for trial in trials), strict=True):
            minima = []
            for i, value in enumerate(margin):
                near = slice(max(i - 1, 0), i + 2)
                all_survived = all(trial.verdict == SURVIVED for trial in trials[near])
                is_lowest = value == min(margin[near]) < max(margin[near]) - _LEAST_DEPTH
                if all_survived and is_lowest and value < _WORTH_A_LOOK:
                    sides_h = [t for gap in pairwise(times_h[near]) for t in self._middle(*gap)]
                    minima.append((value, sides_h))
            yield from (dip for dip in sorted(minima)[:most] if dip[1])

    def _middle(self, start_h: float, end_h: float) -> list[float]:
        """Empty where the gap is as narrow as the search resolves."""
        in_a_burn = any(b.ignition_h <= end_h and start_h <= b.cutoff_h for b in self.base.burns)
        resolution_h = _RESOLUTION_IN_A_BURN_H if in_a_burn else _RESOLUTION_H
        if self.hazard.takes_a_whole_burn or end_h - start_h <= resolution_h:
            return []
        return [rounded((start_h + end_h) / 2)]

    def windows(self) -> Iterator["Window"]:
        times_h = sorted(self.trials)

        def stretch(i: int) -> tuple[str, int]:
            return self.trials[times_h[i]].verdict, i if self.hazard.takes_a_whole_burn else 0

        def badness(time_h: float) -> tuple[int, float]:
            return OUTCOMES.index(self.trials[time_h].outcome), -self.margin_at(time_h)

        for (verdict, _), group in groupby(range(len(times_h)), stretch):
            places = list(group)
            if verdict != SURVIVED:
                inside_h = times_h[places[0] : places[-1] + 1]
                yield Window(
                    scan=self,
                    times_h=tuple(inside_h),
                    tried_before_h=times_h[places[0] - 1] if places[0] else None,
                    tried_after_h=next(iter(times_h[places[-1] + 1 :]), None),
                    worst_h=max(inside_h, key=badness),
                )


@dataclass(frozen=True, kw_only=True)
class Window:
    """Neighbouring moments whose flights were all lost, with the same verdict."""

    scan: Scan
    times_h: tuple[float, ...]
    # The nearest moments outside it that were flown. Its true edges lie no farther out.
    tried_before_h: float | None
    tried_after_h: float | None
    worst_h: float

    @property
    def worst(self) -> Trial:
        return self.scan.trials[self.worst_h]
