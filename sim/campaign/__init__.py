"""Many dispersed flights of one scenario, saved as they go and checked against requirements."""

from .result import Campaign
from .runner import run_campaign
from .stored import load_campaign

__all__ = ["Campaign", "load_campaign", "run_campaign"]
