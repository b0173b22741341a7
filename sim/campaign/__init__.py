"""Many dispersed flights of one scenario, saved as they go and checked against requirements."""

from .runner import run_campaign
from .summary import Campaign

__all__ = ["Campaign", "run_campaign"]
