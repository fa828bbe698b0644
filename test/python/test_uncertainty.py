import numpy as np
import pytest
import qnes
from problems import START, Counted, assert_same_run, read_nist, rosenbrock


def quadratic(n, seed):
    """A rotated quadratic of condition 1e4 in mixed units: objective, units, inverse Hessian."""
    random = np.random.default_rng(seed)
    rotation = np.linalg.qr(random.normal(size=(n, n)))[0]
    units = 10.0 ** random.integers(-3, 4, n)
    curvatures = np.logspace(0, 4, n)

    def objective(x):
        return 3 + curvatures @ (rotation.T @ (x / units - 1)) ** 2 / 2

    return objective, units, (rotation / curvatures) @ rotation.T * np.outer(units, units)


def relative_error(matrix, exact):
    deviations = np.sqrt(np.diag(exact))
    return np.max(np.abs(matrix - exact) / np.outer(deviations, deviations))


@pytest.mark.parametrize("variant", ["default", "paper", "hees"])
@pytest.mark.parametrize("n", [1, 2, 5, 12])
def test_refined_matches_a_quadratics_to_six_digits(n, variant):
    objective, units, exact = quadratic(n, seed=n)
    result = qnes.minimize(objective, 2 * units, variant=variant, refine_hessian=True)
    assert result.hess_inv_quality == "refined"
    assert relative_error(result.hess_inv, exact) < 1e-6


def test_unrefined_is_right_in_scale():
    objective, units, exact = quadratic(5, seed=0)
    result = qnes.minimize(objective, 2 * units)
    assert result.hess_inv_quality == "rough"
    np.testing.assert_allclose(np.log10(np.diag(result.hess_inv) / np.diag(exact)), 0, atol=1)


def test_variables_held_by_bounds_have_no_variance():
    hessian = np.array([[4, 1, 1, 0], [1, 3, 0, 1], [1, 0, 2, 0], [0, 1, 0, 5]])
    bounds = [(None, None), (-5, 5), (1, 2), (3, 3)]
    result = qnes.minimize(
        lambda x: x @ hessian @ x / 2, [1, 1, 1.5, 3], bounds=bounds, refine_hessian=True
    )
    expected = np.zeros((4, 4))
    expected[:2, :2] = np.linalg.inv(hessian[:2, :2])
    assert result.hess_inv_quality == "refined"
    np.testing.assert_allclose(result.hess_inv, expected, rtol=1e-6)


@pytest.mark.parametrize("noise", [1e-8, 1e-4, 1e-2, 1])
def test_under_noise_it_is_refined_only_if_accurate(noise):
    def noisy_bowl(x, random):
        return np.sum((x - 1) ** 2) + noise * random.normal()

    for seed in range(5):
        random = np.random.default_rng(seed)
        result = qnes.minimize(noisy_bowl, [3, -2], (random,), refine_hessian=True, maxeval=20000)
        accurate = relative_error(result.hess_inv, np.eye(2) / 2) < 0.05
        assert accurate or result.hess_inv_quality == "unreliable"


@pytest.mark.parametrize(
    "objective",
    [
        pytest.param(lambda x: np.sum(np.abs(x - 1)), id="kink"),
        pytest.param(lambda x: np.sum((x - 1) ** 4), id="no curvature"),
        pytest.param(lambda x: (x[0] + x[1] - 1) ** 2, id="valley of minima"),
        pytest.param(lambda x: 1 + (x[0] - 1) ** 2, id="unused variable"),
        pytest.param(lambda x: 1.0, id="constant"),
    ],
)
def test_without_a_smooth_strict_minimum_it_is_unreliable(objective):
    result = qnes.minimize(objective, [3, -2], refine_hessian=True, maxeval=20000)
    assert result.hess_inv_quality == "unreliable"


def test_an_unfinished_run_is_unreliable():
    result = qnes.minimize(rosenbrock, START, refine_hessian=True, maxeval=40)
    assert result.hess_inv_quality == "unreliable"


def test_a_finished_journal_can_be_refined_afterwards(journal):
    plain = qnes.minimize(rosenbrock, START, journal=journal)
    objective = Counted()
    refined = qnes.minimize(objective, START, journal=journal, refine_hessian=True)
    assert refined.hess_inv_quality == "refined"
    assert objective.calls == 1 + refined.nfev - plain.nfev  # one verifies the journal
    assert_same_run(refined, qnes.minimize(rosenbrock, START, refine_hessian=True))


@pytest.mark.parametrize(
    "name", ["Misra1a", "Misra1b", "Chwirut1", "Chwirut2", "DanWood", "Gauss1", "Gauss2"]
)
def test_standard_errors_of_nist_fits(name):
    fit = read_nist(name)
    result = qnes.minimize(
        lambda b: np.sum((fit.model(fit.x, *b) - fit.y) ** 2), fit.start, refine_hessian=True
    )
    assert result.hess_inv_quality == "refined"
    np.testing.assert_allclose(result.x, fit.certified, rtol=1e-5)
    errors = np.sqrt(np.diag(2 * result.fun / (len(fit.y) - len(fit.start)) * result.hess_inv))
    np.testing.assert_allclose(errors, fit.deviations, rtol=0.03)
