"""Follows docs/tutorial.md as a reader would, in a Python that has the wheel and matplotlib.

    python tutorial.py              checks the output that the page shows
    python tutorial.py --rewrite    puts this run's output and plot into the page

Rounding differs between machines, and sends runs different ways. So fitted numbers need only be
close, and counts and times may be anything.
"""

import io
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs" / "tutorial.md"
PLOT = "runs.png"
BODY = r"((?:(?!```).*\n)*)```\n"
STEP = re.compile(rf"```(python|sh)\n{BODY}(?:\n```text\n{BODY})?")
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
CLOSE = 1e-2  # a unit in the third digit, which is the last that the standard errors have


def run_python(code, session):
    """The first block is the reader's script. The others go on in the same session."""
    if not session:
        Path("fit.py").write_text(code, "utf-8")
    with redirect_stdout(io.StringIO()) as output:
        exec(code, session)
    return output.getvalue()


def run_shell(code):
    return subprocess.run(["sh", "-ec", code], check=True, stdout=subprocess.PIPE, text=True).stdout


def words(text):
    return NUMBER.sub("#", text).split()


def fitted_numbers(text):
    return [float(number) for number in NUMBER.findall(text) if "." in number]


def agree(language, shown, printed):
    if words(shown) != words(printed):
        return False
    pairs = zip(fitted_numbers(shown), fitted_numbers(printed))
    return language == "sh" or all(math.isclose(*pair, rel_tol=CLOSE) for pair in pairs)


def follow(rewrite):
    session = {}

    def take_step(step):
        language, code, shown = step.groups("")
        printed = run_python(code, session) if language == "python" else run_shell(code)
        if not rewrite and not agree(language, shown, printed):
            sys.exit(f"{code}\nprints\n{printed}\nbut the page shows\n{shown}")
        return f"```{language}\n{code}```\n" + (f"\n```text\n{printed}```\n" if printed else "")

    text = STEP.sub(take_step, PAGE.read_text("utf-8"))
    assert Path(PLOT).is_file()
    if rewrite:
        PAGE.write_text(text, "utf-8")
        shutil.copy(PLOT, PAGE.with_name(PLOT))


if __name__ == "__main__":
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    os.environ["MPLBACKEND"] = "Agg"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        follow(rewrite=sys.argv[1:] == ["--rewrite"])
