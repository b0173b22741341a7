"""A flight as JSON."""

from dataclasses import asdict
from typing import Any

from flightcode.formats.plan_file import entry_document
from flightcode.scenario.entry_quantities import FLIGHT_PATH_ANGLE

from .flight import Flight

FORMAT = 1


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
        "savable": flight.savable,
        "savable_reason": flight.savable_reason,
        "faults": flight.faults,
        "given_up": flight.given_up,
        "diversions": flight.diversions,
        "total_dv_m_s": flight.total_dv_m_s,
        "tcm_dv_m_s": flight.tcm_dv_m_s,
        "propellant_left_kg": flight.propellant_left_kg,
        "lowest_lunar_altitude_km": flight.lowest_lunar_altitude_km,
        "entry": entry_document(flight.entry) if flight.entry else None,
        "entry_error": {FLIGHT_PATH_ANGLE.key: None, **flight.entry_error},
        "burns": burns,
        "solves": [asdict(solve) for solve in flight.solves],
        "events": [asdict(event) for event in flight.events],
        **({"navigation": flight.navigation.document()} if flight.navigation else {}),
    }
