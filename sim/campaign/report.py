"""A campaign's report: one HTML page that needs no other file, no network and no script."""

from base64 import b64encode
from html import escape
from importlib.metadata import version
from pathlib import Path

from flightcode._support.files import write_whole
from flightcode._support.text import printable

from .charts import MAP, campaign_charts
from .result import Campaign
from .statistics import Rate, median_of_counts
from .text import (
    Table,
    checks_table,
    figures_table,
    interval_text,
    iterations_table,
    percent_text,
    rates_table,
)

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330; background: #fff;
  max-width: 1120px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin: 2rem 0 .6rem; }
.note, small { color: #566072; }
.cards, .pair { display: grid; gap: 1rem 2rem; align-items: start; }
.cards { grid-template-columns: repeat(auto-fit, minmax(200px, 1fr)); gap: 1rem; }
.pair { grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)); }
.card { border: 1px solid #d8dde6; border-radius: 6px; padding: .7rem 1rem; }
.card b { display: block; font-size: 1.7rem; }
.met { color: #00704f; }
.failed { color: #b53d00; font-weight: bold; }
.scroll { overflow-x: auto; margin-bottom: 1rem; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .6rem; border-bottom: 1px solid #e4e8ee; text-align: right;
  vertical-align: top; }
th:first-child, td:first-child, .prose th, .prose td { text-align: left; }
th { color: #566072; font-weight: 600; }
.prose td:nth-child(-n+2) { white-space: nowrap; }
code { font-size: 13px; background: #f2f4f8; padding: .1rem .3rem; user-select: all;
  overflow-wrap: anywhere; }
img { width: 100%; }
"""


def write_report(campaign: Campaign, path: Path) -> None:
    title = _text(campaign.setup.title or "Campaign")
    charts = {
        name: f'<img alt="{_text(name)}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'
        for name, svg in campaign_charts(campaign)
    }
    site_map = charts.pop(MAP, "")
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
        f'<p class="note">{_text(_origin(campaign))}</p>',
        _cards(campaign),
        _section("Requirements", checks_table(campaign)),
        f'<div class="pair"><div>{_section("Outcomes", rates_table(campaign))}',
        f"</div><div>{_section('Solves', iterations_table(campaign))}</div></div>",
        _section("Figures", figures_table(campaign)),
        f'<h2>Charts</h2>{site_map}<div class="pair">{"".join(charts.values())}</div>',
        _worst_runs(campaign),
        _inputs(campaign),
        "</body></html>\n",
    ]
    write_whole(path, "\n".join(parts))


def _text(text: str) -> str:
    return escape(printable(text))


def _origin(campaign: Campaign) -> str:
    setup, this_version = campaign.setup, version("flightcode")
    of_all = f" of {setup.runs_asked:,}" if campaign.runs < (setup.runs_asked or 0) else ""
    start = f", starting at {setup.epoch}" if setup.epoch else ""
    text = (
        f"{campaign.runs:,}{of_all} runs, with seeds from {campaign.first_seed}{start}. "
        f"Flown by flightcode {setup.version}"
    )
    if setup.version != this_version:
        text += f", which a replay needs; this page was made by {this_version}"
    return f"{text}."


def _cards(campaign: Campaign) -> str:
    def card(label: str, figure: str, note: str, style: str = "") -> str:
        return (
            f'<div class="card">{label}<b class="{style}">{figure}</b><small>{note}</small></div>'
        )

    def rate_card(label: str, rate: Rate) -> str:
        return card(label, percent_text(rate.percent), f"95% interval {interval_text(rate)}")

    cards = [
        rate_card("On target", campaign.on_target),
        rate_card("In the corridor", campaign.corridor),
    ]
    if campaign.corridor.count < campaign.runs:
        lost, note = campaign.lost.count, f"{campaign.unsavable.count:,} more could not be saved"
        cards.append(card("Lost", f"{lost:,}", note, "failed" if lost else "met"))
    if (median := median_of_counts(campaign.routine_iterations)) is not None:
        cards.append(card("Warm replans", f"{median:g}", "median iterations, with no fault"))
    if campaign.checks:
        met = f"{sum(check.passed for check in campaign.checks)} of {len(campaign.checks)} met"
        verdict = "met" if campaign.passed else "failed"
        cards.append(card("Requirements", verdict.title(), met, verdict))
    return f'<div class="cards">{"".join(cards)}</div>'


def _markup(header: list[str], rows: list[list[str]], style: str = "") -> str:
    """A table of cells that are HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f'<div class="scroll"><table class="{style}"><tr>{head}</tr>{body}</table></div>'


def _table(table: Table) -> str:
    def cell(text: str) -> str:
        verdict = text in ("met", "FAILED")
        return f'<span class="{text.lower()}">{text}</span>' if verdict else _text(text)

    rows = [list(map(cell, row)) for row in table.rows]
    return _markup(list(map(_text, table.header)), rows) if rows else ""


def _section(title: str, table: Table) -> str:
    return f"<h2>{title}</h2>{_table(table)}" if table.rows else ""


def _worst_runs(campaign: Campaign) -> str:
    rows = []
    for run in campaign.worst:
        errors = [
            f"{name} error {error:{sign}.3f}°"
            for name, error, sign in (
                ("flight path angle", run.flight_path_angle_error_deg, "+"),
                ("site", run.site_error_deg, ""),
            )
            if error is not None
        ]
        what = "; ".join(filter(None, [run.faults, run.reason or ", ".join(errors)]))
        command = f"<code>{_text(campaign.replay_command(run.seed))}</code>"
        lines = filter(None, [_text(what), _text(run.judgement), command])
        rows.append([str(run.seed), _text(run.outcome), "<br>".join(lines)])
    header = ["seed", "outcome", "what happened, and how to replay it"]
    note = "Lost runs first; then by outcome, and by the share of its tolerance that an error took."
    return f'<h2>Worst runs</h2><p class="note">{note}</p>{_markup(header, rows, "prose")}'


def _inputs(campaign: Campaign) -> str:
    rows = [f"<p><b>{_text(k)}:</b> {_text(v)}</p>" for k, v in campaign.setup.inputs.items()]
    not_stored = (
        "<p>The scenario, flags, tolerances, nominal plan and requirements "
        "were not stored with these runs.</p>"
    )
    return f"<h2>Inputs</h2>{''.join(rows) or not_stored}"
