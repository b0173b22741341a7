"""JPL Horizons vector tables, written here in each of its layouts."""

import gzip
import json
from datetime import timedelta

import messages as m
import numpy as np
import oracles
import pytest
from scipy.spatial.transform import Rotation

from flightcode import Forces, InputError, Notice, load_state
from flightcode.sky import ephemeris

STARS = "*" * 79
JD = 2460405.5
AU_KM = 149597870.7
NAMES = ("X", "Y", "Z", "VX", "VY", "VZ")
TIMES_S = range(0, 1201, 120)
STATES = np.array([m.coast(time_s) for time_s in TIMES_S])


def table(states=STATES, layout="labelled", scale="TDB", **changes):
    settings = {
        "Target body name": "Little Capsule (-999)    {source: test}",
        "Center body name": "Earth (399)              {source: DE441}",
        "Center-site name": "BODY CENTER",
        "Output units": "KM-S",
        "Output type": "GEOMETRIC cartesian states",
        "Reference frame": "ICRF",
    } | {key.replace("_", " "): value for key, value in changes.items()}
    names, rows = NAMES[: states.shape[1]], []
    for time_s, state in zip(TIMES_S, states, strict=False):
        julian = f"{JD + time_s / 86400:.9f}"
        date = f"A.D. {m.START + timedelta(seconds=time_s):%Y-%b-%d %H:%M:%S}.0000"
        cells = [f"{x: .15E}" for x in state]
        if layout == "csv":
            rows.append(", ".join([julian, date, "69.185", *cells]) + ",")
            continue
        if layout == "labelled":
            cells = [f"{name:2}={cell}" for name, cell in zip(names, cells, strict=True)]
        rows += (
            f"{julian} = {date} {scale} ",
            " ".join(["", *cells[:3]]),
            " ".join(["", *cells[3:]]),
        )
    heading = f"JD{scale}\n   {'   '.join(names)}"
    if layout == "csv":
        heading = f"  JD{scale:3},  Calendar Date ({scale:3}),  delta-T,  {',  '.join(names)},"
    lines = [f"{key:16}: {value}" for key, value in settings.items() if value]
    return "\n".join([STARS, *lines, STARS, heading, STARS, "$$SOE", *rows, "$$EOE", STARS, ""])


@pytest.fixture
def read(tmp_path):
    def read(text, time_s=300, scale="TDB", **forces):
        (tmp_path / "table").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_state(tmp_path / "table", f"{m.stamp(time_s)} {scale}", Forces(**forces))

    return read


ECLIPTIC = Rotation.from_euler("x", -84381.448 / 3600, degrees=True).as_matrix()
IN_ECLIPTIC = STATES @ np.kron(np.eye(2), ECLIPTIC).T
FORMS = {
    "labelled": table(),
    "unlabelled": table(layout="bare"),
    "csv": table(layout="csv"),
    "semicolons": table(layout="csv").replace(",", ";"),
    "json": json.dumps({"signature": {"source": "NASA/JPL Horizons API"}, "result": table()}),
    "gzipped": gzip.compress(table().encode()),
    "au": table(STATES / AU_KM * np.repeat([1, 86400], 3), Output_units="AU-D"),
    "days": table(STATES * np.repeat([1, 86400], 3), Output_units="KM-D"),
    "ecliptic": table(IN_ECLIPTIC, Reference_frame="Ecliptic of J2000.0"),
    "old ecliptic": table(
        IN_ECLIPTIC,
        Reference_frame="ICRF/J2000.0",
        Coordinate_systm="Ecliptic and Mean Equinox of Reference Epoch",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_keplers_state(read, form):
    found = read(FORMS[form])
    assert (found.name, found.state.center) == ("Little Capsule", "earth")
    assert found.state.vector == pytest.approx(m.coast(300), abs=1e-7)


@pytest.mark.parametrize("layout", ["labelled", "csv"])
def test_universal_time(read, layout):
    found = read(table(layout=layout, scale="UT"), scale="UTC")
    assert found.state.vector == pytest.approx(m.coast(300), abs=1e-6)


def test_a_table_of_one_state_needs_no_epoch(tmp_path):
    (tmp_path / "one").write_text(table(STATES[:1], Center_body_name="Moon (301)"))
    found = load_state(tmp_path / "one")
    assert (str(found.epoch), found.state.center) == ("2024-04-05T00:00:00 TDB", "moon")
    assert found.state.vector == pytest.approx(m.ORBIT, abs=1e-9)


def test_velocity_comes_from_positions_where_it_must(read):
    with pytest.warns(Notice, match="has no velocities"):
        found = read(table(STATES[:, :3], "csv"))
    assert found.state.vector == pytest.approx(m.coast(300), abs=1e-7)


@pytest.mark.parametrize(
    ("center", "links"),
    [
        ("Earth-Moon Barycenter (3)", [(1, 3, 399)]),
        ("Sun (10)", [(1, 3, 399), (1, 0, 3), (-1, 0, 10)]),
        ("Solar System Barycenter (0)", [(1, 3, 399), (1, 0, 3)]),
    ],
)
def test_other_centres_are_moved_to_the_earth(read, center, links):
    states = STATES.copy()
    for sign, *pair in links:
        segment = oracles.de421()[tuple(pair)]
        km, km_day = segment.compute_and_differentiate(JD, np.array(TIMES_S) / 86400)
        states += sign * np.vstack([km, km_day / 86400]).T
    with pytest.warns(Notice, match="moved from"):
        found = read(table(states, Center_body_name=center), ephemeris_file=ephemeris.DE421)
    assert found.state.position_km == pytest.approx(m.coast(300)[:3], abs=1e-5)
    assert found.state.velocity_km_s == pytest.approx(m.coast(300)[3:], abs=1e-7)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(Output_type="LT CORRECTED cartesian states"), "VEC_CORR=NONE"),
        (table(Output_type="GEOMETRIC osculating elements"), "not a vector table"),
        (table(Output_units=""), 'no "Output units" line'),
        (table(Reference_frame="FK4/B1950.0"), "REF_SYSTEM=ICRF"),
        (table(Center_body_name="Mars (499)"), "MARS"),
        (table(Center_body_name="Solar System Barycenter (0)"), "forces.ephemeris_file"),
        (table(**{"Center-site name": "Goldstone"}), "Goldstone"),
        (table().partition("$$EOE")[0], "cut short"),
        (table() * 2, "holds 2 Horizons tables"),
        (table().replace("X = 2.", "X = 2,"), "line 13: X is .* decimal point"),
        (table(layout="csv").replace(" 2.0", " 2,0"), "line 12: it has 8 numbers"),
        (table(STATES[:3, :3]).replace("00:04:00", "00:06:00"), "too few positions"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=f"table: .*{cause}"):
        read(text)
