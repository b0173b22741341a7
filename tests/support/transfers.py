"""The packaged transfers, altered for a test."""

from functools import cache

from flightcode._support.fields import parse_toml
from flightcode.design.robust import design_as_given, study
from flightcode.design.robust.transfer_file import read_transfer_file
from flightsim.examples import example_path

# From one lunar orbit to a higher one, both near circular, in the core's dynamics.
LUNAR_RAISE = """
dynamics = "ephemeris"
epoch = "2024-04-04T15:30:00 TT"
forces.moon_gravity = [4, 4]
errors = { position_km = 1, velocity_m_s = 0.5, burn_m_s = 0.5, process_noise_mm_s_sqrt_s = 0.5 }

[departure]
center = "moon"
position_km = [1900, 0, 0]
velocity_km_s = [0, 1.4, 0.8]

[arrival]
center = "moon"
position_km = [-5000, 800, 500]
velocity_km_s = [-0.18, -0.84, -0.48]
time_s = 8200

[[burns]]
name = "leave"
time_s = 300
delta_v_m_s = [320, 0, 0]

[[burns]]
name = "arrive"
time_s = 8000
"""


def text_of(name, *changes):
    text = example_path(f"robust-{name}").read_text(encoding="utf-8") if "\n" not in name else name
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def file_of(name, *changes):
    return read_transfer_file(parse_toml(text_of(name, *changes), "t.toml"))


@cache
def studied(name):
    return study(file_of(name).transfer)


@cache
def as_given(name):
    return design_as_given(file_of(name).transfer)
