"""`uncertainty schema`."""

import click

from uncertainty_cli.cli.output import emit_text
from uncertainty_cli.report.text_formats import strict_json


@click.command()
def command() -> None:
    """Print the JSON Schema of the budget format, for completion in an editor."""
    from uncertainty_cli.budget.schema import BudgetSpec

    emit_text(strict_json(BudgetSpec.model_json_schema()))
