from dataclasses import replace

import numpy as np
import pytest

from flightcode import InputError, State, parse_scenario
from flightcode.scenario.dispersions import Dispersions, read_dispersions
from flightcode.scenario.tcms import DEFAULT_TCMS, Tcm, read_tcms, tcms_as_toml
from flightsim.examples import example_path

APRIL = example_path("april-2024").read_text()
ON_Y_AXIS = State(0.0, "moon", (0.0, 2000.0, 0.0), (0.0, 0.1, 1.6))


def a_covariance():
    root = np.random.default_rng(0).standard_normal((6, 4)) * np.repeat([1, 1e-5], 3)[:, None]
    return root @ root.T  # singular, with km and km/s far apart


def test_a_factor_gives_back_its_covariance():
    covariance = a_covariance()
    factor = Dispersions(covariance=covariance).scaled(3).initial_factor(ON_Y_AXIS)
    np.testing.assert_allclose(factor @ factor.T, 9 * covariance, rtol=1e-7)


def test_rtn_variances_lie_along_the_orbit_axes():
    given = Dispersions(navigation_covariance=np.diag([1, 4, 9, 0, 0, 0]), covariance_frame="RTN")
    factor = given.navigation_factor(ON_Y_AXIS)
    np.testing.assert_allclose(np.diag(factor @ factor.T), [9, 1, 4, 0, 0, 0], atol=1e-12)


@pytest.mark.parametrize("frame", ["eme2000", "rtn"])
def test_the_states_own_covariance_is_the_default(frame):
    scenario = parse_scenario(f'{APRIL}[dispersions]\ncovariance_frame = "{frame}"')
    scenario = replace(scenario, covariance=a_covariance())
    factor = read_dispersions(scenario).initial_factor(scenario.state)
    np.testing.assert_allclose(factor @ factor.T, a_covariance(), rtol=1e-6)


def test_a_schedule_survives_its_own_toml():
    tcms = (Tcm('a "TCM"', "TEI-2", 3.25, "main"), Tcm("late", "entry", -4))
    assert read_tcms(parse_scenario(APRIL + tcms_as_toml(tcms))) == tcms
    assert read_tcms(parse_scenario(APRIL)) == DEFAULT_TCMS
    assert read_tcms(parse_scenario("tcms = []\n" + APRIL)) == ()
    assert read_tcms(parse_scenario(APRIL.replace("TEI-3", "TCM-1")))[0].name == "auto-TCM-1"


TCM = '[[tcms]]\nname = "{}"\nanchor = "{}"\noffset_h = {}\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[dispersions]\npointing_deg = -1", "dispersions.pointing_deg is -1"),
        ("[dispersions]\npointing = 1", "did you mean pointing_deg"),
        ("[dispersions]\ncovariance = [[1]]", "a list of 6 rows"),
        ("[dispersions]\nposition_km = 1\ncovariance = []", "not both"),
        (TCM.format("a", "TEI-9", 1), r"tcms\[0\].anchor"),
        (TCM.format("a", "entry", 5), "before entry is negative"),
        (TCM.format("a", "epoch", -5), "before the epoch"),
        (TCM.format("tei-1", "epoch", 5), "another burn has that name"),
        (TCM.format("a", "epoch", 5) + 'engine = "mian"', "did you mean main"),
        ("".join(TCM.format(i, "epoch", i) for i in range(13)), "13 tcms"),
    ],
)
def test_bad_tables_are_named(text, message):
    scenario = parse_scenario(APRIL + text)
    with pytest.raises(InputError, match=message):
        read_dispersions(scenario), read_tcms(scenario)
