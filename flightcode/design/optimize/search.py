"""The search over starts, and the closing check on what it finds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from flightcode import _core
from flightcode._support.errors import InputError, NoSolutionError, blaming
from flightcode._support.fields import checked_choice, checked_integer
from flightcode.plan.parts import Blocker
from flightcode.plan.records import Plan
from flightcode.replay.trajectory import legs_of
from flightcode.replay.verification import burns_ahead
from flightcode.scenario.records import BurnRequest, Scenario
from flightcode.solving.core_plan import plan_to_core
from flightcode.solving.propagation import core_errors
from flightcode.solving.site_costs import site_scenarios
from flightcode.solving.targeting import check_burns, check_solvable, target

from ..plan_primer import primer_vector, require_impulses
from ..primer import Advice, Primer
from .collocation import solve_by_collocation
from .draft import ADDED, Draft, DraftBurn, Setting
from .evolution import evolved_starts
from .orbit_bounds import OrbitBounds
from .routes import REACHES
from .shooting import closed, solve_by_shooting
from .starts import a_lap_away, alike
from .starts import starts as core_starts
from .transcription import Attempt

_SOLVERS: dict[str, Callable[[Setting, Draft, float], Attempt]] = {
    "shooting": solve_by_shooting,
    "collocation": solve_by_collocation,
}
_STARTS = {"shooting": 6, "collocation": 2}
METHODS = tuple(_SOLVERS)

_WORTH_STARTING = 1.15  # times the best cost so far
_WORTH_EVOLVED = 1.08  # the same, for a start from the global search
_WORTH_HAVING = 1e-5  # the part of the cost that a further lap or burn must save
_MOST_LAPS = 4
_OUT_OF_BOUNDS = (
    "no start led to a plan within the bounds on perilune and period; "
    "a perilune can be no higher than the burn that makes it"
)


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The cheapest plan found, and the onboard plan to set beside it.

    `stationary` says that the solver met its test of a local optimum. A plan may fly without that.
    `closure_m_s` is the largest change to a burn that it took to make the answer fly in one piece.
    `global_plan` is what the global search found by itself, where one was asked for.
    """

    plan: Plan
    onboard: Plan
    method: str
    stationary: bool = False
    solves: int = 0
    iterations: int = 0
    mesh_points: int = 0
    closure_m_s: float = 0.0
    primer: Primer | None = None
    global_plan: Plan | None = None

    @property
    def excess_m_s(self) -> float | None:
        """Of the onboard plan, where both meet every target."""
        both = self.plan.converged and self.onboard.converged
        return self.onboard.total_dv_m_s - self.plan.total_dv_m_s if both else None


def optimize(
    scenario: Scenario,
    method: str = "shooting",
    *,
    starts: int | None = None,
    add_burns: bool = False,
    min_perilune_km: float | None = None,
    max_period_h: float | None = None,
    global_search: bool = False,
    progress: Callable[[], object] = lambda: None,
) -> Optimum:
    """Minimise the scenario's total delta-v. Only the closing check calls a result converged.

    `add_burns` adds impulses where the primer vector asks. The two bounds are on each orbit
    between burns at the Moon; the perilune is an altitude. `global_search` also starts from paths
    that owe nothing to the flight core's guesses. `progress` is called after each solve.
    Raises InputError for a scenario that cannot be posed. With no solution, the plan has a blocker.
    """
    method = checked_choice("method", method, METHODS)
    count = checked_integer("starts", _STARTS[method] if starts is None else starts, at_least=1)
    bounds = OrbitBounds(min_perilune_km, max_period_h)
    posed = _posed(scenario)
    if add_burns:
        with blaming(scenario.source):
            require_impulses(scenario, "adding burns")
    onboard = target(scenario)

    def search_for(one_site: Scenario, its_onboard: Plan) -> Optimum:
        blank = Optimum(plan=its_onboard, onboard=its_onboard, method=method)
        search = _Search(Setting.of(one_site, bounds), blank, progress)
        global_plan = search.explore_globally(count) if global_search else None
        search.explore(count)
        search.refine(add_burns)
        return replace(search.result(), global_plan=global_plan)

    with core_errors(scenario.source):
        if len(sites := site_scenarios(posed)) < 2:
            optima = [search_for(sites[0], onboard)]
        else:
            optima = list(_site_by_site(sites, search_for, tries_all=global_search))
        return _best_of(posed, optima, onboard)


def polished(scenario: Scenario, plan: Plan) -> Optimum:
    """The local optimum nearest a plan of impulses, with more burns where the primer asks."""
    flown = check_burns(scenario, burns_ahead(scenario, plan))
    sites = site_scenarios(_posed(scenario))
    reached = flown.entry and flown.entry.site
    posed = next(s for s in sites if s.entry and all(x.name == reached for x in s.entry.sites))
    requests = {request.name: request for request in posed.burns}
    posed = replace(
        posed, burns=tuple(requests.get(b.name, BurnRequest(b.name)) for b in flown.burns)
    )
    with core_errors(scenario.source):
        setting = Setting.of(posed, OrbitBounds())
        search = _Search(setting, Optimum(plan=flown, onboard=flown, method="shooting"), _no_bar)
        search.try_from(Draft.of(setting, plan_to_core(posed, flown).flight).rested())
        search.follow_primer(may_add=True)
        return search.result()


def search_globally(scenario: Scenario) -> Plan:
    """The global search alone, by shooting: a judge of the core that takes nothing from it."""
    blank = Plan(status="infeasible")
    nothing, plans = Optimum(plan=blank, onboard=blank, method="shooting"), []
    with core_errors(scenario.source):
        for one_site in site_scenarios(_posed(scenario)):
            search = _Search(Setting.of(one_site, OrbitBounds()), nothing, _no_bar)
            plans.append(search.explore_globally(_STARTS["shooting"]))
    return replace(min(plans, key=_rank), targets=scenario.entry)


def _site_by_site(
    scenarios: list[Scenario], search_for: Callable[[Scenario, Plan], Optimum], tries_all: bool
) -> Iterator[Optimum]:
    """In the order of the core's own costs, for as long as a site could be the cheapest."""
    planned = [(scenario, target(scenario, fallback=False)) for scenario in scenarios]
    least_m_s = np.inf
    for scenario, onboard in sorted(planned, key=lambda pair: _rank(pair[1])):
        cost_m_s = onboard.total_dv_m_s if onboard.converged else np.inf
        if cost_m_s > _WORTH_STARTING * least_m_s and not tries_all:
            return
        yield (optimum := search_for(scenario, onboard))
        if optimum.plan.converged:
            least_m_s = min(least_m_s, optimum.plan.total_dv_m_s)


def _rank(plan: Plan) -> tuple[bool, float]:
    """A plan that is only over the delta-v limit still has its cost."""
    return not plan.converged, plan.total_dv_m_s or np.inf


def _best_of(scenario: Scenario, optima: list[Optimum], onboard: Plan) -> Optimum:
    best = min(optima, key=lambda optimum: _rank(optimum.plan))
    if not (scenario.entry and len(scenario.entry.sites) > 1):
        return best
    plan = replace(best.plan, targets=scenario.entry)
    if onboard.blocker and not plan.total_dv_m_s:
        plan = replace(plan, blocker=onboard.blocker)  # it speaks of all the sites
    return replace(
        best,
        plan=plan,
        onboard=onboard,
        solves=sum(optimum.solves for optimum in optima),
        iterations=sum(optimum.iterations for optimum in optima),
        global_plan=min((o.global_plan for o in optima if o.global_plan), key=_rank, default=None),
    )


def _no_bar() -> None:
    return None


def _posed(scenario: Scenario) -> Scenario:
    with blaming(scenario.source):
        if scenario.patch_constraints:
            raise InputError("has patch_constraints, which the optimisers cannot honour")
        posed = replace(scenario, patch_points=())
        check_solvable(posed)
    return posed


class _Search:
    """Keeps the cheapest plan that passes the closing check, but for the delta-v limit.

    That limit is on the cost itself, so it is tested last, and a miss then names the true least.
    """

    def __init__(self, setting: Setting, blank: Optimum, progress: Callable[[], object]) -> None:
        self.setting, self.best, self.progress = setting, blank, progress
        limits = replace(setting.scenario.limits, total_dv_m_s=None)
        self.scenario = replace(setting.scenario, limits=limits)
        self.draft: Draft | None = None
        self.solves = self.iterations = 0

    @property
    def cost_km_s(self) -> float:
        return self.draft.total_km_s if self.draft else np.inf

    def explore(self, count: int) -> None:
        drafts, onboard, setting = core_starts(self.setting), self.best.onboard, self.setting
        if onboard.converged:
            own = Draft.of(setting, plan_to_core(setting.scenario, onboard).flight)
            drafts = sorted(
                [own, *(d for d in drafts if not alike(d, own))], key=lambda d: d.total_km_s
            )
        chosen = drafts[:count]
        if setting.bounds != OrbitBounds():  # the core knows nothing of them
            near = sorted(drafts, key=self._rank_within_bounds)[:count]
            chosen = near + [d for d in chosen[: count // 2] if not any(d is n for n in near)]
        for draft in chosen:
            if draft.total_km_s < _WORTH_STARTING * self.cost_km_s:
                self.try_from(draft.rested())
        for draft in chosen:  # where the solver fails, a start that flies is still an answer
            self._keep(Attempt(draft, False, 0.0, 0), _WORTH_HAVING * 10)

    def explore_globally(self, count: int) -> Plan:
        """Comes first, so that the plan that it returns owes nothing to the core's."""
        for reach in REACHES:
            for draft in evolved_starts(self.setting, reach, self.progress)[:count]:
                if draft.total_km_s < _WORTH_EVOLVED * self.cost_km_s:
                    self.try_from(draft.rested())
            if self.draft:
                break
        self.refine(add_burns=False)
        return self._plan(Blocker("global_search", "the global search found no way home"))

    def refine(self, add_burns: bool) -> None:
        self.change_laps()
        if not any(request.engine for request in self.scenario.burns):
            self.follow_primer(add_burns)
        else:
            self.rouse()

    def _rank_within_bounds(self, draft: Draft) -> float:
        return draft.total_km_s * (1 + 0.1 * self.setting.bounds.overshoot(draft.lunar_orbits))

    def change_laps(self) -> None:
        for laps in 1, -1:
            moves = 0
            while moves < _MOST_LAPS and self.draft:
                start = a_lap_away(self.setting, self.draft, laps)
                if not (start and self.try_from(start, _WORTH_HAVING)):
                    break
                moves += 1
            if moves:
                return

    def rouse(self) -> None:
        """Finite burns have no primer here to say whether an idle one could help. So try."""
        if self.draft and any(burn.resting for burn in self.draft.burns):
            self.try_from(self.draft.roused(), _WORTH_HAVING)

    def follow_primer(self, may_add: bool) -> None:
        """Lion and Handelsman's rule. A burn that is idle is moved before any is added."""
        for _ in range(_core.MAX_BURNS):
            if self.draft is None:
                return
            advice = primer_vector(self.scenario, self.best.plan).advice
            starts = [self._with_burn(self.draft, a, may_add) for a in advice if a.action == "add"]
            if not any(self.try_from(start, _WORTH_HAVING) for start in starts if start):
                return

    def _with_burn(self, draft: Draft, advice: Advice, may_add: bool) -> Draft | None:
        table = self.setting.table
        legs = legs_of(self.scenario, table, self.best.plan.burns, draft.entry.time_s)
        leg = next((leg for leg in legs if advice.time <= leg.end_time_s), legs[-1])
        state = _core.propagate(table, leg.start, advice.time, leg.how).end
        new = DraftBurn(ADDED, state, 1e-3 * draft.total_km_s, np.array(advice.direction))
        working = {id(burn) for burn in draft.working_burns}
        kept = [b for b in draft.burns if id(b) in working or b.request is not ADDED]
        idle = [b for b in kept if id(b) not in working and _interchangeable(b)]
        if idle and all(map(_interchangeable, kept)):
            burns = sorted([new, *(b for b in kept if b is not idle[0])], key=_time)
            requests = [burn.request for burn in kept]
            burns = [replace(b, request=r) for b, r in zip(burns, requests, strict=True)]
        elif may_add and len(kept) < _core.MAX_BURNS:
            burns = sorted([*kept, new], key=_time)
        else:
            return None
        return replace(draft, burns=tuple(burns))

    def try_from(self, start: Draft, margin: float = 0.0) -> bool:
        """Whether it led to a better plan."""
        self.solves += 1
        try:
            attempt = _SOLVERS[self.best.method](self.setting, start, self.cost_km_s)
        except (ArithmeticError, _core.CoreError):
            return False
        finally:
            self.progress()
        self.iterations += attempt.iterations
        better = attempt.violation < 1e-2 and self._keep(attempt, margin)
        rested = attempt.draft.rested()
        if better and not attempt.optimal and _active(rested) < _active(start):
            self.try_from(rested)  # a burn that fell idle on the way kept the solver from settling
        return better

    def _keep(self, attempt: Attempt, margin: float) -> bool:
        if attempt.optimal and not self.best.stationary:
            margin -= _WORTH_HAVING
        bar_km_s = self.cost_km_s * (1 - margin)
        if attempt.draft.total_km_s >= bar_km_s:
            return False
        rested = attempt.draft.rested(1e-6)
        try:
            draft = closed(self.setting, rested)
            plan = check_burns(self.scenario, draft.plan_burns(self.setting))
        except (ArithmeticError, _core.CoreError, InputError, NoSolutionError):
            return False
        if not plan.converged or draft.total_km_s >= bar_km_s:
            return False
        if not self.setting.bounds.kept_by(self.scenario, plan):
            return False
        changes = [
            np.linalg.norm(a.size_km_s * a.direction - b.size_km_s * b.direction)
            for a, b in zip(draft.burns, rested.burns, strict=True)
        ]
        self.draft = draft
        self.best = replace(
            self.best,
            plan=plan,
            stationary=attempt.optimal,
            mesh_points=attempt.mesh_points,
            closure_m_s=float(max(changes)) * 1e3,
        )
        return True

    def result(self) -> Optimum:
        plan = self._plan(self.best.onboard.blocker or Blocker("orbit_bounds", _OUT_OF_BOUNDS))
        found = replace(self.best, plan=plan, solves=self.solves, iterations=self.iterations)
        if not plan.converged or any(burn.finite for burn in plan.burns):
            return found
        return replace(found, primer=primer_vector(self.setting.scenario, plan))

    def _plan(self, if_none: Blocker) -> Plan:
        """The best so far, held to the delta-v limit too."""
        scenario = self.setting.scenario
        if self.draft is None:
            return Plan(
                status="infeasible", name=scenario.name, epoch=scenario.epoch, blocker=if_none
            )
        plan = check_burns(scenario, self.best.plan.burns)
        return plan if plan.converged else replace(plan, status="infeasible")


def _active(draft: Draft) -> int:
    return sum(not burn.resting for burn in draft.burns)


def _time(burn: DraftBurn) -> float:
    return burn.ignition.time_s


def _interchangeable(burn: DraftBurn) -> bool:
    return burn.request.time_s is None and burn.request.max_dv_km_s is None
