"""What each kind of limit is compared with, and when it counts as kept."""

from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from uncertainty_cli.budget.limits import Check
from uncertainty_cli.budget.problem import Problem
from uncertainty_cli.methods.results import Analysis, Cut, MonteCarlo, Probability
from uncertainty_cli.model.arrays import EPSILON, Array, Mask
from uncertainty_cli.model.intervals import Interval, magnitude

Kind: TypeAlias = Literal["max_u", "max_half_width", "within", "min_conformance", "gum_valid"]

# A verdict needs so many sampling errors between the figure and the limit.
SAMPLING_ERRORS = 3
# A figure that equals its limit keeps it, whatever float64 does to their last digits.
_ROUNDING = 1e-10  # of a spread


@dataclass(frozen=True)
class Criterion:
    """One limit of a check."""

    check: Check
    kind: Kind


def criteria(check: Check) -> list[Criterion]:
    stated: dict[Kind, bool] = {
        "max_u": check.max_u is not None,
        "max_half_width": check.max_half_width is not None,
        "within": check.within is not None and check.min_conformance is None,
        "min_conformance": check.min_conformance is not None,
        "gum_valid": check.gum_valid,
    }
    return [Criterion(check, kind) for kind, is_stated in stated.items() if is_stated]


@dataclass(frozen=True)
class Comparison:
    """A figure against a limit, in SI. The arrays broadcast to (targets, rows)."""

    figure: Array
    limit: Array
    sign: int  # 1 for an upper limit, -1 for a lower one
    error: Array  # from sampling
    worst: Array  # the figure, or its bound where the range is not certified
    rounding: Array

    @property
    def margin(self) -> Array:
        return self.sign * (self.limit - self.figure)

    @property
    def worst_margin(self) -> Array:
        return self.sign * (self.limit - self.worst)

    @property
    def passes(self) -> Mask:
        return self.worst_margin + self.rounding >= SAMPLING_ERRORS * self.error

    @property
    def fails(self) -> Mask:
        return self.margin + self.rounding < -SAMPLING_ERRORS * self.error


def limits(problem: Problem, check: Check) -> Interval:
    """The ends of `within`, (rows,); infinite where a side is open."""
    low, high = (
        np.full(problem.rows, open_end) if node is None else problem.fixed(node)[0]
        for node, open_end in zip(check.within or (), (-np.inf, np.inf), strict=True)
    )
    return Interval(low, high)


def cut_at(analysis: Analysis, alpha: float) -> Cut:
    return (analysis.fuzzy or ())[analysis.settings.alphas.index(alpha)]


def compare(
    criterion: Criterion, method: str, analysis: Analysis, probability: Probability | None
) -> list[Comparison]:
    """One comparison, or one for each closed side of `within`."""
    check, problem, zero = criterion.check, analysis.problem, np.zeros(())
    if criterion.kind == "gum_valid":
        assert analysis.validation
        distance, tolerance = analysis.validation.distance, analysis.validation.tolerance
        return [Comparison(distance, tolerance, 1, analysis.validation.error, distance, zero)]
    if probability:
        value, worst = probability.value, probability.value
        if method in ("frv", "nested"):
            proved = probability.proved if method == "frv" else zero
            worst = np.where(cut_at(analysis, check.alpha).certified, value, proved)
        least = np.asarray(check.min_conformance)
        return [Comparison(value, least, -1, probability.error, worst, zero + EPSILON)]
    found = _figures(analysis, method, check)
    if criterion.kind == "max_u":
        assert check.max_u is not None
        limit = problem.fixed(check.max_u)
        return [Comparison(found.u, limit, 1, found.u_error, found.u, _ROUNDING * found.u)]
    rounding = _ROUNDING * found.half_width
    if criterion.kind == "max_half_width" and method != "gum":
        rounding = rounding + 2 * EPSILON * magnitude(found.interval)
    if criterion.kind == "max_half_width":
        assert check.max_half_width is not None
        limit, error = problem.fixed(check.max_half_width), np.hypot(*found.errors) / 2
        worst = found.half_width + (found.gaps.low + found.gaps.high) / 2
        return [Comparison(found.half_width, limit, 1, error, worst, rounding)]
    rounding = rounding + 4 * EPSILON * magnitude(found.interval)
    sides = zip(
        found.interval, limits(problem, check), (-1, 1), found.errors, found.gaps, strict=True
    )
    return [
        Comparison(end, limit, sign, error, end + sign * gap, rounding)
        for node, (end, limit, sign, error, gap) in zip(check.within or (), sides, strict=True)
        if node is not None
    ]


_NONE = Interval(np.zeros(()), np.zeros(()))


@dataclass(frozen=True)
class _Figures:
    u: Array
    interval: Interval
    half_width: Array
    u_error: Array = field(default_factory=lambda: _NONE.low)
    errors: Interval = _NONE  # of the interval's ends
    gaps: Interval = _NONE  # how much further out an uncertified range may reach


def _figures(analysis: Analysis, method: str, check: Check) -> _Figures:
    if method == "gum":
        assert analysis.gum
        return _Figures(analysis.gum.u, analysis.gum.interval, analysis.gum.k * analysis.gum.u)
    if method == "mc":
        assert analysis.mc
        mc = analysis.mc
        return _drawn(analysis, check, mc.u, mc.interval, mc.errors.u, mc.errors.interval)
    level, cut = analysis.settings.alphas.index(check.alpha), cut_at(analysis, check.alpha)
    if method == "nested":
        assert analysis.nested
        x = analysis.nested.cuts[level]
        found = _drawn(analysis, check, x.u.high, x.interval, x.u_error, x.interval_error)
    else:
        assert analysis.frv
        random, ends = analysis.frv.random, analysis.frv.cuts[level].interval
        if isinstance(random, MonteCarlo):
            found = _drawn(analysis, check, random.u, ends, random.errors.u, random.errors.interval)
        else:
            found = _Figures(random.u, ends, (ends.high - ends.low) / 2)
    gaps = (cut.attained.low - cut.enclosure.low, cut.enclosure.high - cut.attained.high)
    return replace(found, gaps=Interval(*(np.where(cut.certified, 0, gap) for gap in gaps)))


def _drawn(
    analysis: Analysis, check: Check, u: Array, ends: Interval, u_error: Array, errors: Interval
) -> _Figures:
    """No number of draws settles a standard deviation that does not exist."""
    problem, budget = analysis.problem, analysis.problem.budget
    feeding = set(budget.graph.ancestors([budget.targets[check.targets[0]].output.node]))
    for part in budget.aleatoric:
        if part.leaf in feeding:
            endless = np.isinf(problem.shapes[part.leaf].sigma).any(axis=(0, 2))
            u_error = np.where(endless, np.inf, u_error)
    return _Figures(u, ends, (ends.high - ends.low) / 2, u_error, errors)
