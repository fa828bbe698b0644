"""LinearConstraint, which the engine is told of in advance; and other promises of the engine."""

import numpy as np
import pytest
import qnes
from problems import assert_same_run, bowl
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint, OptimizeWarning

pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")

INFEASIBLE = -8
COUNTS = np.array([40, 25, 20, 14, 1])
LOOSE = {"type": "ineq", "fun": lambda x: 9 - x}  # of a size that only an evaluation tells


def misfit(shares):
    assert abs(shares.sum() - 1) < 1e-12 and np.all(np.diff(shares) < 1e-12)
    return -COUNTS @ np.log(shares)


def ordered_shares(kind=np.asarray):
    return [
        LinearConstraint(kind(np.diff(np.eye(5), axis=0)), ub=0, keep_feasible=True),
        LinearConstraint(kind(np.outer([1, 3], np.ones(5))), [1, 3], [1, 3], keep_feasible=True),
    ]


@pytest.mark.parametrize("kind", [np.asarray, sparse.coo_matrix])
def test_keep_feasible_holds_at_every_point(kind):
    bounds, constraints = [(1e-9, 1)] * 5, ordered_shares(kind)
    result = qnes.minimize(misfit, [0.2] * 5, bounds=bounds, constraints=constraints)
    assert result.success
    np.testing.assert_allclose(result.x, COUNTS / 100, atol=1e-6)


@pytest.mark.parametrize("others", [[], [LOOSE]])
def test_an_infeasible_start_is_moved_inside(others, journal):
    calls = []

    def solve(**options):
        with pytest.warns(OptimizeWarning, match=r"x0 violates constraints\[1\]") as caught:
            result = qnes.minimize(
                lambda x: calls.append(x) or misfit(x),
                [0.5, 0.4, 0.3, 0.3, 0.3],
                bounds=[(1e-9, 1)] * 5,
                constraints=ordered_shares() + others,
                **options,
            )
        assert [each.filename for each in caught] == [__file__]
        return result

    result = solve()
    assert result.success and result.nfev == len(calls)
    np.testing.assert_allclose(result.x, COUNTS / 100, atol=1e-6)
    solve(journal=journal, maxeval=9)
    assert_same_run(solve(journal=journal), result)


def test_a_fit_begins_inside_too():
    calls = []

    def residuals(shares):
        calls.append(misfit(shares))
        return np.sqrt(shares) - np.sqrt(COUNTS / 100)

    with pytest.warns(OptimizeWarning, match="moved inside"):
        result = qnes.least_squares(
            residuals, [0.5] * 5, bounds=(1e-9, 1), constraints=ordered_shares()
        )
    assert result.success and result.nfev == len(calls)
    np.testing.assert_allclose(result.x, COUNTS / 100, atol=1e-6)


@pytest.mark.parametrize("solver", [qnes.minimize, qnes.least_squares])
@pytest.mark.parametrize("others", [[], [LOOSE]])
def test_a_contradiction_is_named_before_any_evaluation(solver, others, journal):
    constraints = [
        *others,
        LinearConstraint([[1, 0, 0], [1, 1, 0]], [-9, 3], [9, 3]),
        LinearConstraint([0, 0, 1], -5, 5),
        LinearConstraint([2, 2, 0], ub=1),
    ]
    result = solver(lambda x: 1 / 0, [1, 1, 1], constraints=constraints, journal=journal)
    assert not result.success and result.status < 0 and result.nfev == 0
    names = {f"constraints[{len(others) + 2}]", f"entry 1 of constraints[{len(others)}]"}
    assert set(result.message.split(": ")[1].split(", ")) == names
    assert not journal.exists()


def test_the_bounds_may_be_part_of_a_contradiction():
    constraint = LinearConstraint([1, 1], 3)
    result = qnes.minimize(lambda x: 1 / 0, [0, 0], bounds=[(0, 1)] * 2, constraints=constraint)
    assert result.status == INFEASIBLE
    assert (
        result.message == "no point within the bounds meets the linear constraints: constraints[0]"
    )


def test_a_long_contradiction_is_cut_short():
    cycle = LinearConstraint(np.eye(99) - np.roll(np.eye(99), 1, axis=1), lb=1)
    message = qnes.minimize(lambda x: 1 / 0, np.ones(99), constraints=cycle).message
    assert message.count("of constraints[0]") == 10 and message.endswith("and others")


@pytest.mark.parametrize(
    "constraint",
    [
        {"type": "ineq", "fun": lambda x: [0.5, np.inf] - x},
        LinearConstraint(np.eye(2), ub=[0.5, np.inf]),
        NonlinearConstraint(lambda x: [x[0], -np.inf], -np.inf, 0.5),
    ],
)
def test_an_infinite_limit_is_met(constraint):
    result = qnes.minimize(bowl, [0.3, 0.2], constraints=constraint)
    assert result.success and result.active_constraints.tolist() == [True, False]
    np.testing.assert_allclose(result.x, [0.5, 1], atol=1e-6)


@pytest.mark.parametrize("value", [np.nan, -np.inf])
def test_a_constraint_that_is_never_finite_is_named(value):
    constraints = [LOOSE, {"type": "ineq", "fun": lambda x: [1, value]}]
    result = qnes.minimize(bowl, [0.3, 0.2], constraints=constraints)
    assert not result.success
    assert result.message == "entry 1 of constraints[1] was not finite where the objective was"


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        (LOOSE, np.eye(2) / 2),
        (LinearConstraint([1, 1], 1, 1), np.array([[1, -1], [-1, 1]]) / 4),
        (LinearConstraint([1, 1], ub=1), np.array([[1, -1], [-1, 1]]) / 4),
        # On the unit circle, the Lagrangian's Hessian is 2 sqrt(2) times the identity.
        (NonlinearConstraint(lambda x: x @ x, 0, 1), np.array([[1, -1], [-1, 1]]) / 32**0.5),
    ],
)
def test_the_inverse_hessian_is_the_lagrangians_on_the_free_directions(constraint, expected):
    result = qnes.minimize(bowl, [0.3, 0.2], constraints=constraint, refine_hessian=True)
    assert result.hess_inv_quality == "refined"
    np.testing.assert_allclose(result.hess_inv, expected, atol=1e-4)
