import pytest

from combiroute.formats.tables.parsing.numbers import DecimalMark
from combiroute.formats.tables.settings import PlainTimes
from tests.support.tables import codes, faults, read


def first_delivery(*rows, **settings):
    text = "\n".join(["id;x;y;delivery_kg;pickup_kg", *rows])
    return read(text, **settings).request["stops"][0]["delivery"]["kg"]


def windows(cells, **settings):
    text = f"id,x,y,window_from,window_to\na,1,2,{cells}"
    return read(text, **settings).request["stops"][0]["time_windows"]


@pytest.mark.parametrize(
    ("rows", "value"),
    [
        (["a;1;2;1,200;0", "b;1;2;3,5;0"], 1.2),
        (["a;1;2;1,200;0", "b;1;2;3.5;0"], 1200),
        (["a;1;2;1,200;2,5"], 1.2),
        (["a;1;2;1,200;1,000,000"], 1200),
        (["a;1;2;1.200;0,125"], 1200),
        (["a;1.5;2;1,200;0", "b;1;2;3,5;0"], 1.2),
        (["a;1;2;1'200.5;0"], 1200.5),
        (["a;1;2;1,20,000;0"], 120_000),
        (["a;1;2;1,2E3;0"], 1200),
    ],
)
def test_a_number_is_settled_by_its_column_and_then_by_its_file(rows, value):
    assert first_delivery(*rows) == value


@pytest.mark.parametrize("row", ["a;1;2;1,200;0", "a;1;2;1.200;0", "a;1.5;2;1,200;2,5"])
def test_a_number_that_nothing_settles_is_refused_with_its_place(row):
    [fault] = faults(first_delivery, row)
    assert fault.startswith("stops.csv, row 2, column delivery_kg: ")
    assert "could mean 1200 or 1.2" in fault


def test_the_decimal_mark_can_be_given():
    assert first_delivery("a;1;2;1,200;0", decimal_mark=DecimalMark.COMMA) == 1.2
    assert first_delivery("a;1;2;1,200;0", decimal_mark=DecimalMark.POINT) == 1200


def test_commas_between_fields_settle_a_point_but_not_a_quoted_comma():
    header = "id,x,y,delivery_kg\n"
    assert read(header + "a,1,2,1.200").request["stops"][0]["delivery"] == {"kg": 1.2}
    assert "could mean" in faults(read, header + 'a,1,2,"1,200"')[0]


def test_degrees_have_no_thousands_and_so_settle_other_numbers():
    vehicles = "id,start_lat,start_lon,capacity_kg\nvan,1,1,9"
    request = read("id;lat;lon;delivery_kg\na;67,269;14,365;1,200", vehicles).request
    assert (request["locations"][0]["lat"], request["stops"][0]["delivery"]["kg"]) == (67.269, 1.2)


@pytest.mark.parametrize("text", ["NaN", "inf", "1e999", "12 kg", "1_000", "12¹", "1,2,3", "1 2"])
def test_what_is_not_a_plain_number_is_refused(text):
    assert "is not a number" in faults(first_delivery, f"a;1;2;{text};0")[0]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("08:30,17:00:30", [[510, 1020.5]]),
        ("12:15 AM,1pm", [[15, 780]]),
        ("22:00,26:00", [[1320, 1560]]),
        ("8:00|14:00,12:00|18h30", [[480, 720], [840, 1110]]),
        (",09:00", [[0, 540]]),
        ("09:00,", [[540, 1e12]]),
        ("10,20", [[10, 20]]),
    ],
)
def test_a_clock_time_is_the_time_since_midnight(cells, expected):
    assert windows(cells) == expected


def test_clock_times_follow_the_time_unit():
    assert windows("08:30,9", time_unit="h") == [[8.5, 9]]
    assert windows("0:01,0:02", time_unit="s") == [[60, 120]]


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("08:30,17", "could be a time of day or 17 min"),
        ("08:00,0975", "could be a time of day"),
        ("22:00,02:00", "02:00 next day is 26:00"),
        ("08:00,01/02/2030 09:00", "is not a time"),
        ("2030-01-01T08:00-05:00,0001-01-01T00:00+05:00", "is not a time"),
        ("08:00,09:75", "is not a time"),
        ("1|2,3", "2 beginnings of windows, but 1 ends"),
    ],
)
def test_a_doubtful_time_is_refused(cells, reason):
    [fault] = faults(windows, cells)
    assert fault.startswith("stops.csv, row 2, column window_to: ")
    assert reason in fault


def test_minutes_among_clock_times_get_a_warning():
    assert codes(read("id,x,y,window_from,window_to\na,1,2,08:00,600")) == ["mixed_times"]


@pytest.mark.parametrize(
    ("cells", "expected", "code", "setting", "meant"),
    [
        ("800,1200", [800, 1200], "doubtful_times", "clock", [480, 720]),
        ("8,12", [8, 12], "doubtful_times", "clock", [480, 720]),
        ("7.50,12.25", [7.5, 12.25], "doubtful_times", "clock", [470, 745]),
        ("0.25,0.5", [0.25, 0.5], "doubtful_times", "day_fraction", [360, 720]),
        ("0800,1200", [480, 720], "times_converted", "elapsed", [800, 1200]),
        ("8.30,12.00", [510, 720], "times_converted", "elapsed", [8.3, 12]),
        ("0.354167,0.5", [510, 720], "times_converted", "elapsed", [0.354167, 0.5]),
    ],
)
def test_a_doubtful_plain_time_gets_a_warning_and_a_setting(cells, expected, code, setting, meant):
    text = f"id,x,y,window_from,window_to\na,1,2,{cells}"
    [warning] = read(text).warnings
    assert (windows(cells), warning.code) == ([expected], code)
    assert f"--plain-times {setting}" in warning.detail
    assert windows(cells, plain_times=PlainTimes(setting)) == [meant]
    assert read(text, plain_times=PlainTimes(setting)).warnings == []


def test_minutes_that_can_be_nothing_else_get_no_warning():
    assert read("id,x,y,window_from,window_to\na,1,2,480,720").warnings == []


@pytest.mark.parametrize(
    ("cells", "start"),
    [
        ("2030-03-14T22:00+01:00,2030-03-15T01:00Z", "2030-03-14T00:00:00+01:00"),
        ("14.03.2030 22:00,15.03.2030 02:00", "2030-03-14T00:00:00Z"),
        ("3/14/2030 10:00 PM,3/15/2030 2:00 AM", "2030-03-14T00:00:00Z"),
        ("14 Mar 2030 22:00,March 15 2030 2:00 AM", "2030-03-14T00:00:00Z"),
        ("47556.916667,47557.083333", "2030-03-14T00:00:00Z"),
        ("2030-03-14 22:00,2:00 (+1)", "2030-03-14T00:00:00Z"),
    ],
)
def test_dated_times_count_from_the_first_midnight(cells, start):
    request = read(f"id,x,y,window_from,window_to\na,1,2,{cells}").request
    assert (request["start_time"], request["stops"][0]["time_windows"]) == (start, [[1320, 1560]])
