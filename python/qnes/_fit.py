"""A run on residuals, whose result is that of SciPy's least_squares, with the uncertainty."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._constraints import Layout
from ._covariance import covariance, free_directions
from ._library import FTOL_REACHED, MAXEVAL_REACHED, XTOL_REACHED, Array
from ._loss import Loss
from ._numbers import residual_vector
from ._optimizer import STOPPED
from ._run import BY_CALLBACK, Run
from ._settings import bounds_of
from ._summary import FitResult
from ._workers import Evaluator

# SciPy's words, by which programs filter its warning.
NO_COVARIANCE = "Covariance of the parameters could not be estimated"
UNDETERMINED = "the data do not determine"

# The statuses of SciPy's least_squares. Those for ftol and xtol are the engine's.
SUCCEEDED, REACHED_LIMIT, FAILED, STOPPED_BY_CALLBACK = 1, 0, -1, -2


class Problem(NamedTuple):
    names: Sequence[str]  # of the parameters
    misfit: Callable[[Any], Any] = lambda value: value  # the residuals, from the function's value
    absolute_sigma: bool = False  # their variance is 1, and not to be estimated


class Fit(Run):
    def __init__(
        self,
        problem: Problem,
        loss: Loss | None,
        x0: ArrayLike,
        layout: Layout | None,
        **options: Any,
    ) -> None:
        self._problem, self._loss = problem, loss
        # The engine and the journal have the residuals only as a loss has transformed them.
        self._untransformed: dict[bytes, Array] = {}  # by point: the batch's, and the best's
        self._repeats = 0  # evaluations that were made only to have them
        super().__init__(x0, layout, **options)

    def finish(
        self, evaluator: Evaluator, callback: Callable[..., object] | None, show: Callable[[], None]
    ) -> None:
        super().finish(evaluator, callback, show)
        best = self._best()
        if self._loss and math.isfinite(best.fun) and best.x.tobytes() not in self._untransformed:
            self._repeats = 1
            evaluator.evaluate(
                np.array([best.x]), lambda _, outcome: self._take(best.x, outcome[0])
            )

    def _take(self, point: Array, value: Any) -> Array:
        """The residuals for the engine."""
        residuals = residual_vector(self._problem.misfit(value), self._engine.residuals)
        if self._loss is None:
            return residuals
        self._untransformed[point.tobytes()] = residuals
        return self._loss.transform(residuals)

    def _deliver(self, index: int, outcome: Any) -> None:
        value, constraints = outcome
        super()._deliver(index, (self._take(self._points[self._asked[index]], value), constraints))
        if self._loss and not self._told:
            best = self._best().x.tobytes()
            self._untransformed = {x: row for x, row in self._untransformed.items() if x == best}

    def _intermediate_result(self) -> OptimizeResult:
        result = self.progress()
        self._restate(result, self._best_residuals())
        return result

    def _restate(self, result: OptimizeResult, residuals: Array) -> None:
        """From the sum of squares in `fun` to the cost, and the caller's own residuals there."""
        cost = result.fun / 2
        if self._loss:
            cost += self._loss.least_cost(len(residuals))
            residuals = self._untransformed.get(result.x.tobytes(), residuals * math.nan).copy()
        result.update(cost=cost, fun=residuals, nfev=result.nfev + self._repeats)

    def _result(self) -> OptimizeResult:
        result = FitResult(super()._result())
        residuals, result["active_mask"] = result.pop("residuals"), result.pop("active_bounds")
        if result.jac_quality == "unreliable" and not result.jac.any():
            result.jac.fill(math.nan)
        with np.errstate(all="ignore"):
            squares, gradient = result.fun, residuals @ result.jac
        self._restate(result, residuals)
        if self._loss:
            result["jac"] *= self._loss.row_factors(result.fun)[:, np.newaxis]
        unheld = np.abs(gradient[~(gradient * result.active_mask < 0)]).max(initial=0)
        pcov, pcov_message = self._covariance(result, squares)
        result.update(
            status=self._scipy_status(),
            grad=gradient,
            optimality=math.nan if result.active_constraints.any() else float(unheld),
            njev=None,
            names=list(self._problem.names),
            pcov=pcov,
            stderr=np.sqrt(np.diag(pcov)),
            pcov_message=pcov_message,
        )
        return result

    def _scipy_status(self) -> int:
        if self._succeeded():
            return self._status if self._status in (FTOL_REACHED, XTOL_REACHED) else SUCCEEDED
        if self._reason_to_stop == BY_CALLBACK:
            return STOPPED_BY_CALLBACK
        return REACHED_LIMIT if self._status in (MAXEVAL_REACHED, STOPPED) else FAILED

    def _free_directions(self) -> Array:
        lower, upper = bounds_of(self._settings)
        rows = list(self._layout.linear_rows())[self._layout.inequalities :] if self._layout else []
        equalities = [row[:-1] for row in rows if row is not None]
        return free_directions(lower == upper, np.reshape(equalities, (-1, len(lower))))

    def _covariance(self, result: OptimizeResult, squares: float) -> tuple[Array, str]:
        """And why entries are infinite, if any are."""
        unknown = np.full((len(result.x),) * 2, math.inf)
        if result.jac_quality != "refined" or not np.isfinite(result.jac).all():
            return unknown, f"{NO_COVARIANCE}: no Jacobian could be measured at a solution"
        matrix, undetermined, rank = covariance(result.jac, self._free_directions())
        names = [name for name, lacks in zip(self._problem.names, undetermined) if lacks]
        cause = f"{UNDETERMINED} {', '.join(names)}" if names else ""
        if not self._problem.absolute_sigma:
            if len(result.fun) <= rank:
                cause = cause or "no residual is left over to estimate the noise from"
                return unknown, f"{NO_COVARIANCE}: {cause}"
            matrix = matrix * squares / (len(result.fun) - rank)
        matrix[undetermined] = matrix[:, undetermined] = math.inf
        return matrix, cause and f"{NO_COVARIANCE}: {cause}"
