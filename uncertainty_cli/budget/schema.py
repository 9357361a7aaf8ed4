"""The keys of a budget. The same classes check a file and give its JSON Schema."""

from typing import Annotated, Any, ClassVar, TypeAlias

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from uncertainty_cli.budget.document import Entries, Items, Null, Text, Value
from uncertainty_cli.budget.forms import MEMBERSHIPS, PDFS, SYNONYMS
from uncertainty_cli.budget.settings import METHODS
from uncertainty_cli.errors import BudgetError, Location, suggest
from uncertainty_cli.shapes.memberships import REFERENCES

FORMAT = 1
_SCALAR = {"type": ["string", "number", "boolean"]}


def _text(value: Value) -> Text:
    if isinstance(value, Null):
        raise BudgetError("a value is missing here", value.where, "give one, or delete the key")
    if not isinstance(value, Text):
        fix = "put quotes around text that starts with a bracket"
        raise BudgetError("a single value belongs here, not a list or mapping", value.where, fix)
    return value


def _list(value: Value) -> Items:
    if not isinstance(value, Items):
        fix = "write [a, b], or start each entry with '- '"
        raise BudgetError("a list belongs here", value.where, fix)
    return value


def _one_or_more(value: Value) -> list[Value]:
    return [value] if isinstance(value, Text) else _list(value)


def _mapping(value: Value) -> dict[Text, Value]:
    if isinstance(value, Null):
        return {}
    if not isinstance(value, Entries):
        fix = "write name: value, with a space after the colon"
        raise BudgetError("keys with values belong here", value.where, fix)
    return value


def _word(*choices: str) -> WithJsonSchema:
    """Editors offer the choices. Letter case is free, so the schema does not enforce them."""
    return WithJsonSchema({"anyOf": [{"enum": list(choices)}, {"type": "string"}]})


_AS_TEXT = PlainValidator(_text)
_AS_LIST = BeforeValidator(_list)
_AS_MAPPING = BeforeValidator(_mapping)
Scalar: TypeAlias = Annotated[Text, _AS_TEXT, WithJsonSchema(_SCALAR)]
Name: TypeAlias = Annotated[
    Text, PlainValidator(lambda key: key), WithJsonSchema({"type": "string"})
]
Scalars: TypeAlias = Annotated[list[Scalar], _AS_LIST]
OneOrMore: TypeAlias = Annotated[
    list[Scalar],
    BeforeValidator(_one_or_more),
    WithJsonSchema({"anyOf": [_SCALAR, {"type": "array", "items": _SCALAR}]}),
]
OpenEnd: TypeAlias = Annotated[
    Text | None,
    PlainValidator(lambda value: None if isinstance(value, Null) else _text(value)),
    WithJsonSchema({"type": ["string", "number", "null"]}),
]


def _key(description: str) -> Any:
    return Field(None, description=description)


class Section(BaseModel):
    """A mapping with fixed keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    noun: ClassVar[str]
    # The key whose value may stand for the whole mapping.
    shorthand: ClassVar[str | None] = None

    where: SkipJsonSchema[Annotated[Location, PlainValidator(lambda where: where)]] = Location("")

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, value: Value) -> dict[str, Any]:
        fields = {
            row.alias or name: row for name, row in cls.model_fields.items() if name != "where"
        }
        if cls.shorthand and (not isinstance(value, Entries) or Text("file") in value):
            return {cls.shorthand: value, "where": value.where}
        if not isinstance(value, Entries):
            fix = f"its keys are {', '.join(fields)}"
            raise BudgetError(f"{cls.noun} needs keys with values", value.where, fix)
        for key in value:
            if key not in fields:
                fix = "put a space after the colon" if ":" in key else suggest(key, fields)
                raise BudgetError(f"unknown key '{key}' in {cls.noun}", key.where, fix)
        for name, row in fields.items():
            if row.is_required() and name not in value:
                raise BudgetError(f"{cls.noun} needs the key '{name}'", value.where, "add it")
        # A section whose entries are all commented out is an empty one.
        return {"where": value.where} | {
            str(key): item
            for key, item in value.items()
            if not (isinstance(item, Null) and fields[key].default_factory)
        }

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core: Any, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        schema = handler(core)
        full = handler.resolve_ref_schema(schema)
        if cls.shorthand and "properties" in full:
            long_form = dict(full)
            full.clear()
            full["anyOf"] = [long_form["properties"][cls.shorthand], long_form]
        return schema


class FileSpec(Section):
    """Numbers from a table. The path is relative to the budget."""

    noun = "a file reference"
    file: Scalar
    column: Scalar | None = _key("A header, or a number from 1.")
    decimal: Scalar | None = _key("The decimal mark, where the file leaves it open.")
    delimiter: Scalar | None = _key("What separates the columns.")
    encoding: Scalar | None = _key("The text encoding.")
    header: Scalar | None = _key("Whether the first row holds the names of the columns.")
    skip: Scalar | None = _key("Lines to pass over at the top.")
    sheet: Scalar | None = _key("The sheet of a workbook.")


def _numbers(value: Value) -> Text | list[Text] | FileSpec:
    if isinstance(value, Entries):
        return FileSpec.model_validate(value)
    if isinstance(value, Items) and not value:
        raise BudgetError("this list is empty", value.where, "give its numbers")
    return [_text(item) for item in value] if isinstance(value, Items) else _text(value)


def _matrix(value: Value) -> list[list[Text]] | FileSpec:
    if isinstance(value, Items):
        return [[_text(item) for item in _list(row)] for row in value]
    if isinstance(value, Text):
        return FileSpec.model_construct(file=_text(value), where=value.where)
    return FileSpec.model_validate(value)


Data: TypeAlias = Text | list[Text] | FileSpec
Numbers: TypeAlias = Annotated[
    Data, PlainValidator(_numbers, json_schema_input_type=Scalar | list[Scalar] | FileSpec)
]
Matrix: TypeAlias = Annotated[
    list[list[Text]] | FileSpec,
    PlainValidator(_matrix, json_schema_input_type=Scalar | list[list[Scalar]] | FileSpec),
]


class ParameterSpec(Section):
    """An exact value, which cases, --set and point files replace."""

    noun, shorthand = "a parameter", "value"
    value: Numbers
    unit: Scalar | None = _key("The unit of bare numbers.")
    per: Scalar | None = _key("An axis: one value for each element.")
    description: Scalar | None = None


class PartSpec(Section):
    half_width: Scalar | None = _key("Half the width of the support.")
    core: Scalar | None = _key("Half the width of the flat top.")
    limits: Scalars | None = _key("The corners, from left to right. They add to the value.")
    dof: Scalar | None = _key("Degrees of freedom.")


class PdfSpec(PartSpec):
    """A probability density around the value."""

    noun = "a pdf"
    pdf: Annotated[Text, _AS_TEXT, _word(*PDFS, *SYNONYMS)]
    sigma: Scalar | None = _key("The standard deviation.")
    expanded: Scalar | None = _key("An expanded uncertainty, with k or coverage.")
    k: Scalar | None = _key("The coverage factor of the expanded uncertainty.")
    coverage: Scalar | None = _key("The coverage probability of the expanded uncertainty.")
    resolution: Scalar | None = _key("The full step of a display.")
    inexactness: Scalar | None = _key("How far the half-width itself may be off.")
    scale: Scalar | None = _key("The scale of a t distribution.")


class MembershipSpec(PartSpec):
    """A membership function around the value."""

    noun = "a membership function"
    membership: Annotated[Text, _AS_TEXT, _word(*MEMBERSHIPS)]
    left: Scalar | None = _key("The width of the left flank.")
    right: Scalar | None = _key("The width of the right flank.")
    reference: Annotated[Text, _AS_TEXT, _word(*REFERENCES)] | None = _key(
        "The form of the flanks."
    )
    intervals: Annotated[list[Scalars], _AS_LIST] | None = _key("[low, high] from each expert.")


class InputSpec(Section):
    """A quantity that is not known exactly."""

    noun = "an input"
    value: Numbers | None = _key("The estimate; zero if absent.")
    unit: Scalar | None = _key("The unit of the bare numbers in this input.")
    aleatoric: PdfSpec | None = None
    epistemic: MembershipSpec | None = None
    readings: Numbers | None = _key("Repeated observations, in place of value and aleatoric.")
    per: Scalar | None = _key("An axis: one independent copy for each element.")
    description: Scalar | None = None
    source: Scalar | None = _key("Where the figures come from.")
    type: Annotated[Text, _AS_TEXT, _word("A", "B")] | None = _key("Shown in reports.")


class CorrelationSpec(Section):
    """Pearson correlations between inputs, or along the elements of one."""

    noun = "a correlation"
    between: Scalars | None = None
    along: Scalar | None = None
    r: Scalar | None = _key("The correlation of every pair.")
    ar1: Scalar | None = _key("The correlation of neighbours; it falls with the power of the lag.")
    matrix: Matrix | None = _key("A nested list, or the path of a table.")
    from_: Annotated[Text, _AS_TEXT, _word("readings")] | None = Field(None, alias="from")
    part: Annotated[Text, _AS_TEXT, _word("aleatoric", "epistemic")] | None = None


class OutputSpec(Section):
    """A result to report: its unit, or its unit and description."""

    noun, shorthand = "an output", "unit"
    unit: OpenEnd = None
    description: Scalar | None = None


class CheckSpec(Section):
    """Limits that an output must keep."""

    noun = "a check"
    output: Scalar
    name: Scalar | None = None
    cases: OneOrMore | None = None
    method: Annotated[Text, _AS_TEXT, _word("frv", "gum", "mc", "nested")] | None = None
    alpha: Scalar | None = None
    max_u: Scalar | None = _key("The largest standard uncertainty.")
    max_half_width: Scalar | None = _key("The largest half-width of the interval.")
    within: Annotated[list[OpenEnd], _AS_LIST] | None = _key(
        "[low, high]; null leaves a side open."
    )
    min_conformance: Scalar | None = _key("The least probability of lying within the limits.")
    gum_valid: Scalar | None = _key("Monte Carlo must validate the law of propagation.")


class SettingsSpec(Section):
    """How to evaluate. The option of the same name wins."""

    noun = "the settings"
    draws: Scalar | None = _key("Monte Carlo draws: a number, or auto.")
    max_draws: Scalar | None = _key("Where draws: auto stops.")
    digits: Scalar | None = _key("Significant digits of an uncertainty.")
    coverage: Scalar | None = _key("The coverage probability.")
    k: Scalar | None = _key("A fixed coverage factor for the law of propagation.")
    alphas: OneOrMore | None = _key("The α-levels of the cuts.")
    seed: Scalar | None = None
    methods: OneOrMore | None = _key(f"Any of {', '.join(METHODS)}.")
    random: Annotated[Text, _AS_TEXT, _word("mc", "linear")] | None = None
    work_limit: Scalar | None = _key("Boxes times variables that one range search may use.")


CaseSpec: TypeAlias = Annotated[dict[Name, Numbers], _AS_MAPPING]


class BudgetSpec(Section):
    """A measurement model and its inputs."""

    noun = "a budget"
    format: Scalar | None = _key(f"The version of this format: {FORMAT}.")
    title: Scalar | None = None
    description: Scalar | None = None
    axes: Annotated[dict[Name, Scalar], _AS_MAPPING] = Field(default_factory=dict)
    parameters: Annotated[dict[Name, ParameterSpec], _AS_MAPPING] = Field(default_factory=dict)
    inputs: Annotated[dict[Name, InputSpec], _AS_MAPPING]
    correlations: Annotated[list[CorrelationSpec], _AS_LIST] = Field(default_factory=list)
    model: Annotated[dict[Name, Scalar], _AS_MAPPING]
    outputs: Annotated[dict[Name, OutputSpec], _AS_MAPPING] = Field(default_factory=dict)
    cases: Annotated[dict[Name, CaseSpec | None], _AS_MAPPING] = Field(default_factory=dict)
    checks: Annotated[list[CheckSpec], _AS_LIST] = Field(default_factory=list)
    settings: SettingsSpec = Field(default_factory=SettingsSpec.model_construct)


def validate(document: Value) -> BudgetSpec:
    # First, since a later format may have keys that this one does not know.
    version = document.get(Text("format")) if isinstance(document, Entries) else None
    if isinstance(version, Text) and version.removesuffix(".0") != str(FORMAT):
        newer = version.replace(".", "", 1).isdecimal() and float(version) > FORMAT
        fix = "upgrade uncertainty" if newer else f"write format: {FORMAT}"
        raise BudgetError(f"this release reads format {FORMAT}, not {version}", version.where, fix)
    return BudgetSpec.model_validate(document)


def given(section: Section) -> dict[str, Any]:
    """The keys that the file wrote, in the order of the class."""
    return {name: value for name, value in section if name != "where" and value is not None}
