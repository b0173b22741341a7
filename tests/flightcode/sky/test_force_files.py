"""A user's own SPK kernel and gravity coefficients."""

import struct
from dataclasses import replace

import numpy as np
import oracles
import pytest
from jplephem.daf import DAF
from jplephem.excerpter import write_excerpt
from worlds import EPOCH, FALLING, JD

from flightcode import Forces, InputError, Scenario, load_scenario, stored_table
from flightcode.sky.ephemeris import moon_and_sun
from flightcode.sky.gravity_file import read_gravity_field

TIMES_S = np.linspace(0, 5 * 86400, 11)

# EGM96, normalised.
ROWS = [
    (2, 0, -4.84165371736e-04, 0.0),
    (2, 1, -1.86987635955e-10, 1.19528012031e-09),
    (2, 2, 2.43914352398e-06, -1.40016683654e-06),
]
UNNORMALISING = [5**0.5, (5 / 3) ** 0.5, (5 / 12) ** 0.5]


def rows(form, factors=(1, 1, 1)):
    pairs = zip(ROWS, factors, strict=True)
    return "".join(form.format(n, m, c * k, s * k) + "\n" for (n, m, c, s), k in pairs)


PLAIN = rows("{} {} {:.14e} {:.14e}")
FORMS = {
    "plain": "# n m C S\n0 0 1.0 0.0\n" + PLAIN + "120 5 1e-9 1e-9\n",
    "fortran": PLAIN.replace("e", "D"),
    "unnormalised": rows("{} {} {:.14e} {:.14e}", UNNORMALISING),
    "icgem": "earth_gravity_constant 3.986004415E+14\nradius 6378136.3\nend_of_head\n"
    + rows("gfc {:4} {:4} {:.14e} {:.14e} 1e-12 1e-12"),
    "shadr": " 6.3781363E+03, 3.986004415E+05, 0.0, 2, 2, 1, 0.0, 0.0\n"
    + rows("{:5},{:5},{: .14E},{: .14E}, 0.0, 0.0"),
    "gmat": "POTFIELD  2  2  1 3.98600441500000E+14 6.37813630000000E+06 1.0\n"
    + rows("RECOEF  {:3}{:3}   {: .14E}{: .14E}"),
}


def field(tmp_path, text, body="earth", degree=2, order=2):
    (tmp_path / "field").write_text(text)
    return read_gravity_field(tmp_path / "field", body, degree, order)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_gravity_file(tmp_path, form):
    found = field(tmp_path, FORMS[form])
    assert found.radius_km == pytest.approx(6378.1363, abs=1e-9)
    assert found.coefficients == pytest.approx(np.array(ROWS)[:, 2:], rel=1e-12, abs=0)


def test_a_field_keeps_its_own_radius_and_strength(tmp_path):
    found = field(tmp_path, "# GM = 399000\n# radius = 6380\n" + PLAIN, order=0)
    assert found.radius_km == 6380
    assert found.coefficients[0, 0] * oracles.MU["earth"] == pytest.approx(ROWS[0][2] * 399000)


@pytest.mark.parametrize(
    ("text", "asked", "cause"),
    [
        (PLAIN, {"degree": 3}, "no coefficient of degree 3 and order 0"),
        (PLAIN, {"body": "moon"}, "C20 is .* not the Moon's"),
        (FORMS["icgem"], {"body": "moon"}, "not the Moon's"),
        (PLAIN.replace(".", ","), {}, "line 1: C is .* decimal point"),
        (PLAIN * 2, {}, "line 4: degree 2 and order 0 come twice"),
        (PLAIN + "2 3 0 0", {}, "the order, 3, is above the degree"),
        (PLAIN.replace("e-06", ""), {}, "too large"),
        ("", {}, "no coefficient"),
    ],
)
def test_a_bad_gravity_file_is_refused(tmp_path, text, asked, cause):
    with pytest.raises(InputError, match=f"field: .*{cause}"):
        field(tmp_path, text, **asked)


def test_the_table_follows_a_gravity_file_as_it_changes(tmp_path):
    packaged = Scenario(epoch=EPOCH, state=FALLING, forces=Forces(earth_gravity=(2, 0)))
    own = replace(packaged, forces=replace(packaged.forces, earth_gravity_file=tmp_path / "j2"))
    for c20 in (-4.8e-4, -4.85e-4):
        (tmp_path / "j2").write_text(f"2 0 {c20}")
        assert struct.unpack_from("<d", stored_table(own), 84)[0] == pytest.approx(c20, rel=1e-14)


def test_a_gravity_file_needs_a_degree():
    with pytest.raises(InputError, match="to take from moon_gravity_file"):
        Forces(moon_gravity_file="field.tab")


def excerpt(path, spans, bodies=(3, 10, 301, 399)):
    """A kernel cut from DE421, with segments for each span of days from the epoch."""
    de421 = oracles.de421()
    wanted = [summary for summary in de421.daf.summaries() if summary[1][2] in bodies]
    with open(path, "w+b") as file:
        write_excerpt(de421, file, JD + spans[0][0], JD + spans[0][1], wanted)
    for span in spans[1:]:
        with open(excerpt(f"{path}.part", [span]), "rb") as part, open(path, "r+b") as file:
            source, whole = DAF(part), DAF(file)
            for name, values in source.summaries():
                whole.add_array(name, values, source.read_array(*values[-2:]))
    return str(path)


@pytest.mark.parametrize("spans", [[(-20, 20)], [(-40, 2), (2, 40)]])
def test_a_kernel_of_one_span_or_several(tmp_path, spans):
    moon, sun = moon_and_sun(EPOCH, TIMES_S, excerpt(tmp_path / "own.bsp", spans))
    for i, time_s in enumerate(TIMES_S):
        assert moon[i] == pytest.approx(oracles.positions(JD, time_s)["moon"], abs=1e-6)
        assert sun[i] == pytest.approx(oracles.positions(JD, time_s)["sun"], abs=1e-4)


def test_a_scenario_uses_the_kernel_beside_it(tmp_path):
    excerpt(tmp_path / "own.bsp", [(-400, -300)])
    (tmp_path / "return.toml").write_text(
        f"epoch = '{EPOCH}'\nforces.ephemeris_file = 'own.bsp'\n"
        "state = {center = 'earth', position_km = [9e4, 0, 0], velocity_km_s = [0, 1, 0]}"
    )
    with pytest.raises(InputError, match=r"own\.bsp: .* runs from 2023-0\d-\d\d to 2023-0"):
        stored_table(load_scenario(tmp_path / "return.toml"))


def looped(data):
    record = struct.unpack_from("<I", data, 76)[0]
    return data[: 1024 * (record - 1)] + struct.pack("<d", record) + data[1024 * (record - 1) + 8 :]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "not a binary SPK"),
        (lambda data: b"DAF/PCK " + data[8:], "not a binary SPK"),
        (lambda data: data[:500], "cut short"),
        (lambda data: data[:-3000], "cut short"),
        (lambda data: data[:8] + b"\xff" * 8 + data[16:], "damaged"),
        (looped, "damaged"),
    ],
)
def test_a_damaged_kernel_is_refused(tmp_path, damage, cause):
    excerpt(tmp_path / "own.bsp", [(-20, 20)])
    (tmp_path / "bad.bsp").write_bytes(damage((tmp_path / "own.bsp").read_bytes()))
    with pytest.raises(InputError, match=rf"bad\.bsp: .*{cause}"):
        moon_and_sun(EPOCH, TIMES_S, str(tmp_path / "bad.bsp"))


def test_a_kernel_that_lacks_the_sun_or_is_absent(tmp_path):
    with pytest.raises(InputError, match="no ephemeris of the Sun"):
        moon_and_sun(EPOCH, TIMES_S, excerpt(tmp_path / "own.bsp", [(-20, 20)], (3, 301, 399)))
    with pytest.raises(InputError, match="cannot be read"):
        moon_and_sun(EPOCH, TIMES_S, str(tmp_path / "absent.bsp"))
