"""A flight gives up no more than it must."""

from dataclasses import replace

from flying import example

from flightsim import Fault, fly

APRIL = example("april-2024")


def test_the_lunar_floor_does_not_yield_to_a_cheaper_plan():
    """On the way down from apolune, a plan that passes at 30 km would save 40 m/s."""
    scenario = replace(APRIL, burns=APRIL.burns[:2], entry=replace(APRIL.entry, azimuth_deg=None))
    flight = fly(scenario)
    assert flight.outcome == "on-target" and "lunar-floor" not in flight.given_up
    assert flight.lowest_lunar_altitude_km > APRIL.limits.lunar_altitude_km - 5


def test_the_site_is_kept_where_only_the_spacing_must_go():
    """The rest of a burn cannot wait two hours, but made at once it still reaches the site."""
    apollo = example("apollo-12")
    scenario = replace(
        apollo,
        vehicle=replace(apollo.vehicle, propellant_kg=4800),
        engines=(*apollo.engines, replace(APRIL.engine("auxiliary"), thrust_n=8000, isp_s=290)),
        limits=replace(apollo.limits, burn_spacing_s=7200),
    )
    flight = fly(scenario, faults=[Fault("engine-failure", "sps", "TEI", 0.85)])
    assert (flight.outcome, flight.given_up) == ("on-target", ("burn-limits",))
