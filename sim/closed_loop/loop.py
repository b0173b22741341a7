"""The closed loop. Guidance makes every decision; this carries its orders to the world."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

from flightcode import Scenario, _core
from flightcode._core.guidance import NOTES, Action, Decision, FlightComputer, HostComputer
from flightcode._support.constants import HOUR_S
from flightcode._support.fields import checked_integer
from flightcode.plan.parts import EntryValues
from flightcode.scenario.concessions import concessions, concessions_text
from flightcode.scenario.dispersions import Dispersions
from flightcode.scenario.tcms import Tcm
from flightcode.solving.core_plan import entry_from_core

from . import flight, path
from .avionics import Avionics
from .faults.kinds import RESET, Fault
from .flight import Flight
from .judge.verdict import judge_flight, judge_start
from .landing import true_landing
from .log import Log
from .mission import Mission, prepare_mission
from .optical.navigator import Navigator
from .optical.settings import with_navigation
from .scoring import entry_errors, score_entry
from .settings import CLOSED_LOOP
from .world import INTERRUPTS_A_COAST, INTERRUPTS_AN_ORDER, World

_MOST_DECISIONS = 200_000  # three weeks at the least silence_s take 60,000


def fly(
    scenario: Scenario,
    *,
    seed: int = 0,
    faults: Iterable[Fault] = (),
    dispersions: Dispersions | None = None,
    tcms: Iterable[Tcm] | None = None,
    computer: FlightComputer | None = None,
    navigation: str | None = None,
) -> Flight:
    """Fly a scenario from its state to entry. The same seed gives the same flight.

    `faults` come on top of the scenario's; `dispersions` and `tcms` replace its own. `computer`
    is where guidance runs: in this process, unless given. `navigation="optical"` flies on
    sightings.
    """
    seed = checked_integer("seed", seed, at_least=0)
    scenario = with_navigation(scenario, navigation)
    mission = prepare_mission(
        scenario, faults=faults, dispersions=dispersions, tcms=tcms, computer=computer
    )
    return fly_mission(mission, seed, computer)


def fly_mission(mission: Mission, seed: int, computer: FlightComputer | None = None) -> Flight:
    if mission.nominal_plan is None:
        return _unflown(mission, seed)
    truth = World(mission, seed)
    flown = _flown(mission, seed, truth, computer or HostComputer())
    if flown.made_corridor:
        return flown

    def refly(spared: Collection[int]) -> str:
        return _flown(mission, seed, World(mission, seed, spared), HostComputer()).outcome

    savable, reason = judge_flight(mission, truth, refly)
    return replace(flown, savable=savable, savable_reason=reason)


def _unflown(mission: Mission, seed: int) -> Flight:
    log = Log(mission)
    savable, reason = judge_start(mission, World(replace(mission, faults=()), seed))
    return Flight(
        seed=seed,
        outcome=flight.NO_PLAN,
        reason=log.failure,
        solves=tuple(log.solves),
        events=tuple(log.events),
        savable=savable,
        savable_reason=reason,
    )


def _flown(mission: Mission, seed: int, truth: World, computer: FlightComputer) -> Flight:
    log = Log(mission)
    loop = _Loop(mission, seed, truth, computer, log)
    loop.run()
    flown = _finished(mission, seed, truth, log)
    return replace(flown, navigation=loop.navigator.record()) if loop.navigator else flown


class _Loop:
    def __init__(
        self, mission: Mission, seed: int, truth: World, computer: FlightComputer, log: Log
    ) -> None:
        self._mission, self._truth, self._log = mission, truth, log
        self._avionics = Avionics(mission, computer, truth.faults)
        self._steering = computer if mission.rules.steering == CLOSED_LOOP else None
        self._faults_seen = 0
        optical = mission.navigation.is_optical
        self.navigator = Navigator(mission, seed, truth, self._avionics, log) if optical else None

    def run(self) -> None:
        truth = self._truth
        if delay_s := truth.faults.delay_s:
            truth.coast(truth.time_s + delay_s)
            self._log.add(truth.time_s, "fault", f"guidance starts {delay_s / HOUR_S:.2f} h late")
        for _ in range(_MOST_DECISIONS):
            truth.await_computer()
            self._pass_on_faults()
            if truth.ending:
                return
            if decision := self._decide():
                self._obey(decision)
        raise RuntimeError(f"the flight is not over after {_MOST_DECISIONS} decisions")

    def _pass_on_faults(self) -> None:
        for time_s, strike in self._truth.struck[self._faults_seen :]:
            self._faults_seen += 1
            self._log.add(time_s, "fault", strike.text)
            self._avionics.suffer(strike)
            if self.navigator:
                self.navigator.sensors.suffer(time_s, strike)
            if strike.kind == RESET and not self._truth.ending:
                self._log.add(self._truth.time_s, "computer", "restarts from its saved state")

    def _decide(self) -> Decision | None:
        """None where the decision is lost to a reset, or its order comes too late."""
        truth, log = self._truth, self._log
        reported_s, report = truth.time_s, truth.report()
        if self.navigator:
            report = self.navigator.with_solution(report)
        decision, damaged = self._avionics.decide(report)
        if damaged:
            log.add(reported_s, "computer", f"finds damage in {damaged}, and restores its state")
        ready_s = reported_s + decision.steps * self._mission.rules.step_s
        if not truth.await_decision(ready_s):
            return None
        self._avionics.save()
        if self.navigator:
            self.navigator.sensors.ask(decision.sightings)
        log.add_decision(report, decision)
        if decision.action == Action.FIRE and (late_s := ready_s - decision.command.ignition_s) > 0:
            name = self._mission.burn_name(decision.command.id)
            log.add(ready_s, "skip", f"{name}: the order came {late_s:,.1f} s after its ignition")
            if not decision.steps:  # guidance takes the burn to be under way
                cutoff_s = decision.command.ignition_s + decision.command.duration_s
                truth.coast(cutoff_s, INTERRUPTS_AN_ORDER)
            return None
        return decision

    def _obey(self, decision: Decision) -> None:
        truth, command = self._truth, decision.command
        if decision.notes & NOTES["skipped-tcm"]:
            truth.pass_burn(self._mission.burn_name(command.id))
        if decision.action == Action.COAST:
            truth.coast(decision.wake_s, INTERRUPTS_A_COAST)
        elif decision.action != Action.FIRE:
            truth.coast(math.inf, INTERRUPTS_AN_ORDER)
        elif firing := truth.fire(command, self._mission.burn_name(command.id), self._steering):
            self._log.add_burn(command, firing)


def _finished(mission: Mission, seed: int, truth: World, log: Log) -> Flight:
    scenario, entry, errors = mission.scenario, None, {}
    assert scenario.entry
    when = f"at {truth.time_s / HOUR_S:.2f} h"
    if truth.ending == path.ENTERED:
        entry = _entry_values(mission, truth.state)
        errors = entry_errors(scenario.entry, entry)
        landing = true_landing(mission, truth.state, log.site) if scenario.entry.sites else None
        outcome, reason = score_entry(errors, mission.rules, landing)
        if landing:
            reached = None if landing.missed else landing.site.name
            entry = replace(entry, site=reached, **landing.ranges_km)
            errors |= landing.errors_km
    elif truth.ending == path.LUNAR_IMPACT:
        outcome, reason = flight.LUNAR_IMPACT, f"it met the Moon {when}"
    elif truth.ending == path.RAN_DRY:
        outcome, reason = flight.OUT_OF_PROPELLANT, f"it ran dry {when}, in {log.burns[-1].name}"
    else:
        outcome, reason = flight.NO_ENTRY, f"it had not entered {when}"
    log.add(truth.time_s, "end", "entry" if entry else reason)
    given_up = concessions(log.given_up)
    if log.failure and outcome not in (flight.ON_TARGET, flight.CORRIDOR_ONLY):
        outcome = flight.NO_PLAN if outcome == flight.NO_ENTRY else outcome
        reason = f"{reason}; guidance had no plan: {log.failure}"
    elif reason and given_up:
        reason = f"{reason}; guidance gave up {concessions_text(given_up)}"
    gauged = scenario.vehicle is not None and scenario.vehicle.propellant_kg is not None
    lowest_km = truth.path.lowest_lunar_altitude_km
    return Flight(
        seed=seed,
        outcome=outcome,
        reason=reason,
        faults=truth.faults.texts,
        given_up=given_up,
        diversions=tuple(log.diversions),
        entry=entry,
        entry_error=errors,
        propellant_left_kg=truth.vehicle.propellant_kg if gauged else None,
        lowest_lunar_altitude_km=lowest_km if lowest_km < math.inf else None,
        burns=tuple(log.burns),
        solves=tuple(log.solves),
        events=tuple(sorted(log.events, key=lambda event: event.time_s)),
        legs=tuple(truth.path.legs),
    )


def _entry_values(mission: Mission, state: _core.State) -> EntryValues:
    relative = mission.core.problem.entry.earth_relative
    return entry_from_core(_core.measure_entry(mission.truth_table, state, relative).value.tolist())
