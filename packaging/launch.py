"""Starts the launcher, which lies beside the libraries and so cannot itself be on the PATH."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    for number in signal.SIGPIPE, signal.SIGXFSZ:  # Python ignores these, and exec would keep that
        signal.signal(number, signal.SIG_DFL)
    os.execv(Path(__file__).with_name("nlopt-qnes"), ["nlopt-qnes", *sys.argv[1:]])
