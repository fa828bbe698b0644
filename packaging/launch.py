"""Starts the launcher, which lies beside the libraries and so cannot itself be on the PATH."""

import os
import signal
import subprocess
import sys
from pathlib import Path


def main() -> None:
    launcher = Path(__file__).with_name("nlopt-qnes")
    if sys.platform == "win32":  # its exec loses the exit status
        sys.exit(subprocess.call([launcher.with_suffix(".exe"), *sys.argv[1:]]))
    for number in signal.SIGPIPE, signal.SIGXFSZ:  # Python ignores these, and exec would keep that
        signal.signal(number, signal.SIG_DFL)
    os.execv(launcher, ["nlopt-qnes", *sys.argv[1:]])
