"""From the text of an expression to a term of the graph."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

from uncertainty_cli.budget import findings
from uncertainty_cli.budget.document import Text
from uncertainty_cli.budget.findings import Caution
from uncertainty_cli.budget.terms import Term, apply, in_unit, is_difference, measured
from uncertainty_cli.budget.units import TEMPERATURE, Unit, is_unit, parse_unit
from uncertainty_cli.errors import BudgetError, Location, suggest
from uncertainty_cli.model.arrays import Array, Mask
from uncertainty_cli.model.graph import Graph
from uncertainty_cli.model.operations import ALIASES, OPERATIONS, function_names
from uncertainty_cli.model.parser import Step, parse


@dataclass
class Workbench:
    """What the sections of one budget share while it is compiled."""

    folder: Path
    axes: dict[str, int] = field(default_factory=dict)
    graph: Graph = field(default_factory=Graph)
    data: dict[int, Array] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    # Every declared name, and what it is, for the message where it is out of scope.
    declared: dict[str, str] = field(default_factory=dict)
    # The names whose value in °C or °F served as a spread.
    differences: set[str] = field(default_factory=set)

    def axis(self, per: Text | None) -> tuple[str | None, int]:
        if per is None:
            return None, 1
        if per not in self.axes:
            fix = suggest(per, self.axes) or f"declare it, as in axes: {{{per}: 10}}"
            raise BudgetError(f"unknown axis '{per}'", per.where, fix)
        return str(per), self.axes[per]

    def warn(
        self,
        cause: str,
        where: Location,
        fix: str = "",
        when: tuple[int, Callable[[Array], Mask]] | None = None,
    ) -> None:
        node, applies = when or (self.graph.constant(0).index, findings.always)
        self.cautions.append(Caution(node, applies, cause, where, fix))


@dataclass(frozen=True)
class Lowering:
    bench: Workbench
    scope: Mapping[str, Term]
    bare_unit: Unit | None = None
    is_spread: bool = False  # temperatures in °C and °F are differences

    def term(self, text: Text) -> Term:
        return self.run(parse(text, text.where, self.scope, is_unit))

    def run(self, steps: list[Step]) -> Term:
        stack: list[Term] = []
        for step in steps:
            if step.kind == "number":
                stack.append(self._number(step))
            elif step.kind == "name":
                stack.append(self.named(step.text, step.where))
            elif step.kind == "index":
                stack.append(self._element(step, stack.pop()))
            else:
                count = int(step.number)
                stack[-count:] = [self._call(step, stack[-count:])]
        return self._with_bare_unit(stack[0])

    def _with_bare_unit(self, term: Term) -> Term:
        unit = self.bare_unit
        return in_unit(term, unit.difference() if unit and self.is_spread else unit)

    def _number(self, step: Step) -> Term:
        if not step.text:
            return measured(self.bench.graph.constant(step.number), None)
        unit = parse_unit(step.text, step.where)
        unit = unit.difference() if self.is_spread else unit
        return measured(self.bench.graph.constant(unit.to_si(step.number)), unit)

    def named(self, name: str, where: Location) -> Term:
        if name not in self.scope:
            if name in ("pi", "π"):
                return Term(self.bench.graph.constant(math.pi), kind="")
            raise self._unknown(name, where)
        term = self.scope[name]
        if self.is_spread and term.degrees and term.unit:
            self.bench.differences.add(name)
            return replace(term, expr=term.expr - term.unit.offset, degrees=0.0)
        return term

    def _unknown(self, name: str, where: Location) -> BudgetError:
        if name in self.bench.declared:
            allowed = "parameters" if self.scope else "numbers"
            cause = f"'{name}' is {self.bench.declared[name]}, and only {allowed} can stand here"
            return BudgetError(cause, where, "combine them in the model")
        if name.casefold() in ("nan", "inf", "infinity"):
            return BudgetError(f"'{name}' is not a finite number", where, "give a number")
        fix = suggest(name, self.scope)
        if name in function_names():
            fix = f"a function needs brackets: {name}(x)"
        elif not fix.startswith("did") and is_unit(name):
            fix = "declare it; if it is a unit, it follows its number, as in 2 [kg m/s]"
        return BudgetError(f"unknown name '{name}'", where, fix or "declare it under parameters")

    def _element(self, step: Step, term: Term) -> Term:
        if not term.axis:
            raise BudgetError("this has no axis to index", step.where, "give an input `per`")
        size, position = self.bench.axes[term.axis], int(step.number)
        if not -size <= position < size:
            cause = f"the axis {term.axis} has no element {position}"
            raise BudgetError(cause, step.where, f"its elements are 0 to {size - 1}")
        return replace(term, expr=self.bench.graph.element(term.expr, position % size), axis=None)

    def share(self, part: Term, whole: Term, where: Location) -> Term:
        """`part of whole`. It has the whole's kind, and so is no bare percentage any more."""
        if self.is_spread:
            cause = "this is a share of zero, so that part of the spread is zero"
            fix = "give the input a value, or an absolute spread"
            self.bench.warn(cause, where, fix, (whole.expr.index, findings.is_zero))
        if whole.is_zero:
            return whole
        result = self._apply("*", [part, apply("abs", [whole], where)], where)
        if part.kind != "ratio":
            return result
        return replace(result, kind=whole.kind, unit=whole.unit)

    def _call(self, step: Step, args: list[Term]) -> Term:
        op, where = ALIASES.get(step.text, step.text), step.where
        if op == "of":
            return self.share(args[0], args[1], where)
        if op.isidentifier() and op not in function_names():
            fix = f"write {op} * (…)" if op in self.scope else suggest(op, function_names())
            raise BudgetError(f"unknown function '{op}'", where, fix)
        if f"{op} over" in OPERATIONS and len(args) == 1:
            return self._reduction(op, args[0], where)
        if op in ("min", "max", "hypot") and len(args) > 1:
            return reduce(lambda a, b: self._apply(op, [a, b], where), args)
        arity = OPERATIONS[op].arity if op in OPERATIONS else 1
        if len(args) != arity:
            cause = f"{op} takes {arity} argument{'s' * (arity > 1)}, not {len(args)}"
            fix = "inside a function, write decimals with a point" if op in OPERATIONS else ""
            raise BudgetError(cause, where, fix or f"{op} works over an axis; write a + b here")
        return self._apply(op, args, where)

    def _reduction(self, op: str, term: Term, where: Location) -> Term:
        if not term.axis:
            cause = f"{op}( ) works over an axis, and its argument has none"
            raise BudgetError(cause, where, "give an input `per`")
        if op == "sum" and term.expr.size == 1:  # the axis is there, but simplified away
            size = measured(self.bench.graph.constant(self.bench.axes[term.axis]), None)
            return replace(apply("*", [term, size], where), axis=None)
        return apply(f"{op} over", [term], where)

    def _apply(self, op: str, args: list[Term], where: Location) -> Term:
        rule = OPERATIONS[op].dimension
        if rule == "same" and self.bare_unit and any(x.kind != "bare" for x in args):
            fits = any(x.dimension == self.bare_unit.dimension for x in args)
            args = [in_unit(x, self.bare_unit.difference()) for x in args] if fits else args
        result = apply(op, args, where)
        if rule == "of angle":
            for node in set(args[0].bare_summands):
                cause = f"an angle in {op}( ) has no unit, so it is in radians, and it is beyond 2π"
                fix = "give it a unit: deg, gon or rad"
                self.bench.warn(cause, where, fix, (node, findings.is_beyond_a_turn))
        if op == "*" and any(a.is_level and b.dimension for a, b in (args, args[::-1])):
            cause = "a level in dB multiplies a quantity as a plain number"
            self.bench.warn(cause, where, "for the ratio, write 10^(x/20) or 10^(x/10)")
        self._mind_temperatures(op, args, result, where)
        return result

    def _mind_temperatures(self, op: str, args: list[Term], result: Term, where: Location) -> None:
        first, last = args[0], args[-1]
        if op == "+" and result.degrees and 273.15 in (x.expr.number for x in args if x.kelvins):
            cause = "a temperature in °C is already converted to K, so this adds 273.15 K twice"
            raise BudgetError(cause, where, "delete the 273.15 K")
        mixed = ("degrees" in first.marks) != ("degrees" in last.marks)
        if op == "-" and self.is_spread and first.dimension == TEMPERATURE and mixed:
            cause = "in a spread °C is a difference, so it cannot be compared with K"
            raise BudgetError(cause, where, "write both sides in the same unit")
        is_ratio = op == "/" and last.dimension == TEMPERATURE
        if OPERATIONS[op].dimension == "same" or result.degrees or is_ratio:
            return
        if any(abs(x.degrees) > 1e-9 and not is_difference(x) for x in args):
            cause = "a temperature in °C or °F counts from absolute zero here (20 °C is 293.15 K)"
            fix = "for the reading write (t - 0 °C); to mean kelvins, give it in K"
            self.bench.warn(cause, where, fix)
