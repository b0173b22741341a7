"""Both solvers on problem 71 of Hock and Schittkowski (1981)."""

import numpy as np
import pytest

from flightcode.design.ipopt import solve_sparse
from flightcode.design.nlp import Evaluation, SparseProgram, solve_dense

START = np.array([1.0, 5.0, 5.0, 1.0])
OPTIMUM, LEAST = [1.0, 4.7429994, 3.8211503, 1.3794082], 17.0140173


def problem_71(x):
    a, b, c, d = x
    values = [a * d * (a + b + c) + c, x @ x, x.prod()]
    jacobian = [[d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)], 2 * x, x.prod() / x]
    return np.array(values), np.array(jacobian)


def sparse_program(function):
    program = SparseProgram()
    x = program.variables(START, [1.0, 2.0, 3.0, 0.5], 1.0, 5.0)
    rows = np.r_[program.COST, program.rows([10.0, 5.0], [40, 25], [40, np.inf])]
    program.add_term(rows, x, lambda points: tuple(part[None] for part in function(points[0])))
    return program


def test_dense_solver_finds_the_published_optimum():
    def evaluate(x):
        v, j = problem_71(x)
        return Evaluation(v[0], j[0], v[1:2] - 40, j[1:2], v[2:] - 25, j[2:])

    found = solve_dense(evaluate, START, 1.0, 5.0)
    assert found.x == pytest.approx(OPTIMUM, abs=1e-5)
    assert found.violation < 1e-8


def test_sparse_solver_finds_the_published_optimum_in_silence(capfd):
    found = solve_sparse(sparse_program(problem_71))
    assert found.optimal
    assert found.x == pytest.approx(OPTIMUM, abs=1e-5)
    assert found.cost == pytest.approx(LEAST, abs=1e-5)
    assert capfd.readouterr() == ("", "")


def test_sparse_solver_steps_back_from_a_point_with_no_value(capfd):
    calls = []

    def patchy(x):
        calls.append(x)
        if np.abs(x - START).max() > 0.3 and not any(c is None for c in calls):
            calls.append(None)
            raise ArithmeticError
        return problem_71(x)

    assert solve_sparse(sparse_program(patchy)).cost == pytest.approx(LEAST, abs=1e-5)
    assert any(call is None for call in calls)
    assert capfd.readouterr() == ("", "")


def test_sparse_solver_passes_other_errors_on():
    def interrupted(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_sparse(sparse_program(interrupted))


def test_sparse_solver_reports_a_program_with_no_solution():
    program = sparse_program(problem_71)
    program.add_linear(program.rows(1.0, 30.0, 30.0), np.arange(4), 1.0)
    found = solve_sparse(program)
    assert not found.optimal
    assert found.violation > 1
