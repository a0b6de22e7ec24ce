"""Li and Lim's files and Cordeau's."""

import csv

import pytest

import tsptw_rs as tw

SITES = """\
7 1 2 2
1000 10
1000 20
0 0 0 0 0 0 0 0 1000
1 0 30 5 6 1 1 2 40 50
2 0 40 5 6 1 2 1 2 0 900
"""


@pytest.fixture
def fleet(save):
    return lambda text, **options: tw.read_fleet(save(text), **options)


def optimum(fleet):
    plan = tw.solve_fleet(fleet)
    assert plan.status == "optimal"
    return plan.value


def test_li_and_lims_shipments(fleet, samples):
    text = samples["li_lim"]
    found = fleet(text)
    assert (found.instance.shipments, found.instance.capacity) == (((1, 2, 8), (3, 4, 8)), 10)
    assert (found.vehicles, optimum(found)) == ((tw.Vehicle(2),), 140)
    for same in (text.replace(" ", "\t"), text + "-1\n", text.replace("2 10 1\n", "2 10\n\n")):
        assert fleet(same) == found
    assert optimum(fleet(text, vehicles=tw.Vehicle(2, fixed_cost=10_000))) == 10_140


def test_one_route_says_what_it_leaves_out(load, refused, samples):
    with pytest.warns(UserWarning, match="one of its 2 vehicles"):
        assert tw.solve(load(samples["li_lim"])).value == 140
    with pytest.warns(UserWarning, match="one vehicle, of any size; read_fleet"):
        load(samples["solomon"])
    refused(samples["cordeau"], "Cordeau's format; read_fleet")


def test_the_public_shipments(public_data):
    folder = public_data / "fleets" / "shipments"
    for best in csv.DictReader((folder / "best_known.csv").read_text().splitlines()):
        found = tw.read_fleet(folder / f"{best['name']}.txt")
        assert 2 * len(found.instance.shipments) == len(found.stops) >= 200
    plan = tw.solve_fleet(tw.read_fleet(folder / "lc1_2_5.txt"), work_limit=10**8, time_limit=None)
    assert plan.value == pytest.approx(2702.05, abs=0.005)


def test_cordeaus_depots_come_last(fleet, samples):
    found = fleet(samples["cordeau"])
    assert found.vehicles == (tw.Vehicle(1, 10, start=3), tw.Vehicle(1, 12, start=4))
    assert (found.stops, optimum(found)) == ((0, 1, 2), 60 + 80)
    short = samples["cordeau"].replace(" 1 2 1 2", "").replace(" 0 0 0 0\n", "\n")
    assert fleet(short) == found


@pytest.mark.parametrize(("longest", "status"), [(90, "optimal"), (89, "infeasible")])
def test_each_depot_has_its_longest_route(fleet, samples, longest, status):
    found = fleet(samples["cordeau"].replace("0 12", f"{longest} 12"))
    assert tw.solve_fleet(found).status == status


@pytest.mark.parametrize(("longest", "value"), [(645, 80), (644, 60 + 80)])
def test_a_longest_route_counts_waiting_but_not_a_late_start(fleet, longest, value):
    text = SITES.replace("1 1 2 40", "1 2 1 2 40").replace(" 0 900", " 620 900")
    assert optimum(fleet(text.replace("1000 20", f"{longest} 20"))) == value


def test_a_stop_may_refuse_a_type_of_vehicle(fleet):
    assert optimum(fleet(SITES)) == 60 + 80  # Stop 1 takes only the first type, which is small.
    assert optimum(fleet(SITES.replace("1 1 2 40", "1 1 1 40"))) == 80


def test_one_depot_and_one_type(fleet):
    found = fleet("0 2 2 1\n0 10\n0 0 0 0 0 0 0\n1 0 30 0 6 1 1 1\n2 0 40 0 6 1 1 1\n", vehicles=3)
    assert (found.vehicles, optimum(found)) == ((tw.Vehicle(3),), 140)


@pytest.mark.parametrize("option", [{"vehicles": 2}, {"capacity": 50}, {"start": 0}])
def test_no_option_drops_what_the_file_says_of_its_vehicles(fleet, samples, option):
    with pytest.raises(tw.OptionError, match="describes each of its vehicles"):
        fleet(samples["cordeau"], **option)


@pytest.mark.parametrize(
    ("format", "old", "new", "cause", "line"),
    [
        ("li_lim", "5 1 0", "5 3 0", "node 1 names node 2, which does not name it", 3),
        ("li_lim", "30 -8", "30 -7", "picks up 8, but the demand of node 2 is -7", 3),
        ("li_lim", "5 0 4", "5 0 9", "names 9, which is no other node", 5),
        ("li_lim", "5 0 2", "5 0 0", "node 1 has a demand, but no pickup or delivery", 3),
        ("li_lim", "5 0 2", "5 4 2", "both a pickup and a delivery", 3),
        ("li_lim", "3 40 0", "5 40 0", "expected id 3", 5),
        ("cordeau", "2 1 3 2", "1 1 3 2", r"type 1 \(PVRP\) is not supported", 1),
        ("cordeau", "2 1 3 2", "8 1 3 2 2", "MDPVRP", 1),
        ("cordeau", "2 1 3 2", "2 1 4 2", "6 of nodes, but 7 lines follow", 1),
        ("cordeau", "0 30 5 6 1", "0 30 5 6 2", "asks for 2 visits", 4),
        ("cordeau", "1 2 1 2\n4", "1 2 1 2 0 99\n4", "row of node 3 needs", 6),
        ("sites", "1000 20", "-5 20", "a duration and a capacity must be zero or more", 3),
        ("sites", "1 2 1 2", "1 2 1 3", "choice 3 is not a power of 2", 6),
    ],
)
def test_faults_name_the_line(fleet, samples, format, old, new, cause, line):
    text = samples.get(format, SITES).replace(old, new)
    with pytest.raises(tw.FormatError, match=cause) as caught:
        fleet(text)
    assert caught.value.line == line
