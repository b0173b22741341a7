"""A flight's record, kept as it goes, with guidance's decisions put into words."""

from flightcode import _core
from flightcode._core import MissKind, Outcome, guidance
from flightcode._core.guidance import NOTES, Action, Command, Decision, Report
from flightcode._support.constants import HOUR_S
from flightcode.scenario.concessions import concessions, concessions_text
from flightcode.solving.blockers import blocker_of

from .flight import Event, FlownBurn, Solve
from .mission import Mission
from .world import Firing

_BEFORE_SOLVES = {
    "engine-lost": "an engine is lost",
    "short-burn": "the burn fell short",
    "low-thrust": "thrust is low",
    "stale-plan": "the stored plan is out of date",
    "refused-navigation": "the navigation state is refused",
    "drift": "the coast has left the plan",
    "low-propellant": "too little propellant is left for the plan",
}
_AFTER_SOLVES = {
    "kept-plan": "the last good plan stands",
    "added-burn": "a burn is added",
    "lowered-floor": "the plan passes under the lunar floor",
    "held-burn": "the burn waits for navigation",
}
# A note that lasts from one decision to the next is logged when it begins.
_LASTING = NOTES["refused-navigation"] | NOTES["low-pass"]
# A drift is not among these: the Moon's rough gravity is enough to cause one.
_TROUBLE = sum(NOTES[n] for n in (*_BEFORE_SOLVES, "low-pass", "correction") if n != "drift")
_PURPOSES = {"correction": NOTES["correction"], "safety": NOTES["safety-burn"]}
# Guidance's problems have their own burns, so these misses cannot be named by the scenario's.
_BURN_MISSES = {
    MissKind.BURN_DV: "a burn is over its max_dv_m_s",
    MissKind.BURN_TIME: "a burn cannot be flown in time",
    MissKind.NO_BURN_WINDOW: "a burn falls in a no-burn window",
    MissKind.THROTTLE: "a burn is outside its engine's throttle range",
    MissKind.MISSED_BURN_FLOOR: "a missed burn would leave the vehicle too low over the Moon",
}


class Log:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.events: list[Event] = []
        self.solves: list[Solve] = []
        self.burns: list[FlownBurn] = []
        self.given_up = 0
        self.site: str | None = None  # the landing site that guidance last held
        self.diversions: list[str] = []
        self.failure = ""  # why there is no plan, for as long as there is none
        self._lasting_notes = 0
        self._purposes: dict[int, str] = {}  # of the burns that are in no plan or schedule, by id
        start_s = mission.scenario.state.time_s
        self._add_solves(start_s, mission.nominal_solves, "nominal")
        if plan := mission.nominal_plan:
            self._give_up(start_s, plan.given_up, mission.nominal_solves, plan.flight.end.time_s)
            self._hold_site(start_s, plan.flight.landing, diverted=False)

    def add(self, time_s: float, kind: str, text: str) -> None:
        self.events.append(Event(time_s, kind, text))

    def add_decision(self, report: Report, decision: Decision) -> None:
        time_s = report.navigation.time_s
        lasted, self._lasting_notes = self._lasting_notes, decision.notes & _LASTING
        notes = decision.notes & ~lasted
        if lasted & ~decision.notes & NOTES["refused-navigation"]:
            self.add(time_s, "guidance", "the navigation state is accepted again")
        changed = decision.given_up != self.given_up
        if not (notes or changed or decision.solves or decision.action == Action.GIVE_UP):
            return  # most reports are uneventful
        seen = [text for name, text in _BEFORE_SOLVES.items() if notes & NOTES[name]]
        if notes & NOTES["low-pass"]:
            seen.append(_low_pass_text(decision.lowest_altitude_km or 0.0))
        if seen:
            self.add(time_s, "guidance", "; ".join(seen))
        for purpose, note in _PURPOSES.items():
            if notes & note:
                self._purposes[decision.command.id] = purpose
        troubled = decision.notes & _TROUBLE or self.failure
        self._add_solves(time_s, decision.solves, "fault" if troubled else "routine")
        self._add_concessions(time_s, decision)
        if decision.entry_s is not None:
            self._hold_site(time_s, decision.landing, bool(notes & NOTES["diverted"]))
        chosen = [text for name, text in _AFTER_SOLVES.items() if decision.notes & NOTES[name]]
        if chosen:
            self.add(time_s, "guidance", "; ".join(chosen))
        if decision.notes & NOTES["kept-plan"]:
            self.failure = ""
        if decision.notes & NOTES["skipped-tcm"]:
            name, dv_m_s = (
                self._mission.burn_name(decision.command.id),
                decision.command.dv_km_s * 1e3,
            )
            self.add(time_s, "skip", f"{name}: {dv_m_s:.3f} m/s is too small to matter")
        if decision.action == Action.GIVE_UP:
            self.failure = self._why_it_gave_up(report, decision)
            self.add(time_s, "guidance", f"gives up: {self.failure}")
        elif self.failure and decision.solves:
            self.add(time_s, "guidance", "has no way home; it keeps watch, and will search again")

    def _why_it_gave_up(self, report: Report, decision: Decision) -> str:
        if 0 < len(self._mission.engines) == report.lost_engines.bit_count():
            return "no engine is left"
        in_table = decision.wake_s < self._mission.onboard_table.end_s
        return self.failure or ("entry is too near" if in_table else "its table ends")

    def add_burn(self, command: Command, firing: Firing) -> None:
        impulse = command.engine == guidance.IMPULSE
        purpose = self._purposes.get(command.id)
        name = self._mission.burn_name(command.id)
        burn = FlownBurn(
            name=name.replace("added", purpose) if purpose else name,
            engine=None if impulse else self._mission.engines[command.engine],
            is_tcm=purpose == "correction"
            or guidance.FIRST_TCM_ID <= command.id < guidance.FIRST_ADDED_ID,
            ignition=firing.ignition,
            duration_s=firing.duration_s,
            planned_dv_m_s=command.dv_km_s * 1e3,
            dv_m_s=firing.dv_km_s * 1e3,
        )
        self.burns.append(burn)
        how = "" if impulse else f", {burn.duration_s:.1f} s on {burn.engine}"
        made = f"{burn.dv_m_s:.2f} of {burn.planned_dv_m_s:.2f} m/s{how}"
        text = f"{burn.name}: {made if burn.dv_m_s else 'did not light'}"
        self.add(firing.ignition.time_s, "burn", text)
        for sight in firing.sights:
            lost = sight.notes & NOTES["engine-lost"]
            seen = "senses no thrust" if lost else f"senses {sight.thrust_share:.0%} of the thrust"
            self.add(sight.time_s, "steering", seen + ", and stops the burn" * sight.stops)

    def _add_solves(self, time_s: float, solves: tuple[guidance.Solve, ...], cause: str) -> None:
        for solve in solves:
            self.solves.append(
                Solve(
                    time_s=time_s,
                    cause=cause,
                    status=solve.outcome.name.lower().replace("_", "-"),
                    iterations=solve.iterations,
                    steps=solve.steps,
                    warm=solve.warm,
                    adopted=solve.adopted,
                    burn_count=solve.burn_count,
                    total_dv_m_s=solve.total_dv_km_s * 1e3,
                )
            )
            self.add(time_s, "solve", self._solve_text(solve, cause))
        adopted = next((solve for solve in solves if solve.adopted), None)
        if solves:
            named = [s.blocker for s in solves if s.blocker.kind != MissKind.NO_PATH]
            self.failure = "" if adopted else self._miss_text((named or [solves[0].blocker])[0])

    def _add_concessions(self, time_s: float, decision: Decision) -> None:
        if regained := concessions(self.given_up & ~decision.given_up):
            self.add(time_s, "guidance", f"wins back {concessions_text(regained)}")
        self._give_up(time_s, decision.given_up, decision.solves, decision.entry_s)

    def _hold_site(self, time_s: float, landing: _core.Landing, diverted: bool) -> None:
        assert self._mission.scenario.entry
        before = self.site
        sites = self._mission.scenario.entry.sites
        self.site = sites[landing.site].name if landing.in_reach else None
        if self.site and diverted:
            self.diversions.append(self.site)
            self.add(
                time_s,
                "guidance",
                f"diverts to {self.site}: {before} would take more than the limits allow",
            )
        elif self.site and self.site != before:
            self.add(time_s, "guidance", f"aims for {self.site}")

    def _give_up(
        self, time_s: float, flags: int, solves: tuple[guidance.Solve, ...], entry_s: float | None
    ) -> None:
        lost, self.given_up = concessions(flags & ~self.given_up), flags
        if not lost:
            return
        text = f"gives up {concessions_text(lost)}"
        if "flight-time" in lost and entry_s is not None:
            text += f", and enters at {entry_s / HOUR_S:.1f} h"
        blocker = next((s.blocker for s in solves if s.given_up and s.blocker.kind), None)
        self.add(time_s, "guidance", f"{text}: {self._miss_text(blocker)}" if blocker else text)

    def _solve_text(self, solve: guidance.Solve, cause: str) -> str:
        start = "nominal" if cause == "nominal" else "warm" if solve.warm else "cold"
        burns, iterations = _count(solve.burn_count, "burn"), _count(solve.iterations, "iteration")
        if solve.outcome not in (Outcome.CONVERGED, Outcome.FALLBACK):
            return f"{burns}, {iterations}: no plan; {self._miss_text(solve.blocker)}"
        text = f"{start}, {burns}, {iterations}: {solve.total_dv_km_s * 1e3:,.2f} m/s to go"
        return text if solve.adopted else f"{text} (not taken)"

    def _miss_text(self, miss: _core.Miss) -> str:
        if miss.kind in _BURN_MISSES:
            return _BURN_MISSES[miss.kind]
        if miss.kind == MissKind.NO_PATH:
            return "no path was found that reaches entry within the limits"
        # Its limits are what is left of the scenario's, less any margin.
        if miss.kind == MissKind.PROPELLANT:
            return f"it needs {miss.value:,.0f} kg of propellant, and can spare {miss.limit:,.0f}"
        if miss.kind == MissKind.TOTAL_DV:
            return f"it needs {miss.value * 1e3:,.1f} m/s, and can spare {miss.limit * 1e3:,.1f}"
        blocker = blocker_of(self._mission.scenario, miss)
        return blocker.message if blocker else "the solve ran out of steps"


def _low_pass_text(altitude_km: float) -> str:
    if altitude_km <= 0:
        return "the coast meets the Moon"
    return f"the coast passes {altitude_km:.1f} km over the Moon"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
