"""The examples that start far from low lunar orbit come home without their main engine."""

import pytest
from command import flightcode

from flightsim.examples import example_path


@pytest.mark.parametrize(
    ("name", "failure"),
    [
        ("distant-retrograde", "main@DEPART:0.5"),
        ("near-rectilinear-halo", "main@DEPART:0.5"),
        ("outbound-abort", "main@ABORT-1:0.5"),
    ],
)
def test_the_auxiliary_engines_finish_the_return(name, failure):
    result = flightcode("fly", example_path(name), "--fail", failure, "--json")
    flight = result.json
    assert (result.status, flight["outcome"]) == (0, "on-target")
    engines = [burn["engine"] for burn in flight["burns"]]
    assert engines[0] == "main"
    assert set(engines[1:]) == {"auxiliary"}
