"""The table of operations. A new function is one new row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from uncertainty_cli.model import intervals
from uncertainty_cli.model.arrays import EPSILON, Array, times
from uncertainty_cli.model.intervals import LIBRARY_ULPS, Interval, endwise, rising

if TYPE_CHECKING:
    from uncertainty_cli.model.graph import Expr

DimensionRule = Literal[
    "same", "product", "quotient", "power", "root", "pure", "of angle", "to angle", "slope"
]


@dataclass(frozen=True)
class Need:
    """What must hold of an expression for an operation to be defined."""

    subject: Expr
    sign: Literal["positive", "not negative", "not zero"]
    failure: str


@dataclass(frozen=True)
class Operation:
    arity: int
    value: Callable[..., Array]
    # From the result and the arguments, the partial derivative by each argument.
    partials: Callable[..., Sequence[Expr | float]]
    interval: Callable[..., Interval]
    # None marks the operations that only derivatives use. A budget cannot name them.
    dimension: DimensionRule | None
    needs: Callable[..., Sequence[Need]] = lambda *_: ()
    ulps: float = LIBRARY_ULPS
    # Whether it looks along the element axis, and whether that axis is gone from its result.
    axial: bool = False
    reduces: bool = False


def _unary(
    value: Callable[[Array], Array],
    slope: Callable[[Expr, Expr], Expr | float],
    interval: Callable[[Interval], Interval],
    dimension: DimensionRule | None,
    needs: Callable[[Expr], Sequence[Need]] = lambda _: (),
    ulps: float = LIBRARY_ULPS,
) -> Operation:
    return Operation(1, value, lambda f, x: [slope(f, x)], interval, dimension, needs, ulps)


def _reduction(
    reduce: Callable[..., Array],
    slope: Callable[[Expr], Expr | float],
    interval: Callable[[Interval], Interval] | None = None,
) -> Operation:
    def value(x: Array) -> Array:
        return reduce(x, axis=0, keepdims=True)

    rule = interval or endwise(value)
    ulps = 1 if interval else 0
    return Operation(
        1, value, lambda _, x: [slope(x)], rule, "same", ulps=ulps, axial=True, reduces=True
    )


def _mean(x: Array, axis: int, keepdims: bool) -> Array:
    # Elements that are one number have just that mean, so h[0] - mean(h) is nominally zero.
    return x[:1].copy() if x.strides[0] == 0 else np.mean(x, axis=axis, keepdims=keepdims)


def _accumulate(a: Array, b: Array) -> Array:
    """A sum of derivatives. What is left when two terms cancel to rounding error is zero."""
    total = a + b
    return np.where(np.abs(total) < 4 * EPSILON * np.abs(a), 0.0, total)


def _least_share(x: Array) -> Array:
    least = x == x.min(axis=0, keepdims=True)
    return np.asarray(least / least.sum(axis=0, keepdims=True))


def _is_positive(x: Array) -> Array:
    return (x > 0).astype(np.float64)


def _is_fractional(x: Array) -> Array:
    return np.asarray(x != np.round(x), dtype=np.float64)


def _step(x: Expr) -> Expr:
    return (x.call("sign") + 1) * 0.5


def _arc_slope(x: Expr) -> Expr:
    return 1 / (1 - x * x).call("sqrt")


def _arc_needs(x: Expr) -> list[Need]:
    return [
        Need(1 - x, "not negative", "its argument is above 1"),
        Need(1 + x, "not negative", "its argument is below -1"),
    ]


def _log_needs(x: Expr) -> list[Need]:
    return [Need(x, "positive", "its argument is zero or negative")]


def _power_needs(x: Expr, p: Expr) -> list[Need]:
    inverts = (-p).call("is_positive")
    return [
        Need(p.call("is_fractional").chain(x), "not negative", "its base is negative"),
        Need(inverts.chain(x) + (1 - inverts), "not zero", "its base reaches zero"),
    ]


def _atan2_partials(_: Expr, y: Expr, x: Expr) -> list[Expr]:
    radius_squared, jump = x * x + y * y, y.call("jump", x)
    return [x / radius_squared + jump, -y / radius_squared + jump]


# fmt: off
OPERATIONS: dict[str, Operation] = {
    "+": Operation(2, np.add, lambda *_: [1, 1], intervals.add, "same", ulps=1),
    "-": Operation(2, np.subtract, lambda *_: [1, -1], intervals.subtract, "same", ulps=1),
    "*": Operation(2, np.multiply, lambda _, x, y: [y, x], intervals.multiply, "product", ulps=1),
    "/": Operation(
        2, np.divide, lambda f, _, y: [1 / y, -f / y], intervals.divide, "quotient",
        lambda _, y: [Need(y, "not zero", "its divisor reaches zero")], ulps=1,
    ),
    "^": Operation(
        2, np.power, lambda f, x, p: [p.chain(x.call("^", p - 1)), f.chain(x.call("ln"))],
        intervals.power, "power", _power_needs,
    ),
    "unary -": _unary(np.negative, lambda *_: -1, intervals.negative, "same", ulps=0),
    "abs": _unary(np.abs, lambda _, x: x.call("sign"), intervals.absolute, "same", ulps=0),
    "sqrt": _unary(
        np.sqrt, lambda f, _: 0.5 / f, rising(np.sqrt, 0), "root",
        lambda x: [Need(x, "not negative", "its argument is negative")],
    ),
    "exp": _unary(np.exp, lambda f, _: f, rising(np.exp), "pure"),
    "ln": _unary(np.log, lambda _, x: 1 / x, rising(np.log, 0), "pure", _log_needs),
    "log10": _unary(
        np.log10, lambda _, x: float(np.log10(np.e)) / x, rising(np.log10, 0), "pure", _log_needs
    ),
    "sin": _unary(np.sin, lambda _, x: x.call("cos"), intervals.sin, "of angle"),
    "cos": _unary(np.cos, lambda _, x: -x.call("sin"), intervals.cos, "of angle"),
    "tan": _unary(
        np.tan, lambda f, _: 1 + f * f, intervals.tan, "of angle",
        lambda x: [Need(x.call("cos"), "not zero", "its argument reaches a right angle")],
    ),
    "asin": _unary(
        np.arcsin, lambda _, x: _arc_slope(x), rising(np.arcsin, -1, 1), "to angle", _arc_needs
    ),
    "acos": _unary(np.arccos, lambda _, x: -_arc_slope(x), intervals.acos, "to angle", _arc_needs),
    "atan": _unary(np.arctan, lambda _, x: 1 / (1 + x * x), rising(np.arctan), "to angle"),
    "atan2": Operation(2, np.arctan2, _atan2_partials, intervals.atan2, "slope"),
    "sinh": _unary(np.sinh, lambda _, x: x.call("cosh"), rising(np.sinh), "pure"),
    "cosh": _unary(np.cosh, lambda _, x: x.call("sinh"), intervals.cosh, "pure"),
    "tanh": _unary(np.tanh, lambda _, x: x.call("cosh").call("^", -2), rising(np.tanh), "pure"),
    "hypot": Operation(
        2, np.hypot, lambda f, x, y: [x.chain(1 / f), y.chain(1 / f)], intervals.hypot, "same"
    ),
    "min": Operation(
        2, np.minimum, lambda _, x, y: [_step(y - x), _step(x - y)], endwise(np.minimum), "same",
        ulps=0,
    ),
    "max": Operation(
        2, np.maximum, lambda _, x, y: [_step(x - y), _step(y - x)], endwise(np.maximum), "same",
        ulps=0,
    ),
    "sum over": _reduction(np.sum, lambda _: 1, intervals.total),
    "mean over": _reduction(_mean, lambda x: 1 / x.size, intervals.mean),
    "min over": _reduction(np.min, lambda x: x.call("least_share")),
    "max over": _reduction(np.max, lambda x: (-x).call("least_share")),
    "square": _unary(np.square, lambda _, x: 2 * x, intervals.square, None, ulps=1),
    "chain": Operation(2, times, lambda _, x, y: [y, x], intervals.multiply, None, ulps=1),
    "accumulate": Operation(2, _accumulate, lambda *_: [1, 1], intervals.add, None, ulps=1),
    "sign": _unary(np.sign, lambda *_: 0, intervals.sign, None),
    "is_positive": _unary(_is_positive, lambda *_: 0, endwise(_is_positive), None),
    "is_fractional": _unary(
        _is_fractional, lambda *_: 0, lambda x: Interval(*[np.ones_like(x.low)] * 2), None
    ),
    "jump": Operation(2, lambda y, x: 0.0 * (y + x), lambda *_: [0, 0], intervals.jump, None),
    "least_share": Operation(
        1, _least_share, lambda *_: [0], intervals.least_share, None, axial=True
    ),
}
# fmt: on

ALIASES = {"log": "ln"}


def function_names() -> list[str]:
    """The functions that a budget can call."""
    named = (name.removesuffix(" over") for name, row in OPERATIONS.items() if row.dimension)
    return sorted({*filter(str.isidentifier, named), *ALIASES})
