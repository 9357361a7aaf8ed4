"""What a study of repetitions comes to, in plain words."""

from collections.abc import Iterator

from uncertainty_cli.errors import listing
from uncertainty_cli.repeats.analysis import Study
from uncertainty_cli.repeats.derived import Derived
from uncertainty_cli.report.document import Paragraph
from uncertainty_cli.report.rounding import Rounder, percent, significant


def unit_of(study: Study, index: int) -> str:
    unit = study.scans.units[index]
    return unit.text if unit else ""


def derived_rounder(derived: Derived, unit: str = "") -> Rounder:
    """One digit more than a budget's result, as the rows are there to be compared."""
    return Rounder.by(max(row.u for row in derived.rows), derived.draft.settings.digits + 1, unit)


def verdict(study: Study, derived: Derived | None) -> list[Paragraph]:
    details = [*_changes(study), *_correlations(study), *(_result(derived) if derived else ())]
    return [_headline(study), *map(Paragraph, details)]


def _headline(study: Study) -> Paragraph:
    effects = dict(zip(study.scans.names, study.effects, strict=True))
    if found := [name for name, x in effects.items() if x.found]:
        return Paragraph(f"There is a systematic effect in {listing(found)}.", "bad")
    text = "No systematic effect shows between the blocks"
    if len(study.blocks) == 1:
        text = "One block cannot be compared with another"
    if study.dies_away is False or any(effect.serial for effect in study.effects):
        joint = "and" if len(study.blocks) == 1 else "but"
        return Paragraph(f"{text}, {joint} the correlations leave room for a drift.", "strong")
    if len(study.blocks) == 1:
        return Paragraph(
            text + ("; its correlations show no drift." if study.dies_away else "."), "strong"
        )
    level = percent(1 - study.coverage)
    return Paragraph(f"{text}, at the {level} level. A constant one never would.", "good")


def _changes(study: Study) -> Iterator[str]:
    for index, (name, effect) in enumerate(zip(study.scans.names, study.effects, strict=True)):
        unit, figures = unit_of(study, index), [block.values[index] for block in study.blocks]
        if effect.applied:
            sigmas = [x.sigma for x in figures]
            low, high = map(Rounder.by(max(sigmas), 3, unit).quantity, (min(sigmas), max(sigmas)))
            doubt = "" if effect.significant else ", which alone is not significant"
            yield (
                f"The scatter of {name} ranges from {low} to {high} between the blocks{doubt}. "
                f"That gives its systematic effect σ = {significant(effect.applied, 2, unit)}."
            )
        if effect.moved_point is not None:
            yield (
                f"Single points move in {name} from block to block, most clearly point "
                f"{study.scans.points[effect.moved_point]}. Table 5 does not include that."
            )
        elif effect.mean_shift:
            span = max(x.mean for x in figures) - min(x.mean for x in figures)
            yield (
                f"The mean of {name} moves by {significant(span, 2, unit)} between the blocks, "
                f"or σ = {significant(effect.between_blocks or 0, 2, unit)} beyond their noise. "
                "Table 5 leaves this drift out; --write-budget gives it a parameter to set."
            )


def _correlations(study: Study) -> Iterator[str]:
    effects = zip(study.scans.names, study.effects, strict=True)
    if serial := [f"{name} (r = {x.serial:.2f})" for name, x in effects if x.serial]:
        yield (
            f"One repetition is correlated with the next in {listing(serial)}, so s/√n is not "
            "the uncertainty of their mean. --every N shows how far apart they are independent."
        )
    name, block = study.scans.names[study.dominant], study.chosen_block
    if len(study.blocks) == 1:
        if study.dies_away is False:
            yield f"The autocorrelations of {name} do not die away."
        return
    reason = {
        True: f"it has the smallest σ of {name} among those whose autocorrelations die away",
        False: f"the autocorrelations of {name} die away in no block, but come nearest in this one",
        None: f"it has the smallest σ of {name}",
    }[study.dies_away]
    yield f"Block {study.chosen + 1} (repetitions {block.first} to {block.last}) is used: {reason}."


def _result(derived: Derived) -> Iterator[str]:
    rounder, first, last = derived_rounder(derived, derived.unit), derived.rows[0], derived.rows[-1]
    text = f"From one repetition, {derived.draft.expression} has u = {rounder.quantity(last.u)}."
    if rounder.number(first.u) != rounder.number(last.u):
        text += f" Independent measurements alone would give {rounder.quantity(first.u)}."
    yield text
    if derived.unthinned:
        change = max(abs(a.u - b.u) for a, b in zip(derived.rows, derived.unthinned, strict=True))
        study = derived.draft.study
        # The σ of a subset's standard deviation about that of the whole, for normal readings.
        chance = (
            2 * derived.rows[1].u * ((1 - 1 / study.every) / (2 * (study.block_size - 1))) ** 0.5
        )
        yield (
            f"With all repetitions of the block, u differs by at most {rounder.quantity(change)}; "
            f"chance alone explains about {rounder.quantity(chance)}."
        )
