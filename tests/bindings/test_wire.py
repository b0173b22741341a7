"""Both ends of the link lay records out as the headers do."""

import re
import struct
from pathlib import Path

import pytest

from flightcode import _core
from flightcode._core import wire
from flightcode._core._native import ffi

CSRC = Path(__file__).parents[2] / "csrc"
RECORDS = "".join(path.read_text() for path in sorted(CSRC.glob("*/*records.c")))
ROUTINES = re.findall(r"\(fc_wire \*wire, (\w+) \*(\w+)\)\n\{(.*?)\n\}", RECORDS, re.S)


@pytest.mark.parametrize(("c_name", "variable", "body"), ROUTINES, ids=[r[0] for r in ROUTINES])
def test_the_flight_end_carries_every_member_in_order(c_name, variable, body):
    carried = list(dict.fromkeys(re.findall(rf"\b{variable}->(\w+)", body)))
    assert carried == [name for name, _ in ffi.typeof(c_name).fields]


def test_a_state_is_little_endian_with_no_padding():
    state = _core.State(1.5, "moon", (1.0, 2.0, 3.0), (-0.0, 5.0, 6.0))
    data = struct.pack("<dB6d", 1.5, 1, 1, 2, 3, -0.0, 5, 6)
    assert wire.encode("fc_state", state) == data
    assert wire.decode(data, "fc_state") == [state]


@pytest.mark.parametrize(
    ("data", "c_name"),
    [
        (bytes(56), "fc_state"),
        (bytes(58), "fc_state"),
        (bytes(8) + b"\7" + bytes(48), "fc_state"),
        (b"\2" + bytes(8), "fc_optional"),
        (struct.pack("<i", -1) + bytes(4), "fc_patch_problem"),
        (struct.pack("<i", 2**30) + bytes(4), "fc_patch_problem"),
    ],
)
def test_bytes_that_do_not_fit_are_refused(data, c_name):
    with pytest.raises(ValueError):
        wire.decode(data, c_name)
