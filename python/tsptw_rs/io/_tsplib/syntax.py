"""The syntax that LKH and VRPLIB instances and tours share: keys and sections, in any order."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from tsptw_rs.io._common.numbers import is_number, whole_number
from tsptw_rs.io._common.options import suggestion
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

    def node_list(self, name: str, count: int) -> list[int]:
        """The nodes of a section that -1 ends, counted from 0."""
        nodes, ended = [], False
        for number, text in self.section(name):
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
            raise source.error(
                f"{quoted(key)} is not supported{suggestion(key, known)}", line.number
            )
        elif key in file.keywords:
            raise source.error(f"{key} appears twice", line.number)
        else:
            file.keywords[key] = value
            if key.endswith("_SECTION"):
                section = file.sections[key] = [value] if value.text else []
    return file
