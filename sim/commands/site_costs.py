"""What each landing site would cost, as `flightcode target --each-site` shows it."""

from collections.abc import Mapping
from typing import Any

from flightcode import Plan
from flightcode._support.constants import HOUR_S
from flightcode._support.text import format_table
from flightcode.formats.plan_file import plan_document
from flightcode.scenario.concessions import concessions_text

_KEPT_KEYS = ("status", "given_up", "blocker", "total_dv_m_s", "propellant_kg", "entry")


def site_documents(by_site: Mapping[str, Plan]) -> list[dict[str, Any]]:
    documents = {name: plan_document(plan) for name, plan in by_site.items()}
    return [
        {"name": name, **{key: document[key] for key in _KEPT_KEYS if key in document}}
        for name, document in documents.items()
    ]


def site_table(chosen: Plan, by_site: Mapping[str, Plan]) -> str:
    header = ["site", "delta-v, m/s", "over the plan", "entry, h", "azimuth, deg", ""]
    rows = []
    for name, plan in by_site.items():
        if plan.entry is None:
            reason = plan.blocker.message if plan.blocker else plan.status
            rows.append([name, "", "", "", "", f"out of reach: {reason}"])
            continue
        notes = ["chosen"] if chosen.entry and chosen.entry.site == name else []
        notes += [f"gives up {concessions_text(plan.given_up)}"] if plan.given_up else []
        over = f"{plan.total_dv_m_s - chosen.total_dv_m_s:+z,.2f}" if chosen.flies else ""
        arrival = f"{plan.entry.time_s / HOUR_S:.2f}", f"{plan.entry.azimuth_deg:z.1f}"
        rows.append([name, f"{plan.total_dv_m_s:,.2f}", over, *arrival, "; ".join(notes)])
    return format_table(header, rows, align="<>>>><")
