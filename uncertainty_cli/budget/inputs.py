"""Inputs: a value, plus one leaf of the graph for each uncertain part."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from uncertainty_cli.budget import findings
from uncertainty_cli.budget.document import Text
from uncertainty_cli.budget.forms import MEMBERSHIPS, PDFS, POSITION_KEYS, PURE_KEYS, SYNONYMS
from uncertainty_cli.budget.lowering import Lowering, Workbench
from uncertainty_cli.budget.quantities import optional_unit, read_quantities
from uncertainty_cli.budget.schema import Data, InputSpec, MembershipSpec, PdfSpec, given
from uncertainty_cli.budget.settings import choice
from uncertainty_cli.budget.terms import Term, apply, measured, mismatch, shown_unit
from uncertainty_cli.budget.units import Unit, si_unit
from uncertainty_cli.errors import BudgetError, Location, suggest
from uncertainty_cli.model.arrays import Array
from uncertainty_cli.shapes.memberships import REFERENCES

Role: TypeAlias = Literal["aleatoric", "epistemic"]
MAX_EXPERTS = 1000


@dataclass(frozen=True)
class Argument:
    nodes: tuple[int, ...]
    unit: Unit
    where: Location


@dataclass(frozen=True)
class Part:
    input: str
    role: Role
    leaf: int  # the deviation from the input's value
    size: int
    shape: str
    form: tuple[str, ...]
    arguments: dict[str, Argument]
    where: Location
    reference: str = "linear"
    readings: Array | None = None


@dataclass(frozen=True)
class Input:
    name: str
    value: int  # the node of its `value`
    node: int  # with its parts added
    unit: Unit
    axis: str | None
    parts: tuple[Part, ...]
    description: str
    source: str
    type: str
    where: Location


@dataclass(frozen=True)
class _Stated:
    """A part as the file states it, with its figures as terms."""

    role: Role
    shape: str
    form: tuple[str, ...]
    figures: dict[str, list[tuple[Term, Location]]]
    where: Location
    reference: str = "linear"
    readings: Array | None = None


def compile_input(
    bench: Workbench, name: Text, spec: InputSpec, parameters: dict[str, Term]
) -> tuple[Input, Term]:
    axis, size = bench.axis(spec.per)
    bare_unit = optional_unit(spec.unit)
    stated = []
    if spec.readings is not None:
        if spec.value is not None or spec.aleatoric:
            fix = "keep one of them, or make the other an input of its own"
            raise BudgetError("readings take the place of value and aleatoric", name.where, fix)
        value, observed = _observed(bench, name, spec.readings, bare_unit)
        stated.append(observed)
    else:
        value = _value(Lowering(bench, parameters, bare_unit), spec.value, axis, size)
    lowering = Lowering(bench, {"value": value, **parameters}, bare_unit, is_spread=True)
    has_value = spec.value is not None or spec.readings is not None
    stated += [
        _state(lowering, part, has_value) for part in (spec.aleatoric, spec.epistemic) if part
    ]
    if not stated:
        fix = "give it aleatoric, epistemic or readings; an exact value belongs under parameters"
        raise BudgetError(f"the input '{name}' has no uncertainty", name.where, fix)

    standard = _standard(value, stated)
    if bare_unit and (difference := mismatch(standard, bare_unit)):
        raise BudgetError(f"'{name}' does not match its unit: {difference}", name.where)
    term, parts = value, []
    for part in stated:
        figures = {
            key: [_fitted(lowering, key, *figure, value, standard) for figure in figures]
            for key, figures in part.figures.items()
        }
        for figure in (value, *(x for terms in figures.values() for x in terms)):
            if figure.axis not in (None, axis):
                cause = f"'{name}' uses a parameter that has a value for each {figure.axis}"
                raise BudgetError(cause, name.where, f"add per: {figure.axis}")
        arguments = {
            key: Argument(
                tuple(x.expr.index for x in terms), _unit(terms[-1]), part.figures[key][0][1]
            )
            for key, terms in figures.items()
        }
        position = next((figures[key][-1] for key in POSITION_KEYS if key in figures), None)
        leaf = bench.graph.leaf(size)
        deviation = replace(
            standard,
            expr=leaf,
            axis=axis,
            degrees=position.degrees if position else 0.0,
            kelvins=position.kelvins if position and not has_value else 0.0,
            bare_summands=(leaf.index,) if standard.kind == "bare" else (),
        )
        term = apply("+", [term, deviation], name.where)
        parts.append(
            Part(
                str(name), part.role, leaf.index, size, part.shape, part.form, arguments,
                part.where, part.reference, part.readings,
            )
        )  # fmt: skip
    kind = "A" if spec.readings is not None else ""
    compiled = Input(
        name=str(name),
        value=value.expr.index,
        node=term.expr.index,
        unit=_unit(term),
        axis=axis,
        parts=tuple(parts),
        description=str(spec.description or ""),
        source=str(spec.source or ""),
        type=choice(spec.type, "type", ("A", "B")) if spec.type is not None else kind,
        where=name.where,
    )
    return compiled, term


def _unit(term: Term) -> Unit:
    return shown_unit(term) or si_unit(term.dimension, term.kind)


def _value(lowering: Lowering, data: Data | None, axis: str | None, size: int) -> Term:
    bench, unit = lowering.bench, lowering.bare_unit
    if data is None:
        return measured(bench.graph.constant(0), unit.difference() if unit else None)
    if isinstance(data, Text):
        return lowering.term(data)
    quantities = read_quantities(bench, data, unit)
    leaf = bench.graph.leaf(size)
    bench.data[leaf.index] = quantities.along(axis, size)
    return measured(leaf, quantities.unit, axis)


def _observed(
    bench: Workbench, name: Text, data: Data, bare_unit: Unit | None
) -> tuple[Term, _Stated]:
    """Type A (GUM 4.2): the mean, and a t pdf of scale s/√n with n - 1 degrees of freedom."""
    quantities = read_quantities(bench, data, bare_unit)
    readings, unit, where = quantities.si, quantities.unit, quantities.where
    count = len(readings)
    if count < 2:
        raise BudgetError("at least two readings are needed", where, "write them as [a, b, …]")
    with np.errstate(all="ignore"):
        mean = readings[0] + np.mean(readings - readings[0])
        scatter = float(np.hypot.reduce(readings - mean))
        # Von Neumann's ratio, as a lag-1 autocorrelation, tested at the 1 % level.
        lag1 = 1 - np.sum((np.diff(readings) / scatter) ** 2) / 2
    if not scatter:
        cause = f"the readings of '{name}' are all equal, so their uncertainty is zero"
        bench.warn(cause, where, "add the resolution as an input")
    elif count > 4 and abs(lag1) > 2.576 * np.sqrt((count - 2) / (count**2 - 1)):
        effect = "understates" if lag1 > 0 else "overstates"
        cause = (
            f"the readings of '{name}' are autocorrelated (r = {lag1:.2f} at lag 1), "
            f"so s/√n {effect} their uncertainty"
        )
        bench.warn(cause, where, "look for a drift with `uncertainty repeats`")
    graph = bench.graph
    scale = measured(
        graph.constant(scatter / np.sqrt(count * (count - 1))), unit and unit.difference()
    )
    figures = {"scale": [(scale, where)], "dof": [(Term(graph.constant(count - 1)), where)]}
    stated = _Stated("aleatoric", "t", ("dof", "scale"), figures, name.where, readings=readings)
    return measured(graph.constant(mean), unit), stated


def _state(lowering: Lowering, spec: PdfSpec | MembershipSpec, has_value: bool) -> _Stated:
    is_pdf = isinstance(spec, PdfSpec)
    table, naming_key = (PDFS, "pdf") if is_pdf else (MEMBERSHIPS, "membership")
    keys = given(spec)
    written = keys.pop(naming_key)
    synonym = SYNONYMS.get(written.casefold())
    shape = synonym if synonym in table else choice(written, naming_key, table)
    reference = keys.pop("reference", "linear") if shape == "lr" else "linear"
    if "intervals" in keys:
        intervals = keys["intervals"]
        if not 0 < len(intervals) <= MAX_EXPERTS or any(len(pair) != 2 for pair in intervals):
            cause = f"intervals takes from 1 to {MAX_EXPERTS:,} pairs"
            raise BudgetError(cause, spec.where, "write [[low, high], [low, high]]")
        keys["intervals"] = [end for pair in intervals for end in pair]
    form = _form(
        f"{shape} {'pdf' if is_pdf else 'membership function'}",
        list(table[shape]),
        keys,
        spec.where,
    )

    def figure(key: str, text: Text) -> tuple[Term, Location]:
        if key == "dof" and text.casefold().lstrip(".") in ("inf", "infinity", "infinite", "∞"):
            return Term(lowering.bench.graph.constant(np.inf)), text.where
        if key in PURE_KEYS:
            return replace(lowering, bare_unit=None).term(text), text.where
        is_absolute = key in POSITION_KEYS and not has_value
        return replace(lowering, is_spread=not is_absolute).term(text), text.where

    figures = {
        key: [figure(key, text) for text in ([texts] if isinstance(texts, Text) else texts)]
        for key, texts in keys.items()
    }
    role: Role = "aleatoric" if is_pdf else "epistemic"
    return _Stated(
        role, shape, form, figures, spec.where, choice(reference, "reference", REFERENCES)
    )


def _form(
    noun: str, forms: list[tuple[str, ...]], keys: dict[str, list[Text]], where: Location
) -> tuple[str, ...]:
    """The one way of stating the shape that has just these keys. Any takes dof."""
    written = {f"limits{len(keys[key])}" if key == "limits" else key for key in keys}
    for form in forms:
        if set(form) in (written, written - {"dof"}):
            return form
    spelt = (" and ".join(form) or "only a value" for form in forms)
    fix = "give " + ", or ".join(spelt)
    for count, corners in ((2, "a, b"), (3, "a, peak, c"), (4, "a, b, c, d")):
        fix = fix.replace(f"limits{count}", f"limits: [{corners}]")
    known = {key.rstrip("234") for form in forms for key in form} | {"dof"}
    for key, value in keys.items():
        if key not in known:
            place = value.where if isinstance(value, Text) else where
            close = suggest(key, known)
            raise BudgetError(f"a {noun} has no '{key}'", place, close if "did" in close else fix)
    if not written - {"dof"}:
        raise BudgetError(f"this {noun} has no spread", where, fix)
    raise BudgetError(f"a {noun} cannot be stated by {' and '.join(keys)} like this", where, fix)


def _standard(value: Term, stated: list[_Stated]) -> Term:
    """The figure that tells the input's dimension: the value, or else the first that can."""
    figures = [
        term
        for part in stated
        for key, terms in part.figures.items()
        if key not in PURE_KEYS
        for term, _ in terms
        if not term.is_zero
    ]
    if not value.is_zero or not figures:
        return value
    return min(figures, key=lambda term: term.kind == "ratio")


def _fitted(
    lowering: Lowering, key: str, term: Term, where: Location, value: Term, standard: Term
) -> Term:
    """A figure of a part, once it is seen to suit its key and its input."""
    bench = lowering.bench
    if key in PURE_KEYS:
        if term.dimension:
            raise BudgetError(f"{key} must be a pure number", where, "delete the unit")
        return term
    if term.kind == "ratio" and (standard.dimension or standard.kind == "angle"):
        own = replace(lowering, scope={"value": value}).named("value", where)
        size = lowering.share(term, own, where)
        return replace(standard, expr=size.expr, axis=size.axis, degrees=0.0, kelvins=0.0)
    if difference := mismatch(standard, term):
        fix = (
            "give both a unit, or the input a `unit`"
            if "bare" in (term.kind, standard.kind)
            else ""
        )
        raise BudgetError(f"{key} does not match the rest of the input: {difference}", where, fix)
    if term.kind == "ratio" and standard.kind != "ratio":
        cause = f"this {key} is an absolute number, and no share of the value"
        fix = "for a share write '… of value'; else write it without % or ppm"
        bench.warn(cause, where, fix, (value.expr.index, findings.is_not_zero_or_one))
    for bare, other in ((term, standard), (standard, term)):
        if bare.kind == "bare" and (
            other.kind == "angle" or (other is standard and other.kind == "ratio")
        ):
            reading = "radians" if other.kind == "angle" else "a pure number (1 is 100 %)"
            cause = f"a number without a unit in this input is taken as {reading}"
            bench.warn(cause, where, "give it its unit", (bare.expr.index, findings.is_not_zero))
    return term
