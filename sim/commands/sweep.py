"""`flightcode sweep`: plan one scenario across a range of dates."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import suppress
from statistics import median

from tqdm import tqdm

from flightcode import Epoch, InputError, Scenario
from flightcode._support.constants import DAY_S
from flightcode._support.errors import blaming
from flightcode._support.files import save_csv
from flightcode._support.text import format_table

from ..sweep import SweepRow, epochs_from, sweep
from . import (
    DONE,
    NO_SOLUTION,
    add_json_flag,
    add_plot_flag,
    add_scenario_argument,
    output_path,
    positive_integer,
    print_json,
    scenario_from,
)
from .target import add_solver_flags, with_solver_flags

FORMAT = 1

_NUMBER_COLUMNS = ("iterations", "total_dv_m_s", "first_plan_dv_m_s", "flight_time_h")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_argument(parser, "its epoch is moved")
    parser.add_argument("--start", metavar="DATE", help="the first date (default: the epoch)")
    span = parser.add_mutually_exclusive_group()
    span.add_argument("--stop", metavar="DATE", help="the last date")
    span.add_argument("--days", type=float, default=28.0, help="or the span (default: 28)")
    parser.add_argument(
        "--step-h", type=float, default=24.0, metavar="H", help="between dates (default: 24)"
    )
    parser.add_argument(
        "--workers", type=positive_integer, metavar="N", help="threads (default: one a core)"
    )
    add_solver_flags(parser)
    add_json_flag(parser)
    parser.add_argument("--csv", type=output_path, metavar="FILE", help="write a row for each date")
    add_plot_flag(parser, "delta-v and iterations by date")


def run(args: argparse.Namespace) -> int:
    scenario = with_solver_flags(scenario_from(args), args)
    epochs = _epochs(scenario, args)
    solving = sweep(scenario, epochs, workers=args.workers)
    rows = list(tqdm(solving, total=len(epochs), unit="date", leave=False, disable=None))
    if args.csv:
        save_csv(_csv_rows(rows, len(scenario.burns)), args.csv)
    if args.plot:
        from ..plots.sweep import plot_sweep

        plot_sweep(scenario, rows, args.plot)
    converged = sum(row.status == "converged" for row in rows)
    if args.json:
        dates = [vars(row) | {"epoch": row.epoch.text} for row in rows]
        print_json(
            {"format": FORMAT, "name": scenario.name, "converged": converged, "dates": dates}
        )
    else:
        print(f"{_table(rows)}\n\n{converged} of {len(rows)} dates converged{_spread(rows)}")
    return DONE if converged else NO_SOLUTION


def _epochs(scenario: Scenario, args: argparse.Namespace) -> list[Epoch]:
    def date(flag: str, text: str) -> Epoch:
        """With no time scale of its own, a date is in the scenario's."""
        with suppress(InputError):
            return Epoch(f"{text} {scenario.epoch.scale}")
        with blaming(flag):
            return Epoch(text)

    start = date("--start", args.start) if args.start else scenario.epoch
    days = args.days
    if args.stop:
        days = (
            date("--stop", args.stop).clock(start.scale) - start.clock()
        ).total_seconds() / DAY_S
        if days < 0:
            raise InputError(f"--stop is {args.stop}; that is before the start, {start}")
    return epochs_from(start, days, args.step_h)


def _csv_rows(rows: Sequence[SweepRow], burn_count: int) -> Iterator[Sequence[object]]:
    """Burns go by their place, so that no text of the user's reaches a spreadsheet."""
    burn_columns = [f"burn_{i + 1}_dv_m_s" for i in range(burn_count)]
    yield ["epoch", "status", *_NUMBER_COLUMNS, *burn_columns, "given_up", "blocker"]
    for row in rows:
        numbers = [getattr(row, key) for key in _NUMBER_COLUMNS]
        burns = row.burn_dv_m_s or [""] * burn_count
        yield [row.epoch, row.status, *numbers, *burns, " ".join(row.given_up), row.blocker]


def _table(rows: Sequence[SweepRow]) -> str:
    header = ["epoch", "status", "iterations", "delta-v, m/s", "first plan, m/s", "flight, h", ""]
    cells = [
        [
            *(row.epoch.text, row.status, str(row.iterations)),
            *(
                "" if (n := getattr(row, key)) is None else f"{n:.1f}"
                for key in _NUMBER_COLUMNS[1:]
            ),
            f"gave up {', '.join(row.given_up)}" if row.given_up else row.message,
        ]
        for row in rows
    ]
    return format_table(header, cells, align="<<>>>><")


def _spread(rows: Sequence[SweepRow]) -> str:
    costs = [row.total_dv_m_s or 0.0 for row in rows if row.status == "converged"]
    if not costs:
        return ""
    return f": {min(costs):,.1f} to {max(costs):,.1f} m/s, median {median(costs):,.1f}"
