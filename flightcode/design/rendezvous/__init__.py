"""Time-limited, fuel-optimal rendezvous in two-body gravity, after Vasudevan (1986)."""

from .problem import RendezvousProblem, load_rendezvous
from .result import Rendezvous
from .solve import check_rendezvous, solve_rendezvous, sweep_rendezvous

__all__ = [
    "Rendezvous",
    "RendezvousProblem",
    "check_rendezvous",
    "load_rendezvous",
    "solve_rendezvous",
    "sweep_rendezvous",
]
