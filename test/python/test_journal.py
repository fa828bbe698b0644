"""The journal as Python sees it. The format itself is tested in test/journal."""

import csv
import math
import multiprocessing
import os
import re
import resource
import struct
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas
import pytest
import qnes
from problems import START, Counted, assert_same_run, bowl, rosenbrock, wait_until

# The path of no release, so that a replay of it always diverges.
FOREIGN_JOURNAL = Path(__file__).parents[1] / "journal" / "version-1.csv"
FOREIGN_PROBLEM = {"x0": [-1.2, 1], "bounds": [(-2, None), (None, 3)], "step": 0.5, "seed": 7}


@pytest.mark.parametrize("variant", ["default", "paper", "hees"])
def test_a_run_resumes_after_each_failure(variant, journal):
    options = {"variant": variant, "maxeval": 150}
    paid = 0
    for calls in (0, 1, 5, 17, 40):
        with pytest.raises(ZeroDivisionError):
            qnes.minimize(Counted(fail_at=calls + 1), START, journal=journal, **options)
        paid += calls - (paid > 0)
    objective = Counted()
    result = qnes.minimize(objective, START, journal=journal, **options)
    assert_same_run(result, qnes.minimize(rosenbrock, START, **options))
    assert result.nfev_replayed == paid == result.nfev - (objective.calls - 1)  # one was to verify


def test_the_evaluation_that_verifies_is_no_part_of_the_run(journal, capsys):
    expected = qnes.minimize(rosenbrock, START, journal=journal)
    objective, seen = Counted(), []
    result = qnes.minimize(objective, START, journal=journal, callback=seen.append, progress=True)
    assert_same_run(result, expected)
    assert (objective.calls, seen, result.nfev_replayed) == (1, [], result.nfev)
    assert f"{result.nfev} evals" in capsys.readouterr().err
    with qnes.Optimizer(START, journal=journal) as optimizer:
        np.testing.assert_array_equal(optimizer.ask(), [expected.x])
        optimizer.tell([expected.fun])
        assert optimizer.done
    assert_same_run(optimizer.result(), expected)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_changed_objective_is_refused_and_no_stale_value_is_given(workers, journal):
    qnes.minimize(rosenbrock, START, journal=journal, maxeval=40)
    before = journal.read_bytes()
    with pytest.raises(qnes.JournalError, match="objective") as raised:
        qnes.minimize(lambda x: rosenbrock(x - 1) + 5, START, journal=journal, workers=workers)
    result = raised.value.qnes_result
    assert not result.success and np.isnan(result.fun) and journal.read_bytes() == before


def test_a_noisy_objective_resumes(journal):
    random = np.random.default_rng(0)
    for budget in (40, 80):
        result = qnes.minimize(
            lambda x: rosenbrock(x) + random.normal(0, 0.01), START, journal=journal, maxeval=budget
        )
    assert (result.nfev, result.nfev_replayed) == (80, 40)


def delete_row_before_a_divergence(journal, evaluation):
    journal.write_bytes(FOREIGN_JOURNAL.read_bytes())
    with pytest.warns(qnes.JournalWarning):
        first = qnes.minimize(rosenbrock, **FOREIGN_PROBLEM, journal=journal)
    journal.write_text(re.sub(rf"^1,{evaluation},.*\n", "", journal.read_text(), flags=re.M))
    return first


def test_the_history_is_the_files_after_an_unused_row_was_deleted(journal):
    delete_row_before_a_divergence(journal, 3)  # its value is NaN
    result = qnes.minimize(Counted(fail_at=2), **FOREIGN_PROBLEM, journal=journal)
    assert len(result.history) == result.nfev - 1
    np.testing.assert_array_equal(result.history.x, qnes.read_journal(journal).x)


def test_a_deleted_row_that_the_model_had_used_costs_no_new_run(journal):
    qnes.minimize(rosenbrock, **{**FOREIGN_PROBLEM, "step": 0.4}, journal=journal, maxeval=40)
    with pytest.warns(qnes.JournalWarning):
        first = qnes.minimize(rosenbrock, **FOREIGN_PROBLEM, journal=journal)
    journal.write_text(re.sub(r"^1,39,.*\n", "", journal.read_text(), flags=re.M))
    with pytest.warns(qnes.JournalWarning):
        result = qnes.minimize(rosenbrock, **FOREIGN_PROBLEM, journal=journal)
    assert result.success and result.fun <= first.fun
    assert result.nfev - result.nfev_replayed < first.nfev / 4
    np.testing.assert_array_equal(result.history.x, qnes.read_journal(journal).x)


def test_maxiter_holds_during_a_replay(journal):
    expected = qnes.minimize(rosenbrock, START, maxiter=3)
    for _ in range(2):
        assert_same_run(qnes.minimize(rosenbrock, START, journal=journal, maxiter=3), expected)
    assert_same_run(
        qnes.minimize(rosenbrock, START, journal=journal), qnes.minimize(rosenbrock, START)
    )
    assert_same_run(qnes.minimize(rosenbrock, START, journal=journal, maxiter=3), expected)


def test_other_programs_read_the_same_numbers(journal):
    history = qnes.minimize(rosenbrock, START, journal=journal).history
    lines = [line for line in journal.read_text().splitlines() if not line.startswith("#")]
    rows = list(csv.DictReader(lines))
    assert [float(row["value"]) for row in rows] == list(history.fun)
    assert [float(row["x4"]) for row in rows] == list(history.x[:, 3])
    assert [row["phase"] for row in rows] == list(history.phase)
    np.testing.assert_array_equal(qnes.read_journal(journal).step_size, history.step_size)


def logged(x, log):
    with open(log, "a") as file:
        file.write(".")
    time.sleep(0.002)
    return rosenbrock(x)


def test_a_parallel_run_survives_kill_9(journal, tmp_path):
    log, kills = tmp_path / "calls", (1, 30, 60, 90)
    log.touch()
    options = {"args": (log,), "workers": 3, "journal": journal, "maxeval": 200}
    for calls in kills:
        run = multiprocessing.Process(target=qnes.minimize, args=(logged, START), kwargs=options)
        run.start()
        wait_until(lambda due=calls: log.stat().st_size >= due)
        run.kill()
        run.join()
    rows = len(qnes.read_journal(journal))
    result = qnes.minimize(logged, START, **options)
    assert result.nfev_replayed == rows > 0

    counts = [0]
    expected = qnes.minimize(
        rosenbrock,
        START,
        maxeval=200,
        concurrency=3,
        callback=lambda intermediate_result: counts.append(intermediate_result.nfev),
    )
    assert_same_run(result, expected)
    assert log.stat().st_size - result.nfev <= len(kills) * (1 + np.diff(counts).max())


def kinked(x):
    return np.nan if x[0] < 0.2 else np.sum(np.abs(x - 0.25) * np.arange(1, len(x) + 1))


def rippled(x):
    return np.sum(x**2 - np.cos(7 * x))


def move_point(journal, evaluation):
    """Changes a row as another release might have written it, with the manual's recipe."""
    text = journal.read_text()
    old = re.search(rf"^1,{evaluation},.*", text, re.M)[0]
    _, _, phase, *cells, _ = old.split(",")
    numbers = [float(cell) + 0.0 for cell in cells]
    numbers[-1] = math.nextafter(numbers[-1], 0.123)
    check = 2166136261
    for byte in struct.pack(
        f"<QQ{len(phase)}s{len(numbers)}d", 1, evaluation, phase.encode(), *numbers
    ):
        check = (check ^ byte) * 16777619 % 2**32
    new = f"1,{evaluation},{phase},{','.join(map(repr, numbers))},h{check:08x}"
    journal.write_text(text.replace(old, new))


SEARCHES = [
    (rosenbrock, {"refine_hessian": True}),
    (rosenbrock, {"variant": "paper"}),
    (kinked, {}),
    (rippled, {"restarts": True, "bounds": [(-3, 3)] * 4}),
    (rippled, {"restarts": True, "bounds": [(-3, 3)] * 4, "variant": "hees"}),
]


@pytest.mark.filterwarnings("error::qnes.JournalWarning")
@pytest.mark.parametrize(("objective", "options"), SEARCHES)
def test_a_budget_may_grow_in_any_phase(objective, options, journal):
    for budget in range(101, 1500, 173):
        result = qnes.minimize(objective, START, journal=journal, maxeval=budget, **options)
    assert_same_run(result, qnes.minimize(objective, START, maxeval=budget, **options))


@pytest.mark.filterwarnings("error::qnes.JournalWarning")
@pytest.mark.parametrize("share", [0.3, 0.6, 0.9])
@pytest.mark.parametrize(("objective", "options"), SEARCHES)
def test_after_a_late_divergence_a_run_resumes_exactly(objective, options, share, journal):
    """No state of the engine may survive a divergence, since a later run will not have it."""
    first = qnes.minimize(objective, START, journal=journal, maxeval=1500, **options)
    move_point(journal, int(share * first.nfev))
    with pytest.warns(qnes.JournalWarning):
        diverged = qnes.minimize(objective, START, journal=journal, maxeval=2000, **options)
    again = qnes.minimize(
        Counted(fail_at=1), START, journal=journal, verify_journal=False, maxeval=2000, **options
    )
    assert_same_run(again, diverged)


def test_a_divergence_warns_once_and_loses_nothing(journal):
    journal.write_bytes(FOREIGN_JOURNAL.read_bytes())
    before = qnes.read_journal(journal)
    with pytest.warns(qnes.JournalWarning, match="diverged"):
        result = qnes.minimize(rosenbrock, **FOREIGN_PROBLEM, journal=journal)
    np.testing.assert_allclose(result.x, 1, atol=1e-6)
    np.testing.assert_array_equal(result.history.x[: len(before)], before.x)
    assert (result.nfev_replayed, len(result.history)) == (len(before), result.nfev)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again = qnes.minimize(Counted(fail_at=2), **FOREIGN_PROBLEM, journal=journal)
    assert_same_run(again, result)


def test_refusals_are_journal_errors(journal):
    with qnes.Optimizer(START, journal=journal), pytest.raises(qnes.JournalError, match="in use"):
        qnes.minimize(rosenbrock, START, journal=journal)
    with pytest.raises(qnes.JournalError, match="another problem"):
        qnes.minimize(rosenbrock, [0, 0, 0], journal=journal)
    with pytest.raises(qnes.JournalError, match="No such file"):
        qnes.read_journal(journal.with_name("absent.csv"))


def test_a_full_disk_keeps_the_value_that_did_not_fit(journal):
    objective = Counted()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, limits[1]))
    try:
        with pytest.raises(qnes.JournalError, match="cannot write") as raised:
            qnes.minimize(objective, START, journal=journal)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert raised.value.qnes_result.nfev == objective.calls == len(qnes.read_journal(journal)) + 1


def test_the_objective_may_change_directory(journal, tmp_path, monkeypatch):
    def wanderer(x):
        os.chdir(tmp_path.parent)
        return rosenbrock(x)

    monkeypatch.chdir(tmp_path)
    assert qnes.minimize(wanderer, START, journal=journal.name).nfev == len(
        qnes.read_journal(journal)
    )


SAVED_BY_PANDAS = {
    "with an index": lambda table, path: table.to_csv(path),
    "rounded": lambda table, path: table.to_csv(path, index=False, float_format="%.15g"),
    "in German": lambda table, path: table.to_csv(path, sep=";", decimal=",", encoding="utf-8-sig"),
    "rearranged": lambda table, path: table.iloc[::-1, ::-1].assign(note="mine").to_csv(path),
}


@pytest.mark.filterwarnings("ignore::qnes.JournalWarning")
@pytest.mark.parametrize("save", SAVED_BY_PANDAS.values(), ids=SAVED_BY_PANDAS)
@pytest.mark.parametrize(
    "solve",
    [
        partial(qnes.minimize, rosenbrock),
        partial(qnes.minimize, bowl, constraints={"type": "ineq", "fun": lambda x: 3 - x}),
        partial(qnes.minimize, bowl, constraints={"type": "eq", "fun": lambda x: x @ x - 4}),
        partial(qnes.least_squares, lambda x: np.append(x**3 - 1, x.sum() - 4)),
    ],
    ids=["plain", "inequalities", "equality", "residuals"],
)
def test_a_journal_that_pandas_has_saved_is_read_and_resumed(solve, save, journal):
    before = solve(START, journal=journal, maxeval=15).history
    save(pandas.read_csv(journal, comment="#"), journal)
    read = qnes.read_journal(journal)
    np.testing.assert_allclose(read.x, before.x, rtol=1e-12)
    np.testing.assert_allclose(read.fun, before.fun, rtol=1e-12)
    result = solve(START, journal=journal)
    assert result.success and result.nfev_replayed == 15
    np.testing.assert_allclose(result.x, 1, atol=1e-5)
    assert len(result.history) == len(qnes.read_journal(journal)) == result.nfev
    assert result.history.equalities == before.equalities
