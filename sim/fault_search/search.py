"""The search: each fault alone, then under other seeds, then each pair, closing in each time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

from flightcode._support.errors import InputError, NoSolutionError, notify

from ..closed_loop.faults.kinds import DELAY
from ..closed_loop.mission import Mission
from ..cores import worker_count
from ..parallel.dispatch import ProgressBar, run_job
from ..parallel.job import Job
from . import timeline
from .hazards import Hazard, hazards_of
from .scans import Moment, Scan, Window
from .trials import FATAL, SURVIVED, Bench, Case, Trial, crashed, fly_trial, trial_of

DEFAULT_SEEDS = 12  # a loss that one seed in four shows is then found 97 times in 100

# What one unit of effort buys.
_SECOND_MOMENTS = 8  # of a second fault, for each moment of the first
_ROUNDS = 10  # of closing in; ten halvings take 5 h to 18 s
_EDGES_A_ROUND = 40
_DIPS_A_ROUND = 10

_LEAST_APART_H = 1.0  # the moments of a pair's first fault, so that they are not all one

Probe = tuple[Scan, float]
FlyAll = Callable[[list[Case]], Iterable[Trial]]


@dataclass(frozen=True, kw_only=True)
class Findings:
    mission: Mission
    seeds: range
    effort: int
    reference: Trial  # the first seed's flight, with no fault added
    perilunes_h: tuple[float, ...]
    singles: tuple[Scan, ...]
    pairs: tuple[Scan, ...]
    left_out: dict[str, str]  # why each of these kinds does not apply

    @property
    def flights(self) -> int:
        return sum(len(scan.trials) for scan in self.singles + self.pairs)

    def windows(self, verdict: str) -> list[Window]:
        return [window for window in self._windows if window.worst.verdict == verdict]

    @cached_property
    def _windows(self) -> list[Window]:
        return [w for scan in self.singles + self.pairs for w in scan.windows()]


def search_faults(
    mission: Mission,
    kinds: Sequence[str],
    *,
    seeds: range = range(DEFAULT_SEEDS),
    effort: int = 1,
    pairs: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Findings:
    """Raises NoSolutionError where the flight is lost with no fault added."""
    bench, cores = Bench(mission), worker_count(workers)
    flight = bench.fly(Case(seeds[0]))
    if not flight.made_corridor:
        raise NoSolutionError(f"with no fault added, it ends in {flight.outcome}: {flight.reason}")
    reference = trial_of(Case(seeds[0]), flight, mission.rules.corridor_deg)
    perilunes_h = timeline.find_perilunes_h(mission.truth_table, flight)
    hazards, left_out = list[Hazard](), {}
    for kind in kinds:
        try:
            hazards += hazards_of(kind, mission, flight)
        except InputError as error:
            left_out[kind] = str(error)
    if not hazards:
        raise InputError("; ".join(f"{k} does not apply: {why}" for k, why in left_out.items()))

    job = Job(bench, fly_trial, crashed, "run the search again")
    with ProgressBar(total=0, unit="flight", disable=not progress) as bar:

        def fly_all(cases: list[Case]) -> Iterator[Trial]:
            bar.total += len(cases)
            with closing(run_job(job, cases, min(cores, len(cases)), scheduler)) as trials:
                for trial in trials:
                    bar.update()
                    yield trial

        explorer = Explorer(fly_all, effort)
        bar.set_description("single faults")
        singles = explorer.scan_alone(hazards, reference, perilunes_h)
        reseeded = explorer.scan_under_seeds(singles, seeds[1:])
        bar.set_description("pairs" if pairs else "single faults")
        pair_scans = explorer.scan_in_pairs(singles) if pairs else ()
    return Findings(
        mission=mission,
        seeds=seeds,
        effort=effort,
        reference=reference,
        perilunes_h=tuple(perilunes_h),
        singles=singles + reseeded,
        pairs=pair_scans,
        left_out=left_out,
    )


@dataclass(frozen=True)
class Explorer:
    """Chooses each batch of flights from all those before, so the workers do not change it."""

    fly_all: FlyAll
    effort: int

    def scan_alone(
        self, hazards: Iterable[Hazard], reference: Trial, perilunes_h: list[float]
    ) -> tuple[Scan, ...]:
        scans = tuple(Scan(hazard, reference) for hazard in hazards)
        self._fly(
            (scan, time_h)
            for scan in scans
            for time_h in timeline.moments_alone(scan.hazard, reference, perilunes_h, self.effort)
        )
        self._close_in(scans)
        return scans

    def scan_under_seeds(self, singles: Sequence[Scan], seeds: range) -> tuple[Scan, ...]:
        """Whether a fault at a burn is fatal can turn on the sign of an ordinary error."""
        hazards = [scan.hazard for kind, scan in _one_of_each(singles).items() if kind != DELAY]
        cases = [Case(seed) for seed in seeds]
        scans = []
        for base in sorted(self.fly_all(cases) if cases else (), key=lambda trial: trial.case.seed):
            if base.verdict == SURVIVED:
                scans += [Scan(hazard, base) for hazard in hazards]
            else:
                notify(f"seed {base.case.seed} is left out: with no fault added, {base.reason}")
        probes = [(s, t) for s in scans for t in timeline.moments_at_burns(s.hazard, s.base)]
        self._fly(_not_known_fatal(probes, singles))
        self._close_in(scans, dips_a_round=0)
        return tuple(scans)

    def scan_in_pairs(self, singles: Sequence[Scan]) -> tuple[Scan, ...]:
        """Each kind is held at its worst moments, while each other kind moves along that flight."""
        one_of_each = _one_of_each(singles)
        scans, probes = [], []
        for single in one_of_each.values():
            # A delay starts with the flight, so it is never the second.
            seconds = [
                s.hazard for k, s in one_of_each.items() if k not in (single.hazard.kind, DELAY)
            ]
            for first_h in self._first_moments(single):
                for hazard in seconds:
                    scan = Scan(hazard, single.trials[first_h], Moment(single.hazard, first_h))
                    count = _SECOND_MOMENTS * self.effort
                    times_h = timeline.moments_after(hazard, first_h, scan.base, count)
                    probes += [(scan, time_h) for time_h in times_h]
                    scans.append(scan)
        self._fly(_not_known_fatal(probes, singles))
        self._close_in(scans)
        return tuple(scans)

    def _first_moments(self, single: Scan) -> list[float]:
        """Of those that were survived: the nearest to the last main burn, then the worst."""
        survived = single.clear_times_h()
        main_burns = [burn for burn in single.base.burns if not burn.is_tcm]
        chosen = []
        if survived and main_burns:
            departure_h = main_burns[-1].at(0.5) - single.hazard.duration_h / 2
            chosen.append(min(survived, key=lambda time_h: abs(time_h - departure_h)))
        for time_h in sorted(survived, key=single.margin_at):
            if all(abs(time_h - other_h) >= _LEAST_APART_H for other_h in chosen):
                chosen.append(time_h)
        return chosen[: 1 + self.effort]

    def _close_in(self, scans: Sequence[Scan], dips_a_round: int = _DIPS_A_ROUND) -> None:
        """Bisect the edges of windows, fatal and wide ones first, and narrow the deepest dips."""
        for _ in range(_ROUNDS + self.effort - 1):
            edges = [(edge, scan) for scan in scans for edge in scan.edges()]
            edges.sort(key=lambda item: item[0], reverse=True)
            dips = [(d, scan) for scan in scans for d in scan.dips(self.effort)]
            dips.sort(key=lambda item: item[0])
            probes = [(scan, t) for (_, _, t), scan in edges[: _EDGES_A_ROUND * self.effort]]
            for (_, sides_h), scan in dips[: dips_a_round * self.effort]:
                probes += [(scan, time_h) for time_h in sides_h]
            self._fly(probes)

    def _fly(self, probes: Iterable[Probe]) -> None:
        wanted = {scan.case_at(time_h): (scan, time_h) for scan, time_h in probes}
        for trial in self.fly_all(list(wanted)) if wanted else ():
            scan, time_h = wanted[trial.case]
            scan.trials[time_h] = trial


def _not_known_fatal(probes: Iterable[Probe], singles: Sequence[Scan]) -> Iterator[Probe]:
    """A fault that is fatal alone would only show the same window again, in every scan."""
    known = [w for scan in singles for w in scan.windows() if w.worst.verdict == FATAL]
    for scan, time_h in probes:
        spans = (w.times_h for w in known if w.scan.hazard == scan.hazard)
        if not any(span[0] <= time_h <= span[-1] for span in spans):
            yield scan, time_h


def _one_of_each(singles: Sequence[Scan]) -> dict[str, Scan]:
    """The first scan of each kind: that of the main engine, say."""
    first: dict[str, Scan] = {}
    for scan in singles:
        first.setdefault(scan.hazard.kind, scan)
    return first
