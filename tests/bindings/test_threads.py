import sys
from concurrent.futures import ThreadPoolExecutor

from flightcode import _core, load_scenario
from flightcode.solving.mission_table import table_for
from flightcode.solving.problem import core_problem, core_settings
from flightsim.examples import example_path


def test_two_threads_solve_at_once_and_get_the_plan_of_one_alone():
    scenario = load_scenario(example_path("april-2024"))
    posed = table_for(scenario), core_problem(scenario), core_settings(scenario.solver)
    inside, overlaps = set(), []

    def solve():
        workspace = _core.Workspace()
        workspace.begin(*posed)
        inside.add(workspace)
        overlaps.append(len(inside) > 1)
        workspace.finish()
        inside.remove(workspace)
        return workspace.get_plan()

    def solve_until_overlap(_):
        plans = [solve()]
        while not any(overlaps) and len(plans) < 50:
            plans.append(solve())
        return plans

    alone = solve()
    # With no forced switches, a thread sees the other inside `finish` only if it frees the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000.0)
    try:
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(solve_until_overlap, range(2))
    finally:
        sys.setswitchinterval(interval)
    assert any(overlaps)
    assert alone.outcome == _core.Outcome.CONVERGED
    assert all(plan == alone for plan in first + second)
