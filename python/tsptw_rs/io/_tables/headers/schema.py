"""What the columns of one kind of table can mean.

A field is known by its plain names, whatever its cells hold, or else by a judge, which ranks a
header's words together with what its cells hold. A field with neither is read only on request.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from tsptw_rs.io._tables.cells.contents import Holds
from tsptw_rs.io._tables.headers.words import Words, word_set

# 0 is no match, and of several columns the highest wins. None stands for cells not yet seen.
Judge: TypeAlias = Callable[[Words, Holds | None], int]

IGNORE = "ignore"


class Field(NamedTuple):
    plain: str = ""  # in lower case, without spaces or punctuation, the best first
    judge: Judge | None = None
    rivals: tuple[str, ...] = ()  # fields that say the same thing in another way
    partner: str | None = None  # a field without which it is of no use
    timed: bool = False  # its header may add a unit of time
    many: bool = False  # it may have several columns, whose keys `nth` gives


@dataclass(frozen=True)
class Schema:
    rows: str  # what each row is, in the plural
    option: str  # the option that maps its columns
    examples: str  # some headers, for a table in which none is known
    fields: Mapping[str, Field]
    aliases: Mapping[str, str] = field(default_factory=dict)  # what the option may call a field
    fewest: int = 2  # the fields that a header must name

    @cached_property
    def plain(self) -> dict[str, str]:
        """The field of each plain name, the best first."""
        return {word: name for name, each in self.fields.items() for word in each.plain.split()}

    def plain_field(self, words: Words) -> str | None:
        """The field that the header names outright, with or without a unit."""
        if words.plain in self.plain:
            return self.plain[words.plain]
        stem = "".join(words.said).removesuffix("in")
        name = self.plain.get(stem) if words.unit and words.number is None else None
        return name if name and self.fields[name].timed else None

    def judged_field(self, words: Words, holds: Holds | None) -> str | None:
        """The first field whose judge accepts the column."""
        judges = ((name, each.judge) for name, each in self.fields.items())
        return next((name for name, judge in judges if judge and judge(words, holds)), None)


def says(
    *groups: str,
    beside: frozenset[str] | None = None,
    holds: Collection[Holds] | None = None,
) -> Judge:
    """A judge that wants a word of each group, where a unit of time counts as the word "time".

    With `beside`, any other word must be one of those. With `holds`, the cells must be such.
    """
    wanted = [word_set(group) for group in groups]
    known = None if beside is None else beside.union(*wanted)

    def judge(words: Words, found: Holds | None) -> int:
        said = {*words.said, *(["time"] if words.unit else [])}
        fits = holds is None or found is None or found in holds
        return int(fits and all(said & group for group in wanted) and said <= (known or said))

    return judge


def either(*judges: Judge) -> Judge:
    """A judge that prefers what the earlier of `judges` accept."""
    return lambda words, holds: max(
        rank * bool(judge(words, holds)) for rank, judge in enumerate(reversed(judges), 1)
    )


def nth(field: str, number: int) -> str:
    """The key of a field's column: "open", then "open 2" and so on."""
    return field if number == 1 else f"{field} {number}"


def kind(key: str) -> str:
    """The field of a key that `nth` gave."""
    return key.partition(" ")[0]
