"""What a report says, apart from how it is laid out. Every string here is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    # Leading columns that name the row. They repeat when a wide table wraps into further ones.
    keys: int = 1
    # Further columns that hold words. The rest hold figures, which align right and never break.
    words: Sequence[int] = ()
    caption: str = ""
    # A column that says little here. A terminal drops it if that saves wrapping the table.
    spare: int | None = None


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "strong", "good", "bad"] = "plain"


@dataclass(frozen=True)
class Picture:
    """Lines of characters that need a fixed-width font."""

    title: str
    lines: Sequence[str]


Block: TypeAlias = Table | Heading | Paragraph | Picture
