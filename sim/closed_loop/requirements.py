"""What a campaign must show: a scenario's [requirements]."""

from dataclasses import dataclass

from flightcode import Scenario
from flightcode._support.checked import Checked, read_record


@dataclass(frozen=True, kw_only=True)
class Requirements(Checked):
    """Each is optional. All but the rates and the median hold for every run."""

    min_on_target_percent: float | None = None
    min_corridor_percent: float | None = None
    confidence_percent: float | None = None  # with it, a rate's lower bound must meet the figure
    max_iterations: float | None = None  # of any solve in flight
    max_median_iterations: float | None = None  # of the warm replans that no fault caused
    max_flight_path_angle_error_deg: float | None = None
    max_site_error_deg: float | None = None  # in any other angle that has a target
    max_total_dv_m_s: float | None = None
    min_propellant_left_kg: float | None = None

    def __post_init__(self) -> None:
        for name in vars(self):
            self._optional(name, at_least=0, at_most=100 if name.endswith("_percent") else 1e9)
        self._optional("confidence_percent", at_least=50, below=100)


def read_requirements(scenario: Scenario) -> Requirements:
    table = scenario.tool_fields().table("requirements", required=False)
    requirements = read_record(Requirements, table)
    gauged = scenario.vehicle is not None and scenario.vehicle.propellant_kg is not None
    if requirements.min_propellant_left_kg is not None and not gauged:
        table.refuse("min_propellant_left_kg", "it needs vehicle.propellant_kg")
    return requirements
