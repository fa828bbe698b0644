"""What the tests share. The objectives lie in a module so that they can be pickled."""

import os
import signal
import time

import numpy as np

START = [0.3, 1.0, -0.5, 2.0]
PATIENCE = 60  # seconds after which a test that waits for something gives up


def rosenbrock(x):
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def bowl(x, centre=1.0):
    return float(np.sum((x - centre) ** 2))


def is_among(x, points):
    return any(np.array_equal(x, point) for point in points)


def die_once(x, fatal, marker):
    if is_among(x, fatal) and not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return rosenbrock(x)


class Counted:
    """Rosenbrock's function, which counts its calls and may raise in place of one."""

    def __init__(self, fail_at=None, error=ZeroDivisionError):
        self.calls, self.fail_at, self.error = 0, fail_at, error

    def __call__(self, x):
        if self.calls + 1 == self.fail_at:
            raise self.error
        self.calls += 1
        return rosenbrock(x)


class Travelled:
    """Rosenbrock's function, which logs each time that it is unpickled."""

    def __init__(self, log):
        self.log = log

    def __call__(self, x, *_):
        return rosenbrock(x)

    def __setstate__(self, state):
        vars(self).update(state)
        with self.log.open("a") as file:
            print(os.getpid(), file=file)

    def assert_arrived_once(self):
        arrivals = self.log.read_text().split()
        assert len(arrivals) == len(set(arrivals)) > 0


def assert_same_run(result, expected):
    assert (result.fun, result.nfev, result.status) == (
        expected.fun,
        expected.nfev,
        expected.status,
    )
    np.testing.assert_array_equal(result.x, expected.x)
    for column in ("x", "fun", "constraints", "step_size", "phase"):
        np.testing.assert_array_equal(
            getattr(result.history, column), getattr(expected.history, column)
        )


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)
