"""Constraints as Python gives and gets them. The search itself is tested with the engine."""

import functools
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import qnes
from problems import assert_same_run, bowl
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint, OptimizeWarning, minimize

pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")

START = [0.3, 0.2]
INFEASIBLE = -8


def first(x, limit=0.5):
    return limit - x[0]


def square(x):
    return x @ x


# The bowl around (1, 1), held at x[0] = 0.5, where its gradient is (-1, 0).
@pytest.mark.parametrize(
    ("constraints", "multiplier"),
    [
        ({"type": "ineq", "fun": first}, 1),
        ([{"type": "INEQ", "fun": lambda x, a, b: a - b * x[0], "args": [1, 2]}], 0.5),
        (({"type": "eq", "fun": first, "args": (0.5,), "jac": np.sin},), 1),
        ({"type": "ineq", "fun": lambda x, a, b=9: a - b * x[0], "args": np.array([1, 2])}, 0.5),
        ({"type": "ineq", "fun": lambda x, a, b=9: a - b * x[0], "args": range(1, 3)}, 0.5),
        ({"type": "ineq", "fun": first, "args": 0.5}, 1),
        (LinearConstraint([1, 0], ub=0.5), -1),
        (LinearConstraint(sparse.csr_matrix([[-4, 0]]), -2, 7), 0.25),
        (NonlinearConstraint(lambda x: np.exp(x[0]), 0.1, np.exp(0.5)), -np.exp(-0.5)),
        (NonlinearConstraint(lambda x: [2 * x[0]], 1, 1), -0.5),
    ],
)
def test_each_form_with_the_sign_of_its_multiplier(constraints, multiplier):
    result = minimize(bowl, START, method=qnes.minimize, constraints=constraints)
    assert result.success and 0 <= result.maxcv < 1e-8
    np.testing.assert_allclose(result.x, [0.5, 1], atol=1e-6)
    np.testing.assert_allclose(result.multipliers, [multiplier], rtol=1e-3)
    assert result.active_constraints.tolist() == [True]


def test_multipliers_and_active_sets_are_in_the_callers_order():
    constraints = [
        {"type": "eq", "fun": lambda x: x[0] - 3},
        NonlinearConstraint(lambda x: x[1:5], [-9, -np.inf, 2.5, 0], [9, np.inf, 4, 0]),
        LinearConstraint(np.eye(8)[5], -5, -1),
    ]
    box = [(None, None)] * 6 + [(2, 4), (-1, 0.5)]
    start = [0.1] * 6 + [3, 0.1]
    result = qnes.minimize(bowl, start, bounds=box, constraints=constraints)
    np.testing.assert_allclose(result.x, [3, 1, 1, 2.5, 0, -1, 2, 0.5], atol=1e-6)
    np.testing.assert_allclose(result.multipliers, [4, 0, 0, 3, -2, -4], atol=1e-3)
    assert result.active_constraints.tolist() == [True, False, False, True, True, True]
    assert result.active_bounds.tolist() == [0] * 6 + [-1, 1]


def test_hock_schittkowski_71_agrees_with_slsqp():
    problem = {
        "fun": lambda x: x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2],
        "x0": [1, 5, 5, 1],
        "bounds": [(1, 5)] * 4,
        "constraints": [
            {"type": "eq", "fun": lambda x: square(x) - 40},
            {"type": "ineq", "fun": lambda x: np.prod(x) - 25},
        ],
    }
    result = minimize(**problem, method=qnes.minimize)
    peer = minimize(**problem, method="SLSQP", tol=1e-12)
    assert result.success and result.fun == pytest.approx(17.0140173, abs=1e-6)
    np.testing.assert_allclose(result.multipliers, [-0.16146857, 0.55229366], rtol=1e-3)
    np.testing.assert_allclose(result.x, peer.x, atol=1e-5)
    if "multipliers" in peer:  # since SciPy 1.16
        np.testing.assert_allclose(result.multipliers, peer.multipliers, rtol=1e-3)


def test_a_stiff_bowl_lets_go_of_constraints_that_only_seem_to_hold():
    for seed in range(60):
        random = np.random.default_rng(seed)
        axes = np.linalg.qr(random.normal(size=(5, 5)))[0] * np.logspace(0, 4, 5)
        planes = LinearConstraint(random.normal(size=(6, 5)), ub=10 ** random.uniform(-2, 1, 6))
        start = 2 * random.normal(size=5)
        result = qnes.minimize(
            lambda x, axes: square(x @ axes), start, (axes,), constraints=planes, xtol_rel=1e-6
        )
        assert result.success and result.fun < 1e-4, seed


def test_a_constant_objective_ends_soon_after_the_first_feasible_point():
    result = qnes.minimize(lambda x: 0, [3, 1], constraints=NonlinearConstraint(square, 0, 1))
    assert result.success and result.maxcv == 0 and result.nfev < 20


def test_a_run_without_constraints_has_the_same_fields():
    result = qnes.minimize(bowl, START, bounds=[(None, 0.5), (0, 2)], constraints=[])
    assert (result.maxcv, result.multipliers.size, result.active_constraints.size) == (0, 0, 0)
    assert result.active_bounds.tolist() == [1, 0]
    assert result.history.constraints is None and not result.history.maxcv.any()


@pytest.mark.parametrize("options", [{}, {"maxeval": 4}, {"stopval": 1e9}], ids=str)
def test_no_feasible_point_is_a_failure_that_names_the_worst_constraint(options):
    constraints = [
        LinearConstraint(np.eye(2), -9, 9),
        NonlinearConstraint(lambda x: [x[0], -square(x)], [-9, 2], [9, 3]),
    ]
    result = qnes.minimize(bowl, START, constraints=constraints, **options)
    assert (result.success, result.status) == (False, INFEASIBLE)
    assert result.maxcv == pytest.approx(2 + square(result.x))
    assert result.maxcv == pytest.approx(result.history.maxcv.min())
    assert f"entry 1 of constraints[1] is violated by {result.maxcv:.3g}" in result.message


@pytest.mark.parametrize("name", ["constraint_tol", "catol", "feasibility_tol"])
def test_a_tolerance_for_each_entry(name):
    constraints = NonlinearConstraint(lambda x: [x[0], -square(x)], [-9, 1e-3], [9, np.inf])
    assert qnes.minimize(square, START, constraints=constraints, **{name: [0, 1e-2]}).success
    assert not qnes.minimize(square, START, constraints=constraints, **{name: [1e-2, 0]}).success


def disc_and_box(x):
    return [1 - square(x), 9 - x[0], 9 - x[1]]


def separate(**options):
    return qnes.minimize(bowl, START, constraints={"type": "ineq", "fun": disc_and_box}, **options)


def simulation(x, log):
    with open(log, "a") as file:
        print(os.getpid(), file=file)
    return bowl(x), disc_and_box(x)


def together(log, **options):
    return qnes.minimize(
        simulation, START, log, constraints={"type": "ineq", "fun": None}, **options
    )


def runs_in(log):
    return len(log.read_text().split())


@pytest.mark.parametrize("kind", [None, ThreadPoolExecutor, ProcessPoolExecutor])
def test_a_simulation_that_gives_all_is_run_once_for_each_point(kind, tmp_path):
    if kind is None:
        result = together(tmp_path / "log", workers=2)
    else:
        with kind(2) as pool:
            result = together(tmp_path / "log", workers=pool)
    assert_same_run(result, separate(concurrency=2))
    assert result.success and runs_in(tmp_path / "log") == result.nfev


@pytest.mark.parametrize("workers", [1, 2])
def test_functions_may_share_a_cached_simulation(workers, tmp_path):
    cached = functools.lru_cache(1)(lambda *x: simulation(np.array(x), tmp_path / "log"))
    constraint = {"type": "ineq", "fun": lambda x: cached(*x)[1]}
    result = qnes.minimize(lambda x: cached(*x)[0], START, constraints=constraint, workers=workers)
    assert result.success and runs_in(tmp_path / "log") <= result.nfev


def test_functions_may_overwrite_their_argument_and_reuse_their_result():
    buffer = np.empty(1)

    def vandal(x, entry=None):
        buffer[0] = bowl(x) if entry is None else disc_and_box(x)[entry]
        x[:] = np.nan
        return buffer

    constraints = [{"type": "ineq", "fun": vandal, "args": (entry,)} for entry in range(3)]
    assert_same_run(qnes.minimize(vandal, START, constraints=constraints), separate())


def test_one_nan_stands_for_a_failed_simulation():
    def failing(x):
        return np.nan if x[1] < 0.15 or x[0] > 0.75 else (bowl(x), disc_and_box(x))

    result = qnes.minimize(failing, START, constraints=NonlinearConstraint(None, 0, np.inf))
    assert np.isnan(result.history.constraints).all(axis=1).any()
    np.testing.assert_allclose(result.x, np.sqrt(0.5), atol=1e-4)


@pytest.mark.parametrize("verify", [True, False])
def test_a_journal_keeps_the_constraints_and_resumes(verify, journal, tmp_path):
    together(tmp_path / "first", journal=journal, maxeval=9)
    result = together(tmp_path / "second", journal=journal, verify_journal=verify)
    assert_same_run(result, separate())
    assert (result.nfev_replayed, runs_in(tmp_path / "second")) == (9, result.nfev - 9 + verify)
    history = qnes.read_journal(journal)
    np.testing.assert_array_equal(-history.constraints, [disc_and_box(x) for x in history.x])
    np.testing.assert_array_equal(history.maxcv, result.history.maxcv)


def test_a_journal_resumes_where_it_cannot_tell_the_sizes(journal):
    constraints = [{"type": "ineq", "fun": disc_and_box}, {"type": "eq", "fun": first}]
    qnes.minimize(bowl, START, constraints=constraints, journal=journal, maxeval=9)
    result = qnes.minimize(bowl, START, constraints=constraints, journal=journal)
    assert_same_run(result, qnes.minimize(bowl, START, constraints=constraints))
    assert qnes.read_journal(journal).equalities == 1


def test_a_journal_refuses_other_constraints(journal):
    qnes.minimize(bowl, START, constraints=LinearConstraint([1, 0], ub=0.5), journal=journal)
    for other in (None, LinearConstraint([1, 0], 0.5, 0.5), LinearConstraint([1, 0], ub=-7)):
        with pytest.raises(qnes.JournalError):
            qnes.minimize(bowl, START, constraints=other, journal=journal)


def test_an_exception_at_any_evaluation_keeps_a_feasible_point():
    whole = qnes.minimize(bowl, START, constraints={"type": "ineq", "fun": disc_and_box})
    for calls in range(1, whole.nfev):
        left = iter(range(calls))

        def constraint(x, left=left):
            return disc_and_box(x) if next(left, None) is not None else 1 / 0

        with pytest.raises(ZeroDivisionError) as raised:
            qnes.minimize(bowl, START, constraints={"type": "ineq", "fun": constraint})
        result = raised.value.qnes_result
        assert result.nfev == calls and result.maxcv < 1e-6
        assert result.fun <= result.history.fun[result.history.maxcv == 0].min()


def test_an_exception_at_the_start_has_a_result_too():
    with pytest.raises(ZeroDivisionError) as raised:
        qnes.minimize(bowl, START, constraints={"type": "eq", "fun": lambda x: 1 / 0})
    assert raised.value.qnes_result.nfev == 0


def test_a_run_that_is_stopped_outside_says_so(capsys):
    def stop(intermediate_result):
        assert intermediate_result.maxcv == 5
        raise StopIteration

    constraint = {"type": "eq", "fun": lambda x: -5}
    result = qnes.minimize(bowl, START, constraints=constraint, callback=stop, progress=True)
    assert "StopIteration; constraints[0] is violated by 5" in result.message
    assert "maxcv=5" in capsys.readouterr().err


def test_keep_feasible_is_ignored_aloud_where_nothing_is_known_in_advance():
    with pytest.warns(OptimizeWarning, match="keep_feasible") as caught:
        qnes.minimize(bowl, START, constraints=NonlinearConstraint(first, 0, 1, keep_feasible=True))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"constraints": {"type": "le", "fun": first}}, ValueError, "'eq' or 'ineq'"),
        ({"constraints": {"type": "eq", "fun": 1}}, TypeError, "callable"),
        ({"constraints": [{"type": "eq", "fun": first}, first]}, TypeError, r"constraints\[1\]"),
        ({"constraints": LinearConstraint([1, 2, 3], 0)}, ValueError, "3 columns"),
        ({"constraints": LinearConstraint([1, np.nan], 0)}, ValueError, "must be finite"),
        ({"constraints": NonlinearConstraint(first, 1, 0)}, ValueError, "between lb and ub"),
        ({"constraints": NonlinearConstraint(first, np.nan, 0)}, ValueError, "between lb and ub"),
        ({"constraints": NonlinearConstraint(first, [0, 0], [1, 1, 1])}, ValueError, "one size"),
        ({"constraints": LinearConstraint(np.ones((10001, 2)), 0)}, ValueError, "constraints"),
        (
            {"constraints": LinearConstraint([1, 0], 0), "catol": [1, 1]},
            ValueError,
            "constraint_tol",
        ),
        ({"constraints": {"type": "eq", "fun": first}, "maxeval": -1}, ValueError, "maxeval"),
    ],
)
def test_bad_arguments_are_refused_before_any_evaluation(arguments, error, words, journal):
    with pytest.raises(error, match=words):
        qnes.minimize(lambda x: 1 / 0, START, journal=journal, **arguments)
    assert not journal.exists()


@pytest.mark.parametrize(
    ("constraint", "error", "words"),
    [
        ({"type": "eq", "fun": lambda x: None}, TypeError, "real numbers"),
        ({"type": "ineq", "fun": lambda x: x[0] <= 1}, TypeError, r"True or False.*1 - x\[0\]"),
        ({"type": "ineq", "fun": lambda x: [x[0], True]}, TypeError, "True or False"),
        (NonlinearConstraint(lambda x: x <= 1, [1, 1], 1), TypeError, "write NonlinearConstraint"),
        ({"type": "eq", "fun": None}, TypeError, "tuple of 2 items"),
        ({"type": "eq", "fun": lambda x: x[x == START]}, ValueError, "has 2 by its first value"),
        (NonlinearConstraint(first, [0, 0], 1), ValueError, "gave 1 numbers, but has 2"),
    ],
)
def test_bad_values_are_refused(constraint, error, words):
    with pytest.raises(error, match=words):
        qnes.minimize(bowl, START, constraints=constraint)


def test_ask_and_tell_takes_the_engines_form():
    optimizer = qnes.Optimizer(START, inequalities=3)
    while not optimizer.done:
        points = optimizer.ask()
        values, rows = list(map(bowl, points)), -np.array([disc_and_box(x) for x in points])
        for wrong in (None, rows[:, :2]):
            with pytest.raises(ValueError, match="shape"):
                optimizer.tell(values, wrong)
        optimizer.tell(values, rows)
    assert_same_run(optimizer.result(), separate())
    np.testing.assert_allclose(optimizer.result().multipliers, [np.sqrt(2) - 1, 0, 0], atol=1e-4)


def test_one_constraint_is_told_as_a_number():
    optimizer = qnes.Optimizer(START, equalities=1)
    while not optimizer.done:
        x = optimizer.ask()[-1]
        optimizer.tell_one(len(optimizer.ask()) - 1, bowl(x), 1 + square(x))
    assert "constraint 0 is violated by 1" in optimizer.result().message
    with pytest.raises(ValueError, match="shape"):
        qnes.Optimizer(START).tell_one(0, 1.0, 2.0)
    with pytest.raises(TypeError, match=r"True or False.*x\[0\] - 1"):
        qnes.Optimizer(START, inequalities=1).tell_one(0, 1.0, True)
