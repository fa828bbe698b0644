import numpy as np
import pytest
import qnes
from matplotlib import pyplot
from problems import OBSERVED, START, TIMES, decay, rosenbrock

pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")


def drawn(*runs, **options):
    figure = qnes.plot(*runs, **options)
    figure.canvas.draw()
    pyplot.close(figure)
    return figure.axes


def test_a_result_and_a_journal_are_overlaid(journal):
    first = qnes.minimize(rosenbrock, START)
    second = qnes.minimize(rosenbrock, START, variant="hees", maxeval=200, journal=journal)
    values, steps, phases, variables = drawn(first, journal)
    assert [text.get_text() for text in values.get_legend().texts] == ["run 1", str(journal)]
    assert values.get_yscale() == "log"
    for result, value_line, step_line in zip((first, second), values.lines, steps.lines):
        counts, best = value_line.get_data()
        np.testing.assert_array_equal(best, np.minimum.accumulate(result.history.fun)[counts - 1])
        assert counts[-1] == result.nfev
        np.testing.assert_array_equal(step_line.get_ydata(), result.history.step_size)
    assert {tick.get_text() for tick in phases.get_yticklabels()} == {
        *first.history.phase,
        *second.history.phase,
    }
    assert [line.get_ydata()[-1] for line in variables.lines] == [*first.x, *second.x]


def test_each_variable_fills_the_panel():
    units = np.array([700, 1e-3, 1])
    bounds = [(None, None), (None, None), (3, 3)]
    result = qnes.minimize(lambda x: rosenbrock((x / units)[:2]), [600, 2e-3, 3], bounds=bounds)
    axes = drawn(result)[-1]
    heights = [line.get_transform().transform(line.get_xydata())[:, 1] for line in axes.lines]
    assert all(axes.bbox.y0 < each.min() <= each.max() < axes.bbox.y1 for each in heights)
    assert [np.ptp(each) > 0.8 * axes.bbox.height for each in heights] == [True, True, False]
    first, _, fixed = (text.get_text() for text in axes.get_legend().texts)
    path = axes.lines[0].get_ydata()
    assert (first, fixed) == (f"x1: {path.min():.3g} to {path.max():.3g}", "x3: 3")


def test_a_maximisation_rises_and_skips_failures():
    fun = np.array([np.nan, -3.0, np.inf, -5.0, -1.0, -2.0])
    history = qnes.History(np.zeros((6, 1)), fun, np.ones(6), np.array(["start"] * 6), True)
    assert drawn(history)[0].lines[0].get_xydata().tolist() == [[2, -3], [5, -1], [6, -1]]
    assert drawn(history, optimum=1)[0].lines[0].get_ydata().tolist() == [4, 2, 2]


def test_runs_without_a_finite_value_draw_no_best(journal):
    qnes.Optimizer(START, journal=journal).close()
    values = drawn(journal, qnes.minimize(lambda x: np.nan, START))[0]
    assert [len(line.get_xdata()) for line in values.lines] == [0, 0]


def test_the_best_point_is_the_least_infeasible_and_then_the_best_feasible():
    fun = np.array([1.0, 2.0, 0.0, 5.0, -9.0, 4.0, 3.0])
    constraints = np.array([[-1, -3], [2, 0], [np.nan, 0], [-1, 0], [1, 0], [0, 1e-12], [0, -0.5]])
    history = qnes.History(
        np.zeros((7, 1)), fun, np.ones(7), np.array(["start"] * 7), False, constraints, 1
    )
    values, violations, *_ = drawn(history, qnes.minimize(rosenbrock, START, maxeval=5))
    feasible, infeasible = (line.get_xydata().tolist() for line in values.lines[:2])
    assert (infeasible, feasible) == ([[1, 1], [2, 2], [4, 5]], [[4, 5], [6, 4], [7, 4]])
    dots, best = (line.get_ydata() for line in violations.lines[:2])
    np.testing.assert_array_equal(dots, [3, 2, np.nan, 0, 1, 1e-12, 0.5])
    assert best.tolist() == [3, 2, 0, 1e-12, 1e-12]


@pytest.mark.parametrize("value", [-1, 1, np.nan])
def test_a_journal_whose_constraint_never_changes_is_drawn(value, journal):
    constraint = {"type": "ineq", "fun": lambda x: value}
    qnes.minimize(rosenbrock, START, constraints=constraint, journal=journal, maxeval=20)
    assert drawn(journal)[1].get_ylabel() == "violation"


def test_a_curve_fit_shows_data_fit_and_residuals():
    fit = qnes.curve_fit(decay, TIMES[::-1], OBSERVED[::-1], sigma=0.05, history=False)
    curve, residuals = drawn(fit)
    data, model = (line.get_xydata().T for line in curve.lines)
    np.testing.assert_array_equal(data, [TIMES[::-1], OBSERVED[::-1]])
    np.testing.assert_allclose(model, [TIMES, decay(TIMES, *fit[0])])
    np.testing.assert_allclose(np.ptp(curve.collections[0].get_segments(), axis=1)[:, 1], 0.1)
    np.testing.assert_allclose(residuals.lines[0].get_ydata()[::-1], (model[1] - OBSERVED) / 0.05)


def test_a_fit_without_data_shows_its_residuals_and_several_their_courses():
    result = qnes.least_squares(lambda x: decay(TIMES, *x) - OBSERVED, [1, 1, 1])
    (residuals,) = drawn(result)
    np.testing.assert_array_equal(residuals.lines[0].get_xydata().T, [range(40), result.fun])
    fit = qnes.curve_fit(lambda x, *p: decay(x[0], *p), [TIMES, TIMES], OBSERVED, [1, 1, 1])
    assert drawn(fit)[1].get_xlabel() == "observation"
    lowest = [line.get_ydata()[-1] for line in drawn(result, fit)[0].lines]
    assert lowest == pytest.approx([2 * result.cost] * 2)


def test_bad_arguments():
    result = qnes.minimize(rosenbrock, START, maxeval=5, history=False)
    with pytest.raises(TypeError, match="History"):
        qnes.plot(result)
    with pytest.raises(ValueError, match="labels"):
        qnes.plot(result, labels=["one", "two"])
