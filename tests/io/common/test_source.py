"""Decoding, limits, recognition and options, across the formats."""

import gzip
import tracemalloc

import pytest

import tsptw_rs as tw
from tsptw_rs.io import MAX_FILE_BYTES

FORMATS = ["matrix", "dumas", "solomon", "lkh", "vrplib", "vroom", "osrm", "table", "json"]
FORMS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "two marks": lambda text: "\ufeff\ufeff" + text,
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be with a mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16-le unmarked": lambda text: text.encode("utf-16-le"),
    "utf-16-be unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n") + "\n \n",
    "trailing spaces": lambda text: text.replace("\n", " \t\n"),
    "indented": lambda text: "  " + text.replace("\n", "\n  "),
    "no last newline": str.rstrip,
    "dos end of file": lambda text: text + "\x1a",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("format", FORMATS)
def test_a_file_as_people_save_it_reads_like_the_clean_one(load, samples, format, form):
    options = {"speed": 30} if format == "table" else {}
    clean = load(samples[format], format=format, **options)
    assert load(FORMS[form](samples[format]), **options) == clean


def test_a_western_code_page_is_read_and_said_to_be(load, samples):
    with pytest.warns(UserWarning, match="line 3: .*Windows-1252.*'Café'.*encoding option"):
        instance = load(samples["table"].encode("cp1252"), speed=30)
    assert instance == load(samples["table"], speed=30)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Москва", "cp1251"), ("Łódź", "cp1250"), ("Αθήνα", "cp1253"), ("東京都", "cp932")],
)
def test_another_code_page_must_be_named(load, refused, samples, name, encoding):
    data = samples["table"].replace("Café Müller", name).encode(encoding)
    refused(data, "encoding option", 3, speed=30)
    assert load(data, speed=30, encoding=encoding).names[1] == name


def test_a_mixture_of_encodings_is_refused(refused, samples):
    refused(samples["table"].encode() + "Zoë,48,11,,,\n".encode("cp1252"), "encoding option", 5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        (gzip.compress(b"1\n0\n0 1\n", mtime=0), "compressed"),
        (b"\xd0\xcf\x11\xe0....", "save it as xlsx"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"abcdefgh\0\0ijk", "not a text file"),
        ("Dear dispatcher,\n", "not recognised"),
        ('{"a": 1}', "not a tsptw_rs instance"),
        ('{"jobs": [], "jobs": []}', "'jobs' appears twice"),
        ('{"jobs": [\n1,,]}', "line 2: invalid JSON"),
        ('// mine\n{"jobs": []}', "line 1: invalid JSON"),
        ("[" * 100_000, "deeply nested"),
        ("Route #1: 1 2\n", "a solution, not an instance"),
        ("NAME : t\nTYPE : TOUR\nTOUR_SECTION\n1\n", "a tour, not an instance"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_is_no_instance_says_what_it_is(refused, content, cause):
    refused(content, cause)


def test_a_bad_stored_value_is_the_files_fault(refused, samples):
    refused(samples["json"].replace('"open_route": false', '"open_route": 0'), "open_route must")


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge"
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(tw.FormatError, match="limit of 512 MiB"):
        tw.read(path)


@pytest.mark.parametrize(
    "template",
    [
        "{0}\n0 1\n1 0\n",
        "DIMENSION : {0}\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n",
        "TYPE : TSP\nDIMENSION : {0}\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n",
    ],
)
def test_a_header_that_claims_too_much_allocates_nothing(refused, template):
    refused(template.format(tw.MAX_NODES + 1), f"limit of {tw.MAX_NODES}")
    tracemalloc.start()
    try:
        refused(template.format(tw.MAX_NODES), f"{tw.MAX_NODES} n")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < tw.MAX_NODES**2


def test_too_many_rows_are_refused(refused):
    count = tw.MAX_NODES + 1
    limit = f"limit of {tw.MAX_NODES}"
    refused("x,y\n" + "1,2\n" * count, limit, count + 1)
    refused("".join(f"{i} 1 1 0 0 9 0\n" for i in range(count)), limit, count)
    refused({"durations": [[]] * count}, limit)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sped": 3}, "did you mean 'speed'"),
        ({"speed": 3}, "speed option does not apply"),
        ({"speed": 0}, "positive"),
        ({"format": "yaml"}, "format option"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"time_unit": "days"}, "time_unit option must be"),
        ({"decimal": ";"}, "decimal option must be"),
        ({"start": 3}, "from 0 to 2"),
        ({"end": "Depot"}, "names no stop"),
    ],
)
def test_bad_options(load, samples, options, cause):
    with pytest.raises(tw.OptionError, match=cause):
        load(samples["matrix"], **options)


def test_options_change_the_ends_of_any_route(load, samples):
    instance = load(samples["matrix"], start=1, end="2", open_route=False, speed=None)
    assert (instance.start, instance.end) == (1, 2)
    instance = load(samples["json"], start="b", open_route=True)
    assert (instance.start, instance.open_route, instance.precedences) == (1, True, ((1, 2),))
