"""All that the flights of one scenario share, the nominal plan included."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from flightcode import Scenario, _core
from flightcode._core import guidance
from flightcode._core.guidance import Anchor, FlightComputer
from flightcode._support.constants import DAY_S, HOUR_S
from flightcode._support.errors import InputError, blaming, notify
from flightcode.scenario.dispersions import Dispersions, read_dispersions
from flightcode.scenario.tcms import ENTRY, EPOCH, LAST_BURN, Tcm, checked_tcms, read_tcms
from flightcode.solving.mission_table import LEAD_S, MARGIN_S, build_table, table_for
from flightcode.solving.problem import core_problem
from flightcode.solving.propagation import core_errors
from flightcode.solving.targeting import check_solvable

from ..basilisk import require_basilisk
from .faults import kinds
from .faults.draws import NominalBurn, longest_delay_s
from .faults.kinds import BIT_FLIP, Fault, checked_faults, read_faults
from .optical.settings import NavigationSettings, read_navigation
from .requirements import Requirements, read_requirements
from .settings import (
    BASILISK,
    BUILT_IN,
    GuidanceRules,
    onboard_forces,
    read_rules,
    read_simulator,
    read_truth_forces,
)

_STEPS_PER_CALL = 2000  # few enough that an interrupt is soon seen
_ANCHORS = {EPOCH: Anchor.EPOCH, LAST_BURN: Anchor.LAST_BURN, ENTRY: Anchor.ENTRY}
# A new kind of fault is refused there until it is known to reach Basilisk's vehicle.
_FLOWN_IN_BASILISK = {
    *(kinds.ENGINE_FAILURE, kinds.LOW_THRUST, kinds.MISSED_BURN, kinds.OVERBURN, kinds.LEAK),
    *(kinds.VENT, kinds.DELAY, kinds.BAD_NAVIGATION, kinds.NAVIGATION_BIAS, BIT_FLIP, kinds.RESET),
    *(kinds.LOST_CAMERA, kinds.FALSE_SIGHTINGS),
}


@dataclass(frozen=True, kw_only=True)
class Mission:
    scenario: Scenario
    dispersions: Dispersions
    tcms: tuple[Tcm, ...]
    faults: tuple[Fault, ...]
    rules: GuidanceRules
    navigation: NavigationSettings
    requirements: Requirements
    engines: tuple[str, ...]  # by the index that guidance knows each by
    onboard_table: _core.Table
    truth_table: _core.Table
    core: guidance.Mission
    simulator: str = BUILT_IN
    # Made before flight, from the undispersed state. There is no plan where the solves found none.
    nominal_solves: tuple[guidance.Solve, ...] = ()
    nominal_plan: _core.Plan | None = None

    def burn_name(self, identity: int) -> str:
        if identity >= guidance.FIRST_ADDED_ID:
            return f"added-{identity - guidance.FIRST_ADDED_ID + 1}"
        if identity >= guidance.FIRST_TCM_ID:
            return self.tcms[identity - guidance.FIRST_TCM_ID].name
        return self.scenario.burns[identity].name

    def nominal_burns(self) -> list[NominalBurn]:
        flown = self.nominal_plan.flight.burns if self.nominal_plan else ()
        engines = dict(enumerate(self.engines))
        return [
            NominalBurn(
                self.burn_name(burn.id),
                engines.get(engine),
                burn.ignition.time_s,
                burn.ignition.time_s + burn.duration_s,
            )
            for burn, engine in zip(flown, self.core.burn_engines, strict=False)
        ]

    def delayed(self, delay_s: float) -> guidance.Mission:
        """The mission with its flight-time limit counted from a later epoch."""
        problem = self.core.problem
        assert problem.limits.latest_entry_s is not None
        limits = replace(problem.limits, latest_entry_s=problem.limits.latest_entry_s + delay_s)
        return replace(self.core, problem=replace(problem, limits=limits))


def decide(computer: FlightComputer, report: guidance.Report) -> guidance.Decision:
    computer.report(report)
    while not computer.run(_STEPS_PER_CALL):
        pass
    return computer.decision()


def prepare_mission(
    scenario: Scenario,
    *,
    faults: Iterable[Fault] = (),
    dispersions: Dispersions | None = None,
    tcms: Iterable[Tcm] | None = None,
    computer: FlightComputer | None = None,
) -> Mission:
    """Check the scenario's closed-loop tables, and have guidance make the nominal plan."""
    mission = _unplanned(scenario, faults, dispersions, tcms)
    computer = computer or guidance.HostComputer()
    _check_computer(computer, mission.faults)
    if mission.simulator == BASILISK:
        _check_basilisk(mission)
    vehicle = scenario.vehicle
    masses = (vehicle.mass_kg, vehicle.propellant_kg or 0.0) if vehicle else ()
    with core_errors(scenario.source):
        unhurried = replace(mission.core.rules, step_s=0.0)  # this plan is made before flight
        computer.start(mission.onboard_table, replace(mission.core, rules=unhurried), None)
        decision = decide(computer, guidance.Report(scenario.state, *masses))
    found = any(solve.adopted for solve in decision.solves)
    plan = computer.plan() if found else None
    return replace(mission, nominal_solves=decision.solves, nominal_plan=plan)


def _check_computer(computer: FlightComputer, faults: Iterable[Fault]) -> None:
    flips = any(fault.kind == BIT_FLIP for fault in faults)
    if flips and not isinstance(computer, guidance.HostComputer):
        raise InputError("a bit-flip fault needs guidance on the host, whose memory is in reach")


def _check_basilisk(mission: Mission) -> None:
    require_basilisk(mission.scenario.forces.ephemeris_file)
    for fault in mission.faults:
        if fault.kind not in _FLOWN_IN_BASILISK:
            raise InputError(
                f"Basilisk cannot model a {fault.kind} fault; fly it without that simulator"
            )


def _unplanned(
    scenario: Scenario,
    more_faults: Iterable[Fault],
    dispersions: Dispersions | None,
    tcms: Iterable[Tcm] | None,
) -> Mission:
    with blaming(scenario.source):
        check_solvable(replace(scenario, patch_points=(), patch_constraints=()))
        if scenario.patch_points:
            notify("guidance makes its own plan: the scenario's patch points are not used")
        engines = tuple(engine.name for engine in scenario.engines) if scenario.vehicle else ()
        if len(engines) > guidance.MAX_ENGINES:
            most = guidance.MAX_ENGINES
            raise InputError(f"there are {len(engines)} engines; this build flies {most}")
        schedule = read_tcms(scenario) if tcms is None else checked_tcms(scenario, tcms)
        burns = [burn.name for burn in scenario.burns] + [tcm.name for tcm in schedule]
        faults = checked_faults((*read_faults(scenario), *more_faults), engines, burns)
        rules, truth = read_rules(scenario), read_truth_forces(scenario)
        dispersions = dispersions or read_dispersions(scenario)
        core_rules = rules.for_core(scenario, dispersions, corrects=bool(schedule))
        navigation = read_navigation(scenario)
        if not navigation.is_optical and (unfit := [f for f in faults if f.needs_the_filter]):
            what = "a bit-flip in the filter" if unfit[0].memory else f"a {unfit[0].kind} fault"
            raise InputError(f"{what} needs optical navigation, as from --navigation optical")
        core = _core_mission(scenario, engines, schedule, navigation.with_passes(core_rules))
        assert scenario.entry and core.problem.limits.latest_entry_s is not None
        latest_s = core.problem.limits.latest_entry_s + core.rules.extra_flight_time_s
        span_s = scenario.state.time_s - LEAD_S, latest_s + longest_delay_s(faults) + MARGIN_S
        onboard_table, truth_table = (
            build_table(scenario.epoch, forces, scenario.entry.frame, *span_s)
            for forces in (onboard_forces(scenario, truth), truth)
        )
        return Mission(
            scenario=scenario,
            dispersions=dispersions,
            tcms=schedule,
            faults=faults,
            rules=rules,
            navigation=navigation,
            requirements=read_requirements(scenario),
            engines=engines,
            onboard_table=onboard_table,
            truth_table=truth_table,
            core=core,
            simulator=read_simulator(scenario),
        )


def _core_mission(
    scenario: Scenario, engines: tuple[str, ...], tcms: tuple[Tcm, ...], rules: guidance.Rules
) -> guidance.Mission:
    def index(name: str | None) -> int:
        if name is not None and not engines:
            raise InputError(f"vehicle is missing; a TCM on the engine {name} needs its mass_kg")
        return guidance.IMPULSE if name is None else engines.index(scenario.engine(name).name)

    finite = any(burn.engine for burn in scenario.burns)
    weakest = min(engines, key=lambda name: scenario.engine(name).thrust_n) if finite else None
    places = {burn.name: i for i, burn in enumerate(scenario.burns)}
    problem = core_problem(scenario)
    if problem.limits.latest_entry_s is None:
        # A plan is free to run to the end of its table, which would leave no room for a fault.
        latest_s = table_for(scenario).end_s - DAY_S / 2
        problem = replace(problem, limits=replace(problem.limits, latest_entry_s=latest_s))
    return guidance.Mission(
        problem=problem,
        burn_engines=tuple(index(burn.engine) for burn in scenario.burns),
        engines=tuple(
            _core.Engine(engine.thrust_n, engine.isp_s, engine.min_throttle)
            for engine in map(scenario.engine, engines)
        ),
        tcms=tuple(
            guidance.Tcm(
                _ANCHORS.get(tcm.anchor, Anchor.BURN),
                places.get(tcm.anchor, 0),
                tcm.offset_h * HOUR_S,
                index(tcm.engine or weakest),
            )
            for tcm in tcms
        ),
        rules=rules,
    )
