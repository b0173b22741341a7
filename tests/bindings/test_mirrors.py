"""The binding's classes stay in step with the headers."""

from dataclasses import fields

import pytest

from flightcode import _core
from flightcode._core._native import ffi
from flightcode._core.convert import MIRRORS, from_c, to_c


@pytest.mark.parametrize("c_name", list(MIRRORS))
def test_a_class_has_every_member_of_its_structure(c_name):
    cls, counted_by = MIRRORS[c_name]
    members = {name for name, _ in ffi.typeof(c_name).fields}
    assert {field.name for field in fields(cls)} | set(counted_by.values()) == members


@pytest.mark.parametrize(
    ("enum", "c_name"),
    [
        (_core.Status, "fc_status"),
        (_core.Frame, "fc_frame"),
        (_core.Method, "fc_method"),
        (_core.StopReason, "fc_stop_reason"),
        (_core.EntryQuantity, "fc_entry_quantity"),
        (_core.PatchConstraintKind, "fc_patch_constraint_kind"),
        (_core.Outcome, "fc_outcome"),
        (_core.MissKind, "fc_miss_kind"),
        (_core.Phase, "fc_phase"),
    ],
)
def test_an_enum_has_every_value_of_its_header(enum, c_name):
    assert set(enum) == set(ffi.typeof(c_name).elements)


def test_a_problem_survives_the_round_trip():
    problem = _core.Problem(
        state=_core.State(1.0, "moon", (2.0, 3.0, 4.0), (5.0, 6.0, 7.0)),
        burns=(_core.BurnRequest(7, True, _core.Engine(1.0, 2.0), 0.0), _core.BurnRequest(8)),
        entry=_core.Entry(((1.0, 2.0),) + (None,) * 8, True),
        limits=_core.Limits(propellant_kg=0.0, no_burn_windows=(_core.Window(1.0, 2.0),)),
    )
    assert from_c("fc_problem", to_c("fc_problem", problem)) == problem
