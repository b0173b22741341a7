"""Rates with exact confidence bounds, and medians of counts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Rate:
    count: int
    runs: int

    @property
    def percent(self) -> float:
        return 100 * self.count / self.runs

    def lower_percent(self, confidence_percent: float = 95.0) -> float:
        """The one-sided bound of Clopper and Pearson."""
        from scipy.special import betaincinv

        if not self.count:
            return 0.0
        risk = 1 - confidence_percent / 100
        return 100 * float(betaincinv(self.count, self.runs - self.count + 1, risk))

    def interval_percent(self, confidence_percent: float = 95.0) -> tuple[float, float]:
        """The two-sided interval of Clopper and Pearson."""
        each_side = (100 + confidence_percent) / 2
        rest = Rate(self.runs - self.count, self.runs)
        return self.lower_percent(each_side), 100 - rest.lower_percent(each_side)


def median_of_counts(counts: Mapping[int, int]) -> float | None:
    """The median of a sample given as how often each value came up."""
    if not counts:
        return None
    values = sorted(counts)
    reached = np.cumsum([counts[value] for value in values])
    middle = np.searchsorted(reached, [(reached[-1] + 1) // 2, reached[-1] // 2 + 1])
    return float(np.mean(np.array(values)[middle]))
