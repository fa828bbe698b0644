"""What the tests share. The objectives lie in a module so that they can be pickled."""

import os
import signal
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np

NIST = Path(__file__).parents[2] / "data" / "nist"
START = [0.3, 1.0, -0.5, 2.0]
PATIENCE = 60  # seconds after which a test that waits for something gives up


def rosenbrock(x):
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def bowl(x, centre=1.0):
    return float(np.sum((x - centre) ** 2))


def decay(t, amplitude, rate, level):
    with np.errstate(all="ignore"):
        return amplitude * np.exp(-rate * t) + level


TIMES = np.linspace(0, 5, 40)
OBSERVED = decay(TIMES, 3, 0.7, 0.5) + 0.05 * np.random.RandomState(0).normal(size=len(TIMES))


def read_nist(name):
    lines = (NIST / f"{name}.txt").read_text().splitlines()
    place = {line.split()[0]: number for number, line in enumerate(lines)}
    left, right = lines[place["model"]].split("=")
    formula = compile(right.strip(), name, "eval")
    _, start, certified, deviations = np.loadtxt(
        lines[place["parameters"] + 1 : place["observations"]]
    ).T
    y, *x = np.loadtxt(lines[place["observations"] + 1 :]).T

    def model(x, *b):
        names = {f"b{number}": value for number, value in enumerate(b, start=1)}
        with np.errstate(all="ignore"):
            return eval(formula, vars(np), {"x": x[0], "x1": x[0], "x2": x[-1], **names})

    y = np.log(y) if "log" in left else y
    return SimpleNamespace(
        model=model, x=x, y=y, start=start, certified=certified, deviations=deviations
    )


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


def assert_same_fit(result, expected):
    for field in ("x", "cost", "fun", "jac", "pcov", "nfev", "status"):
        np.testing.assert_array_equal(result[field], expected[field], field)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)
