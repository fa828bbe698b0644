"""The wheel, as installed in the interpreter that runs this file, on any system."""

import importlib.metadata
import os
import platform
import subprocess
import sys
import sysconfig
import tempfile
import unittest
from pathlib import Path

import nlopt
import qnes

PRINT_POINTS = """
import nlopt
opt = nlopt.opt(nlopt.{}, 2)
opt.set_min_objective(lambda x, gradient: print(x) or (x[0] - 1) ** 2 + (x[1] - x[0] ** 2) ** 2)
opt.set_maxeval(20)
opt.optimize([0.5, 2.0])
"""


def points_of(algorithm, **variables):
    command = sys.executable, "-c", PRINT_POINTS.format(algorithm)
    return subprocess.check_output(command, env={**os.environ, **variables})


class Wheel(unittest.TestCase):
    def test_is_light(self):
        files = importlib.metadata.files("nlopt-qnes")
        self.assertLess(sum(file.size or 0 for file in files), 10_000_000)

    @unittest.skipIf(sys.platform == "win32", "there each Python has its own wheel")
    def test_serves_every_python(self):
        self.assertIn(
            "Tag: cp39-abi3-", importlib.metadata.distribution("nlopt-qnes").read_text("WHEEL")
        )

    def test_endings_and_errors_keep_their_own_exceptions(self):
        def raised_by(objective):
            opt = nlopt.opt(nlopt.LN_QNES, 2)
            opt.set_min_objective(lambda x, _: objective(opt, x))
            with self.assertRaises(Exception) as caught:
                opt.optimize([0.0, 0.0])
            return type(caught.exception)

        def fails(opt, x):
            raise RuntimeError("the model")

        self.assertIs(raised_by(lambda opt, x: opt.force_stop() or 0.0), nlopt.ForcedStop)
        self.assertIs(raised_by(lambda opt, x: x.sum()), nlopt.RoundoffLimited)
        self.assertIs(raised_by(fails), RuntimeError)
        self.assertEqual(len({nlopt.ForcedStop, nlopt.RoundoffLimited, RuntimeError}), 3)

    def test_variable_redirects(self):
        redirected = points_of("LN_BOBYQA", NLOPT_QNES_REPLACE="LN_BOBYQA")
        self.assertEqual(redirected, points_of("LN_QNES"))
        self.assertNotEqual(redirected, points_of("LN_BOBYQA"))

    def test_journal_spares_a_second_run_its_calls(self):
        calls = []

        def bowl(x):
            calls.append(x)
            return (x[0] - 1) ** 2 + (x[1] - x[0] ** 2) ** 2

        with tempfile.TemporaryDirectory() as folder:
            journal = Path(folder, "größe.csv")
            first = qnes.minimize(bowl, [0.5, 2.0], journal=journal)
            calls.clear()
            second = qnes.minimize(bowl, [0.5, 2.0], journal=journal)
        self.assertLess(first.fun, 1e-10)
        self.assertEqual(second.fun, first.fun)
        self.assertLessEqual(len(calls), 2)  # which check that the objective is the same

    def test_command_works_or_says_why_not(self):
        command = Path(sysconfig.get_path("scripts"), "nlopt-qnes")
        done = subprocess.run([command, "--version"], capture_output=True, text=True)
        if platform.libc_ver()[0] == "glibc":
            self.assertIn(importlib.metadata.version("nlopt-qnes"), done.stdout)
        else:
            self.assertIn("needs Linux with glibc", done.stderr)


if __name__ == "__main__":
    unittest.main()
