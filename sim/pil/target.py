"""The core on a target, called as it is on the host."""

from time import monotonic

from flightcode._core import PatchProblem, Plan, Problem, Settings, Table, Vector
from flightcode._core.guidance import Decision, Mission, Report, SensedDv, Steering
from flightcode._core.link import Cost, Request
from flightcode._core.wire import encode
from flightcode._support.text import printable

from .filter import TargetFilter
from .link import Link

_MOST_STEPS_A_REQUEST = 64


class Target:
    """A flight computer for `fly`, and a workspace for single solves. Get one from `connect`.

    A call that the target's core refuses raises what the host's would.
    """

    def __init__(self, link: Link) -> None:
        self.link = link
        self.filter = TargetFilter(link)
        self.greeting = link.greet()
        platform = self.greeting.platform
        self.name = printable(bytes(platform.name).rstrip(b"\0").decode(errors="replace"))
        self.unit = "cycles" if platform.counts_cycles else "instructions"
        self.decision_costs: list[Cost] = []  # since it was connected
        self.longest_steering_cycle = 0  # in that unit
        self._steps_a_request = 1
        self._loaded_table: bytes | None = None

    def begin(self, table: Table, problem: Problem, settings: Settings) -> None:
        self._begin(Request.BEGIN, table, problem, settings, b"")

    def begin_replan(
        self, table: Table, problem: Problem, settings: Settings, previous: Plan
    ) -> None:
        self._begin(Request.BEGIN_REPLAN, table, problem, settings, encode("fc_plan", previous))

    def begin_correction(
        self, table: Table, problem: Problem, settings: Settings, patches: PatchProblem
    ) -> None:
        points = encode("fc_patch_problem", patches)
        self._begin(Request.BEGIN_CORRECTION, table, problem, settings, points)

    def finish(self) -> None:
        while not self.run(_MOST_STEPS_A_REQUEST):
            pass

    def plan_and_cost(self) -> tuple[Plan, Cost]:
        plan, cost = self.link.fetch(Request.GET_PLAN, "fc_plan", "fc_cost")
        return plan, cost

    def start(self, table: Table, mission: Mission, stored: Plan | None) -> None:
        plan = b"\0" if stored is None else b"\1" + encode("fc_plan", stored)
        self._ask_with_table(table, Request.START_MISSION, encode("fc_mission", mission) + plan)

    def report(self, report: Report) -> None:
        self.link.ask(Request.REPORT, encode("fc_report", report))

    def run(self, most_steps: int) -> bool:
        """Step in batches short enough that a slow target is never taken for a dead one."""
        while most_steps > 0:
            steps = min(most_steps, self._steps_a_request)
            started = monotonic()
            if self.link.ask(Request.RUN, steps.to_bytes(4, "little")) == b"\1":
                return True
            quick = monotonic() - started < self.link.timeout_s / 100
            self._steps_a_request = (
                min(2 * steps, _MOST_STEPS_A_REQUEST) if quick else -(-steps // 2)
            )
            most_steps -= steps
        return False

    def decision(self) -> Decision:
        records = self.link.fetch(Request.GET_DECISION, "fc_decision", "fc_cost")
        decision: Decision = records[0]
        self.decision_costs.append(records[1])
        return decision

    def plan(self) -> Plan:
        return self.plan_and_cost()[0]

    def steer(self, time_s: float, sensed_km_s: Vector) -> Steering | None:
        sensed = encode("fc_sensed_dv", SensedDv(time_s, sensed_km_s))
        steering, work = self.link.fetch(Request.STEER, "fc_steering", "uint32_t", contents=sensed)
        self.longest_steering_cycle = max(self.longest_steering_cycle, work)
        return steering if steering.changed else None

    def save(self) -> bytes:
        return self.link.ask(Request.SAVE_GUIDANCE)

    def restore(self, table: Table, saved: bytes) -> None:
        self._loaded_table = None
        self._ask_with_table(table, Request.RESTORE_GUIDANCE, saved)

    def _begin(
        self, kind: Request, table: Table, problem: Problem, settings: Settings, start: bytes
    ) -> None:
        posed = encode("fc_problem", problem) + encode("fc_settings", settings)
        self._ask_with_table(table, kind, posed + start)

    def _ask_with_table(self, table: Table, kind: Request, contents: bytes) -> None:
        """The table is sent only if it is new, or if the last use of it failed."""
        loaded, self._loaded_table = self._loaded_table, None
        if loaded != table.stored:
            self.link.ask(Request.LOAD_TABLE, table.stored)
        self.link.ask(kind, contents)
        self._loaded_table = table.stored
