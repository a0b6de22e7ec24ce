import pytest

import tsptw_rs as tw


def test_the_sample_is_the_matrix_sample(load, samples):
    assert load(samples["lkh"]) == load(samples["matrix"])


def test_keys_may_be_missing_or_late_and_rows_wrapped(load, samples):
    text = samples["lkh"].replace("EDGE_WEIGHT_TYPE : EXPLICIT\n", "").replace("7\n5 0", "7 5\n0")
    text = text.replace("DIMENSION : 3\n", "").replace("EOF", "dimension:3")
    assert load(text.replace("2 10 20\n3 0 50", "3 0 50\n2 10 20")) == load(samples["matrix"])


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_triangles(load, layout, values):
    text = f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}"
    expected = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert load(text).travel_times.tolist() == expected


@pytest.mark.parametrize(
    ("kind", "options", "expected"),
    [
        ("EUC_2D", {}, [1, 4]),
        ("FLOOR_2D", {}, [1, 3]),
        ("CEIL_2D", {}, [2, 4]),
        ("EXACT_2D", {}, [2**0.5, 13**0.5]),
        ("EUC_2D", {"rounding": "floor", "decimals": 1}, [1.4, 3.6]),
    ],
)
def test_distances(load, samples, kind, options, expected):
    instance = load(samples["vrplib"].replace("EUC_2D", kind), **options)
    assert instance.travel_times[2, :2].tolist() == pytest.approx(expected)
    assert instance.service_times.tolist() == [0, 2, 2]


@pytest.mark.parametrize(
    ("kind", "points", "length"),
    [
        ("GEO", ["48.08 11.34", "52.31 13.24", "50.07 8.41", "53.33 10.00"], 1459),
        ("GEO", ["-0.30 0", "0.30 0"], 2 * 112),  # one degree, as minutes count from zero
        ("ATT", ["0 0", "100 0", "100 100", "0 100"], 128),
        ("ATT", ["0 0", "30 10"], 20),
        ("MAN_2D", ["0 0", "3 4.4"], 14),
        ("MAX_2D", ["0 0", "3 4.5"], 10),
    ],
)
def test_tsplibs_own_distances(load, kind, points, length):
    head = f"TYPE: TSP (A.~Author)\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\n"
    rows = "".join(f"{node} {point}\n" for node, point in enumerate(points, 1))
    instance = load(f"{head}EDGE_WEIGHT_FORMAT: FUNCTION\nNODE_COORD_SECTION\n{rows}")
    assert tw.solve(instance).value == length
    assert instance.geographic == (kind == "GEO")


@pytest.mark.parametrize("count", ["", "4\n"])
def test_sop_is_a_path_with_precedences(load, refused, count):
    text = f"TYPE: SOP\nDIMENSION: 4\nEDGE_WEIGHT_SECTION\n{count}"
    text += "0 1 5 1000000\n-1 0 -1 5\n-1 2 0 1\n-1 -1 -1 0\n"
    result = tw.solve(load(text))
    assert (result.tour, result.value, load(text).precedences) == ((0, 2, 1, 3), 12, ((2, 1),))
    refused(text.replace("-1 2 0", "-1 -2 0"), "node 2 to node 1 is -2", 6 + bool(count))


def test_sop_drops_only_the_precedences_that_others_imply(load):
    rows = "".join("-1 " * i + "0 " + "1 " * (5 - i) + "\n" for i in range(6))
    instance = load(f"TYPE: SOP\nDIMENSION: 6\nEDGE_WEIGHT_SECTION\n{rows}")
    assert instance.precedences == ((1, 2), (2, 3), (3, 4))


def test_a_fleet_is_never_dropped_silently(load, refused, samples):
    fleet = samples["vrplib"].replace("VEHICLES: 1", "VEHICLES: 2").replace("Y: 20", "Y: 10")
    with pytest.warns(UserWarning, match="without VEHICLES and CAPACITY"):
        assert load(fleet) == load(samples["vrplib"])
    refused(fleet.replace("VRPTW", "TSPTW"), "VEHICLES and CAPACITY cannot be honoured", 4)


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("TSPTW", "PDPTW", "TYPE 'PDPTW' is not supported", 2),
        ("EXPLICIT", "GEO", "'GEO' is not supported", 4),
        ("DIMENSION : 3", "DIMENSION : 4", "needs 16 numbers", 6),
        ("DIMENSION : 3\n", "", "DIMENSION is missing", None),
        ("NAME : three", "RISK : 10", "'RISK' is not supported", 1),
        ("NAME : three", "TYPE : TSP", "TYPE appears twice", 2),
        ("WINDOW_", "WINDOWS_", "did you mean 'TIME_WINDOW_SECTION'", 10),
        ("7 4.25", "7 -4.25", "is -4.25", 9),
        ("2 10 20", "2 30 20", "node 2 closes at 20", 12),
        ("2 10 20", "1 10 20", "node 1 appears twice", 12),
        ("1 0 100", "0 0 100", "node 0 is not from 1 to 3", 11),
        ("2 10 20\n", "", "has 2 of the 3 nodes", 10),
        ("1\n-1", "1\n2\n-1", "one depot, not 2", 14),
        ("EOF", "EOF\n1", "follows EOF", 18),
    ],
)
def test_faults_name_the_line(refused, samples, old, new, cause, line):
    refused(samples["lkh"].replace(old, new), cause, line)


def test_a_file_cut_before_its_windows_is_not_a_plain_tsp(refused, samples):
    refused(samples["lkh"].partition("TIME_W")[0], "ends without TIME_WINDOW_SECTION", 9)
