"""The description of the entry quantities, against the core and the public records."""

import math
import re
from dataclasses import fields
from pathlib import Path

import pytest

from flightcode import Entry, EntryValues, InputError
from flightcode._core import EntryQuantity
from flightcode.scenario.concessions import CONCESSIONS
from flightcode.scenario.entry_quantities import BY_KEY, QUANTITIES, Role
from flightcode.scenario.sites import RANGE_KEYS

HEADER = Path(__file__).parents[3] / "csrc/include/flightcode/entry.h"
CORRIDOR = {"geodetic_altitude_km": 120.0, "flight_path_angle_deg": -6.0}


def test_the_description_follows_the_c_enumeration():
    members = re.search(r"enum {([^}]*)} fc_entry_quantity", HEADER.read_text(encoding="utf-8"))[1]
    in_c = [(name, int(n)) for name, n in re.findall(r"FC_ENTRY_(\w+) = (\d+)", members)]
    assert [(q.index.name, place) for place, q in enumerate(QUANTITIES)] == in_c
    assert [q.index for q in QUANTITIES] == list(EntryQuantity) == list(range(len(in_c)))


def test_the_public_records_have_a_field_for_each_quantity():
    assert [member.name for member in fields(EntryValues)] == [*BY_KEY, "site", *RANGE_KEYS]
    others = {"velocity", "frame", "target_line", "sites"}
    assert {member.name for member in fields(Entry)} == {*BY_KEY, *others}


@pytest.mark.parametrize("quantity", QUANTITIES, ids=list(BY_KEY))
def test_each_description_is_consistent(quantity):
    assert quantity.key.endswith("_" + quantity.unit.replace("/", "_"))
    assert quantity.instead_of in (None, *BY_KEY)
    if quantity.role in (Role.INTERFACE, Role.CORRIDOR):
        assert quantity.concession is None
    else:
        assert quantity.concession in CONCESSIONS
    if quantity.wraps or quantity.role in (Role.CORRIDOR, Role.SITE):
        assert quantity.is_angle  # wrapping and scoring are both in degrees


@pytest.mark.parametrize("key", [q.key for q in QUANTITIES if "at_most" in q.allowed])
def test_a_target_past_its_allowed_range_is_refused_by_its_key(key):
    quantity = BY_KEY[key]
    others = {name: value for name, value in CORRIDOR.items() if name != quantity.instead_of}
    most = quantity.allowed["at_most"]
    assert getattr(Entry(**{**others, key: most}), key) == most
    with pytest.raises(InputError, match=f"^{key} is"):
        Entry(**{**others, key: most + 1})


@pytest.mark.parametrize(
    ("key", "value", "target", "error"),
    [
        ("longitude_deg", -179.0, 179.0, 2.0),
        ("longitude_deg", 180.0, (170.0, -170.0), 0.0),
        ("longitude_deg", -165.0, (170.0, -170.0), 5.0),
        ("azimuth_deg", -15.0, (350.0, 10.0), -5.0),
        ("time_s", 1000.0, (100.0, 600.0), 400.0),
    ],
)
def test_an_error_is_measured_from_the_near_end_of_a_range(key, value, target, error):
    assert BY_KEY[key].error(value, target) == pytest.approx(error)


def test_a_range_through_the_cut_reaches_the_core_in_rising_order():
    expected = -math.pi / 18, math.pi / 9
    assert BY_KEY["azimuth_deg"].core_range((350.0, 20.0)) == pytest.approx(expected)
