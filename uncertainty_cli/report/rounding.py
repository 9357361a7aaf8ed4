"""Figures as text. Every format rounds here, and only once."""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

_EXACT = Context(prec=700, rounding=ROUND_HALF_UP)
_EXACT_DIGITS = 12  # of a figure that has no uncertainty to go by
_PLAIN_PLACES = range(-9, 7)  # beyond these, a power of ten is written apart


@dataclass(frozen=True)
class Rounder:
    """Writes figures that share a decimal place. They are in their unit already."""

    place: int | None  # the power of ten of the last digit; None for exact figures
    unit: str = ""
    exponent: int = 0

    @classmethod
    def by(cls, spread: float, digits: int = 2, unit: str = "") -> "Rounder":
        """To so many significant digits of the spread: 0.0996 gives 0.10."""
        if not 0 < spread < math.inf:
            return cls(None, unit)
        leading = Context(prec=digits, rounding=ROUND_HALF_UP).plus(_decimal(spread)).adjusted()
        place = leading - digits + 1
        return cls(place, unit, 0 if place in _PLAIN_PLACES else leading)

    def number(self, value: float) -> str:
        if math.isnan(value):
            return "undefined"
        if math.isinf(value):
            return "inf" if value > 0 else "-inf"
        if self.place is None:
            return stated(value)
        rounded = _EXACT.quantize(_decimal(value), Decimal(1).scaleb(self.place))
        if len(rounded.as_tuple().digits) > 17:  # float64 holds no more
            return repr(float(value))
        if self.exponent and not rounded:
            return "0"
        mantissa = _EXACT.scaleb(rounded if rounded else abs(rounded), -self.exponent)
        return f"{mantissa:f}" + (f"e{self.exponent}" if self.exponent else "")

    def quantity(self, value: float) -> str:
        return with_unit(self.number(value), self.unit)

    def interval(self, low: float, high: float) -> str:
        return with_unit(f"[{self.number(low)}, {self.number(high)}]", self.unit)


def _decimal(value: float) -> Decimal:
    # By its shortest text, so that 0.35 rounds as the 0.35 that the JSON shows.
    return Decimal(repr(float(value)))


def with_unit(number: str, unit: str) -> str:
    if unit in ("", "1") or number == "undefined":
        return number
    if unit.startswith("1/"):
        return f"{number} {unit[1:]}"
    return number + ("" if unit in ("°", "'", '"', "′", "″") else " ") + unit


def significant(value: float, digits: int = 2, unit: str = "") -> str:
    """A figure rounded by its own size."""
    return Rounder.by(abs(value), digits, unit).quantity(value)


def stated(value: float, unit: str = "", digits: int = _EXACT_DIGITS) -> str:
    """A figure as a budget would write it: no trailing zeros, no noise from a change of unit."""
    if not math.isfinite(value):
        return Rounder(None, unit).quantity(value)
    rounded = Context(prec=digits, rounding=ROUND_HALF_UP).normalize(_decimal(value + 0.0))
    is_plain = -5 < rounded.adjusted() < max(digits, 6)
    return with_unit(f"{rounded:f}" if is_plain else f"{rounded:e}".replace("+", ""), unit)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def percent(share: float) -> str:
    return f"{round(100 * share, 10):.12g} %"
