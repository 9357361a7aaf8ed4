"""The model's lines, and those of them that are reported."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from uncertainty_cli.budget import findings
from uncertainty_cli.budget.document import Text
from uncertainty_cli.budget.lowering import Lowering, Workbench
from uncertainty_cli.budget.schema import OutputSpec
from uncertainty_cli.budget.terms import Term, is_difference, mismatch
from uncertainty_cli.budget.units import TEMPERATURE, Unit, is_unit, parse_unit, si_unit
from uncertainty_cli.errors import BudgetError, Location, suggest
from uncertainty_cli.model.parser import parse


@dataclass(frozen=True)
class Output:
    name: str
    node: int
    unit: Unit  # with an offset only where the output is a temperature on that scale
    axis: str | None
    size: int
    first: int  # the number of its first target
    description: str
    where: Location

    @property
    def targets(self) -> slice:
        return slice(self.first, self.first + self.size)


@dataclass(frozen=True)
class Target:
    """One reported figure: an output, or one element of it."""

    name: str
    output: Output


def compile_model(
    bench: Workbench, lines: dict[Text, Text], scope: dict[str, Term]
) -> tuple[dict[str, Term], list[Text]]:
    """The terms of all names, and the lines that no other line uses."""
    steps = {name: parse(text, text.where, bench.declared, is_unit) for name, text in lines.items()}
    uses = {
        str(name): [step.text for step in line if step.kind == "name" and step.text in lines]
        for name, line in steps.items()
    }
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        cause = f"the model is circular: {' needs '.join(cycle[:20])}"
        raise BudgetError(cause, lines[cycle[0]].where, "solve for one of them") from None
    terms = dict(scope)
    for name in order:
        terms[name] = Lowering(bench, terms).run(steps[Text(name)])
    used = {name for names in uses.values() for name in names}
    return terms, [name for name in lines if name not in used]


def compile_outputs(
    bench: Workbench, specs: dict[Text, OutputSpec], terms: dict[str, Term]
) -> tuple[Output, ...]:
    outputs, first = [], 0
    for name, spec in specs.items():
        if name not in terms:
            raise BudgetError(f"the model has no '{name}'", name.where, suggest(name, terms))
        term = terms[name]
        size = bench.axes[term.axis] if term.axis else 1
        unit, description = _unit(bench, name, spec.unit, term), str(spec.description or "")
        outputs.append(
            Output(
                str(name), term.expr.index, unit, term.axis, size, first, description, name.where
            )
        )
        first += size
    return tuple(outputs)


def _unit(bench: Workbench, name: Text, written: Text | None, term: Term) -> Unit:
    where = (name if written is None else written).where
    unit = si_unit(term.dimension, term.kind) if written is None else parse_unit(written, where)
    difference = mismatch(term, unit)
    if term.is_level and unit.kind.startswith("dB") and term.kind != unit.kind:
        difference = f"{term.kind} and {unit.kind} are never converted into each other"
    if difference:
        fix = f"the model gives it in {si_unit(term.dimension, term.kind).text}"
        raise BudgetError(f"'{name}' cannot be given in {unit.text}: {difference}", where, fix)
    if "turns" in term.marks and "angle" not in unit.marks:
        cause = f"rpm counts 2π for each turn, and that factor is in '{name}'"
        bench.warn(cause, where, "write turns per minute as 1/min")
    if term.dimension != TEMPERATURE:
        return unit
    if is_difference(term):
        return unit.difference()
    if min(abs(term.degrees), abs(term.degrees - 1)) > 1e-9:
        cause = f"'{name}' adds up {term.degrees:g} temperatures in °C or °F, which has no meaning"
        raise BudgetError(cause, where, "give a correction or a difference in K")
    if unit.offset:
        cause = f"'{name}' is given as a temperature on the {unit.text} scale, and is below 100 K"
        fix = "if it is a difference, report it in K"
        bench.warn(cause, where, fix, (term.expr.index, findings.is_very_cold))
    return unit
