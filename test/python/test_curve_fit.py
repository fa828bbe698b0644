"""curve_fit, with SciPy's and NIST's results as the reference."""

import pickle

import numpy as np
import pandas
import pytest
import qnes
from problems import NIST, OBSERVED, TIMES, assert_same_fit, decay, read_nist
from scipy import optimize
from scipy.optimize import OptimizeWarning

pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")

DEVIATIONS = 0.03 + 0.01 * TIMES
CORRELATED = np.outer(DEVIATIONS, DEVIATIONS) * np.exp(-5 * np.abs(TIMES - TIMES[:, np.newaxis]))


def with_gap(array, place, gap=np.nan):
    return np.where(np.arange(len(TIMES)) == place, gap, array)


@pytest.mark.parametrize("absolute_sigma", [False, True])
@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"sigma": 0.05, "p0": (2, 1, 0), "maxfev": 5000},
        {"sigma": list(DEVIATIONS)},
        {"sigma": CORRELATED},
        {"bounds": ([0, 0.1, -np.inf], [2.5, np.inf, 2])},
        {"bounds": (0, 5), "loss": "soft_l1", "f_scale": 0.05},
    ],
    ids=lambda arguments: "-".join(arguments),
)
def test_values_and_covariance_are_scipys(arguments, absolute_sigma):
    arguments = {**arguments, "absolute_sigma": absolute_sigma, "ftol": 1e-13}
    popt, pcov = qnes.curve_fit(decay, TIMES, OBSERVED, **arguments)
    expected = optimize.curve_fit(decay, TIMES, OBSERVED, **arguments)
    np.testing.assert_allclose(popt, expected[0], rtol=1e-5)
    np.testing.assert_allclose(pcov, expected[1], rtol=1e-3)


# Lanczos1's residuals are rounding errors.
@pytest.mark.parametrize(
    "name", sorted({path.stem for path in NIST.glob("*.txt")} - {"CMakeLists", "Lanczos1"})
)
def test_nists_certified_deviations_to_three_digits(name):
    fit = read_nist(name)
    _, pcov = qnes.curve_fit(fit.model, fit.x, fit.y, fit.certified * 1.001)
    np.testing.assert_allclose(np.sqrt(np.diag(pcov)), fit.deviations, rtol=1e-3)


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (lambda t, a, b, rate, level: decay(t, a * b, rate, level), "a, b"),
        (lambda t, a, b, rate, level: decay(t, a + 1e3 * b, rate, level), "a, b"),
        (lambda t, a, b, rate, level: a * np.exp(b - rate * t) + level, "a, b"),
        (lambda t, *p: decay(t, p[0], *p[2:]), r"p\[1\]"),
    ],
)
def test_parameters_that_the_data_cannot_tell_apart_are_named(model, names):
    with pytest.warns(OptimizeWarning, match=f"^Covariance.*do not determine {names}$") as caught:
        fit = qnes.curve_fit(model, TIMES, OBSERVED, [2, 1e-3, 1, 0.3])
    pcov, known = fit[1], qnes.curve_fit(decay, TIMES, OBSERVED)[1]
    assert np.isinf(pcov[1]).all() and np.isinf(pcov[:, 1]).all()
    np.testing.assert_allclose(pcov[2:, 2:], known[1:, 1:], rtol=1e-2)
    assert str(caught[0].message) in str(fit) and caught[0].filename == __file__


def test_as_many_parameters_as_data_have_errors_only_from_sigma():
    with pytest.warns(OptimizeWarning, match="left over"):
        assert np.isinf(qnes.curve_fit(lambda x, a: a * x, [2], [3])[1]).all()
    _, pcov = qnes.curve_fit(lambda x, a: a * x, [2], [3], sigma=4, absolute_sigma=True)
    assert pcov == pytest.approx(4)


def test_the_summary_names_the_models_arguments():
    fit = qnes.curve_fit(decay, TIMES, OBSERVED, bounds=(0, [2.5, 9, 9]))
    popt, pcov = fit
    rows = [line.split() for line in str(pickle.loads(pickle.dumps(fit))).splitlines()[2:5]]
    assert [row[0] for row in rows] == ["amplitude", "rate", "level"]
    np.testing.assert_allclose([float(row[2]) for row in rows], popt, atol=5e-3)
    np.testing.assert_allclose([float(row[4]) for row in rows], np.diag(pcov) ** 0.5, rtol=0.05)
    assert [" ".join(row[5:]) for row in rows] == ["on a bound", "", ""]


@pytest.mark.parametrize("sigma", [DEVIATIONS, CORRELATED])
@pytest.mark.parametrize("gap", ["nan", "masked", "pandas"])
def test_gaps_are_omitted_on_request(gap, sigma):
    x, y = with_gap(TIMES, 3), with_gap(OBSERVED, 8)
    if gap == "masked":
        y = np.ma.array(OBSERVED, mask=np.isnan(y))
    elif gap == "pandas":
        x, y = pandas.Series(x), pandas.Series(y, dtype="Float64")
    keep = np.delete(np.arange(len(TIMES)), [3, 8])
    kept = sigma[keep] if sigma.ndim == 1 else sigma[keep][:, keep]
    expected = qnes.curve_fit(decay, TIMES[keep], OBSERVED[keep], sigma=kept)
    fit = qnes.curve_fit(decay, x, y, sigma=sigma, nan_policy="omit")
    assert_same_fit(fit.result, expected.result)
    np.testing.assert_allclose(fit.result.yfit, decay(TIMES[keep], *fit[0]))


@pytest.mark.parametrize(
    ("model", "xdata", "ydata"),
    [
        (lambda _, *p: decay(TIMES, *p), None, OBSERVED),
        (lambda table, *p: decay(table.t, *p), pandas.DataFrame({"t": TIMES}), list(OBSERVED)),
        (lambda x, *p: decay(x[1], *p), (OBSERVED, TIMES), OBSERVED),
        (decay, TIMES.reshape(5, 8), OBSERVED.reshape(5, 8)),
        (lambda x, *p: decay(x, *p) - OBSERVED, TIMES, 0),
    ],
)
def test_forms_of_data(model, xdata, ydata):
    fit = qnes.curve_fit(model, xdata, ydata, [1, 1, 1])
    assert_same_fit(fit.result, qnes.curve_fit(decay, TIMES, OBSERVED).result)


def test_full_output_and_the_extras(journal):
    options = {"full_output": True, "journal": journal, "workers": 2}
    fit = qnes.curve_fit(decay, TIMES, OBSERVED, **options)
    popt, _, info, message, status = fit
    np.testing.assert_array_equal(info["fvec"], decay(TIMES, *popt) - OBSERVED)
    assert info["nfev"] == len(qnes.read_journal(journal))
    assert status in (1, 2, 3) and message == fit.result.message


def test_a_failure_raises_as_in_scipy_but_keeps_the_result():
    with pytest.raises(RuntimeError, match="^Optimal parameters not found") as raised:
        qnes.curve_fit(decay, TIMES, OBSERVED, maxfev=5)
    assert raised.value.qnes_result.nfev == 5


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"ydata": OBSERVED[1:]}, ValueError, r"ydata has \(39,\), and xdata \(40,\)"),
        ({"xdata": TIMES[:, np.newaxis]}, ValueError, r"f gave the shape \(40, 1\)"),
        ({"ydata": with_gap(OBSERVED, 2)[1:], "nan_policy": "omit"}, ValueError, "as long"),
        ({"ydata": []}, ValueError, "empty"),
        ({"ydata": OBSERVED * np.nan, "nan_policy": "omit"}, ValueError, "all omitted"),
        ({"ydata": OBSERVED * 1j}, TypeError, "ydata must be real numbers, not complex"),
        ({"ydata": with_gap(OBSERVED, 2, np.inf)}, ValueError, r"ydata\[2\]"),
        ({"xdata": with_gap(TIMES, 4), "nan_policy": "raise"}, ValueError, r"xdata\[4\]"),
        ({"nan_policy": "propagate"}, ValueError, "not supported"),
        ({"sigma": DEVIATIONS[1:]}, ValueError, r"sigma has the shape \(39,\)"),
        ({"sigma": with_gap(DEVIATIONS, 6, 0)}, ValueError, r"sigma\[6\]"),
        ({"sigma": -CORRELATED}, ValueError, "positive definite"),
        ({"f": lambda x, *p: x}, ValueError, "give p0"),
        ({"p0": []}, ValueError, "p0 must"),
        ({"args": (1,)}, ValueError, "partial"),
    ],
)
def test_bad_input_is_named(arguments, error, words):
    with pytest.raises(error, match=words):
        qnes.curve_fit(**{"f": decay, "xdata": TIMES, "ydata": OBSERVED, **arguments})
