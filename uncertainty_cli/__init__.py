"""Measurement uncertainty from a YAML budget. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from uncertainty_cli.errors import BudgetError

if TYPE_CHECKING:
    from uncertainty_cli.api import evaluate, load

__all__ = ["BudgetError", "evaluate", "load"]


def __getattr__(name: str) -> object:
    # Imported late, so that --help needs neither numpy nor pint.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from uncertainty_cli import api

    return getattr(api, name)
