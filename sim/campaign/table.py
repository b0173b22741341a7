"""A campaign's runs as CSV."""

import csv
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

from flightcode._support.files import replacing
from flightcode._support.text import inert

from .runs import Run


def write_csv(runs: Iterable[Run], path: Path) -> None:
    # With the mark, a spreadsheet reads the degree signs.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(member.name for member in fields(Run))
        writer.writerows(map(_cell, vars(run).values()) for run in runs)


def _cell(value: object) -> object:
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    return inert(value) if isinstance(value, str) else value
