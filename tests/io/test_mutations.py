"""A damaged file gives a value or a clear error, and nothing else."""

import io
import json
import re
import warnings
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tsptw_rs as tw

WORDS = [
    *b"0 1 -1 999 2.5 1,234 nan inf -inf 1e308 1e999 99999999999999999999".split(),
    *b"null true [] {} x".split(),
    *b'" , ; : # - EOF 24:00 999:59 0001-01-01T00:00+23:00 9999-12-31T23:59 31/02/2025'.split(),
    *[b"", b" ", b"\n", b"\0", b"\xff", b"\xc2\xb2", b"\xef\xbb\xbf", b"9" * 5000],
]
VALUES = [None, True, -1, 0, 2, 0.5, 1e308, 10**400, "", "x", [], [[]], [0], [[1, 0]], {}, {"a": 1}]
PLACES = st.integers(0, 9999)
EDITS = st.lists(
    st.tuples(
        st.sampled_from(["replace", "replace", "insert", "drop line", "repeat line", "cut"]),
        PLACES,
        st.sampled_from(WORDS) | st.binary(max_size=2),
    ),
    min_size=1,
    max_size=3,
)


def mutated(content, edits):
    data = content.encode() if isinstance(content, str) else content
    for kind, place, word in edits:
        parts = data.splitlines(True) if "line" in kind else re.findall(rb"[\w.]+|\W", data)
        i = place % (len(parts) or 1)
        if kind == "cut":
            del parts[i:]
        elif "line" in kind:
            parts[i : i + 1] *= 2 * (kind == "repeat line")
        else:
            parts[i : i + (kind == "replace")] = [word]
        data = b"".join(parts)
    return data


def slots(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


def survives(expected, read, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        try:
            outcome = read(*arguments, **options)
        except (tw.FormatError, tw.OptionError) as error:
            outcome = str(error)
    if isinstance(outcome, str):
        assert "sample" in outcome or "option" in outcome
        assert len(outcome.splitlines()) == 1
        assert len(outcome) < 600
    else:
        assert isinstance(outcome, expected)


@pytest.fixture(scope="module")
def book(workbook):
    return workbook()


@pytest.fixture(scope="module")
def stored(load, samples, save):
    """Files that the package wrote."""
    instance = load(samples["table"], speed=30, rounding="ceil")
    result = tw.solve(instance)
    files = {}
    for name, value in [
        ("a.tsptw", instance),
        ("a.tour", result),
        ("a.sol", result),
        ("a.json", result),
    ]:
        tw.write(value, path := save("", name))
        files[name] = path.read_bytes()
    return instance, files


@pytest.mark.parametrize(
    "format",
    ["matrix", "dumas", "solomon", "li_lim", "lkh", "vrplib", "vroom", "osrm", "json", "table"],
)
@given(edits=EDITS, named=st.booleans())
def test_instances(load, samples, format, edits, named):
    options = {"format": format if named else None, "speed": 30 if format == "table" else None}
    survives(tw.Instance, load, mutated(samples[format], edits), **options)


VRPLIB_FLEETS = [
    "CAPACITY_SECTION\n1 9\n2 16\nVEHICLES_DEPOT_SECTION\n1 1\n2 1\nDEPOT_SECTION\n1\n-1\n",
    "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3\nVEHICLES_FIXED_COST_SECTION\n1 5\n2 0\n",
    "DISTANCE: 30\nVEHICLES_MAX_DISTANCE: 40\nVEHICLES_UNIT_DISTANCE_COST: 2\n",
    "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nVEHICLES_MAX_RELOADS: 1\nRELEASE_TIME: 4\n",
    "VEHICLES_MAX_DURATION_SECTION\n1 30\n2 9\nRELEASE_TIME_SECTION\n1 0\n2 5\n3 0\n",
    "TYPE: VRPB\nBACKHAUL_SECTION\n3 -1\nPRIZE_SECTION\n1 0\n2 5\n3 0\n",
    "TYPE: VRPSPD\nCAPACITY: 20\nBACKHAUL_SECTION\n1 0\n2 5\n3 0\n",
    "TYPE: PDPTW\nPICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 4 0 50 1 0 3\n3 -4 0 60 1 2 0\n",
]


@pytest.mark.parametrize("format", ["solomon", "li_lim", "cordeau", "vroom", *VRPLIB_FLEETS])
@given(edits=EDITS, named=st.booleans())
def test_fleets(save, samples, format, edits, named):
    text = samples.get(format)
    if text is None:
        text = f"{format}DIMENSION: 3\nVEHICLES: 2\nEDGE_WEIGHT_SECTION\n0 5 1\n5 0 4\n1 4 0\n"
        text += "DEMAND_SECTION\n1 0\n2 7\n3 9\n" * ("PDPTW" not in format)
        format = "vrplib"
    assert isinstance(tw.read_fleet(save(text)), tw.Fleet)
    survives(tw.Fleet, tw.read_fleet, save(mutated(text, edits)), format=format if named else None)


@given(edits=EDITS)
def test_timestamps(load, edits):
    text = "x;y;window;service\n0;0;2025-03-01T08:00Z - 2025-03-01T18:00Z;0\n1,5;2;;0:10:00\n"
    survives(tw.Instance, load, mutated(text, edits), speed=1, time_unit="minutes")


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,1.5,2\nB,3,0,inf\nC,5,6,0\n",
        "0\n1,0\n2,3,0\n",
        "from,to,min,km\nA,B,1.5,1\nA,C,2,1\nB,C,inf,1\n",
        '[{"originIndex": 1, "duration": "5s"}, {"destinationIndex": 1, "condition": 2}]',
        '[{"originIndex": 1, "duration": {"seconds": "5", "nanos": 1}}, {"destinationIndex": 1}]',
        '{"sources_to_targets": [[{"time": 0, "to_index": 0}]], "sources": [{"lat": 1, "lon": 2}]}',
        '{"status": "OK", "rows": [{"elements": [{"duration": {"value": 0}, "distance": {}}]}]}',
    ],
)
@given(edits=EDITS)
def test_the_matrix_of_a_table(load, save, text, edits):
    matrix = save(mutated(text, edits), "sample matrix")
    survives(tw.Instance, load, "name,close\nA,9\nB,\nC,8\n", matrix=matrix)


@given(edits=EDITS)
def test_labels_tours_and_results(load, save, stored, edits):
    instance, files = stored
    survives(tw.Instance, load, mutated(files["a.tsptw"], edits))
    survives(tw.Result, tw.read_result, save(mutated(files["a.json"], edits)))
    for content in (files["a.tour"], files["a.sol"], files["a.json"], "0, 2, 1, 0"):
        survives(tuple, tw.read_tour, save(mutated(content, edits)), instance)


@pytest.mark.parametrize("format", ["vroom", "osrm", "json"])
@given(place=PLACES, value=st.sampled_from(VALUES), remove=st.booleans())
def test_json_of_the_wrong_shape(load, samples, format, place, value, remove):
    document = json.loads(samples[format])
    places = list(slots(document))
    owner, key = places[place % len(places)]
    owner[key] = value
    if remove:
        del owner[key]
    survives(tw.Instance, load, document)


@given(place=PLACES, value=st.sampled_from(VALUES))
def test_vroom_vehicles_of_the_wrong_shape(save, place, value):
    prices = {"per_hour": 20, "per_km": 1, "per_task_hour": 9}
    limits = {"max_travel_time": 50, "max_distance": 60, "max_tasks": 1}
    vehicles = [
        {"id": 1, "start_index": 0, "speed_factor": 1.2, "costs": prices, **limits},
        {"id": 2, "end_index": 0, "profile": "bike", "type": "slow"},
    ]
    job = {"id": 1, "location_index": 1, "service_per_type": {"slow": 4}, "setup": 1}
    matrices = {
        profile: {"durations": [[0, 5], [6, 0]], "distances": [[0, 7], [8, 0]]}
        for profile in ("car", "bike")
    }
    document = {"vehicles": vehicles, "jobs": [job], "matrices": matrices}
    places = list(slots(document))
    owner, key = places[place % len(places)]
    owner[key] = value
    survives(tw.Fleet, tw.read_fleet, save(document))


@given(
    edits=EDITS, part=st.sampled_from(["sheet1.xml", "sheet1.xml", "workbook.xml", "styles.xml"])
)
def test_workbooks(load, book, edits, part):
    data, damaged = book, io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(damaged, "w") as new:
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), edits * name.endswith(part)))
    survives(tw.Instance, load, damaged.getvalue(), speed=30)
    survives(tw.Instance, load, mutated(data, edits), speed=30)
