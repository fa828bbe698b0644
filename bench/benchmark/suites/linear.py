"""The problems whose constraints are all linear, with the matrices and without."""

from collections.abc import Sequence

from .. import costs
from ..constrained import cutest, workloads
from ..constrained.problem import Problem
from ..constrained.runner import Trial
from ..constrained.scores import near_the_least, to_the_stop
from ..constrained.solvers import LINEAR_COBYQA, LINEAR_QNES, LINEAR_SLSQP, QNES
from ..report import Report
from .constrained import XTOL_REL

GRADIENTS = 200  # the budget, in units of n + 1 evaluations
FTOL_REL = 1e-10  # SLSQP has no tolerance on x
SOLVERS = LINEAR_QNES, QNES, LINEAR_SLSQP, LINEAR_COBYQA


def compare(title: str, problems: Sequence[Problem], own_steps: bool = False) -> costs.Scores:
    linear = [problem for problem in problems if problem.linear_form() is not None]
    trials = [Trial(p, GRADIENTS * (p.n + 1), XTOL_REL, FTOL_REL, own_steps) for p in linear]
    return to_the_stop(title, trials, SOLVERS, near_the_least)


def measure(held_out: bool) -> Report:
    from ..problems.workloads.catalogue import CONSTRAINED

    sets = [compare("CUTEst, held out", cutest.problems(held_out=True))] if held_out else []
    sets += [
        compare("CUTEst, tuned on", cutest.problems(held_out=False)),
        compare("workloads, tuned on", workloads.problems(CONSTRAINED), own_steps=True),
    ]
    return costs.report("linear", sets)
