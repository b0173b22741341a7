"""How far a real flight strays from its scenario: the [dispersions] table."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from flightcode._core import Array, State
from flightcode._support.checked import Checked, read_record
from flightcode._support.fields import checked_choice
from flightcode.sky.frames import ORBIT_AXES, orbit_axes

from .covariance import Matrix, checked_covariance, split_covariance
from .records import Scenario

_COVARIANCES = ("covariance", "navigation_covariance")
_LARGEST_OF_SENSORS = {
    "sighting_urad": 1e4,
    "horizon_noise_km": 100.0,
    "moon_horizon_km": 50.0,
    "earth_horizon_km": 50.0,
    "misalignment_urad": 1e4,
    "sensed_dv_percent": 10.0,
    "sensed_bias_m_s2": 1e-2,
}
SENSOR_KEYS = tuple(_LARGEST_OF_SENSORS)  # read only by optical navigation
# Past these, a draw would turn a mass or a thrust negative, or the value is in another unit.
_LARGEST = {
    "position_km": 1e4,
    "velocity_m_s": 1e3,
    "navigation_position_km": 1e3,
    "navigation_velocity_m_s": 100.0,
    "mass_percent": 10.0,
    "thrust_percent": 10.0,
    "isp_percent": 10.0,
    "pointing_deg": 20.0,
    "ignition_s": 600.0,
    "cutoff_m_s": 100.0,
    "accelerometer_percent": 10.0,
    "acceleration_m_s2": 1e-2,
    **_LARGEST_OF_SENSORS,
}


@dataclass(frozen=True, kw_only=True)
class Dispersions(Checked):
    """Standard deviations of normal errors. Those of a vector are for each axis."""

    # The true state at the epoch.
    position_km: float = 1.0
    velocity_m_s: float = 0.1
    # Drawn anew for each report to guidance.
    navigation_position_km: float = 0.5
    navigation_velocity_m_s: float = 0.01
    # Drawn once a flight; thrust and Isp for each engine.
    mass_percent: float = 0.2
    thrust_percent: float = 1.0
    isp_percent: float = 0.3
    accelerometer_percent: float = 0.01
    # Drawn for each burn.
    pointing_deg: float = 0.1
    ignition_s: float = 0.2
    cutoff_m_s: float = 0.01
    # Venting and the like: constant, and drawn anew after each acceleration_hold_h.
    acceleration_m_s2: float = 1e-6
    acceleration_hold_h: float = 6.0
    # Optical navigation: the noise of each sighting, biases drawn once, and each burn's error.
    sighting_urad: float = 50.0
    horizon_noise_km: float = 1.85
    moon_horizon_km: float = 0.5
    earth_horizon_km: float = 3.0
    misalignment_urad: float = 20.0
    sensed_dv_percent: float = 0.02
    sensed_bias_m_s2: float = 2e-5
    # 6 x 6, in km and km/s. Each takes the place of a pair of values above.
    covariance: Matrix | None = None
    navigation_covariance: Matrix | None = None
    covariance_frame: str = "eme2000"  # or the orbit's own axes: "rtn", "vnb" or "tnw"

    def __post_init__(self) -> None:
        for name, largest in _LARGEST.items():
            self._number(name, at_least=0, at_most=largest)
        self._number("acceleration_hold_h", at_least=0.1, at_most=1e6)
        for name in _COVARIANCES:
            if getattr(self, name) is not None:
                self._keep(name, checked_covariance(name, getattr(self, name)))
        frame = checked_choice("covariance_frame", self.covariance_frame, ("eme2000", *ORBIT_AXES))
        self._keep("covariance_frame", frame)

    def initial_factor(self, state: State) -> Array:
        """F, such that F z is an error of the initial state in EME2000 for standard normal z."""
        return self._factor(self.covariance, self.position_km, self.velocity_m_s, state)

    def navigation_factor(self, state: State) -> Array:
        """As initial_factor, for the navigation error at a state."""
        sigmas = self.navigation_position_km, self.navigation_velocity_m_s
        return self._factor(self.navigation_covariance, *sigmas, state)

    def scaled(self, factor: float) -> Self:
        """Every standard deviation times `factor`. Zero leaves a flight undispersed."""
        changes: dict[str, object] = {name: getattr(self, name) * factor for name in _LARGEST}
        for name in _COVARIANCES:
            if getattr(self, name) is not None:
                changes[name] = np.array(getattr(self, name)) * factor**2
        return replace(self, **changes)  # type: ignore[arg-type]

    def _factor(self, matrix: Matrix | None, km: float, m_s: float, state: State) -> Array:
        if matrix is None:
            return np.diag([km] * 3 + [m_s * 1e-3] * 3)
        sigmas, correlation = split_covariance(np.array(matrix))
        values, vectors = np.linalg.eigh(correlation)
        # The symmetric root is unique, so a seed draws the same error with any LAPACK.
        root: Array = sigmas[:, None] * ((vectors * np.sqrt(values.clip(0))) @ vectors.T)
        if self.covariance_frame in ORBIT_AXES:
            root = np.kron(np.eye(2), orbit_axes(self.covariance_frame, state.vector).T) @ root
        return root


def read_dispersions(scenario: Scenario) -> Dispersions:
    """The scenario's [dispersions], with the defaults for what it leaves out.

    Where it says nothing of the initial state, the state's own covariance is used, if any.
    """
    table = scenario.tool_fields().table("dispersions", required=False)
    table.allow(*(member.name for member in fields(Dispersions)))
    for prefix in ("", "navigation_"):
        for key in (f"{prefix}position_km", f"{prefix}velocity_m_s"):
            if key in table and f"{prefix}covariance" in table:
                table.refuse(key, f"give it or {prefix}covariance, not both")
    dispersions = read_record(Dispersions, table)
    given = any(key in table for key in ("position_km", "velocity_m_s", "covariance"))
    if given or scenario.covariance is None:
        return dispersions
    turn: Array = np.eye(6)
    if dispersions.covariance_frame in ORBIT_AXES:
        axes = orbit_axes(dispersions.covariance_frame, scenario.state.vector)
        turn = np.asarray(np.kron(np.eye(2), axes), dtype=float)
    covariance = checked_covariance("covariance", turn @ np.array(scenario.covariance) @ turn.T)
    return replace(dispersions, covariance=covariance)
