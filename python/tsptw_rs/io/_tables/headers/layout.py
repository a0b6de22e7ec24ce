"""Which column of a table means what, under any schema."""

from collections.abc import Iterable, Sequence

from tsptw_rs._errors import FormatError, OptionError
from tsptw_rs.io._common.options import Choices, suggestion
from tsptw_rs.io._common.source import quoted
from tsptw_rs.io._tables.headers.columns import Column, listing, same_header
from tsptw_rs.io._tables.headers.header import Table
from tsptw_rs.io._tables.headers.schema import IGNORE, Schema, kind, nth
from tsptw_rs.io._tables.headers.words import words_of


def headed(columns: Sequence[Column], header: str) -> list[Column]:
    """The columns that an option means by `header`."""
    found = [column for column in columns if column.header == header]
    found = found or [column for column in columns if same_header(column.header, header)]
    plain = words_of(header).plain
    return found or [column for column in columns if plain and column.words.plain == plain]


class Layout:
    """The column of each field is in `used`. The caller's choices come first."""

    def __init__(self, table: Table, schema: Schema, chosen: Choices) -> None:
        self.table, self.schema = table, schema
        self.used: dict[str, Column] = {}
        self.judged: set[str] = set()  # the fields that no header names outright
        self.ignored: set[Column] = set()
        self.settled: set[str] = set()  # the fields that the caller's choices leave no doubt of
        self.chosen: set[Column] = set()
        self.labels: dict[Column, str] = {}  # the "cold" of a choice such as "skills:cold"
        for key, header in chosen:
            self._take_chosen(key, header)

    def error(self, message: str) -> FormatError:
        return self.table.source.error(message, self.table.line)

    def offer(self, column: Column, *fields: str) -> str:
        """How to settle what a column is, in the words that the command turns into flags."""
        header = " ".join(column.header.split())[:60]
        choices = " or ".join(repr(f"{field}={header}") for field in fields)
        return f"set the {self.schema.option} option to {choices}"

    def doubt(self, column: Column, what: str, *fields: str) -> FormatError:
        """The refusal of a column that may hold a rule, and may be one of `fields`."""
        offer = self.offer(column, *fields, IGNORE)
        return self.error(f"the column {quoted(column.header)} may {what}; {offer}")

    def both(self, field: str, first: Column, second: Column) -> FormatError:
        both = f"{quoted(first.header)} and {quoted(second.header)}"
        return self.error(f"the columns {both} both mean {field}; {self.offer(second, IGNORE)}")

    def free(self) -> list[Column]:
        """The columns that are neither used nor ignored."""
        taken = {*self.used.values(), *self.ignored}
        return [column for column in self.table.columns if column not in taken]

    def each(self, field: str) -> dict[str, Column]:
        """The columns of a field that may have several, by key."""
        return {key: column for key, column in self.used.items() if kind(key) == field}

    def add(self, field: str, column: Column) -> None:
        self.used[nth(field, len(self.each(field)) + 1) if field in self.used else field] = column

    def reading(self) -> str:
        """How the columns were understood, from left to right."""
        in_order = sorted(self.used.items(), key=lambda item: item[1].index)
        return ", ".join(f"{field}={quoted(column.header)}" for field, column in in_order)

    def _take_chosen(self, key: str, header: str | None) -> None:
        fields, option = list(self.schema.fields), self.schema.option
        name, _, label = key.partition(":")
        field = name if name in (*fields, IGNORE) else self.schema.aliases.get(name)
        if (field := field or self.schema.plain_field(words_of(key))) is None:
            raise OptionError(
                f"the {option} option has no field {quoted(key)}{suggestion(key, fields)}; "
                f"the fields are {', '.join(fields)} and {IGNORE}"
            )
        if field == IGNORE:
            self.ignored.update(self._headed(header or ""))
        elif field in self.used and not (header and self.schema.fields[field].many):
            raise OptionError(f"the {option} option gives {field} twice")
        elif header is None:
            self.settled.add(field)
            plain = self.schema.plain_field
            self.ignored.update(c for c in self.table.columns if plain(c.words) == field)
        else:
            column, *twins = self._headed(header)
            if twins:
                raise self.error(f"several columns are headed {quoted(header)}; rename one")
            self.add(field, column)
            self.chosen.add(column)
            self.settled |= {field, *self.schema.fields[field].rivals}
            self.labels |= {column: label.strip()} if label.strip() else {}

    def _headed(self, header: str) -> list[Column]:
        if found := headed([*self.table.columns, *self.table.unheaded], header):
            return found
        headers = [column.header for column in self.table.columns]
        raise self.error(
            f"no column is headed {quoted(header)}{suggestion(header, headers)}; "
            f"the headers are {listing(headers)}"
        )

    def _best(self, field: str) -> list[Column]:
        """The free columns that the field's judge ranks highest, or all that it accepts."""
        judge, many = self.schema.fields[field].judge, self.schema.fields[field].many
        ranks = {column: judge(column.words, column.holds) for column in self.free() if judge}
        ranks = {c: rank for c, rank in ranks.items() if rank and self._can_be(c, field)}
        return [column for column, rank in ranks.items() if many or rank == max(ranks.values())]

    def _can_be(self, column: Column, field: str) -> bool:
        return not column.is_empty

    def _choose(self, field: str, best: list[Column]) -> list[Column]:
        """Which to take of several columns that fit a field equally well."""
        return best if self.schema.fields[field].many else best[:1]

    def take_judged(self, fields: Iterable[str]) -> None:
        for field in fields:
            own = self.schema.fields[field]
            takes_more = own.many and field in self.used
            if not takes_more and (
                field in self.settled or self.used.keys() & {field, *own.rivals}
            ):
                continue
            best = self._choose(field, self._best(field))
            if not own.partner or own.partner in self.used or len(self._best(own.partner)) == 1:
                for column in best:
                    self.add(field, column)
                    self.judged.add(field)

    def check_pairs(self) -> None:
        """Refuse a field without its partner, or with its rival."""
        for key, column in self.used.items():
            field = self.schema.fields.get(key)
            if field and field.partner and field.partner not in self.used:
                raise self.error(
                    f"there is a column for {key} but none for {field.partner}; "
                    f"set the {self.schema.option} option to '{field.partner}=HEADER'"
                )
            for rival in self.used.keys() & (field.rivals if field else ()):
                raise self.error(
                    f"there are columns for both {key} and {rival}; {self.offer(column, key)} "
                    "to use only that kind"
                )
