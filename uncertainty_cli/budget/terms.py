"""Nodes with their dimension and axis, and the rules by which operations combine those."""

from dataclasses import dataclass, replace
from fractions import Fraction

from uncertainty_cli.budget.units import (
    NUMBER,
    ONE,
    TEMPERATURE,
    Dimension,
    Unit,
    combined,
    describe,
)
from uncertainty_cli.errors import BudgetError, Location
from uncertainty_cli.model.graph import Expr
from uncertainty_cli.model.operations import OPERATIONS


@dataclass(frozen=True)
class Term:
    expr: Expr
    dimension: Dimension = NUMBER
    kind: str = "bare"  # as in Unit; "bare" where no unit was written at all
    marks: frozenset[str] = frozenset()
    axis: str | None = None
    unit: Unit | None = None  # the first that was written in a sum, for display
    # How many temperatures it adds up: read in °C or °F, and in K. t1 - t2 has none.
    degrees: float = 0.0
    kelvins: float = 0.0
    bare_summands: tuple[int, ...] = ()

    @property
    def is_zero(self) -> bool:
        """A bare zero goes with any dimension."""
        return self.kind == "bare" and self.expr.number == 0

    @property
    def is_level(self) -> bool:
        return self.kind.startswith("dB")


def measured(expr: Expr, unit: Unit | None, axis: str | None = None) -> Term:
    """The term of a node that is already in SI, and was written in `unit`."""
    if unit is None:
        return Term(expr, axis=axis, bare_summands=(expr.index,))
    is_kelvin = unit.dimension == TEMPERATURE and "degrees" not in unit.marks
    return Term(
        expr,
        unit.dimension,
        unit.kind,
        unit.marks,
        axis,
        unit,
        degrees=float(bool(unit.offset)),
        kelvins=float(is_kelvin and expr.number != 0),
    )


def in_unit(term: Term, unit: Unit | None) -> Term:
    """A bare term, read in the unit of bare numbers."""
    if unit is None or term.kind != "bare":
        return term
    return measured(term.expr * unit.factor + unit.offset, unit, term.axis)


def mismatch(first: Term | Unit, second: Term | Unit) -> str:
    """How two things that should be alike differ, or nothing if they do not."""
    if any(isinstance(x, Term) and x.is_zero for x in (first, second)):
        return ""
    if first.dimension != second.dimension:
        return f"one is {describe(first.dimension)}, the other {describe(second.dimension)}"
    kinds = {first.kind, second.kind} - {"", "bare"}
    levels = {kind for kind in kinds if kind.startswith("dB")}
    if levels and len(kinds) > 1 and not (levels == kinds and "dB" in levels):
        return f"{' and '.join(sorted(kinds))} are never converted into each other"
    if {"turns", "hertz"} <= (first.marks ^ second.marks) and len(first.dimension) == 1:
        return "rpm counts 2π for each turn and Hz does not (write turns per minute as 1/min)"
    return ""


def apply(op: str, args: list[Term], where: Location) -> Term:
    """The term of an operation, once its arguments are seen to fit it."""
    axes = {x.axis for x in args if x.axis}
    if len(axes) > 1:
        cause = f"this mixes the axes {' and '.join(sorted(axes))}"
        raise BudgetError(cause, where, "reduce one of them first, with sum( ) or mean( )")
    row, first = OPERATIONS[op], args[0]
    expr = first.expr.call(op, *(x.expr for x in args[1:]))
    expr.graph.origins.setdefault(expr.index, where)
    result = Term(
        expr,
        kind="bare" if all(x.kind == "bare" for x in args) else "",
        marks=first.marks | args[-1].marks,
        axis=None if row.reduces or not axes else axes.pop(),
    )
    match row.dimension:
        case "same":
            return _alike(op, result, args, where)
        case "product" | "quotient":
            return _product(result, first, args[1], -1 if row.dimension == "quotient" else 1)
        case "root":
            return _with_dimension(result, combined(NUMBER, first.dimension, Fraction(1, 2)))
        case "power":
            _require_pure("an exponent", args[1], where)
            exponent = _rational(args[1], where) if first.dimension else 1
            return _with_dimension(result, combined(NUMBER, first.dimension, exponent))
        case "slope":
            _alike(op, result, args, where)
        case _:
            _require_pure(f"the argument of {op}", first, where)
    is_angle = row.dimension in ("slope", "to angle")
    return replace(result, kind="angle" if is_angle else "", marks=frozenset())


def _require_pure(what: str, term: Term, where: Location) -> None:
    if term.dimension:
        cause = f"{what} must be a pure number or an angle, but is {describe(term.dimension)}"
        raise BudgetError(cause, where, "divide it by a quantity in that unit")


def _rational(exponent: Term, where: Location) -> Fraction:
    number = exponent.expr.number
    fraction = Fraction(number or 0).limit_denominator(1000)
    if number is None or abs(fraction - number) > 1e-12 or abs(number) > 1000:
        cause = "a quantity with a unit can only be raised to a fixed, simple power"
        raise BudgetError(cause, where, "divide it by its unit first, as in (x / 1 m)^p")
    return fraction


def _alike(op: str, result: Term, args: list[Term], where: Location) -> Term:
    first, last = args[0], args[-1]
    if difference := mismatch(first, last):
        fix = "check the units on both sides"
        if "ratio" in (first.kind, last.kind):
            fix = "say what the share is of, as in 10 ppm of range"
        elif "bare" in (first.kind, last.kind):
            fix = "give the bare number its unit"
        raise BudgetError(f"the two sides of '{op}' do not match: {difference}", where, fix)
    weights = {"+": [1, 1], "-": [1, -1], "unary -": [-1], "sum over": [first.expr.size]}.get(op)
    if weights is None:
        weights = [int(x is max(args, key=lambda x: abs(x.degrees))) for x in args]
    kinds = sorted({x.kind for x in args} - {"bare"}, key=len)
    is_gain = op == "-" and first.is_level and first.kind == last.kind
    return replace(
        result,
        dimension=first.dimension or last.dimension,
        kind="dB" if is_gain else kinds[-1] if kinds else "bare",
        unit=first.unit or last.unit,
        degrees=sum(weight * x.degrees for weight, x in zip(weights, args, strict=True)),
        kelvins=sum(weight * x.kelvins for weight, x in zip(weights, args, strict=True)),
        bare_summands=first.bare_summands + last.bare_summands,
    )


def _product(result: Term, left: Term, right: Term, power: int) -> Term:
    scalings = [(left, right)] if power < 0 else [(left, right), (right, left)]
    for quantity, factor in scalings:
        if factor.dimension or factor.kind not in ("bare", "ratio", "") or quantity.kind == "bare":
            continue
        if quantity.kind == "ratio" and factor.kind != "bare" and power < 0:
            continue
        scaled = replace(
            result, dimension=quantity.dimension, kind=quantity.kind, unit=quantity.unit
        )
        if factor.expr.number:
            weight = factor.expr.number**power if power > 0 else 1 / factor.expr.number
            return replace(
                scaled, degrees=quantity.degrees * weight, kelvins=quantity.kelvins * weight
            )
        return replace(scaled, kelvins=quantity.degrees + quantity.kelvins)
    return _with_dimension(result, combined(left.dimension, right.dimension, power))


def _with_dimension(result: Term, dimension: Dimension) -> Term:
    if result.kind == "bare":
        return replace(result, bare_summands=(result.expr.index,))
    # A temperature that comes out of a product is thermodynamic, unless a °C went into it.
    is_kelvin = dimension == TEMPERATURE and "degrees" not in result.marks
    return replace(result, dimension=dimension, kelvins=float(is_kelvin))


def is_difference(term: Term) -> bool:
    """Whether a temperature is a difference, and no point on a scale."""
    if abs(term.degrees) > 1e-9:
        return term.degrees < 0 and abs(term.degrees + term.kelvins) < 1e-9
    return "degrees" in term.marks or abs(term.kelvins) < 1e-9


def shown_unit(term: Term) -> Unit | None:
    """The unit to print a term in, if the budget wrote one."""
    if term.unit and term.unit.dimension == term.dimension:
        return term.unit if term.degrees else term.unit.difference()
    return ONE if term.kind == "bare" else None
