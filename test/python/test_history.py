import tracemalloc

import numpy as np
import pytest
import qnes
from problems import START, assert_same_run, bowl, rosenbrock
from qnes._history import Log


def test_history_can_be_left_out():
    assert "history" not in qnes.minimize(bowl, START, history=False)


def peak_of(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_history_takes_at_most_one_and_a_half_times_its_points(journal):
    start, options = np.full(100, -0.5), {"variant": "hees", "maxeval": 4000, "journal": journal}
    result, peak = peak_of(lambda: qnes.minimize(rosenbrock, start, **options))
    assert len(result.history) == 4000 and peak < 1.5 * result.history.x.nbytes
    history, peak = peak_of(lambda: qnes.read_journal(journal))
    assert len(history) == 4000 and peak < 1.5 * history.x.nbytes


def exhaust_memory(*_):
    raise MemoryError


@pytest.mark.parametrize("method", ["extend", "history"])
def test_a_run_outlives_its_history(method, monkeypatch):
    expected = qnes.minimize(rosenbrock, START)
    monkeypatch.setattr(Log, method, exhaust_memory)
    with pytest.warns(RuntimeWarning, match="no memory for the history") as caught:
        result = qnes.minimize(rosenbrock, START)
    assert [each.filename for each in caught] == [__file__]
    assert result.success and result.fun == expected.fun and "history" not in result


def test_a_journal_that_does_not_fit_is_not_cut_in_silence(journal, monkeypatch):
    qnes.minimize(bowl, START, journal=journal)
    monkeypatch.setattr(Log, "extend", exhaust_memory)
    with pytest.raises(MemoryError):
        qnes.read_journal(journal)


def test_results_along_the_way_keep_their_histories():
    optimizer, results = qnes.Optimizer(START, maxeval=30), []
    while not optimizer.done:
        optimizer.tell_one(0, rosenbrock(optimizer.ask()[0]))
        results.append(optimizer.result())
    assert_same_run(results[-1], qnes.minimize(rosenbrock, START, maxeval=30))
    for count, result in enumerate(results, start=1):
        np.testing.assert_array_equal(result.history.x, results[-1].history.x[:count])
