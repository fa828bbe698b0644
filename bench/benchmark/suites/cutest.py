"""CUTEst, in a half that the default was tuned on and a half that it was not."""

from functools import partial

from .. import plots
from ..problems import cutest
from ..profiles import ACCURACIES, Comparison, Scores, score_table
from ..report import Report, Target
from ..solvers import QNES


def score(held_out: bool) -> list[Scores]:
    problems = cutest.problems(held_out)
    free = Comparison("unconstrained", [problem for problem in problems if not problem.bounded])
    bounded = Comparison("bounds", [problem for problem in problems if problem.bounded])
    return [
        comparison.scores(accuracy) for comparison in (free, bounded) for accuracy in ACCURACIES
    ]


def targets(scores: Scores) -> list[Target]:
    peer = scores.baseline
    work = f"CUTEst held out, {scores.title}: solved, against {peer.name}"
    return [
        Target(work, scores.solved(QNES), ">", scores.solved(peer)),
        Target(f"the same: evaluations / {peer.name}'s", scores.relative_cost(QNES), "≤", 0.8),
    ]


def measure_tuning_half() -> Report:
    return Report({"cutest-tuning": score_table(score(held_out=False))})


def measure() -> Report:
    columns = _, free, _, bounded = score(held_out=True)
    plot = partial(plots.draw, [scores.data_profile() for scores in columns], 2)
    verdicts = targets(free) + targets(bounded)
    return Report({"cutest": score_table(columns)}, {"cutest.png": plot}, verdicts)
