"""least_squares, with SciPy's as the reference. The search itself is tested with the engine."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import qnes
from problems import OBSERVED, TIMES, assert_same_fit, decay
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint, OptimizeWarning

pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")

START = [2.0, 1.0, 0.2]
TIGHT = {"ftol": 1e-14, "xtol": 1e-12}
WITH_OUTLIERS = OBSERVED + 2 * (np.arange(len(TIMES)) % 11 == 5)


def misfit(x, observed=OBSERVED, *, weight=1):
    return weight * (decay(TIMES, *x) - observed)


class Counted:
    def __init__(self, fail_at=None, failure=lambda: 1 / 0):
        self.calls, self.fail_at, self.failure = 0, fail_at, failure

    def __call__(self, x):
        self.calls += 1
        return self.failure() if self.calls == self.fail_at else misfit(x)


def raised_cube_root(z):
    root = np.cbrt(1 + z)
    return np.array([3 * root, root**-2, -2 / 3 * root**-5])


def biweight(z):
    rest = np.maximum(1 - z / 20, 0)
    return np.array([20 / 3 * (1 - rest**3), rest**2, -rest / 10])


def assert_agrees(result, expected):
    assert result.success and result.status > 0
    assert set(expected) <= set(result)
    assert result.cost == pytest.approx(expected.cost, rel=1e-9)
    for field in ("x", "fun", "jac", "grad", "optimality"):
        np.testing.assert_allclose(result[field], expected[field], atol=2e-4, err_msg=field)
    np.testing.assert_array_equal(result.active_mask, expected.active_mask)


@pytest.mark.parametrize(
    "bounds",
    [
        (-np.inf, np.inf),
        (0, [2.5, 9, 9]),
        ([0, 0, 0], 2.5),
        Bounds([0, 0.9, 0]),
        Bounds(ub=[2.5] * 3),
    ],
)
def test_the_result_is_scipys(bounds):
    arguments = {"bounds": bounds, "args": [OBSERVED], "kwargs": {"weight": 2}, **TIGHT}
    expected = optimize.least_squares(misfit, START, **arguments, gtol=None)
    assert_agrees(qnes.least_squares(misfit, START, **arguments), expected)


@pytest.mark.parametrize(
    "loss", ["huber", "soft_l1", "cauchy", "arctan", raised_cube_root, biweight]
)
def test_a_loss_gives_scipys_result(loss):
    arguments = {"loss": loss, "f_scale": 0.1, "args": (WITH_OUTLIERS,), **TIGHT}
    expected = optimize.least_squares(misfit, [3, 0.7, 0.5], **arguments, gtol=None)
    result = qnes.least_squares(misfit, [3, 0.7, 0.5], **arguments)
    assert_agrees(result, expected)
    np.testing.assert_array_equal(result.fun, misfit(result.x, WITH_OUTLIERS))


@pytest.mark.parametrize("loss", ["soft_l1", raised_cube_root])
def test_a_loss_keeps_the_digits_of_an_exact_fit(loss):
    result = qnes.least_squares(lambda x: [x[0] - 1, 3 * (x[1] - 2)], [0.5, 1], loss=loss)
    np.testing.assert_allclose(result.x, [1, 2], rtol=1e-7)
    np.testing.assert_allclose(result.jac, np.diag([1, 3]), atol=1e-5)


@pytest.mark.parametrize("loss", ["linear", "arctan"])
@pytest.mark.parametrize("failure", [np.nan, np.inf, np.where(TIMES > 1, np.inf, 0), np.ma.masked])
def test_a_point_that_cannot_be_evaluated_is_passed_over(failure, loss):
    result = qnes.least_squares(Counted(3, lambda: failure), START, loss=loss)
    assert not np.isfinite(result.history.fun[2])
    np.testing.assert_allclose(result.x, qnes.least_squares(misfit, START, loss=loss).x, rtol=1e-4)


@pytest.mark.parametrize("options", [{}, {"loss": "huber", "f_scale": 0.02}, {"max_nfev": 2}])
def test_nfev_counts_every_call(options):
    counted = Counted()
    result = qnes.least_squares(counted, START, **options)
    assert result.nfev == counted.calls == len(result.history)
    np.testing.assert_array_equal(result.fun, misfit(result.x))


def test_a_run_that_is_cut_short_has_scipys_status_and_no_errors():
    def stop(intermediate_result):
        now = intermediate_result
        np.testing.assert_array_equal(now.fun, misfit(now.x))
        assert now.cost == pytest.approx(np.log1p(now.fun**2).sum() / 2)
        raise StopIteration

    limited = qnes.least_squares(misfit, START, max_nfev=1)
    stopped = qnes.least_squares(misfit, START, loss="cauchy", callback=stop)
    failed = qnes.least_squares(lambda x: [np.nan, 1], START)
    assert [each.status for each in (limited, stopped, failed)] == [0, -2, -1]
    assert limited.nfev == 1 and np.isnan(limited.jac).all() and np.isnan(limited.optimality)
    for each in (limited, stopped, failed):
        assert not each.success and np.isinf(each.stderr).all() and "no Jacobian" in str(each)


def test_workers_change_nothing_even_if_the_function_reuses_its_array():
    buffer = np.empty(len(TIMES))

    def reusing(x):
        buffer[:] = misfit(x)
        return buffer

    expected = qnes.least_squares(misfit, START, concurrency=2)
    assert_same_fit(qnes.least_squares(misfit, START, workers=2), expected)
    with ThreadPoolExecutor(2) as pool:
        assert_same_fit(qnes.least_squares(misfit, START, workers=pool), expected)
    eager = {"workers": lambda fun, points: list(map(fun, points)), "concurrency": 2}
    assert_same_fit(qnes.least_squares(reusing, START, **eager), expected)


@pytest.mark.parametrize("loss", ["linear", "soft_l1"])
@pytest.mark.parametrize("verify", [True, False])
def test_a_killed_run_resumes_exactly(verify, loss, journal):
    options = {"journal": journal, "verify_journal": verify, "loss": loss}
    with pytest.raises(ZeroDivisionError):
        qnes.least_squares(Counted(10), START, **options)
    counted, expected = Counted(), qnes.least_squares(misfit, START, loss=loss)
    result = qnes.least_squares(counted, START, **options)
    assert_same_fit(result, expected)
    assert (result.nfev_replayed, counted.calls) == (9, result.nfev - 9 + verify)
    np.testing.assert_allclose(qnes.read_journal(journal).fun, result.history.fun, rtol=1e-14)

    counted = Counted()
    replayed = qnes.least_squares(counted, START, **options)
    assert counted.calls == (verify or loss != "linear")
    np.testing.assert_array_equal(replayed.fun, expected.fun)
    np.testing.assert_array_equal(replayed.pcov, expected.pcov)


def test_a_journal_refuses_another_fit(journal):
    qnes.least_squares(misfit, START, journal=journal, max_nfev=9)
    for other in ({"loss": "cauchy"}, {"args": (WITH_OUTLIERS,)}):
        with pytest.raises(qnes.JournalError):
            qnes.least_squares(misfit, START, journal=journal, **other)
    with pytest.raises(ValueError, match="from 40 to 39"):
        qnes.least_squares(lambda x: misfit(x)[1:], START, journal=journal)


def test_constraints_may_come_from_the_same_call():
    result = qnes.least_squares(
        lambda x: (x - [2, 2], 2 - x @ x), [0.5, 0.1], constraints={"type": "ineq", "fun": None}
    )
    assert result.success and result.active_constraints.all()
    np.testing.assert_allclose(result.fun, [-1, -1], atol=1e-4)


def test_fewer_residuals_than_variables():
    with pytest.warns(OptimizeWarning, match=r"do not determine x\[1\], x\[2\]$") as caught:
        result = qnes.least_squares(lambda x: [x[0] - 1, x[1] * x[2] - 3], START)
    assert result.success and result.cost < 1e-12 and caught[0].filename == __file__


def test_a_system_of_equations_gets_no_warning_about_errors():
    result = qnes.least_squares(lambda x: x**2 - 2, 1)
    assert result.x == pytest.approx(np.sqrt(2)) and "left over" in result.pcov_message


def test_a_fixed_variable_has_no_error_and_takes_no_freedom():
    result = qnes.least_squares(misfit, START, bounds=([0, 0, 0.5], [9, 9, 0.5]))
    reduced = qnes.least_squares(lambda x: misfit([*x, 0.5]), START[:2])
    np.testing.assert_allclose(result.pcov, np.pad(reduced.pcov, (0, 1)), rtol=1e-3)
    assert str(result).splitlines()[4].split() == ["x[2]", "=", "0.5", "+/-", "0", "fixed"]


def test_errors_keep_to_a_linear_equality():
    def mixture(x):
        return x[0] * np.exp(-TIMES) + x[1] * TIMES + x[2] * np.sqrt(TIMES) + x[3] - OBSERVED

    shares = LinearConstraint([[1, 1, 1, 0], [2, 2, 2, 0]], [1, 2], [1, 2])
    result = qnes.least_squares(mixture, [0.3, 0.3, 0.4, 1], constraints=shares, **TIGHT)
    reduced = qnes.least_squares(lambda x: mixture([*x[:2], 1 - x[0] - x[1], x[2]]), [1, 1, 1])
    lift = np.array([[1, 0, 0], [0, 1, 0], [-1, -1, 0], [0, 0, 1]])
    np.testing.assert_allclose(result.pcov, lift @ reduced.pcov @ lift.T, rtol=1e-3)


def test_what_has_no_meaning_is_ignored_with_one_warning():
    unused = {"method": "lm", "x_scale": np.ones(3), "gtol": 1e-3, "diff_step": 1e-3}
    with pytest.warns(RuntimeWarning, match="use jac, method, gtol, x_scale, diff_step$") as caught:
        result = qnes.least_squares(misfit, START, lambda x: 1 / 0, **unused)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert_same_fit(result, qnes.least_squares(misfit, START, x_scale="jac", tr_options={}))


def test_the_result_prints_on_request_and_pickles(capsys):
    result = qnes.least_squares(lambda x: misfit(x), START, verbose=1)
    assert capsys.readouterr().out == f"{pickle.loads(pickle.dumps(result))}\n"
    assert "jac_quality" in repr(result)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"bounds": [(0, 9)] * 3}, ValueError, r"one pair \(lower, upper\)"),
        ({"bounds": (0, [9, 9])}, ValueError, "bounds must have 1 or 3 entries"),
        ({"bounds": (0, [9, None, 9])}, ValueError, "np.inf for none"),
        ({"bounds": (1, 9)}, ValueError, "outside the bounds"),
        ({"loss": "hinge"}, ValueError, "'soft_l1'.*not 'hinge'"),
        ({"loss": "huber", "f_scale": 0}, ValueError, "f_scale"),
        ({"max_nfev": -1}, ValueError, "whole number"),
        ({"maxevals": 1}, TypeError, "unknown option 'maxevals'"),
    ],
)
def test_bad_arguments_are_refused_before_any_evaluation(arguments, error, words, journal):
    with pytest.raises(error, match=words):
        qnes.least_squares(lambda x: 1 / 0, START, journal=journal, **arguments)
    assert not journal.exists()


@pytest.mark.parametrize("loss", [np.sqrt, lambda z: [-z, z, z]])
def test_a_bad_loss_is_refused(loss):
    with pytest.raises(ValueError, match="loss must"):
        qnes.least_squares(misfit, START, loss=loss)


@pytest.mark.parametrize("call", [1, 2, 7])
@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        ([], ValueError, r"at least one entry, not of shape \(0,\)"),
        (np.ones((40, 40)), ValueError, r"not of shape \(40, 40\)"),
        (1j * TIMES, TypeError, "real numbers, not complex"),
        (None, TypeError, "real numbers, not None"),
        (np.ones(39), ValueError, "changed from (40 to 39|39 to 40)"),
    ],
)
def test_bad_residuals_are_refused_with_the_best_point_so_far(value, error, words, call):
    with pytest.raises(error, match=words) as raised:
        qnes.least_squares(Counted(call, lambda: value), START)
    result = raised.value.qnes_result
    if call > 1:
        assert result.nfev == call - 1 and 2 * result.cost == pytest.approx(min(result.history.fun))
        np.testing.assert_array_equal(result.fun, misfit(result.x))


def test_one_nan_at_the_start_does_not_tell_the_size():
    with pytest.raises(ValueError, match="a NaN for each"):
        qnes.least_squares(lambda x: np.nan, START)


def test_too_many_residuals_are_refused_at_once():
    counted = Counted(1, lambda: np.zeros(10**7 + 1))
    with pytest.raises(ValueError, match="past the limit of 10000000"):
        qnes.least_squares(counted, START)
    assert counted.calls == 1


@pytest.mark.parametrize("loss", ["linear", "soft_l1"])
def test_the_module_keeps_no_history_of_residuals(loss):
    times = np.linspace(0, 5, 20_000)
    observed = decay(times, 3, 0.7, 0.5) + 0.05 * np.sin(1e3 * times)
    tracemalloc.start()
    result = qnes.least_squares(lambda x: decay(times, *x) - observed, START, loss=loss)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.x == pytest.approx([3, 0.7, 0.5], rel=1e-3)
    assert result.success and peak < 8 * result.jac.nbytes


def test_ask_and_tell_takes_residuals():
    optimizer = qnes.Optimizer(START, residuals=len(TIMES), ftol_rel=1e-10)
    while not optimizer.done:
        optimizer.tell(map(misfit, optimizer.ask()))
    result, expected = optimizer.result(), qnes.least_squares(misfit, START)
    assert (result.fun, result.jac_quality) == (2 * expected.cost, "refined")
    np.testing.assert_array_equal(result.residuals, expected.fun)
    np.testing.assert_array_equal(result.jac, expected.jac)
