import pickle
import struct
import zlib

import erfa
import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose
from worlds import JD, LOW_LUNAR, table

from flightcode import Epoch, InputError, State, _core
from flightcode._core import Frame, Status
from flightcode.scenario.entry_quantities import QUANTITIES

DATES = [2440547.5, 2460405.5, 2468000.5]  # 1969, 2024 and 2045
TIMES_S = np.random.default_rng(1).uniform(-86400, 20 * 86400, 60)


def table_from(jd, days=20, **options):
    return table(days, epoch=Epoch(f"JD {jd} TDB"), **options)


def angle_between(axes, other):
    return np.linalg.norm(erfa.rm2v(axes @ other.T))


@pytest.mark.parametrize("jd", DATES)
def test_moon_and_sun_are_jplephems(jd):
    world = table_from(jd)
    for time_s in TIMES_S:
        error = _core.moon_state(world, time_s).vector - oracles.moon_state(jd, time_s)
        assert np.linalg.norm(error[:3]) < 1e-5
        assert np.linalg.norm(error[3:]) < 1e-8
        sun = oracles.positions(jd, time_s)["sun"]
        assert np.linalg.norm(_core.sun_position(world, time_s) - sun) < 0.1


@pytest.mark.parametrize("jd", DATES[1:])
def test_earth_axes_are_erfas(jd):
    world = table_from(jd, ut1_minus_utc_s=0.4)
    for time_s in TIMES_S:
        expected = oracles.earth_axes(jd, time_s, 0.4)
        assert angle_between(_core.frame_axes(world, Frame.EARTH_FIXED, time_s), expected) < 1e-10
        assert angle_between(_core.frame_axes(world, Frame.ENTRY_FRAME, time_s), expected) < 1e-10


def test_j2000_equator_turns_by_sidereal_time_and_leaves_gravity_alone():
    world, (tt, ut1) = table(frame="j2000-equator"), oracles.tt_and_ut1(JD, 5e4)
    expected = erfa.rz(erfa.gst06a(*ut1, *tt), np.eye(3))
    assert angle_between(_core.frame_axes(world, Frame.ENTRY_FRAME, 5e4), expected) < 1e-10
    real = oracles.earth_axes(JD, 5e4)
    assert angle_between(_core.frame_axes(world, Frame.EARTH_FIXED, 5e4), real) < 1e-10


def test_a_leap_second_does_not_jolt_the_earth():
    world = table(epoch=Epoch("2016-12-31T12:00:00 UTC"))
    before, after = (_core.frame_axes(world, Frame.EARTH_FIXED, t) for t in (43100.0, 43300.0))
    assert angle_between(before, after) == pytest.approx(200 * 7.2921151e-5, rel=1e-6)


# Euler angles of the principal axes, from JPL's moon_pa_de421_1900-2050.bpc.
@pytest.mark.parametrize(
    ("jd", "angles"),
    [
        (2440547.5, (0.015693827, 0.382971330, 35.089684938)),
        (2460405.5, (-0.020211784, 0.383361731, 4601.884507097)),
        (2468000.5, (0.031311590, 0.384423874, 6348.465135754)),
    ],
)
def test_lunar_axes_are_de421s_to_a_hundredth_of_a_degree(jd, angles):
    node, tilt, spin = angles
    expected = erfa.rz(spin, erfa.rx(tilt, erfa.rz(node, np.eye(3))))
    axes = _core.frame_axes(table_from(jd), Frame.MOON_FIXED, 0.0)
    assert np.degrees(angle_between(axes, expected)) < 0.01


@pytest.mark.parametrize("earth_relative", [False, True])
def test_entry_values_are_erfas(earth_relative):
    random = np.random.default_rng(2)
    for _ in range(30):
        vector = np.r_[6500 * erfa.pn(random.normal(size=3))[1], 6 * random.normal(size=3)]
        measured = _core.measure_entry(table(), State.of(7e4, "earth", vector), earth_relative)
        expected = oracles.entry_values(JD, 7e4, vector, earth_relative)
        for quantity in QUANTITIES:
            i, key = quantity.index, quantity.key
            actual = quantity.from_core(measured.value[i])
            assert actual == pytest.approx(expected[key], abs=1e-5), key


def test_recentring_adds_the_moons_state():
    moved = _core.recenter(table(), LOW_LUNAR, "earth").vector
    assert_allclose(moved, LOW_LUNAR.vector + oracles.moon_state(JD, 0.0), rtol=0, atol=1e-5)


def test_layout_is_as_documented():
    stored = table(days=2, earth_gravity=(4, 2), sun=False).stored
    header = struct.unpack_from("<4s6I7d", stored)
    assert header[:7] == (b"FCMT", 1, 3, 4, 2, 0, 0)
    assert header[7:] == (-86400, 86400, 398600.4415, 4902.800076, 0, 6378.1363, 1738.0)
    assert struct.unpack_from("<d", stored, 84) == (-0.484165371736e-3,)
    assert len(stored) == 84 + 9 * 16 + 3 * 5 * 8 * 24 + 4
    assert stored[-4:] == struct.pack("<I", zlib.crc32(stored[:-4]))


def resealed(stored, offset, layout, value):
    body = bytearray(stored[:-4])
    struct.pack_into(layout, body, offset, value)
    return bytes(body) + struct.pack("<I", zlib.crc32(body))


@pytest.mark.parametrize(
    ("damage", "status"),
    [
        (lambda stored: b"", Status.BAD_TABLE),
        (lambda stored: stored[:-1], Status.BAD_TABLE),
        (lambda stored: stored[:500] + bytes([stored[500] ^ 1]) + stored[501:], Status.BAD_TABLE),
        (lambda stored: resealed(stored, 4, "<I", 2), Status.TABLE_VERSION),
        (lambda stored: resealed(stored, 8, "<I", 999), Status.TABLE_TOO_LARGE),
        (lambda stored: resealed(stored, 8, "<I", 9), Status.BAD_TABLE),
        (lambda stored: resealed(stored, 84, "<d", np.nan), Status.BAD_TABLE),
    ],
)
def test_a_damaged_table_is_refused(damage, status):
    with pytest.raises(_core.CoreError) as refusal:
        _core.Table(damage(table().stored))
    assert refusal.value.status == status


def test_a_change_in_memory_is_noticed():
    copy = pickle.loads(pickle.dumps(table()))
    copy.verify()
    copy.pointer.segments[3].moon[0][0] += 1e-9
    with pytest.raises(_core.CoreError):
        copy.verify()


def test_nothing_is_extrapolated():
    world = table()
    _core.sun_position(world, world.end_s)
    for time_s in (world.start_s - 1e-3, world.end_s + 1e-3):
        with pytest.raises(_core.CoreError) as refusal:
            _core.sun_position(world, time_s)
        assert refusal.value.status == Status.OUTSIDE_TABLE


@pytest.mark.parametrize("date", ["1850-01-01", "2053-10-07", "2100-01-01"])
def test_a_date_outside_the_ephemeris_is_refused(date):
    with pytest.raises(InputError, match="DE421, runs from 1899-07-29 to 2053-10-09"):
        table(epoch=Epoch(f"{date} TT"))
