"""The journal as Python sees it. The format itself is tested in test/journal."""

import csv
import multiprocessing
import os
import resource
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
import qnes
from problems import START, Counted, assert_same_run, rosenbrock, wait_until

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
        paid += calls
    objective = Counted()
    result = qnes.minimize(objective, START, journal=journal, **options)
    assert_same_run(result, qnes.minimize(rosenbrock, START, **options))
    assert result.nfev_replayed == paid == result.nfev - objective.calls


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


def test_kill_9_repeats_only_what_was_in_flight(journal, tmp_path):
    log, workers, budget = tmp_path / "calls", 3, 200
    log.touch()
    options = {"args": (log,), "workers": workers, "journal": journal, "maxeval": budget}
    for calls_before_kill in (1, 30, 60, 90):
        calls, rows = log.stat().st_size, len(qnes.read_journal(journal)) if journal.exists() else 0
        run = multiprocessing.Process(target=qnes.minimize, args=(logged, START), kwargs=options)
        run.start()
        wait_until(lambda due=calls_before_kill: log.stat().st_size >= due)
        run.kill()
        run.join()
        in_flight = (log.stat().st_size - calls) - (len(qnes.read_journal(journal)) - rows)
        assert in_flight <= 2 * len(START) + 2 * workers  # at most a batch, and orphans' last calls
    rows = len(qnes.read_journal(journal))
    result = qnes.minimize(logged, START, **options)
    assert result.nfev_replayed == rows > 0
    assert_same_run(result, qnes.minimize(rosenbrock, START, maxeval=budget, concurrency=workers))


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
        again = qnes.minimize(Counted(fail_at=1), **FOREIGN_PROBLEM, journal=journal)
    assert_same_run(again, result)


def test_refusals_are_journal_errors(journal):
    with qnes.Optimizer(START, journal=journal), pytest.raises(qnes.JournalError, match="in use"):
        qnes.minimize(rosenbrock, START, journal=journal)
    with pytest.raises(qnes.JournalError, match="another problem"):
        qnes.minimize(rosenbrock, [0, 0, 0, 0], journal=journal)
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
