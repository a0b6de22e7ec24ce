import math

import pytest

import tsptw_rs as tw

from_coordinates = tw.Instance.from_coordinates


@pytest.mark.parametrize(
    ("point", "options", "time"),
    [
        ((1, 1), {}, math.sqrt(2)),
        ((3, 4), {"speed": 2}, 2.5),
        ((3, 4), {"speed": 2, "rounding": "nearest"}, 3),
        ((2, 2), {"rounding": "floor"}, 2),
        ((1, 1), {"rounding": "ceil"}, 2),
        ((3, 4), {"rounding": "ceil"}, 5),
        ((2, 3), {"rounding": "floor", "decimals": 1}, 3.6),
        ((0.3, 0), {"speed": 0.1, "rounding": "floor"}, 3),
        ((1.1, 0), {"rounding": "ceil", "decimals": 2}, 1.1),
    ],
)
def test_euclidean_times(point, options, time):
    instance = from_coordinates([(0, 0), point], **options)
    assert instance.travel_times.tolist() == [[0, time], [time, 0]]
    assert not instance.geographic


def test_great_circles():
    quarter = 6371.0088 * math.pi / 2
    points = [(0, 0), (90, 0), (0, 180), (0, -90), (45, 90)]
    instance = from_coordinates(points, metric="haversine", speed=0.5, end=2)
    assert instance.travel_times[0] * 0.5 / quarter == pytest.approx([0, 1, 2, 1, 1])
    assert (instance.geographic, instance.end) == (True, 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"metric": "manhattan"}, "metric must be"),
        ({"metric": "haversine"}, "need speed"),
        ({"rounding": "up"}, "rounding must be"),
        ({"decimals": 1}, "decimals needs rounding"),
        ({"speed": 0}, "speed must be positive"),
        ({"speed": math.nan}, "speed must be"),
        ({"geographic": True}, "haversine"),
        ({"sped": 1}, "unknown option 'sped'"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(tw.OptionError, match=cause):
        from_coordinates([(0, 0), (1, 1)], **options)


def test_an_overflow_does_not_pass_for_a_forbidden_arc():
    with pytest.raises(tw.InstanceError, match="overflow"):
        from_coordinates([(0, 0), (1e200, 0)])


@pytest.mark.parametrize(
    ("unit", "per_hour", "meant"), [("minutes", 60, "1,800"), ("seconds", 3600, "108,000")]
)
def test_a_speed_in_km_an_hour_under_a_finer_clock_warns(unit, per_hour, meant, recwarn):
    def build(speed, unit):
        clock = tw.Clock("clock", unit)
        tw.Instance.from_coordinates(
            [(45, 4), (46, 4)], metric="haversine", speed=speed, clock=clock
        )

    build(30 / per_hour, unit)
    build(800, "hours")
    assert not recwarn
    with pytest.warns(UserWarning, match=f"is {meant} km/h; for 30 km/h, give 30 / {per_hour}$"):
        build(30, unit)


def test_a_tables_speed_is_in_km_an_hour_however_high(tmp_path, recwarn):
    path = tmp_path / "flights.csv"
    path.write_text("name,lat,lon,open,close\nA,45,4,8:00,18:00\nB,46,4,9:00,10:00\n")
    assert tw.read(path, speed=800).travel_times[0, 1] == pytest.approx(8.34, abs=0.01)
    assert not recwarn
