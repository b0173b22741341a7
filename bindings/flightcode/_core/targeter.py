"""Solves, and the closing check."""

from collections.abc import Sequence
from typing import Any

from ._native import ffi, lib
from .convert import from_c, initializer, to_c
from .records import Burn, Flight, Miss, PatchProblem, Plan, Problem, Progress, Settings
from .status import CoreError, Status, check
from .table import Table


def default_settings() -> Settings:
    settings: Settings = from_c("fc_settings", lib.fc_default_settings())
    return settings


class Workspace:
    """One solve at a time, from one thread at a time. Each `begin` starts it afresh."""

    def __init__(self) -> None:
        self._pointer = ffi.new("fc_workspace *")
        self._table: Table | None = None

    def begin(self, table: Table, problem: Problem, settings: Settings) -> None:
        check(lib.fc_begin(*self._arguments(table, problem, settings)))

    def begin_replan(
        self, table: Table, problem: Problem, settings: Settings, previous: Plan
    ) -> None:
        plan = to_c("fc_plan", previous)
        check(lib.fc_begin_replan(*self._arguments(table, problem, settings), plan))

    def begin_correction(
        self, table: Table, problem: Problem, settings: Settings, patches: PatchProblem
    ) -> None:
        points = to_c("fc_patch_problem", patches)
        check(lib.fc_begin_correction(*self._arguments(table, problem, settings), points))

    def step(self) -> Progress:
        data = ffi.new("fc_progress *")
        check(lib.fc_step(self._pointer, data))
        progress: Progress = from_c("fc_progress", data)
        return progress

    def finish(self) -> None:
        check(lib.fc_finish(self._pointer))

    def get_plan(self) -> Plan:
        data = ffi.new("fc_plan *")
        check(lib.fc_get_plan(self._pointer, data))
        plan: Plan = from_c("fc_plan", data)
        return plan

    def get_guess(self, rank: int) -> Plan | None:
        """A first guess, or None past the last."""
        data = ffi.new("fc_plan *")
        check(lib.fc_get_guess(self._pointer, rank, data))
        guess: Plan = from_c("fc_plan", data)
        return guess if guess.patch_points else None

    def _arguments(self, table: Table, problem: Problem, settings: Settings) -> tuple[Any, ...]:
        c_problem = to_c("fc_problem", problem)
        c_settings = ffi.new("fc_settings *", lib.fc_default_settings())
        c_settings[0] = initializer("fc_settings", settings)
        self._table = table  # the core keeps a pointer to it
        return self._pointer, table.pointer, c_problem, c_settings


def check_burns(table: Table, problem: Problem, burns: Sequence[Burn]) -> tuple[Flight, Miss]:
    if len(burns) != len(problem.burns):
        raise CoreError(Status.BAD_PLAN)
    c_burns = ffi.new(f"fc_burn[{lib.FC_MAX_BURNS}]", [initializer("fc_burn", b) for b in burns])
    flight, miss = ffi.new("fc_flight *"), ffi.new("fc_miss *")
    check(lib.fc_check_burns(table.pointer, to_c("fc_problem", problem), c_burns, flight, miss))
    return from_c("fc_flight", flight), from_c("fc_miss", miss)
