"""The law of propagation of uncertainty (GUM 5.1, 5.2 and G.4), from exact derivatives."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from uncertainty_cli.budget.compiled import Budget
from uncertainty_cli.budget.findings import Finding
from uncertainty_cli.budget.inputs import Part
from uncertainty_cli.budget.problem import Problem
from uncertainty_cli.budget.settings import Settings
from uncertainty_cli.methods.request import Request
from uncertainty_cli.methods.results import Contribution, Gum
from uncertainty_cli.methods.scalars import Chunk, Family, Place, blank, families, target_findings
from uncertainty_cli.methods.sources import Source, sources
from uncertainty_cli.methods.threads import in_order
from uncertainty_cli.model.arrays import EPSILON, Array, Mask, spread, times
from uncertainty_cli.model.derivatives import RoundingError, adjoints
from uncertainty_cli.model.evaluate import Program
from uncertainty_cli.model.intervals import Interval
from uncertainty_cli.shapes.base import share
from uncertainty_cli.shapes.densities import coverage_factor

MAX_CORRELATED_TARGETS = 500
_MAX_KEPT_NUMBERS = 20_000_000


@dataclass(frozen=True)
class _Plan:
    slopes: list[dict[int, int]]  # for each root, from a part's leaf to its derivative's node
    roots: list[int]
    errors: list[RoundingError]
    program: Program


def _plan(budget: Budget, family: Family, leaves: tuple[int, ...], details: bool) -> _Plan:
    graph = budget.graph.copy()
    roots = family.roots(graph)
    found = [adjoints(root, leaves) for root in roots]
    slopes = [{leaf: each[leaf].index for leaf in leaves if leaf in each} for each in found]
    errors = [RoundingError(graph, each) for each in found] if details else []
    wanted = [root.index for root in roots] + [node for each in slopes for node in each.values()]
    wanted += [node for error in errors for node in error.nodes]
    return _Plan(slopes, [root.index for root in roots], errors, Program(graph, wanted))


def expectations(problem: Problem, parts: tuple[Part, ...]) -> dict[int, Array]:
    """Every leaf: these parts at their expectations, the others at their nominal values."""
    return problem.nominal() | {part.leaf: problem.shapes[part.leaf].mean for part in parts}


def summed(terms: Array) -> Array:
    return terms if len(terms) == 1 else terms.sum(axis=0, keepdims=True)


def interval_factor(coverage: float, dof: Array) -> Array:
    """k for the degrees of freedom, truncated (GUM G.4.1, note 1)."""
    return coverage_factor(coverage, truncated(dof))


def truncated(dof: Array) -> Array:
    return np.where(dof < 1, dof, np.floor(dof * (1 + 1e-9)))


class Propagation:
    """The law of propagation for some of the parts. Chunks of rows fill in its arrays."""

    def __init__(self, problem: Problem, parts: tuple[Part, ...], request: Request) -> None:
        self._problem, self._parts, self._details = problem, parts, request.details
        budget = problem.budget
        self._sources = budget.derived(sources)
        self.mean, self.u = blank(problem), blank(problem)
        self._dof = blank(problem, np.inf) if problem.dofs else np.full((1, 1), np.inf)
        self.noise = blank(problem, 0)  # a bound on the rounding error of the mean; a detail
        self._doubtful: dict[Source, Mask] = {}
        listed = self._details and len(parts) * problem.value.size <= _MAX_KEPT_NUMBERS
        keys = [*(part.leaf for part in parts), *([None] if budget.groups else [])]
        self._lines = {key: np.zeros((3, *problem.value.shape)) for key in keys if listed}
        targets, variables = len(budget.targets), sum(source.size for source in self._sources)
        kept = max(variables, targets) * problem.value.size <= _MAX_KEPT_NUMBERS
        self._directions = None
        if self._details and 1 < targets <= MAX_CORRELATED_TARGETS and kept:
            self._directions = np.zeros((variables, *problem.value.shape))
        for family in families(budget):
            self._run(family, request.workers)

    def _run(self, family: Family, workers: int) -> None:
        leaves = tuple(part.leaf for part in self._parts)
        plan = self._problem.budget.derived(_plan, family, leaves, self._details)

        def work(span: slice) -> None:
            with np.errstate(all="ignore"):
                self._fill(plan, family.span(self._problem, span))

        list(in_order(work, family.spans(self._problem), workers))

    def _fill(self, plan: _Plan, chunk: Chunk) -> None:
        problem = chunk.problem
        values = plan.program.values(expectations(problem, self._parts) | chunk.selection)
        spreads = {part.leaf: problem.shapes[part.leaf].u for part in self._parts}
        for number, place in enumerate(chunk.places):
            self.mean[place] = values[plan.roots[number]].ravel()
            slopes = {leaf: values[node] for leaf, node in plan.slopes[number].items()}
            terms = {leaf: times(slope, spreads[leaf]) for leaf, slope in slopes.items()}
            self._combine(problem, place, slopes, terms)
            if self._details:
                self.noise[place] = plan.errors[number].bound(values).ravel()

    def _combine(
        self, problem: Problem, place: Place, slopes: dict[int, Array], terms: dict[int, Array]
    ) -> None:
        scale = _safe_scale(list(terms.values()))
        if scale is not None:
            terms = {leaf: term / scale for leaf, term in terms.items()}
        active = [x for x in self._sources if any(part.leaf in terms for part in x.parts)]
        vectors = {source: source.uncorrelated(terms) for source in active}
        variances = {source: _variance(source, vectors[source], terms) for source in active}
        total = sum(variances.values(), np.zeros((1, 1, 1)))
        u = np.sqrt(total) if scale is None else np.sqrt(total) * scale
        self.u[place] = u.ravel()
        if problem.dofs:
            inverse = sum(self._inverse_dof(problem, place, x, terms, variances[x]) for x in active)
            self._dof[place] = np.where(inverse == 0, np.inf, total**2 / inverse).ravel()
        if self._lines:
            self._list(
                place, slopes, terms, total, share(u, np.sqrt(total)) if scale is None else scale
            )
        if self._directions is not None:
            start = 0
            for source in self._sources:
                if source in vectors:
                    unit = (vectors[source] / np.where(total > 0, np.sqrt(total), np.nan))[:, :, 0]
                    self._directions[start : start + source.size][:, *place] = unit
                start += source.size

    def _inverse_dof(
        self,
        problem: Problem,
        place: Place,
        source: Source,
        terms: dict[int, Array],
        variance: Array,
    ) -> Array | float:
        """This source's term in the denominator of Welch-Satterthwaite (GUM G.2b)."""
        parts = [part for part in source.parts if part.leaf in terms]
        squares = [spread(terms[part.leaf], part.size) ** 2 for part in parts]
        stated = [
            (x, problem.dofs[p.leaf])
            for p, x in zip(parts, squares, strict=True)
            if p.leaf in problem.dofs
        ]
        if not stated:
            return 0.0
        if source.group and source.group.shares_readings:
            # Simultaneous readings are one sample, however many quantities they hold (GUM H.2).
            by_element = (source.uncorrelated(terms) ** 2).reshape(
                len(source.parts), -1, *variance.shape[1:]
            )
            return summed(by_element.sum(axis=0) ** 2) / stated[0][1]
        apart = sum((summed(square**2 / dof) for square, dof in stated), np.zeros((1, 1, 1)))
        if not source.group:
            return apart
        # No formula holds here. The group gets the dof that it would have without correlation.
        moving = sum(summed((square > 0) * 1.0) for square in squares)
        doubtful = self._doubtful.setdefault(source, np.zeros(self.u.shape, dtype=bool))
        doubtful[place] = ((apart > 0) & (moving > 1)).ravel()
        return apart * share(variance, sum(map(summed, squares), np.zeros((1, 1, 1)))) ** 2

    def _list(
        self,
        place: Place,
        slopes: dict[int, Array],
        terms: dict[int, Array],
        total: Array,
        scale: Array,
    ) -> None:
        """Fill in the lines of the budget table."""
        alone = np.zeros((1, 1, 1))
        for part in self._parts:
            if part.leaf in terms:
                slope = spread(slopes[part.leaf], part.size)
                square = summed(spread(terms[part.leaf], part.size) ** 2)
                alone = alone + square
                sensitivity = slope if part.size == 1 else np.hypot.reduce(slope, keepdims=True)
                figures = (
                    sensitivity,
                    np.sqrt(square) * scale,
                    square / np.where(total, total, np.nan),
                )
                for line, figure in zip(self._lines[part.leaf], figures, strict=True):
                    line[place] = figure.ravel()
        if None in self._lines:
            rest = np.where(np.abs(total - alone) > 1e-13 * alone, total - alone, 0.0)
            figures = (
                rest * np.nan,
                np.sqrt(np.abs(rest)) * scale,
                rest / np.where(total, total, np.nan),
            )
            for line, figure in zip(self._lines[None], figures, strict=True):
                line[place] = figure.ravel()

    def result(self, settings: Settings) -> Gum:
        shape = self.u.shape
        with np.errstate(all="ignore"):
            k = (
                np.array(settings.k)
                if settings.k
                else interval_factor(settings.coverage, self._dof)
            )
            expanded = k * self.u
            interval = Interval(self.mean - expanded, self.mean + expanded)
        parts: dict[int | None, Part] = {part.leaf: part for part in self._parts}
        lines = tuple(Contribution(parts.get(key), *line) for key, line in self._lines.items())
        dof, k = np.broadcast_to(self._dof, shape), np.broadcast_to(k, shape)
        return Gum(self.mean, self.u, dof, k, interval, None, lines, self._correlation())

    def _correlation(self) -> Array | None:
        if self._directions is None:
            return None
        by_row = self._directions.transpose(2, 1, 0)
        with np.errstate(all="ignore"):
            return correlation_matrix(by_row @ by_row.transpose(0, 2, 1))

    def findings(self, fatal: bool) -> list[Finding]:
        """`fatal`: whether a row is lost if the law of propagation has no answer for it."""
        cause = "the law of propagation has no answer for {}: the model has no finite slope there"
        lost = ~np.isfinite(self.u + self.mean)
        findings = target_findings(self._problem, lost, cause, "use Monte Carlo", fatal)
        for source, doubtful in self._doubtful.items():
            if source.group and doubtful.any():
                cause = (
                    f"Welch-Satterthwaite does not hold for {source.group.names}, which are "
                    "correlated and share no readings, so the degrees of freedom are a rough guide"
                )
                findings.append(Finding(doubtful.any(axis=0), cause, source.group.where))
        return findings


def correlation_matrix(covariance: Array) -> Array:
    """(rows, targets, targets). An output that does not vary has no correlation: NaN."""
    sigma = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    sigma = np.where(sigma > 0, sigma, np.nan)
    matrix = np.clip(covariance / sigma[:, :, np.newaxis] / sigma[:, np.newaxis, :], -1, 1)
    return np.where(
        np.eye(matrix.shape[1], dtype=bool), 1.0, (matrix + matrix.transpose(0, 2, 1)) / 2
    )


def _safe_scale(terms: list[Array]) -> Array | None:
    """A power of two to divide the terms by, where their fourth powers would leave float64."""
    largest = reduce(np.maximum, (np.abs(x).max(axis=0, keepdims=True) for x in terms), np.zeros(1))
    if not (((largest < 1e-60) & (largest > 0)) | (largest > 1e60)).any():
        return None
    return np.asarray(np.ldexp(1.0, np.frexp(largest)[1] - 1))


def _variance(source: Source, vector: Array, terms: dict[int, Array]) -> Array:
    variance = summed(vector * vector)
    if source.group is None:
        return variance
    # Fully correlated terms that cancel leave rounding noise.
    alone = sum(summed(spread(terms[p.leaf], p.size) ** 2) for p in source.parts if p.leaf in terms)
    return np.where(variance < alone * (8 * EPSILON) ** 2 * source.size, 0.0, variance)
