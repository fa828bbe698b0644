"""`minimize` as a method of SciPy, and under the programs that call one."""

import numpy as np
import pytest
import qnes
from problems import START, assert_same_run, bowl, rosenbrock
from scipy.optimize import Bounds, OptimizeWarning, basinhopping, dual_annealing, minimize

pytestmark = pytest.mark.filterwarnings("error")


def test_arguments_and_bounds():
    box = [(None, 1.5), (0, None), (0.25, 0.25)]
    result = minimize(bowl, [1, 1, 0.25], (2.0,), method=qnes.minimize, bounds=iter(box))
    assert (result.x[0], result.x[2]) == (1.5, 0.25)
    assert result.x[1] == pytest.approx(2)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ({"tol": 1e-2}, {"xtol_rel": 1e-2}),
        ({"maxfev": 3e1}, {"maxeval": 30}),
        ({"maxfun": 30}, {"maxeval": 30}),
        ({"maxfev": 20, "maxeval": 30}, {"maxeval": 30}),
        ({"xatol": 1e-2}, {"xtol_abs": 1e-2, "xtol_rel": 0}),
        ({"xatol": 1e-2, "tol": 0.5}, {"xtol_abs": 1e-2, "xtol_rel": 0}),
        ({"final_tr_radius": 1e-2}, {"xtol_abs": 1e-2, "xtol_rel": 0}),
        ({"fatol": 1e-2}, {"ftol_abs": 1e-2, "xtol_rel": 0}),
        ({"xtol": 1e-2}, {"xtol_rel": 1e-2}),
        ({"ftol": 0.5}, {"ftol_rel": 0.5, "xtol_rel": 0}),
        ({"rhobeg": 0.01}, {"step": 0.01}),
        ({"initial_tr_radius": 0.01}, {"step": 0.01}),
        ({"f_target": 1.0}, {"stopval": 1.0}),
        ({"initial_simplex": np.eye(5, 4, k=-1) / 4}, {"x0": [0] * 4, "step": 0.25}),
    ],
    ids=lambda options: ",".join(options),
)
def test_the_options_of_scipys_methods(theirs, ours):
    def offset(x):
        return 0.5 + rosenbrock(x)

    result = minimize(offset, START, method=qnes.minimize, options=theirs)
    assert_same_run(result, qnes.minimize(offset, **{"x0": START, **ours}))
    assert list(result.history.fun) != list(qnes.minimize(offset, START).history.fun)


@pytest.mark.parametrize(
    ("xatol", "fatol"), [(1e-7, 1), (1e-7, np.inf), (1, 1e-13), (np.inf, 1e-13)]
)
def test_xatol_and_fatol_must_both_be_met(xatol, fatol):
    options = {"xatol": xatol, "fatol": fatol}
    result = minimize(rosenbrock, START, method=qnes.minimize, options=options)
    assert result.success and np.abs(result.x - 1).max() < xatol and result.fun < fatol
    assert qnes.minimize(rosenbrock, START, xtol_abs=xatol, ftol_abs=fatol).nfev < result.nfev


def test_infinite_limits_are_none(capsys):
    options = {"maxfev": np.inf, "maxiter": np.inf, "progress": True}
    result = minimize(bowl, START, method=qnes.minimize, options=options)
    assert_same_run(result, qnes.minimize(bowl, START))
    assert f"{result.nfev} evals" in capsys.readouterr().err


def test_unknown_options_warn_at_the_callers_line():
    with pytest.warns(OptimizeWarning, match="options: adaptive, gtol") as caught:
        result = minimize(bowl, START, method=qnes.minimize, options={"adaptive": 1, "gtol": 0})
    assert [each.filename for each in caught] == [__file__]
    assert_same_run(result, qnes.minimize(bowl, START))


@pytest.mark.parametrize("box", [Bounds(0, 1.5), [(0, 1.5)] * 4])
def test_a_start_outside_the_bounds_is_moved_onto_them(box):
    with pytest.warns(OptimizeWarning, match="bounds"):
        result = minimize(rosenbrock, START, method=qnes.minimize, bounds=box)
    assert_same_run(result, qnes.minimize(rosenbrock, [0.3, 1, 0, 1.5], bounds=box))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"bounds": [(1, 0)] * 4}, "bound"),
        ({"x0": [np.nan], "bounds": [(0, 1)]}, "start"),
        ({"options": {"initial_simplex": np.eye(4)}}, "initial_simplex"),
    ],
)
def test_what_cannot_be_mended_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        minimize(rosenbrock, **{"x0": START, **arguments}, method=qnes.minimize)


def test_derivatives_that_a_library_passes_on_are_ignored_in_silence():
    result = minimize(bowl, START, method=qnes.minimize, jac=np.sin, hess=np.cos, hessp=np.add)
    assert_same_run(result, qnes.minimize(bowl, START))


def test_a_gradient_that_is_paid_for_or_given_directly_is_ignored_aloud():
    with pytest.warns(RuntimeWarning, match="jac"):
        result = minimize(lambda x: (bowl(x), 2 * (x - 1)), [3, 4], jac=True, method=qnes.minimize)
    np.testing.assert_allclose(result.x, 1)
    with pytest.warns(RuntimeWarning, match="hess") as caught:
        qnes.minimize(bowl, START, hess=np.cos)
    assert [each.filename for each in caught] == [__file__]


def test_under_basinhopping_whose_hops_leave_the_box():
    local = {"method": qnes.minimize, "bounds": [(0, 1)] * 2}
    with pytest.warns(OptimizeWarning, match="bounds"):
        result = basinhopping(rosenbrock, [0.5, 0.5], niter=10, seed=0, minimizer_kwargs=local)
    assert result.fun < 1e-12 and result.minimization_failures == 0


def test_under_dual_annealing():
    box = [(-2, 2)] * 2
    local = {"method": qnes.minimize, "bounds": box}
    assert dual_annealing(rosenbrock, box, maxiter=5, seed=0, minimizer_kwargs=local).fun < 1e-12
