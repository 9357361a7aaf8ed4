"""Units as factors to SI. pint knows the words; how they combine is read here."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, TypeAlias

from uncertainty_cli.errors import BudgetError, Location, suggest

Dimension: TypeAlias = tuple[tuple[str, Fraction], ...]

NUMBER: Dimension = ()
TEMPERATURE: Dimension = (("K", Fraction(1)),)
_BASE_UNITS = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
_NAMED_UNITS = ("N", "Pa", "J", "W", "C", "V", "F", "Ω", "S", "Wb", "T", "H")
_SPELLINGS = {
    "°": "degree",
    '"': "arcsec",
    "″": "arcsec",
    "''": "arcsec",
    "'": "arcmin",
    "′": "arcmin",
    **dict.fromkeys(("°C", "° C", "℃", "ºC"), "degC"),
    **dict.fromkeys(("°F", "° F", "℉", "ºF"), "degF"),
    "º": "degree",
    "°K": "K",
}
_RATIOS = {"%": 1e-2, "percent": 1e-2, "‰": 1e-3, "permille": 1e-3, "ppm": 1e-6, "ppb": 1e-9}
_AMBIGUOUS = {
    "cc": "a centesimal second or a cubic centimetre: write 0.1 mgon for each, or cm^3",
    "mil": "an angle or a thousandth of an inch: write mrad, deg or thou",
    "Nm": "a newton metre, a nanometre or a yarn count: write N*m or nm",
    "MM": "a millimetre or a megamolar: write mm",
    "ppt": "parts per thousand or per trillion: write ‰, or a number such as 1e-12",
    "gal": "a gallon or the unit of acceleration: write gallon or Gal",
    "mgal": "a milligallon or a milligal: write mGal",
    "gr": "a gram, a grain or a grade: write g, grain or gon",
    "Np": "a level that is not converted here: write dB (1 Np is 8.686 dB)",
}
_LEVEL = re.compile(r"dB(m|W|V|u|c|i|A|C|SPL|FS|[uµμ]V|mV)?")
_TOKEN = re.compile(
    r"\s*(?:(?P<power>(?:\^|\*\*)\s*(?:-?[0-9]{1,3}(?:\.[0-9]{1,6})?|\(-?[0-9]{1,3}(?:/[1-9][0-9]{0,2})?\))"
    r"|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2})|(?P<mark>[*/·⋅()])|(?P<word>° [CF]\b|[^\s*/·⋅()^⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))"
)
_PLAIN_POWER = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", "^*() ")
_MAX_LENGTH = 100


@dataclass(frozen=True)
class Unit:
    text: str
    factor: float = 1.0
    dimension: Dimension = NUMBER
    offset: float = 0.0  # the zero of °C or °F, in K
    # What the dimension does not tell: "angle", "ratio", or a level such as "dB".
    kind: str = ""
    # What is somewhere inside it: "angle", "turns", "hertz", "degrees" or "level".
    marks: frozenset[str] = frozenset()

    def difference(self) -> "Unit":
        return replace(self, offset=0.0)

    def to_si(self, values: Any) -> Any:
        return values * self.factor + self.offset if self.offset else values * self.factor

    def from_si(self, values: Any) -> Any:
        return (values - self.offset if self.offset else values) / self.factor


ONE = Unit("1")


def combined(first: Dimension, second: Dimension, power: Fraction | int = 1) -> Dimension:
    """The dimension of first × second ^ power."""
    exponents = dict(first)
    for base, exponent in second:
        exponents[base] = exponents.get(base, Fraction(0)) + exponent * power
    return tuple(sorted((base, exponent) for base, exponent in exponents.items() if exponent))


@cache
def _registry() -> Any:
    import pint

    try:
        return pint.UnitRegistry(cache_folder=":auto:")
    except Exception:  # a cache that cannot be written or read only costs time
        return pint.UnitRegistry()


@lru_cache(maxsize=4096)
def _word(word: str) -> Unit | None:
    if word == "1":
        return ONE
    if word in _RATIOS:
        return Unit(word, _RATIOS[word], kind="ratio")
    if _LEVEL.fullmatch(word):
        return Unit(word, kind=word, marks=frozenset({"level"}))
    spelling = re.sub("Ohms?$", "ohm", _SPELLINGS.get(word, word))
    if not re.fullmatch(r"[^\W\d][\w°]*", spelling):
        return None
    registry = _registry()
    try:
        name = registry.get_name(spelling)
        zero, one = (registry.Quantity(x, name).to_base_units() for x in (0.0, 1.0))
        step = registry.get_base_units(f"delta_{name}")[0] if zero.magnitude else one.magnitude
    except Exception:  # pint has no one error for a word that it cannot use
        return None
    exponents = one.dimensionality.items()
    dimension = combined(
        NUMBER, tuple((_BASE_UNITS.get(base, base), Fraction(power)) for base, power in exponents)
    )
    marks = {
        "angle": "radian" in dict(one.unit_items()),
        "turns": name.startswith(("revolutions_per", "turn")),
        "hertz": name.endswith("hertz"),
        "degrees": bool(zero.magnitude),
    }
    kind = "angle" if marks["angle"] and not dimension else ""
    found = frozenset(mark for mark, holds in marks.items() if holds)
    # pint chains its factors, which leaves 0.30479999999999996 for the foot.
    factor = float(short) if abs(float(short := f"{step:.12g}") / step - 1) < 1e-15 else step
    return Unit(word, float(factor), dimension, float(zero.magnitude), kind, found)


def is_unit(word: str) -> bool:
    return word in _AMBIGUOUS or _word(word) is not None


def _known_word(word: str, where: Location | None) -> Unit:
    if word in _AMBIGUOUS:
        meanings, _, fix = _AMBIGUOUS[word].partition(": ")
        raise BudgetError(f"the unit '{word}' is ambiguous: it may be {meanings}", where, fix)
    if unit := _word(word):
        return unit
    if word.lower() in ("mm", "cm", "km", "kg", "deg", "gon", "mgon", "rad", "ppm"):
        fix = f"did you mean '{word.lower()}'?"
    elif powered := re.fullmatch(r"([^\W\d]+)(-?[0-9])", word):
        fix = f"did you mean '{powered[1]}^{powered[2]}'?"
    elif not (fix := suggest(word, list(_registry()))).startswith("did"):
        fix = "write a unit such as mm, gon, °C, m/s^2 or %"
    raise BudgetError(f"unknown unit '{word}'", where, fix)


def parse_unit(text: str, where: Location | None = None) -> Unit:
    """A unit such as `mm`, `/K`, `kg m/s^2` or `W/(m·K)`. In a compound, °C is a difference."""
    text = " ".join(text.replace("\u2212", "-").split())
    malformed = BudgetError(f"cannot read the unit '{text[:40]}'", where, "write it like kg*m/s^2")
    tokens = list(_TOKEN.finditer(text)) if len(text) <= _MAX_LENGTH else []
    if not tokens or "".join(token[0] for token in tokens) != text:
        raise malformed
    if len(tokens) == 1 and tokens[0]["word"]:
        return _known_word(text, where)
    # One list of (unit, exponent) for each open bracket; `sign` is -1 right after a slash.
    levels: list[tuple[list[tuple[Unit, Fraction]], int]] = [([], 1)]
    sign, last = 1, 0
    for token in tokens:
        factors = levels[-1][0]
        if token["word"]:
            factors.append((_known_word(token["word"], where), Fraction(sign)))
            sign, last = 1, 1
        elif token["power"] and last:
            power = Fraction(token["power"].translate(_PLAIN_POWER))
            factors[-last:] = [(unit, exponent * power) for unit, exponent in factors[-last:]]
        elif token["mark"] == "(":
            levels.append(([], sign))
            sign, last = 1, 0
        elif token["mark"] == ")" and len(levels) > 1 and last:
            outer_sign, last = levels.pop()[1], len(factors)
            levels[-1][0].extend((unit, exponent * outer_sign) for unit, exponent in factors)
        elif token["mark"] in ("*", "·", "⋅", "/") and (last or token is tokens[0]):
            sign, last = (-1 if token["mark"] == "/" else 1), 0
        else:
            raise malformed
    if len(levels) > 1 or not last:
        raise malformed
    if re.search(r"/ ?[^\s*/·⋅()]+[ *·⋅][^*]", text.replace("**", "^")):
        fix = "put brackets around the divisor, as in W/(m*K), or write it last"
        raise BudgetError(f"it is unclear what the slash in '{text}' divides by", where, fix)
    return _product("1" + text if text.startswith("/") else text, levels[0][0], malformed)


def _product(text: str, factors: list[tuple[Unit, Fraction]], malformed: BudgetError) -> Unit:
    dimension = NUMBER
    for unit, exponent in factors:
        dimension = combined(dimension, unit.dimension, exponent)
    try:
        factor = math.prod(unit.factor ** float(exponent) for unit, exponent in factors)
    except OverflowError:
        raise malformed from None
    if not isinstance(factor, float) or not 1e-200 < factor < 1e200:
        raise malformed
    marks = frozenset().union(*(unit.marks for unit, _ in factors))
    return Unit(text, factor, dimension, marks=marks)


def si_unit(dimension: Dimension, kind: str = "") -> Unit:
    if not dimension:
        return parse_unit({"angle": "rad", "ratio": "1", "bare": "1", "": "1"}.get(kind, kind))
    for name in _NAMED_UNITS:
        if (unit := parse_unit(name)).dimension == dimension:
            return unit

    def powers(sign: int) -> list[str]:
        exponents = [(base, power * sign) for base, power in dimension if power * sign > 0]
        return [base + _exponent_text(power) for base, power in exponents]

    return Unit("/".join(["*".join(powers(1)) or "1", *powers(-1)]), dimension=dimension)


def _exponent_text(power: Fraction) -> str:
    if power == 1:
        return ""
    return f"^{power}" if power.denominator == 1 else f"^({power})"


def describe(dimension: Dimension) -> str:
    return f"in {si_unit(dimension).text}" if dimension else "a pure number"
