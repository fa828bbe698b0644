import copy
import pickle
import subprocess
import sys
import time

import numpy as np
import pytest
import qnes
import scipy.optimize
from problems import START, Counted, assert_same_run, bowl, rosenbrock


def test_result_describes_the_run():
    objective = Counted()
    result = qnes.minimize(objective, START)
    assert isinstance(result, scipy.optimize.OptimizeResult)
    assert result.success and result.status > 0 and result.nit > 0
    np.testing.assert_allclose(result.x, 1, atol=1e-6)
    assert result.fun == rosenbrock(result.x) == result.history.fun.min()
    assert result.nfev == objective.calls == len(result.history)
    assert [rosenbrock(x) for x in result.history.x] == list(result.history.fun)
    assert_same_run(pickle.loads(pickle.dumps(result)), result)


@pytest.mark.parametrize(
    "option",
    [
        {"step": 0.01},
        {"stopval": 1.0},
        {"ftol_rel": 0.5},
        {"ftol_abs": 1e-2},
        {"xtol_abs": [1e-2] * 4},
        {"variant": "paper"},
        {"variant": "hees"},
    ],
    ids=str,
)
def test_options_reach_the_engine(option):
    def offset(x):
        return 0.5 + rosenbrock(x)

    assert qnes.minimize(offset, START, **option).nfev != qnes.minimize(offset, START).nfev


def test_seed_and_population_reach_the_engine():
    def first_batch(**options):
        optimizer = qnes.Optimizer(START, variant="hees", **options)
        optimizer.tell(map(rosenbrock, optimizer.ask()))
        return optimizer.ask()

    np.testing.assert_array_equal(first_batch(seed=2**64 - 1), first_batch(seed=2**64 - 1))
    assert not np.array_equal(first_batch(seed=1), first_batch(seed=2))
    assert len(first_batch(population=64)) >= 64


def test_a_spent_budget_is_a_success_only_with_restarts():
    local = qnes.minimize(rosenbrock, START, maxeval=30)
    assert (local.nfev, local.success) == (30, False)
    restarted = qnes.minimize(bowl, [0, 0], bounds=[(-2, 2)] * 2, restarts=True, maxeval=2000)
    assert (restarted.nfev, restarted.success) == (2000, True)


def test_nothing_evaluable_is_a_failure():
    result = qnes.minimize(lambda x: np.nan, [1.0, 2.0])
    assert not result.success and result.status < 0 and np.isnan(result.fun)


def test_maxiter_and_disp(capsys):
    result = qnes.minimize(rosenbrock, START, maxiter=3, disp=True)
    assert (result.nit, result.success) == (3, False)
    assert "maxiter was reached" in capsys.readouterr().out


@pytest.mark.parametrize("kind", [np.float32, np.atleast_2d, lambda value: [value]])
def test_values_may_be_anything_that_holds_one_number(kind):
    assert qnes.minimize(lambda x: kind(bowl(x)), 5).x == pytest.approx([1], abs=1e-4)


@pytest.mark.parametrize("value", [None, "1.5", 1j, [1.0, 2.0], (1.0, np.ones(500)), {"f": 1}])
def test_other_values_are_refused(value):
    with pytest.raises(TypeError, match="objective's value must be one real number") as raised:
        qnes.minimize(lambda x: value, START)
    assert len(str(raised.value)) < 200


def test_a_vector_points_to_least_squares():
    with pytest.raises(TypeError, match=r"shape \(500,\).*qnes.least_squares"):
        qnes.minimize(lambda x: x[0] - np.arange(500), START)


@pytest.fixture(params=["masked", "masked array", "pandas"])
def missing(request):
    if request.param == "pandas":
        return pytest.importorskip("pandas").NA
    return np.ma.masked if request.param == "masked" else np.ma.array([-7.0], mask=True)


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
@pytest.mark.parametrize("place", ["objective", "constraint", "both"])
def test_a_missing_value_cannot_be_evaluated(missing, place):
    def run(failure):
        def partial(fun):
            return lambda x: failure if x[0] > 1.5 else fun(x)

        if place == "objective":
            return qnes.minimize(partial(bowl), [1.4], step=1)
        if place == "constraint":
            limit = {"type": "ineq", "fun": lambda x: [failure if x[0] > 1.5 else x[0]]}
            return qnes.minimize(bowl, [1.4], step=1, constraints=limit)
        limit = {"type": "ineq", "fun": None}
        return qnes.minimize(partial(lambda x: (bowl(x), x[0])), [1.4], step=1, constraints=limit)

    result = run(missing)
    assert result.x == pytest.approx([1]) and result.history.x.max() > 1.5
    assert_same_run(result, run(np.nan))


def test_bounds_may_be_arrays_of_one_element():
    result = qnes.minimize(bowl, [0.1, 0.1], bounds=[(np.zeros(1), np.array([0.5])), (0, None)])
    assert result.x == pytest.approx([0.5, 1])


def test_a_limit_of_zero_is_none():
    assert_same_run(qnes.minimize(bowl, START, maxeval=0, maxtime=0), qnes.minimize(bowl, START))


@pytest.fixture
def slow(monkeypatch):
    """An objective that takes a second on the module's clock."""
    objective = Counted()
    monkeypatch.setattr(time, "monotonic", lambda: objective.calls)
    return objective


@pytest.mark.parametrize("constraints", [None, {"type": "ineq", "fun": lambda x: 9 - x}])
@pytest.mark.parametrize("seconds", [1, 2, 3, 20])
def test_no_evaluation_begins_after_maxtime(seconds, constraints, slow):
    result = qnes.minimize(slow, START, maxtime=seconds, constraints=constraints)
    assert result.nfev == slow.calls == len(result.history) == seconds
    assert (result.success, result.message) == (False, "maxtime was reached")
    assert result.fun == result.history.fun.min()


def test_maxtime_keeps_all_that_a_map_has_paid_for(slow):
    result = qnes.minimize(
        slow, START, maxtime=2, concurrency=4, workers=lambda f, xs: [f(x) for x in xs]
    )
    assert result.nfev == slow.calls > 2


def test_maxtime_with_restarts_a_journal_or_ask_and_tell(slow, journal):
    options = {"bounds": [(-3, 3)] * 4, "restarts": True, "journal": journal}
    assert qnes.minimize(slow, START, maxtime=30, **options).success
    with qnes.Optimizer(START, maxtime=0.5, **options) as optimizer:
        while not optimizer.done:
            optimizer.tell(map(slow, optimizer.ask()))
    assert optimizer.result().nfev_replayed == 30 < optimizer.result().nfev < 100


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_a_callback_may_have_lazy_annotations():
    def stop(intermediate_result: OnlyForTypeCheckers):  # noqa: F821
        raise StopIteration(intermediate_result.nfev)

    assert qnes.minimize(bowl, START, callback=stop).status == 99


def test_the_version_is_the_distributions(tmp_path):
    (tmp_path / "nlopt_qnes-7.8.dist-info").mkdir()
    (tmp_path / "nlopt_qnes-7.8.dist-info/METADATA").write_text("Name: nlopt-qnes\nVersion: 7.8\n")
    code = "import qnes; print(qnes.__version__)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"7.8"


def test_an_objective_may_overwrite_its_argument():
    def vandal(x):
        value = rosenbrock(x)
        x[:] = np.nan
        return value

    assert_same_run(qnes.minimize(vandal, START), qnes.minimize(rosenbrock, START))


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"x0": []}, ValueError, "x0"),
        ({"x0": [[1, 2], [3, 4]]}, ValueError, "x0"),
        ({"x0": np.array([1j])}, TypeError, "x0"),
        ({"x0": {"a": 1}}, TypeError, "x0"),
        ({"x0": [[1, 2], 3]}, TypeError, "x0"),
        ({"x0": ["a"] * 1000}, TypeError, "x0"),
        ({"x0": [np.nan]}, ValueError, "start"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "bounds must have 1 or 4 entries"),
        ({"bounds": [([0, 0], 1)] * 4}, TypeError, "bounds"),
        ({"bounds": scipy.optimize.Bounds([0, 0], [1, 1])}, ValueError, "bounds"),
        ({"step": "large"}, TypeError, "step"),
        ({"ftol_rel": [1, 2]}, TypeError, "ftol_rel"),
        ({"maxiter": "many"}, TypeError, "maxiter"),
        ({"maxtime": -1}, ValueError, "maxtime"),
        ({"callback": True}, TypeError, "callback"),
        ({"fun": 1.5}, TypeError, "fun"),
        ({"journal": True}, TypeError, "journal"),
        ({"bounds": [0, 1]}, ValueError, "bounds"),
        ({"bounds": [(2, 3)] * 4}, ValueError, "bound"),
        ({"maxeval": -1}, ValueError, "maxeval"),
        ({"maxeval": 2.5}, ValueError, "maxeval"),
        ({"seed": 2**64}, ValueError, "seed"),
        ({"variant": "cma"}, ValueError, "variant"),
        ({"xtol": 1e-3}, TypeError, "'xtol'.*xtol_rel"),
        ({"workers": 0}, ValueError, "workers"),
        ({"workers": "4"}, TypeError, "workers"),
        ({"constraints": [{"type": "eq"}]}, ValueError, "constraints"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_arguments_are_named_and_leave_no_file(arguments, error, words, journal):
    with pytest.raises(error, match=words) as raised:
        qnes.minimize(**{"fun": rosenbrock, "x0": START, "journal": journal, **arguments})
    assert not journal.exists() and len(str(raised.value)) < 300


def test_both_kinds_of_callback_follow_the_run():
    points, results = [], []
    result = qnes.minimize(rosenbrock, START, callback=points.append)
    qnes.minimize(
        rosenbrock, START, callback=lambda intermediate_result: results.append(intermediate_result)
    )
    np.testing.assert_array_equal(points, [each.x for each in results])
    assert [each.fun for each in results] == [result.history.fun[: r.nfev].min() for r in results]
    assert results[-1].nfev == result.nfev


def test_a_callback_stops_the_run():
    def stop(intermediate_result):
        if intermediate_result.fun < 1:
            raise StopIteration

    result = qnes.minimize(rosenbrock, START, callback=stop)
    assert (result.success, result.status) == (False, 99)
    assert 1e-6 < result.fun < 1


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_at_any_evaluation_keeps_the_result_so_far(error):
    values = qnes.minimize(rosenbrock, START).history.fun
    for calls in range(40):
        with pytest.raises(error) as raised:
            qnes.minimize(Counted(calls + 1, error), START)
        result = raised.value.qnes_result
        assert (result.nfev, result.success) == (calls, False)
        np.testing.assert_array_equal(result.history.fun, values[:calls])
        assert calls == 0 or result.fun == values[:calls].min() == rosenbrock(result.x)


def test_progress_bar_ends_on_the_result(capsys):
    qnes.minimize(rosenbrock, START, maxeval=50)
    assert capsys.readouterr() == ("", "")
    result = qnes.minimize(rosenbrock, START, maxeval=50, progress=True)
    last_line = capsys.readouterr().err.split("\r")[-1]
    assert "50/50" in last_line and f"best={result.fun:.10g}" in last_line


def test_ask_and_tell_in_any_order_is_the_same_run():
    optimizer = qnes.Optimizer(START)
    random = np.random.default_rng(0)
    while not optimizer.done:
        points = optimizer.ask()
        for index in random.permutation(len(points))[:3]:  # the next ask has the others
            optimizer.tell_one(index, rosenbrock(points[index]))
    assert_same_run(optimizer.result(), qnes.minimize(rosenbrock, START))
    assert optimizer.ask().shape == (0, len(START))


def test_misuse_of_ask_and_tell_changes_nothing():
    optimizer = qnes.Optimizer(START)
    with pytest.raises(ValueError, match="0 points"):
        optimizer.tell([1.0])
    while not optimizer.done:
        values = [rosenbrock(x) for x in optimizer.ask()]
        with pytest.raises(ValueError, match="asked for"):
            optimizer.tell(values[1:])
        with pytest.raises(ValueError, match="does not await"):
            optimizer.tell_one(-1, 0.0)
        optimizer.tell(values)
    with pytest.raises(RuntimeError, match="ended"):
        optimizer.tell_one(0, 0.0)
    with pytest.raises(ValueError, match="pickled"):
        copy.deepcopy(optimizer)
    assert_same_run(optimizer.result(), qnes.minimize(rosenbrock, START))
