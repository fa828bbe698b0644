import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial

import numpy as np
import problems
import pytest
import qnes
from distributed import Client, LocalCluster
from distributed.comm import CommClosedError
from problems import (
    PATIENCE,
    START,
    Travelled,
    assert_same_run,
    die_once,
    is_among,
    rosenbrock,
    wait_until,
)

BUDGET = 80


def serial(concurrency):
    return qnes.minimize(rosenbrock, START, maxeval=BUDGET, concurrency=concurrency)


def inside_a_batch(concurrency):
    """The number of evaluations before the first batch of four or more, and that batch."""
    optimizer = qnes.Optimizer(START, concurrency=concurrency)
    while len(points := optimizer.ask()) < 4:
        optimizer.tell(map(rosenbrock, points))
    return optimizer.progress().nfev, points


def uneven(x):
    time.sleep(hash(x.tobytes()) % 3 / 1000)
    return rosenbrock(x)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_serial_run_and_stays_open(kind):
    with kind(6) as executor:
        assert_same_run(qnes.minimize(uneven, START, maxeval=BUDGET, workers=executor), serial(6))
        assert executor.submit(abs, -1).result() == 1


def test_a_map_gives_the_serial_run():
    assert_same_run(qnes.minimize(rosenbrock, START, maxeval=BUDGET, workers=map), serial(1))
    with multiprocessing.Pool(3) as pool:
        assert_same_run(qnes.minimize(uneven, START, maxeval=BUDGET, workers=pool.map), serial(3))


def test_a_number_gives_the_serial_run_and_leaves_no_process():
    assert_same_run(qnes.minimize(uneven, START, maxeval=BUDGET, workers=3), serial(3))
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(
    ("kind", "method"),
    [(ProcessPoolExecutor, None), (ProcessPoolExecutor, "map"), (multiprocessing.Pool, "imap")],
)
def test_a_pools_process_receives_the_objective_once(kind, method, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with kind(2) as pool:
        for run in ("first", "second"):
            objective = Travelled(tmp_path / run)
            workers = getattr(pool, method) if method else pool
            result = qnes.minimize(objective, START, maxeval=BUDGET, workers=workers)
            assert_same_run(result, serial(2))
            objective.assert_arrived_once()
    assert not list(tmp_path.glob("qnes-*"))


def test_an_objective_that_cannot_be_pickled_is_the_pools_error():
    with ProcessPoolExecutor(1) as pool, pytest.raises(TypeError, match="pickle"):
        qnes.minimize(problems.bowl, START, threading.Lock(), workers=pool)


def in_a_forked_child(workers, daemon=False):
    """The result of a run there, or its error."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe()

    def run():
        try:
            sender.send(qnes.minimize(rosenbrock, START, maxeval=BUDGET, workers=workers))
        except RuntimeError as error:
            sender.send(str(error))

    child = context.Process(target=run, daemon=daemon)
    child.start()
    try:
        assert receiver.poll(PATIENCE)
        return receiver.recv()
    finally:
        child.kill()
        child.join()


def test_a_forked_child_starts_processes_of_its_own():
    expected = qnes.minimize(rosenbrock, START, maxeval=BUDGET, workers=2)
    assert_same_run(in_a_forked_child(2), expected)
    assert "workers=1" in in_a_forked_child(2, daemon=True)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor, multiprocessing.Pool])
def test_a_forked_child_is_refused_its_parents_pool(kind):
    with kind(2) as pool:
        qnes.minimize(rosenbrock, START, maxeval=BUDGET, workers=pool.map)
        assert "forked" in in_a_forked_child(pool.map)


SPAWNING_SCRIPT = """
import multiprocessing, qnes

def objective(x, centre):
    return (x[0] - centre) ** 2

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    print(round(qnes.minimize(objective, [1], 3, workers=2).x[0], 6))
"""


def test_processes_may_be_spawned_as_on_windows_and_macos(tmp_path):
    (tmp_path / "script.py").write_text(SPAWNING_SCRIPT)
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"]) == b"3.0\n"


def meet_at(x, barrier, points):
    if not is_among(x, points):
        return rosenbrock(x)
    barrier.wait(PATIENCE)
    return float(os.getpid())


def test_processes_work_at_the_same_time():
    before, batch = inside_a_batch(4)
    barrier = multiprocessing.Barrier(4)
    result = qnes.minimize(meet_at, START, (barrier, batch[:4]), workers=4, maxeval=before + 4)
    assert len(set(result.history.fun[before:])) == 4


def test_a_map_that_loses_values_is_an_error():
    with pytest.raises(RuntimeError, match="0 values"):
        qnes.minimize(rosenbrock, START, workers=lambda function, points: [])


def test_after_an_error_the_evaluations_under_way_are_kept(journal):
    before, batch = inside_a_batch(4)
    all_begun = threading.Barrier(4)
    finished = []

    def objective(x):
        if is_among(x, batch[:4]):
            all_begun.wait(PATIENCE)
            if is_among(x, batch[:1]):
                raise ZeroDivisionError
            time.sleep(0.05)
        finished.append(rosenbrock(x))
        return rosenbrock(x)

    with ThreadPoolExecutor(4) as executor, pytest.raises(ZeroDivisionError) as raised:
        qnes.minimize(objective, START, workers=executor, journal=journal)
    assert raised.value.qnes_result.nfev == len(finished) >= before + 3
    assert sorted(qnes.read_journal(journal).fun) == sorted(finished)


def test_ctrl_c_keeps_what_has_finished_and_does_not_wait(journal):
    before, batch = inside_a_batch(4)
    release, waits = threading.Event(), []

    def objective(x):
        if is_among(x, batch[:1]):
            wait_until(lambda: len(qnes.read_journal(journal)) == before + len(batch) - 1)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            waits.append(release.wait(PATIENCE))
        return rosenbrock(x)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with ThreadPoolExecutor(4) as executor:
        with pytest.raises(KeyboardInterrupt) as raised:
            qnes.minimize(objective, START, workers=executor, journal=journal)
        release.set()
    signal.signal(signal.SIGINT, previous)
    assert waits == [True]
    assert raised.value.qnes_result.nfev == before + len(batch) - 1
    assert_same_run(qnes.minimize(rosenbrock, START, maxeval=BUDGET, journal=journal), serial(4))


def test_a_run_whose_process_died_resumes(journal, tmp_path):
    arguments = (inside_a_batch(2)[1][3:4], tmp_path / "died")
    options = {"workers": 2, "journal": journal, "maxeval": BUDGET}
    with pytest.raises(BrokenProcessPool):
        qnes.minimize(die_once, START, arguments, **options)
    result = qnes.minimize(die_once, START, arguments, **options)
    assert result.nfev_replayed > 0
    assert_same_run(result, serial(2))


@pytest.fixture(scope="module")
def client():
    loopback_only = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback_only) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_dasks_workers_do_not_import_qnes(client):
    def imported():
        return client.run(lambda: "qnes" in sys.modules)

    before = imported()
    qnes.minimize(rosenbrock, START, maxeval=10, workers=client)
    assert imported() == before


def test_dask_survives_a_worker_killed_in_the_middle_of_a_batch(client, journal, tmp_path):
    client.wait_for_workers(2)
    objective = partial(die_once, fatal=inside_a_batch(2)[1][2:3], marker=tmp_path / "died")
    result = qnes.minimize(objective, START, workers=client, journal=journal, maxeval=BUDGET)
    assert (tmp_path / "died").exists()
    assert_same_run(result, serial(2))
    assert len(qnes.read_journal(journal)) == BUDGET


def test_dask_passes_on_an_exception_and_keeps_the_rest_of_the_batch(client):
    before, batch = inside_a_batch(2)

    def objective(x):
        return 1 / 0 if is_among(x, batch[:1]) else rosenbrock(x)

    with pytest.raises(ZeroDivisionError) as raised:
        qnes.minimize(objective, START, workers=client, concurrency=2)
    assert raised.value.qnes_result.nfev == before + len(batch) - 1


def test_a_dask_worker_receives_the_objective_once_and_drops_it(client, tmp_path):
    objective = Travelled(tmp_path / "arrivals")
    result = qnes.minimize(objective, START, 0, maxeval=BUDGET, workers=client, concurrency=2)
    assert_same_run(result, serial(2))
    objective.assert_arrived_once()
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert "qnes" not in str(plugins)


def test_dask_starts_though_a_worker_leaves_as_the_objective_is_sent(client, monkeypatch):
    def fail_once(*_, **__):
        monkeypatch.undo()
        raise CommClosedError

    monkeypatch.setattr(client, "register_plugin", fail_once)
    assert qnes.minimize(rosenbrock, START, maxeval=3, workers=client).nfev == 3


def test_dask_resolves_the_futures_among_the_arguments(client):
    def objective(x, centre, more):
        return problems.bowl(x, centre + more["shift"][0])

    arguments = (client.scatter(np.array([1.0, 2.0])), {"shift": [client.submit(abs, -3)]})
    result = qnes.minimize(objective, [0, 0], arguments, workers=client)
    np.testing.assert_allclose(result.x, [4, 5])


def test_dask_evaluates_the_constraints_and_resolves_their_futures(client):
    limit = {"type": "ineq", "fun": lambda x, top: top - x, "args": (client.scatter(0.5),)}
    result = qnes.minimize(problems.bowl, [0.1, 0.2], constraints=limit, workers=client)
    np.testing.assert_allclose(result.x, 0.5)


def test_a_forked_child_is_refused_its_parents_dask_client(client):
    assert "forked" in in_a_forked_child(client)


INTERRUPTED_SCRIPT = """
import signal, time, qnes, problems

def objective(x):
    if list(x) != problems.START:
        print("busy", flush=True)
        time.sleep(2 * problems.PATIENCE)
    return 0.0

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    qnes.minimize(objective, problems.START, workers=2)
"""


@pytest.mark.parametrize(
    ("send", "number", "tracebacks"), [(os.killpg, signal.SIGINT, 1), (os.kill, signal.SIGKILL, 0)]
)
def test_no_worker_outlives_a_script(send, number, tracebacks, tmp_path):
    shutil.copy(problems.__file__, tmp_path)
    (tmp_path / "script.py").write_text(INTERRUPTED_SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, tmp_path / "script.py"]
    with subprocess.Popen(command, start_new_session=True, **pipes) as script:
        assert script.stdout.read(len("busy\n") * 2).count("busy") == 2
        send(script.pid, number)
        errors = script.communicate(timeout=PATIENCE)[1]  # the pipes close with the last worker
    assert (script.returncode, errors.count("Traceback")) == (-number, tracebacks)
