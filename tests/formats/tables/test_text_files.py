import codecs
import random
import re
import unicodedata

import pytest

from combiroute.formats.tables.findings import TableError
from combiroute.schemas.limits import Limits
from tests.support.tables import STOPS, VEHICLES, codes, faults, read

HEADER, *ROWS = STOPS.splitlines()
SEMICOLONS = STOPS.replace(",", ";")
SAVED_AS = {
    "byte-order mark": codecs.BOM_UTF8 + STOPS.encode(),
    "UTF-16": STOPS.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": STOPS.encode("utf-16-be"),
    "UTF-32": STOPS.encode("utf-32"),
    "Windows line ends": STOPS.replace("\n", "\r\n"),
    "old Mac line ends": STOPS.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace(";1830;", ";1.830;"),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("1250,5", "1\xa0250,5"),
    "thousands commas": STOPS.replace(",1830,", ',"1,830",'),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "title": "Monday northern round\n\n" + STOPS,
    "blank rows": "\n".join([HEADER, "", ROWS[0], ",,,", "  ", *ROWS[1:], ",,,,,,,"]),
    "spaces": STOPS.replace(",", " , "),
    "trailing separator": STOPS.replace("\n", ",\n"),
    "header in words": "\n".join([HEADER.replace("_", " ").title(), *ROWS]),
    "latitude and lng": STOPS.replace("lat,lon", "Latitude,lng"),
    "unit in the header": STOPS.replace("service_time", "Service time (minutes)"),
    "reversed columns": "\n".join(",".join(r.split(",")[::-1]) for r in STOPS.splitlines()),
    "clock durations": re.sub(r",(\d\d)\n", r",0:\1\n", STOPS),
    "full-width digits": STOPS.replace("67.269", "\uff16\uff17.269"),
}


def test_the_columns_become_the_fields_of_a_request():
    conversion = read(STOPS, VEHICLES)
    request = conversion.request
    assert conversion.warnings == []
    assert request["commodities"] == [{"id": "kg"}, {"id": "passengers"}]
    assert request["stops"][0] == {
        "id": "Bodø",
        "delivery": {"passengers": 18, "kg": 1250.5},
        "pickup": {"passengers": 12, "kg": 800},
        "service_time": 20,
    }
    assert request["vehicles"][0] == {
        "id": "Turboprop",
        "start": "depot",
        "count": 2,
        "capacity": {"passengers": 39, "kg": 3200},
        "speed": 450,
    }
    assert request["locations"][0] == {"id": "Bodø", "lat": 67.269, "lon": 14.365}
    assert request["locations"][7:] == [{"id": "depot", "lat": 69.683, "lon": 18.919}]


@pytest.mark.parametrize("name", SAVED_AS)
def test_a_file_as_people_save_it_gives_the_same_request(name):
    conversion = read(SAVED_AS[name], VEHICLES)
    assert conversion.request == read(STOPS, VEHICLES).request
    assert conversion.warnings == []


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Bodø"),
        ("cp1252", "Köln Málaga Besançon Århus Größe"),
        ("cp1252", "ÅLESUND TROMSØ"),
        ("cp949", "서울"),
        ("cp949", "김해 제주 A구역"),
        ("cp949", "청주 Bodø"),
        ("cp1251", "Москва Казань"),
        ("cp1251", "Тула"),
        ("cp1253", "Αθήνα Πάτρα"),
        ("cp1250", "Łódź Kraków Poznań"),
        ("gbk", "北京 上海 深圳 武汉"),
        ("cp932", "東京 さいたま 大阪"),
        ("cp950", "台北 高雄 新竹"),
    ],
)
def test_a_code_page_is_recognised_with_a_warning(encoding, names):
    text = "id,x,y\n" + "".join(f"{name},1,2\n" for name in names.split())
    conversion = read(text.encode(encoding))
    assert [stop["id"] for stop in conversion.request["stops"]] == names.split()
    assert codes(conversion) == ["encoding_guessed"]


def test_a_given_encoding_is_used_without_a_warning():
    conversion = read("id,x,y\nİzmir,1,2".encode("cp1254"), encoding="cp1254")
    assert (conversion.request["stops"], conversion.warnings) == ([{"id": "İzmir"}], [])


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "rot13", "utf\0"])
def test_an_unknown_encoding_is_refused(encoding):
    assert "not a known text encoding" in faults(read, STOPS, encoding=encoding)[0]


def test_a_stray_byte_in_utf8_is_refused_with_its_row():
    mixed = STOPS.encode().replace(b"Leknes", b"L\xe9knes")
    assert faults(read, mixed, VEHICLES)[0].startswith("stops.csv, row 4: The byte 0xE9")


def test_ids_keep_their_zeros_and_join_their_accents():
    text = f'id,x,y\n007,1,2\n="08",1,2\n{unicodedata.normalize("NFD", "Évry")},1,2'
    assert [stop["id"] for stop in read(text).request["stops"]] == ["007", "08", "Évry"]


@pytest.mark.parametrize("row", ["b,1,2,3,5", "b,1,2,5,", 'b,1,2,"3\nc,1,2,3'])
def test_a_row_that_has_slipped_is_refused(row):
    [fault] = faults(read, f"id,x,y,delivery_kg\na,1,2,3\n{row}\n")
    assert fault.startswith("stops.csv, row 3: ")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("id,x,y,colour\na,1,2,red", "column colour: This is not a column"),
        ("id,x,y,servise_time\na,1,2,3", 'Did you mean "service_time"?'),
        ("id,x,y,delivery_address\na,1,2,High St", "does not hold amounts"),
        (",id,x,y\n0,a,1,2", "Columns with no header were left out: A"),
        ("b,3,4\nid,x,y\na,1,2", "Rows above the header were left out: 1"),
        ("id,x,y,penalty\na,1,2", "shorter than the header"),
        ("id,x,y\na,1,2\nTotal,1,2", "row 3: The row of totals was left out"),
    ],
)
def test_whatever_is_left_out_gets_a_warning(text, warning):
    conversion = read(text)
    [stop] = conversion.request["stops"]
    assert stop.keys() - {"metadata"} == {"id"}
    [notice] = conversion.warnings
    assert warning in notice.detail


def test_a_last_stop_called_total_stays_if_it_is_no_sum():
    conversion = read("id,x,y\na,1,2\nb,5,5\nTotal,3,4")
    assert len(conversion.request["stops"]) == 3
    assert codes(conversion) == ["possible_total"]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "The file is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old (xls)"),
        (b"PK\x03\x04 and no more", "not a readable xlsx"),
        (b"id,street\n1,High St", "addresses are not looked up"),
        (b"id,x,y,X\na,1,2,3", 'column X: The column "x" says the same'),
        (b"id,x,y,service_time (d)\na,1,2,3", 'says "d", but the values would be read in min'),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(content, reason):
    assert reason in faults(read, content)[0]


def test_a_table_far_past_the_limits_is_refused_before_its_values_are_read():
    text = "id,x,y\n" + "a,not,read\n" * 500
    [fault] = faults(read, text, limits=Limits(max_stops=5, max_vehicles=5))
    assert "limits on stops and vehicles" in fault


def test_damaged_text_is_read_or_refused_but_never_crashes():
    rng = random.Random(1)
    pieces = [*(bytes([b]) for b in b',;"\n|:.-\0\xff\xe9 09e('), b"", b"1e999", b"id"]
    refused = 0
    for _ in range(300):
        data = bytearray(STOPS.encode())
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(data))
            data[start : start + rng.randint(0, 3)] = rng.choice(pieces)
        try:
            read(bytes(data), VEHICLES)
        except TableError as error:
            refused += 1
            assert all(fault.place.file for fault in error.faults)
    assert 0 < refused < 300
