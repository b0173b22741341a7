"""A flight for a person to read, and as JSON."""

from dataclasses import asdict
from typing import Any

from flightcode._support.constants import HOUR_S
from flightcode._support.text import format_table, printable

from .flight import Flight
from .log import concessions_text

FORMAT = 1


def verdict(flight: Flight) -> str:
    return f"{flight.outcome}: {flight.reason}" if flight.reason else flight.outcome


def flight_text(flight: Flight) -> str:
    rows = [(f"{event.time_s / HOUR_S:.3f}", event.kind, event.text) for event in flight.events]
    table = format_table(["time, h", "event", "what"], rows, align="><<").split("\n")
    table[1] = table[1][:100]  # the rule need not follow the longest reason
    parts = ["\n".join(table)]
    if flight.entry:
        errors = [
            (key, f"{getattr(flight.entry, key):.4f}", f"{error:+z.4f}")
            for key, error in flight.entry_error.items()
        ]
        parts.append(format_table(["at entry", "flown", "error"], errors))
    lines = [f"Seed {flight.seed}: {printable(verdict(flight))}"]
    if flight.faults:
        lines.append(f"Faults: {printable('; '.join(flight.faults))}")
    if flight.given_up:
        lines.append(f"Given up: {concessions_text(flight.given_up)}")
    if flight.burns:
        lines.append(f"Delta-v: {flight.total_dv_m_s:,.2f} m/s, {flight.tcm_dv_m_s:,.2f} in TCMs")
    if flight.propellant_left_kg is not None:
        lines.append(f"Propellant left: {flight.propellant_left_kg:,.1f} kg")
    if flight.lowest_lunar_altitude_km is not None:
        lines.append(f"Lowest over the Moon: {flight.lowest_lunar_altitude_km:z,.1f} km")
    return "\n\n".join([*parts, "\n".join(lines)])


def flight_document(flight: Flight) -> dict[str, Any]:
    burns = [
        {key: value for key, value in vars(burn).items() if key != "ignition"}
        | asdict(burn.ignition)
        for burn in flight.burns
    ]
    return {
        "format": FORMAT,
        "seed": flight.seed,
        "outcome": flight.outcome,
        "reason": flight.reason,
        "faults": flight.faults,
        "given_up": flight.given_up,
        "total_dv_m_s": flight.total_dv_m_s,
        "tcm_dv_m_s": flight.tcm_dv_m_s,
        "propellant_left_kg": flight.propellant_left_kg,
        "lowest_lunar_altitude_km": flight.lowest_lunar_altitude_km,
        "entry": asdict(flight.entry) if flight.entry else None,
        "entry_error": {"flight_path_angle_deg": None, **flight.entry_error},
        "burns": burns,
        "solves": [asdict(solve) for solve in flight.solves],
        "events": [asdict(event) for event in flight.events],
    }
