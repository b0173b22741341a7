"""Running a campaign: what is left to fly, where it is flown, and what is written."""

import tempfile
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

from flightcode import Scenario
from flightcode._support.errors import NoSolutionError
from flightcode._support.fields import checked_integer
from flightcode._support.files import PathLike
from flightcode.scenario.dispersions import Dispersions
from flightcode.scenario.tcms import Tcm

from ..closed_loop.faults.kinds import Fault
from ..closed_loop.log import Log
from ..closed_loop.mission import Mission, prepare_mission
from ..closed_loop.optical.settings import with_navigation
from ..cores import worker_count
from ..parallel.dispatch import ProgressBar, run_job
from ..parallel.job import Job
from .journal import Journal, open_journal_file
from .result import Campaign, campaign_of
from .runs import MOST_RUNS, crashed, fly_run
from .setup import setup_of
from .stored import JOURNAL, write_outputs


def run_campaign(
    scenario: Scenario,
    runs: int,
    *,
    seed: int = 0,
    faults: Iterable[Fault] = (),
    dispersions: Dispersions | None = None,
    tcms: Iterable[Tcm] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    folder: PathLike | None = None,
    progress: bool = False,
    navigation: str | None = None,
) -> Campaign:
    """Fly a scenario many times, as `fly` does, on all cores or on a Dask scheduler's cluster.

    With a `folder`, the runs are saved there as they end, those already there are not flown
    again, and the report and the CSV are written. Raises NoSolutionError where there is no
    nominal plan.
    """
    seeds = campaign_seeds(seed, runs)
    scenario = with_navigation(scenario, navigation)
    mission = prepare_mission(scenario, faults=faults, dispersions=dispersions, tcms=tcms)
    place = None if folder is None else Path(folder)
    return fly_campaign(mission, seeds, workers, scheduler, place, progress=progress)


def campaign_seeds(seed: int, runs: int) -> range:
    """Campaigns with different seeds share no run, and a longer one starts as a shorter did."""
    first = checked_integer("seed", seed, at_least=0) * MOST_RUNS
    return range(first, first + checked_integer("runs", runs, at_least=1, at_most=MOST_RUNS))


def fly_campaign(
    mission: Mission,
    seeds: range,
    workers: int | None,
    scheduler: str | None,
    folder: Path | None,
    *,
    progress: bool = False,
    fresh: bool = False,
    replay: Sequence[str] = (),
) -> Campaign:
    workers = worker_count(workers)
    if mission.nominal_plan is None:
        raise NoSolutionError(f"there is no nominal plan: {Log(mission).failure}")
    setup = setup_of(mission, seeds, replay)
    path = folder / JOURNAL if folder else None
    with open_journal_file(path, fresh=fresh) if path else tempfile.TemporaryFile("a+b") as file:
        journal = Journal(file, path or "a temporary file", mission, seeds, setup)
        resumed = journal.saved
        if left := len(seeds) - resumed:
            job = Job(mission, fly_run, crashed, "run the campaign again to resume")
            flown = run_job(job, journal.missing_seeds(), min(workers, left), scheduler)
            bar = ProgressBar(total=len(seeds), initial=resumed, unit="run", disable=not progress)
            with closing(flown), bar:
                for run in flown:
                    journal.add(run)
                    bar.update()
        campaign = campaign_of(journal, setup, mission, resumed)
        if folder:
            write_outputs(campaign, journal, folder)
    return campaign
