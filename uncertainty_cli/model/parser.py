"""Expressions as steps for a stack machine. The text is parsed, and never run as Python."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Literal

from uncertainty_cli.errors import BudgetError, Location

MAX_LENGTH = 200_000
MAX_DEPTH = 100

_LOOKALIKES = str.maketrans(
    "\u2212\u2013\u00a0\u202f\u2009\u2007\t\n×·⋅÷∗\u2019\u201d", "--      ***/*'\""
)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN_DIGITS = str.maketrans(_SUPERSCRIPTS + "⁻", "0123456789-")
_RAISED = f"⁻?[{_SUPERSCRIPTS}]+"
NAME = re.compile(rf"[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_COMMA_NUMBER = re.compile(r"[0-9]+,[0-9]+([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_UNIT_WORD = re.compile(rf"(?:° [CF]\b|°?{NAME.pattern}|[°%‰\"″′℃℉]|''?)")
_UNIT_POWER = re.compile(rf"(?:\^|\*\*)(?:-?[0-9]+(?:\.[0-9]+)?|\(-?[0-9]+/[0-9]+\))|{_RAISED}")
_UNIT_GROUP = re.compile(r"/\([^()\s]+\)")


@dataclass(frozen=True)
class Step:
    """Push a number or a name, or apply a call or an index to the top of the stack."""

    kind: Literal["number", "name", "call", "index"]
    text: str  # the unit of a number, the name, or the function
    where: Location
    number: float = 0.0  # the number, the count of arguments, or the index


def parse(
    text: str, where: Location, scope: Container[str], is_unit: Callable[[str], bool]
) -> list[Step]:
    """The steps of an expression. What follows a number is told by `scope` and `is_unit`."""
    if len(text) > MAX_LENGTH:
        raise BudgetError(
            f"this expression has more than {MAX_LENGTH:,} characters",
            where,
            "split it into several model lines",
        )
    return _Parser(text.translate(_LOOKALIKES).rstrip(), where, scope, is_unit).parse()


class _Parser:
    def __init__(
        self, text: str, where: Location, scope: Container[str], is_unit: Callable[[str], bool]
    ) -> None:
        self.text, self.where, self.scope, self.is_unit = text, where, scope, is_unit
        self.position = 0
        self.depth = 0
        self.open_calls = 0
        self.steps: list[Step] = []
        self.has_decimal_comma = False
        self.doubtful_comma: int | None = None

    def parse(self) -> list[Step]:
        if plus_minus := re.search(r"±|\+/-", self.text):
            raise self.error(
                "a value cannot carry its own uncertainty",
                "write value: 123 g, aleatoric: {pdf: normal, sigma: 3 g}",
                *plus_minus.span(),
            )
        self.sum()
        if self.peek():
            raise self.unexpected("an operator")
        if self.has_decimal_comma and self.doubtful_comma is not None:
            raise self.ambiguous_comma(self.doubtful_comma)
        return self.steps

    def error(self, cause: str, fix: str, start: int, end: int) -> BudgetError:
        return BudgetError(cause, self.where.within(start, end), fix)

    def unexpected(self, wanted: str) -> BudgetError:
        found, at = self.peek(), self.position
        if not found:
            return self.error(f"the expression ends where {wanted} should follow", "", at - 1, at)
        fix = ""
        if found.isdigit() and self.text[:at].rstrip()[-1:].isdigit():
            fix = "write a number without spaces"
        elif wanted == "an operator" and (found.isalnum() or found == "("):
            fix = "write * for a product; a unit with spaces goes in brackets, as in 2 [kg m/s]"
        return self.error(f"found '{found}' where {wanted} should be", fix, at, at + 1)

    def ambiguous_comma(self, at: int) -> BudgetError:
        return self.error(
            "this may be a decimal comma, or separate two arguments",
            "write decimals with a point, and a space after each separating comma",
            at,
            at + 1,
        )

    def peek(self) -> str:
        while self.text.startswith(" ", self.position):
            self.position += 1
        return self.text[self.position : self.position + 1]

    def take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        self.peek()
        if match := re.compile(pattern).match(self.text, self.position):
            self.position = match.end()
        return match

    def call(self, function: str, count: int, at: re.Match[str]) -> None:
        self.steps.append(Step("call", function, self.where.within(*at.span()), count))

    def sum(self) -> None:
        self.product()
        while operator := self.take(r"[-+]"):
            self.product()
            self.call(operator[0], 2, operator)

    def product(self) -> None:
        self.signed()
        while operator := self.take(r"[*/]|of\b"):
            self.signed()
            self.call(operator[0], 2, operator)

    def signed(self) -> None:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(
                f"this expression is nested more than {MAX_DEPTH} deep",
                "split it into several model lines",
                self.position - 1,
                self.position,
            )
        if sign := self.take(r"[-+]"):
            self.signed()
            if sign[0] == "-":
                self.negate(sign)
        else:
            self.power()
        self.depth -= 1

    def negate(self, sign: re.Match[str]) -> None:
        last = self.steps[-1]
        # The sign belongs to the number: -5 °C is not the negative of 278.15 K.
        if last.kind == "number":
            self.steps[-1] = Step("number", last.text, last.where, -last.number)
        else:
            self.call("unary -", 1, sign)

    def power(self) -> None:
        self.primary()
        while bracket := self.take(r"\["):
            index = self.take(r"([-+]?[0-9]{1,9}) *\]")
            if not index:
                raise self.error(
                    "an index is a whole number in brackets", "write x[0] or x[-1]", *bracket.span()
                )
            where = self.where.within(bracket.start(), index.end())
            self.steps.append(Step("index", "", where, int(index[1])))
        if raised := self.take(_RAISED):
            exponent = float(raised[0].translate(_PLAIN_DIGITS))
            self.steps.append(Step("number", "", self.where.within(*raised.span()), exponent))
            self.call("^", 2, raised)
        elif operator := self.take(r"\^|\*\*"):
            self.signed()
            self.call("^", 2, operator)

    def primary(self) -> None:
        if bracket := self.take(r"\("):
            self.sum()
            self.close(bracket)
        elif number := (None if self.open_calls else self.take(_COMMA_NUMBER)) or self.take(
            _NUMBER
        ):
            self.number(number)
        elif name := self.take(NAME):
            if bracket := self.take(r"\("):
                count = self.arguments()
                self.close(bracket)
                self.call(name[0], count, name)
            else:
                self.steps.append(Step("name", name[0], self.where.within(*name.span())))
        else:
            raise self.unexpected("a number, a name or a bracket")

    def close(self, bracket: re.Match[str]) -> None:
        if not self.take(r"\)"):
            if self.peek():
                raise self.unexpected("an operator")
            raise self.error("this bracket is never closed", "add a )", *bracket.span())

    def arguments(self) -> int:
        self.open_calls += 1
        commas = []
        self.sum()
        while comma := self.take(","):
            after_integer = (
                self.steps[-1].kind == "number" and self.text[comma.start() - 1].isdigit()
            )
            commas.append((comma.start(), after_integer and self.text[comma.end() :][:1].isdigit()))
            self.sum()
        self.open_calls -= 1
        for at, between_digits in commas:
            if between_digits:
                self.doubtful_comma = at
                if any(self.text[other + 1] == " " for other, _ in commas):
                    raise self.ambiguous_comma(at)
        return len(commas) + 1

    def number(self, match: re.Match[str]) -> None:
        written = match[0]
        if _THOUSANDS.fullmatch(written):
            raise self.error(
                f"'{written}' is ambiguous: the comma may mark decimals or thousands",
                f"write {written.replace(',', '.')} or {written.replace(',', '')}",
                *match.span(),
            )
        self.has_decimal_comma |= "," in written
        value = float(written.replace(",", "."))
        if value == float("inf"):
            raise self.error(f"{written[:30]} is too large a number", "", *match.span())
        unit, end = self.unit(match)
        self.position = end
        self.steps.append(Step("number", unit, self.where.within(match.start(), end), value))

    def unit(self, number: re.Match[str]) -> tuple[str, int]:
        """The unit that follows a number, and where it ends."""
        if bracket := self.take(r"\[([^\]]*)\]"):
            return bracket[1].strip(), bracket.end()
        start = self.position
        first = _UNIT_WORD.match(self.text, start)
        if first and first[0] != "of" and not self.text.startswith("(", first.end()):
            if first[0] in self.scope and not self.is_unit(first[0]):
                fix = f"write {number[0]} * {first[0]}"
                raise self.error(f"'{first[0]}' is not a unit", fix, *first.span())
            end = self.unit_end(number, self.after_power(first.end()), leads=True)
        elif start == number.end() and self.text.startswith("/", start):
            end = self.unit_end(number, start, leads=False)
        else:
            return "", number.end()
        return self.text[start:end], end

    def after_power(self, position: int) -> int:
        power = _UNIT_POWER.match(self.text, position)
        return power.end() if power else position

    def unit_end(self, number: re.Match[str], end: int, leads: bool) -> int:
        """Follow a chain such as /s^2 for as long as it is made of units."""
        clash = None
        while self.text[end : end + 1] in ("/", "*"):
            link = (leads and _UNIT_GROUP.match(self.text, end)) or _UNIT_WORD.match(
                self.text, end + 1
            )
            if not link or self.text.startswith("(", link.end()):
                break
            words = _UNIT_WORD.findall(link[0])
            declared = [word for word in words if word in self.scope]
            if not words or "pi" in words or not all(map(self.is_unit, words)):
                break
            if declared and (not leads or re.search("[-+]", link[0])):
                break
            if declared and not clash:
                clash = (end, declared[0])
            end, leads = self.after_power(link.end()), True
        alone = not self.text[: number.start()].strip("+- ") and end == len(self.text)
        if clash and not (alone and self.text[clash[0]] == "/"):
            at, name = clash
            unit = self.text[number.end() : end].strip()
            spaced = f"{self.text[number.start() : at]} {self.text[at]} {self.text[at + 1 : end]}"
            raise self.error(
                f"'{name}' may be a unit here, or the name that the budget declares",
                f"write {number[0]} [{unit}] for the unit, or {spaced} for the name",
                number.start(),
                end,
            )
        return end
