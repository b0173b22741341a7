"""Linear covariance, TCM placement and robust trajectories, after Kelly (2024).

    found = study(load_transfer("transfer.toml").transfer)
    found.robust.nominal_dv_m_s, found.robust.correction_3sigma_m_s

For a return's TCM schedule, see `flightsim.choose_tcms`.
"""

from .design import Design
from .dispersed_runs import monte_carlo
from .dynamics import Dynamics
from .maps import mission_map
from .periodic import correct_periodic_orbit, correct_symmetric_orbit
from .search import search_tcm_times
from .studies import Study, design_as_given, robust_design, study, sweep
from .transfer import Errors
from .transfer_file import load_transfer

__all__ = [
    "Design",
    "Dynamics",
    "Errors",
    "Study",
    "correct_periodic_orbit",
    "correct_symmetric_orbit",
    "design_as_given",
    "load_transfer",
    "mission_map",
    "monte_carlo",
    "robust_design",
    "search_tcm_times",
    "study",
    "sweep",
]
