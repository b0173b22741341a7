"""`flightcode sweep --along`: the abort map, as a table, JSON and CSV."""

import argparse
from collections.abc import Iterator, Sequence
from itertools import groupby

from tqdm import tqdm

from flightcode import Epoch, Scenario
from flightcode._support.constants import HOUR_S
from flightcode._support.files import save_csv
from flightcode._support.text import format_table, inert, printable
from flightcode.solving.mission_table import UNLIMITED_SPAN_S

from ..sweep import AbortCell, ReferencePath, abort_map
from . import DONE, NO_SOLUTION, print_json

FORMAT = 1

_USUAL_SHARES = (0.5, 0.75, 1.0)  # of the scenario's flight-time limit
_COLUMNS = (
    *("epoch", "abort_time_h", "flight_time_limit_h", "status", "kind", "total_dv_m_s"),
    *("flight_time_h", "propellant_limit_m_s", "dv_limit_m_s", "within_limits", "blocker"),
)


def run_abort_map(
    scenario: Scenario, path: ReferencePath, epochs: Sequence[Epoch], args: argparse.Namespace
) -> int:
    longest_h = scenario.limits.flight_time_h or UNLIMITED_SPAN_S / HOUR_S
    limits_h = args.flight_times_h or [share * longest_h for share in _USUAL_SHARES]
    solving = abort_map(scenario, path, epochs, limits_h, workers=args.workers)
    count = len(epochs) * len(set(limits_h))
    cells = list(tqdm(solving, total=count, unit="return", leave=False, disable=None))
    if args.csv:
        save_csv(_csv_rows(cells, len(scenario.burns)), args.csv)
    if args.plot:
        from ..plots.abort_map import plot_abort_map

        plot_abort_map(scenario, path, cells, args.plot)
    converged = sum(cell.status == "converged" for cell in cells)
    if args.json:
        reference = {
            "kind": path.kind,
            "start": path.start.text,
            "duration_h": path.duration_s / HOUR_S,
        }
        print_json(
            {
                "format": FORMAT,
                "name": scenario.name,
                "reference": reference,
                "converged": converged,
                "aborts": [vars(cell) | {"epoch": cell.epoch.text} for cell in cells],
            }
        )
    else:
        print(f"{_table(cells)}\n\n{_summary(path, cells, converged)}")
    return DONE if converged else NO_SOLUTION


def _csv_rows(cells: Sequence[AbortCell], burn_count: int) -> Iterator[Sequence[object]]:
    burn_keys = [f"burn_{i + 1}_{key}" for key in ("dv_m_s", "time_h") for i in range(burn_count)]
    yield ["format", *_COLUMNS, "given_up", *burn_keys, "site"]
    for cell in cells:
        burns = (*cell.burn_dv_m_s, *cell.burn_time_h) or [""] * len(burn_keys)
        values = (getattr(cell, key) for key in _COLUMNS)
        yield [FORMAT, *values, " ".join(cell.given_up), *burns, inert(cell.site)]


def _table(cells: Sequence[AbortCell]) -> str:
    """A row for each abort, and two columns for each limit."""
    rows = [list(row) for _, row in groupby(cells, lambda cell: cell.epoch)]
    header = [word for cell in rows[0] for word in (f"in {cell.flight_time_limit_h:g} h, m/s", "")]
    lines = [
        [f"{row[0].abort_time_h:.2f}", *(word for cell in row for word in _words(cell))]
        for row in rows
    ]
    return format_table(["abort, h", *header], lines, align=">" + "><" * len(rows[0]))


def _words(cell: AbortCell) -> tuple[str, str]:
    if cell.total_dv_m_s is None:
        return "", "no plan"
    marks = "*" * (not cell.within_limits) + "!" * bool(cell.given_up)
    return (
        f"{cell.total_dv_m_s:,.1f}",
        f"{cell.kind}{cell.site and f', {cell.site}'} {marks}".rstrip(),
    )


def _summary(path: ReferencePath, cells: Sequence[AbortCell], converged: int) -> str:
    lines = [f"{converged} of {len(cells)} returns converged; aborts count from {path.start}"]
    if over := sum(cell.total_dv_m_s is not None and not cell.within_limits for cell in cells):
        lines.append(f"* {over} need more propellant or delta-v than is left")
    if conceded := sum(bool(cell.given_up) for cell in cells):
        lines.append(f"! {conceded} gave up a target")
    if lost := next((cell for cell in cells if cell.total_dv_m_s is None), None):
        where = f"at {lost.abort_time_h:.2f} h, in {lost.flight_time_limit_h:g} h"
        lines.append(f"the first with no plan ({where}): {printable(lost.message)}")
    return "\n".join(lines)
