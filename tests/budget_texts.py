"""Short ways to write a budget, for the tests of the format."""

import pytest

from uncertainty_cli import BudgetError


def normal(value, sigma):
    stated = "" if value is None else f"\n    value: {value}"
    return f"{stated}\n    aleatoric:\n      pdf: normal\n      sigma: {sigma}"


def budget(y="x", unit=None, more="", parameters=None, **inputs):
    """A budget of one output. An input is its YAML, or the value and sigma of a normal pdf."""
    inputs = inputs or {"x": (1, 0)}
    lines = ["inputs:"]
    lines += [f"  {n}: {x if isinstance(x, str) else normal(*x)}" for n, x in inputs.items()]
    lines += ["parameters:", *(f"  {n}: {x}" for n, x in (parameters or {}).items())]
    lines += ["model:", f"  y: {y}", "outputs:", f"  y: {'' if unit is None else repr(unit)}"]
    return "\n".join([*lines, more, "settings: {methods: gum}\n"])


def close(*expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-20)


def figures(data, warning=None):
    """The value and u of the only result, once the warnings are seen to be the expected ones."""
    if warning is None:
        assert data["warnings"] == []
    else:
        assert any(warning in text for text in data["warnings"]), data["warnings"]
    [result] = data["results"]
    return result["value"], result["gum"]["u"]


def refusal(run, text, **settings):
    with pytest.raises(BudgetError) as caught:
        run(text, **settings)
    return caught.value


def marked(error):
    """The text above the caret."""
    where = error.where
    return where.text[where.column - 1 :][: where.length]
