"""The progress bar."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ._optimizer import Optimizer


@contextmanager
def progress_bar(optimizer: Optimizer, maxeval: float | None) -> Iterator[Callable[[], None]]:
    """Gives a function that brings the bar up to date."""
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError("progress=True needs tqdm: pip install tqdm") from error

    total = int(maxeval) if maxeval and math.isfinite(maxeval) else None
    # miniters=1: evaluations end in bursts, and tqdm would learn to skip the slow ones.
    with tqdm(total=total, initial=optimizer.progress().nfev, unit=" evals", miniters=1) as bar:

        def update() -> None:
            now = optimizer.progress()
            violation = f"maxcv={now.maxcv:.2g}, " if now.maxcv > 0 else ""
            text = f"best={now.fun:.10g}, {violation}step={now.step_size:.2g}, {now.phase}"
            bar.set_postfix_str(text, refresh=False)
            bar.update(now.nfev - bar.n)

        yield update
