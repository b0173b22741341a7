"""A scenario's [navigation] table, and what the filter is told of its sensors."""

from dataclasses import dataclass, replace

import numpy as np

from flightcode import Scenario
from flightcode._core import Array, State, guidance
from flightcode._core.navigation import LOWER_TRIANGLE, FilterErrors, FilterSetup
from flightcode._support.checked import Checked, read_record
from flightcode._support.constants import HOUR_S
from flightcode._support.fields import checked_choice
from flightcode._support.vectors import moved
from flightcode.scenario.dispersions import Dispersions

NOISY_TRUTH, OPTICAL = "noisy-truth", "optical"
SOURCES = NOISY_TRUTH, OPTICAL

# A filter that is told of no errors at all would reject its own rounding.
_LEAST = Dispersions().scaled(0.1)


@dataclass(frozen=True, kw_only=True)
class NavigationSettings(Checked):
    """Where guidance's states come from. The sensors' errors are among the dispersions."""

    source: str = NOISY_TRUTH
    sighting_interval_s: float = 60.0
    sun_exclusion_deg: float = 15.0  # from a body's centre
    least_sensed_m_s2: float = 2e-4  # between burns, a weaker push is lost in the bias
    pass_h: float = 2.0
    pass_interval_h: float = 24.0
    pass_margin_s: float = 1200.0
    # The filter starts this far from the scenario's state, in directions that are drawn.
    start_error_km: float = 0.0
    start_error_m_s: float = 0.0

    def __post_init__(self) -> None:
        self._keep("source", checked_choice("source", self.source, SOURCES))
        self._number("sighting_interval_s", at_least=1, at_most=HOUR_S)
        self._number("sun_exclusion_deg", at_least=0, at_most=180)
        self._number("least_sensed_m_s2", at_least=0, at_most=1e6)
        self._number("pass_h", at_least=0.01, at_most=1000)
        self._number("pass_interval_h", at_least=0.01, at_most=1000)
        self._number("pass_margin_s", at_least=0, at_most=2 * HOUR_S)
        self._number("start_error_km", at_least=0, at_most=1e4)
        self._number("start_error_m_s", at_least=0, at_most=1e3)

    @property
    def is_optical(self) -> bool:
        return self.source == OPTICAL

    def with_passes(self, rules: guidance.Rules) -> guidance.Rules:
        if not self.is_optical:
            return rules
        return replace(
            rules,
            pass_s=self.pass_h * HOUR_S,
            pass_interval_s=self.pass_interval_h * HOUR_S,
            pass_margin_s=self.pass_margin_s,
        )


def read_navigation(scenario: Scenario) -> NavigationSettings:
    table = scenario.tool_fields().table("navigation", required=False)
    return read_record(NavigationSettings, table)


def with_navigation(scenario: Scenario, source: str | None) -> Scenario:
    """The scenario with this source of navigation, or as it is for None."""
    if source is None:
        return scenario
    stated = scenario.tool_fields().table("navigation", required=False).values
    table = {**stated, "source": checked_choice("navigation", source, SOURCES)}
    return replace(scenario, tool_tables={**scenario.tool_tables, "navigation": table})


def filter_errors(sigma: Dispersions) -> FilterErrors:
    def told(key: str) -> float:
        return float(max(getattr(sigma, key), getattr(_LEAST, key)))

    return FilterErrors(
        sighting_rad=told("sighting_urad") * 1e-6,
        horizon_noise_km=told("horizon_noise_km"),
        horizon_bias_km=(told("earth_horizon_km"), told("moon_horizon_km")),
        misalignment_rad=told("misalignment_urad") * 1e-6,
        sensed_dv_share=told("sensed_dv_percent") / 100,
        sensed_bias_km_s2=told("sensed_bias_m_s2") / 1e3,
        acceleration_km_s2=told("acceleration_m_s2") / 1e3,
        # At half the hold, a Gauss-Markov process builds up the same velocity in the long run.
        correlation_s=sigma.acceleration_hold_h * HOUR_S / 2,
    )


def filter_setup(
    start: State, sigma: Dispersions, settings: NavigationSettings, rng: np.random.Generator
) -> FilterSetup:
    """From the scenario's state, which is all that is known of the true one."""
    factor, least = sigma.initial_factor(start), _LEAST.initial_factor(start)
    sizes: Array = np.repeat((settings.start_error_km, settings.start_error_m_s / 1e3), 3)
    covariance = factor @ factor.T + least**2 + np.diag(sizes**2 / 3)
    directions = rng.standard_normal((2, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    state = moved(start, sizes * directions.ravel())
    return FilterSetup(state, tuple(covariance[LOWER_TRIANGLE].tolist()), filter_errors(sigma))
