"""Opening a campaign that any build stored, and writing its report and CSV."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from flightcode._support.errors import InputError, notify
from flightcode._support.files import PathLike

from .journal import StoredRuns
from .result import Campaign, campaign_of
from .runs import Run
from .table import write_csv

JOURNAL, TABLE, REPORT = "runs.jsonl", "runs.csv", "report.html"


def load_campaign(folder: PathLike) -> Campaign:
    """The campaign whose runs are saved in a folder, by this build or by any earlier one.

    Nothing is flown or written. The result has no `mission`, so it cannot `replay` a run.
    """
    with _opened(Path(folder)) as (campaign, _):
        return campaign


def remake_outputs(folder: Path, out: Path) -> Campaign:
    """Write into `out` the report and the CSV of the runs that are saved in `folder`."""
    with _opened(folder) as (campaign, runs):
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{out}: cannot be written: {error.strerror}") from None
        write_outputs(campaign, runs, out)
    return campaign


def write_outputs(campaign: Campaign, runs: Iterable[Run], folder: Path) -> None:
    from .report import write_report  # Matplotlib is slow to load

    write_csv(runs, folder / TABLE)
    write_report(campaign, folder / REPORT)


@contextmanager
def _opened(folder: Path) -> Iterator[tuple[Campaign, StoredRuns]]:
    path = folder / JOURNAL
    if not path.is_file():
        raise InputError(f"{folder}: is not the folder of a campaign: it has no file {JOURNAL}")
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    with file:
        runs = StoredRuns(file, path)
        if runs.saved < runs.expected:
            notify(
                f"{path}: holds {runs.saved:,} of {runs.expected:,} runs; "
                "the campaign has not ended, or the file was cut"
            )
        yield campaign_of(runs, runs.setup, None, runs.saved), runs
