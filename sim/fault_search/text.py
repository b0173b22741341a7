"""What a search found, for a person and as JSON."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from flightcode._support.text import format_table, printable

from ..closed_loop.faults.spelling import spell_fault
from ..closed_loop.flight import OUTCOMES
from .scans import Scan, Window
from .search import Findings
from .trials import FATAL, SURVIVED, UNSAVABLE, Case, Trial

FORMAT = 1

Replay = Callable[[Case], str]  # the command that flies a case

_HEADINGS = {
    UNSAVABLE: "Windows in which no guidance could have saved the flight",
    FATAL: "Fatal windows",
}
_FIGURES = ("lowest_lunar_altitude_km", "flight_path_angle_error_deg", "propellant_left_kg")


def findings_text(findings: Findings, replay: Replay) -> str:
    parts = [_table(findings)]
    if findings.left_out:
        parts.append("\n".join(f"Left out {k}: {why}." for k, why in findings.left_out.items()))
    for verdict, heading in _HEADINGS.items():
        if windows := findings.windows(verdict):
            lines = [line for window in windows for line in _window_lines(window, replay)]
            parts.append("\n".join([f"{heading}:", *map(printable, lines)]))
    return "\n\n".join([*parts, verdict_text(findings)])


def verdict_text(findings: Findings) -> str:
    count = len(findings.windows(FATAL))
    found = f"{count or 'no'} fatal window{'s' if count > 1 else ''}"
    first, last = findings.seeds[0], findings.seeds[-1]
    seeds = f"seed {first}" if first == last else f"seeds {first} to {last}"
    return f"{found} in {findings.flights:,} flights, with {seeds}"


def _table(findings: Findings) -> str:
    groups: dict[str, list[Scan]] = {}
    for scan in findings.singles + findings.pairs:
        name = f"{scan.first.hazard.kind}, then another" if scan.first else scan.hazard.name
        groups.setdefault(name, []).append(scan)
    rows = []
    for name, scans in groups.items():
        trials = [trial for scan in scans for trial in scan.trials.values()]
        verdicts, closest = Counter(trial.verdict for trial in trials), _closest(trials)
        counts = len(trials), verdicts[FATAL], verdicts[UNSAVABLE]
        figures = [
            "" if value is None else f"{value:,.{decimals}f}"
            for value, decimals in zip(closest.values(), (1, 3, 0), strict=True)
        ]
        rows.append([printable(name), *(f"{count:,}" for count in counts), *figures])
    header = ["fault", "flights", "fatal", "unsavable", "Moon, km", "angle, deg", "left, kg"]
    note = "The last three are the survivors' worst: altitude, corridor error and propellant."
    return f"{format_table(header, rows)}\n{note}"


def _closest(trials: Iterable[Trial]) -> dict[str, float | None]:
    """The worst of each figure, among the flights that survived."""
    survivors = [trial for trial in trials if trial.verdict == SURVIVED]
    closest = {}
    for name, worst in zip(_FIGURES, (min, max, min), strict=True):
        values = [abs(value) for t in survivors if (value := getattr(t, name)) is not None]
        closest[name] = worst(values) if values else None
    return closest


def _window_lines(window: Window, replay: Replay) -> list[str]:
    scan, (start_h, end_h) = window.scan, (window.times_h[0], window.times_h[-1])
    when = f"at {start_h:.4f} h" if start_h == end_h else f"from {start_h:.4f} to {end_h:.4f} h"
    is_open = window.tried_after_h is None or (window.tried_before_h is None and start_h > 0)
    if is_open and not scan.hazard.takes_a_whole_burn:
        when += " at least"
    what = f"{scan.hazard.name} {when} (worst: {_landmark(window.worst_h, scan.base)})"
    if scan.first:
        what = f"{scan.first.hazard.name} at {scan.first.time_h:.4f} h, and {what}"
    worst = window.worst
    details = f"{worst.outcome}: {worst.reason}", worst.savable_reason, replay(worst.case)
    return [f"  {what}", *(f"    {detail}" for detail in details if detail)]


def _landmark(time_h: float, flight: Trial) -> str:
    """A moment in words, by the nearest burn or by entry."""
    assert flight.entry_h is not None
    marks = [(flight.entry_h - time_h, "before entry")]
    for burn in flight.burns:
        if time_h <= burn.ignition_h:
            marks.append((burn.ignition_h - time_h, f"before {burn.name}"))
        elif time_h >= burn.cutoff_h:
            marks.append((time_h - burn.cutoff_h, f"after {burn.name}"))
        else:
            fraction = (time_h - burn.ignition_h) / (burn.cutoff_h - burn.ignition_h)
            return f"{fraction:.0%} into {burn.name}"
    gap_h, where = min(marks)
    if gap_h < 1 / 60:
        return f"just {where}"
    return f"{gap_h * 60:.0f} min {where}" if gap_h < 1 else f"{gap_h:.1f} h {where}"


def findings_document(findings: Findings, replay: Replay) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "first_seed": findings.seeds[0],
        "seeds": len(findings.seeds),
        "effort": findings.effort,
        "flights": findings.flights,
        "passed": not findings.windows(FATAL),
        "left_out": findings.left_out,
        **{
            f"{verdict}_windows": [_window_document(w, replay) for w in findings.windows(verdict)]
            for verdict in (FATAL, UNSAVABLE)
        },
        "scans": [
            _names(scan)
            | {"outcomes": _outcomes(scan.trials.values())}
            | {"closest_survived": _closest(scan.trials.values())}
            for scan in findings.singles + findings.pairs
        ],
    }


def _names(scan: Scan) -> dict[str, Any]:
    first = spell_fault(scan.base.case.faults[0]) if scan.first else None
    return {
        "kind": scan.hazard.kind,
        "fault": spell_fault(scan.hazard.fault),
        "first": first,
        "seed": scan.base.case.seed,
    }


def _outcomes(trials: Iterable[Trial]) -> dict[str, int]:
    return dict(Counter(sorted((trial.outcome for trial in trials), key=OUTCOMES.index)))


def _window_document(window: Window, replay: Replay) -> dict[str, Any]:
    worst = window.worst
    return _names(window.scan) | {
        "from_h": window.times_h[0],
        "to_h": window.times_h[-1],
        "tried_before_h": window.tried_before_h,
        "tried_after_h": window.tried_after_h,
        "outcomes": _outcomes(window.scan.trials[time_h] for time_h in window.times_h),
        "worst": {"time_h": window.worst_h}
        | {
            name: getattr(worst, name)
            for name in ("outcome", "reason", "savable_reason", *_FIGURES)
        },
        "replay": replay(worst.case),
    }
