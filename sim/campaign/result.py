"""A campaign as its user holds it: the summary, with its checks and replays."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from flightcode._support.errors import InputError

from ..closed_loop.flight import Flight
from ..closed_loop.loop import fly_mission
from ..closed_loop.mission import Mission
from .checks import Check, check_requirements
from .runs import Run
from .setup import Setup, setup_of
from .summary import Summary, summarize
from .text import campaign_text


@dataclass(frozen=True, kw_only=True, eq=False)
class Campaign(Summary):
    """`columns` holds a figure of every run in the order of their seeds, NaN where it has none."""

    resumed: int  # runs that were saved already
    mission: Mission | None = field(repr=False)  # None for a campaign that was loaded

    def __post_init__(self) -> None:
        if self.mission and self.setup == Setup():
            seeds = range(self.first_seed, self.first_seed + self.runs)
            object.__setattr__(self, "setup", setup_of(self.mission, seeds, self.replay_words))

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """One for each of the scenario's requirements."""
        return check_requirements(self)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def require(self, **requirements: float) -> None:
        """Raise AssertionError unless the scenario's requirements hold, and these too."""
        __tracebackhide__ = True
        if failed := [str(c) for c in check_requirements(self, **requirements) if not c.passed]:
            worst = self.worst[0]
            hint = f"the worst run is {worst.outcome}: {self.replay_command(worst.seed)}"
            raise AssertionError("\n".join([*failed, hint]))

    def replay(self, seed: int) -> Flight:
        """One of the runs, flown again in full."""
        if self.mission is None:
            raise InputError(
                "a campaign that was loaded has no mission to fly; "
                f"use flightcode {self.setup.version}: {self.replay_command(seed)}"
            )
        return fly_mission(self.mission, seed)

    def replay_command(self, seed: int) -> str:
        if self.mission and not self.replay_words:
            return f"campaign.replay({seed})"
        return super().replay_command(seed)

    def __str__(self) -> str:
        return campaign_text(self)


def campaign_of(
    runs: Iterable[Run], setup: Setup, mission: Mission | None, resumed: int
) -> Campaign:
    return Campaign(**vars(summarize(runs, setup)), mission=mission, resumed=resumed)
