"""The tables that statsmodels ships."""

from typing import Any


def table(name: str) -> Any:
    from statsmodels import datasets  # imported late, since it slows each fork of a run

    return getattr(datasets, name).load_pandas().data
