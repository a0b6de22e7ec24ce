"""The syntax that LKH and VRPLIB instances and tours share: keys and sections, in any order."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np

from tsptw_rs.io._common.numbers import Floats, is_number, row, whole_number
from tsptw_rs.io._common.source import Line, Source, quoted

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*:?\s*(.*)")


@dataclass
class Tsplib:
    source: Source
    keywords: dict[str, Line] = field(default_factory=dict)  # a key's value; a section's heading
    sections: dict[str, list[Line]] = field(default_factory=dict)
    comments: list[Line] = field(default_factory=list)

    def word(self, key: str, default: str) -> str:
        """The first word of a value. Some of TSPLIB's own files go on with a note."""
        if key not in self.keywords:
            return default
        return re.split(r"[\s(]", self.keywords[key].text.upper(), maxsplit=1)[0]

    def choice(self, key: str, choices: Collection[str], default: str) -> str:
        word = self.word(key, default)
        if word not in choices and word != default:
            message = f"{key} {quoted(word)} is not supported here; use {', '.join(choices)}"
            raise self.source.error(message, self.line(key))
        return word

    def one_of(self, *keys: str) -> str | None:
        """Whichever the file has of these keywords, which say the same thing."""
        found = [key for key in self.keywords if key in keys]
        if len(found) > 1:
            message = f"{found[1]} gives again what {found[0]} gives; keep one"
            raise self.source.error(message, self.line(found[1]))
        return found[0] if found else None

    def line(self, key: str) -> int | None:
        return self.keywords[key].number if key in self.keywords else None

    def whole(self, key: str) -> int:
        if key not in self.keywords:
            raise self.source.error(f"{key} is missing")
        number, text = self.keywords[key]
        return whole_number(self.source, text, key, number)

    def section(self, name: str) -> list[Line]:
        if name not in self.sections:
            last = self.source.text.rstrip().count("\n") + 1
            raise self.source.error(f"the file ends without {name}", last)
        return self.sections[name]

    def rows(self, name: str, count: int, what: str = "node") -> list[Line]:
        """A section with a line for each node or vehicle, put in order and without their ids."""
        found: dict[int, Line] = {}
        for number, text in self.section(name):
            word, *rest = text.split(maxsplit=1)
            id = whole_number(self.source, word, f"a {what}", number)
            if id in found or not 1 <= id <= count:
                fault = "appears twice" if id in found else f"is not from 1 to {count}"
                raise self.source.error(f"{what} {id} {fault} in {name}", number)
            found[id] = Line(number, "".join(rest))
        if len(found) < count:
            message = f"{name} has {len(found)} of the {count} {what}s"
            raise self.source.error(message, self.line(name))
        return [found[id] for id in sorted(found)]

    def table(
        self,
        name: str,
        count: int,
        width: int | None,
        check: Callable[..., None] | None = None,
        what: str = "node",
    ) -> Floats:
        """The numbers of such a section. With no ``width``, the first line sets it."""
        lines, values = self.rows(name, count, what), []
        width = width or len(lines[0].text.split()) or 1
        for id, line in enumerate(lines, 1):
            values.append(row(self.source, line, width, f"{what} {id} in {name}"))
            if check:
                check(self.source, values[-1].squeeze(), f"{what} {id}", line.number)
        return np.array(values)

    def node_list(self, name: str, count: int) -> list[int]:
        """The nodes of a section that -1 ends, counted from 0."""
        return self.nodes_in(self.section(name), name, count)

    def nodes_in(self, lines: Iterable[Line], name: str, count: int) -> list[int]:
        nodes, ended = [], False
        for number, text in lines:
            for word in text.split():
                node = whole_number(self.source, word, "a node", number)
                if node == -1:
                    ended = True
                elif ended:
                    raise self.source.error(f"{name} goes on after -1", number)
                elif 1 <= node <= count:
                    nodes.append(node - 1)
                else:
                    raise self.source.error(f"node {node} is not from 1 to {count}", number)
        return nodes


def parse_tsplib(source: Source, known: Collection[str]) -> Tsplib:
    file = Tsplib(source)
    section: list[Line] | None = None
    lines = source.lines(comment="#")
    for line in lines:
        match = _KEYWORD.fullmatch(line.text)
        if match is None or is_number(match[1]):
            if section is None:
                raise source.error(f"{quoted(line.text)} is in no section", line.number)
            section.append(line)
            continue
        key, value, section = match[1].upper(), Line(line.number, match[2]), None
        if key == "EOF":
            if extra := next(lines, None):
                raise source.error(f"{quoted(extra.text)} follows EOF", extra.number)
        elif key == "COMMENT":
            file.comments.append(value)
        elif key not in known:
            raise source.error(f"{quoted(key)} is not supported{_hint(key, known)}", line.number)
        elif key in file.keywords:
            raise source.error(f"{key} appears twice", line.number)
        else:
            file.keywords[key] = value
            if key.endswith("_SECTION"):
                section = file.sections[key] = [value] if value.text else []
    return file


def _hint(key: str, known: Collection[str]) -> str:
    """Only for a misspelling. A keyword that is merely alike would state another problem."""
    close = get_close_matches(key[:100], known, n=1, cutoff=0.9)
    return f" (did you mean {close[0]!r}?)" if close else ""
