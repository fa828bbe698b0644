"""What the client tests share. CTest names the build and its installation in the environment."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1]
BUILD = Path(os.environ["CLIENTS_BUILD"])
PREFIX = Path(os.environ["CLIENTS_PREFIX"])
LIBRARIES = PREFIX / os.environ["CLIENTS_LIBDIR"]
LAUNCHER = PREFIX / "bin/nlopt-qnes"
SYSTEM_PYTHON = "/usr/bin/python3"

SKIPPED = 77  # the status that CTest shows as a skip
NOT_REDIRECTED = "no call was redirected"


def succeeds(*command):
    return shutil.which(command[0]) and subprocess.run(command, capture_output=True).returncode == 0


def require(condition, what):
    """A missing client skips its tests on a user's machine, and fails them in CI."""
    if not condition:
        print(f"needs {what}", file=sys.stderr)
        sys.exit(1 if os.environ.get("CI") else SKIPPED)


def snippets(page, language):
    """Gives a page's code blocks in one language, each with the output shown under it, or ''."""
    text = (SOURCE / "docs" / page).read_text()
    block = r"((?:(?!```).*\n)*)```\n"
    found = re.findall(rf"```{language}\n{block}(?:\n```text\n{block})?", text)
    assert found, f"{page} has no {language} snippet"
    return found


class ClientTest(unittest.TestCase):
    """Runs each test in a folder of its own, outside the checkout, with a copy of the examples."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp()).resolve()
        self.addCleanup(shutil.rmtree, self.folder)
        shutil.copytree(SOURCE / "examples", self.folder / "examples")
        self.environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("NLOPT_QNES_", "QNES_", "PYTHONPATH", "MAKEFLAGS"))
        }
        self.environment["PATH"] = f"{LAUNCHER.parent}:{os.environ['PATH']}"
        self.environment["PREFIX"] = str(PREFIX)

    def call(self, *command, status=0, **options):
        """Runs a command and checks its status."""
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
            **options,
        )
        self.assertEqual(done.returncode, status, f"{command}\n{done.stdout}{done.stderr}")
        return done

    def check_snippets(self, page, language, *interpreter):
        """Runs them twice, as a reader may, among the files that they have left."""
        for code, output in 2 * snippets(page, language):
            with self.subTest(code=code):
                done = self.call(*interpreter, code)
                self.assertNotIn(NOT_REDIRECTED, done.stderr)
                if output:
                    self.assertEqual(done.stdout, output)

    def check_commands(self, page):
        self.check_snippets(page, "sh", "sh", "-ec")

    def check_excerpts(self, page, language, example):
        lines = [line.strip() for line in (SOURCE / "examples" / example).read_text().splitlines()]
        for code, _ in snippets(page, language):
            self.assertIn(code.strip(), "\n".join(lines))
