import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from combiroute.formats.tables.template import template_workbook
from combiroute.schemas.limits import Limits
from tests.support.tables import STOPS, VEHICLES, book, codes, faults, read, read_book, saved

VAN = [["id", "start_x", "start_y", "speed", "capacity_kg"], ["van", 0, 0, 60, 99]]
TWO_STOPS = [["id", "x", "y", "delivery_kg"], ["a", 1, 2, 3], ["b", 4, 5, None]]


def rows_of(text):
    rows = (line.split(",") for line in text.splitlines())
    return [[float(cell) if cell[0].isdigit() else cell for cell in row] for row in rows]


def edited(data, old, new):
    """Changes the first sheet's XML, to get what other programs write."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w", 8) as target:
        for name in source.namelist():
            content = source.read(name)
            if name.endswith("sheet1.xml"):
                assert old in content
                content = content.replace(old, new)
            target.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("titles", [("Stops", "VEHICLES"), ("Sheet1", "Sheet2")])
def test_a_workbook_gives_the_same_request_as_text(titles):
    data = saved(book(**dict(zip(titles, map(rows_of, (STOPS, VEHICLES)), strict=True))))
    assert read_book(data).request == read(STOPS, VEHICLES).request


def test_one_workbook_may_be_given_for_both_tables_or_beside_a_text_file():
    data = saved(book(vehicles=rows_of(VEHICLES), stops=rows_of(STOPS)))
    assert read(data, data).request == read(STOPS, VEHICLES).request
    mixed = read(data, VEHICLES.replace("Light", "Heavy"))
    assert (mixed.request["vehicles"][1]["id"], codes(mixed)) == ("Heavy", ["sheet_ignored"])


def test_the_template_converts_without_a_warning():
    conversion = read_book(template_workbook())
    assert conversion.warnings == []
    assert conversion.request["stops"][0]["time_windows"] == [[480, 720]]


def test_ids_and_times_are_read_as_the_sheet_shows_them():
    header = ["id", "x", "y", "window_from", "window_to"]
    stops = [header, [7, 1, 2, time(8, 30), timedelta(hours=26)], [8.0, 1, 2, 0.5, 1.25]]
    workbook = book(stops=stops, vehicles=VAN)
    workbook["stops"]["A2"].number_format = "000"
    workbook["stops"]["D3"].number_format = workbook["stops"]["E3"].number_format = "h:mm"
    assert read_book(saved(workbook)).request["stops"] == [
        {"id": "007", "time_windows": [[510, 1560]]},
        {"id": "8", "time_windows": [[720, 1800]]},
    ]


def test_a_matrix_sheet_may_have_numbers_for_labels():
    matrix = [[None, 0, 1, 2], [0, 0, 1, 2], [1, 1, 0, 2.5], [2, 2, 1, 0]]
    data = saved(
        book(stops=[["id"], [1], [2]], vehicles=[["id", "start"], ["v", 0]], matrix=matrix)
    )
    legs = read_book(data).request["matrices"]["default"]["distances"]
    assert legs == [[0, 1, 2], [1, 0, 2.5], [2, 1, 0]]


@pytest.mark.parametrize(
    ("value", "reason"),
    [("=1+1", "no saved result"), ("#DIV/0!", "spreadsheet error"), (date(2030, 1, 2), "a date")],
)
def test_a_cell_without_a_usable_value_is_refused_only_where_it_is_needed(value, reason):
    workbook = book(stops=TWO_STOPS, vehicles=VAN)
    workbook["stops"]["E1"], workbook["stops"]["E2"] = "remark", value
    assert codes(read_book(saved(workbook))) == ["column_ignored"]
    workbook["stops"]["D3"] = value
    [fault] = faults(read_book, saved(workbook))
    assert fault.startswith("book.xlsx, sheet stops, row 3, column delivery_kg: ")
    assert reason in fault


def test_a_formula_gives_its_saved_result():
    data = edited(saved(book(stops=TWO_STOPS, vehicles=VAN)), b"<v>3</v>", b"<f>6*7</f><v>42</v>")
    assert read_book(data).request["stops"][0]["delivery"] == {"kg": 42}


def test_rows_beyond_the_declared_size_of_a_sheet_are_read():
    data = edited(saved(book(stops=TWO_STOPS, vehicles=VAN)), b'ref="A1:D3"', b'ref="A1:A1"')
    assert len(read_book(data).request["stops"]) == 2


def test_a_value_merged_over_two_stops_is_refused_but_a_merged_title_is_not():
    workbook = book(stops=[["Monday"], *TWO_STOPS], vehicles=VAN)
    workbook["stops"].merge_cells("A1:D1")
    assert read_book(saved(workbook)).warnings == []
    workbook["stops"].merge_cells("D3:D4")
    assert "row 4, column delivery_kg: The cell is merged" in faults(read_book, saved(workbook))[0]


def test_hidden_rows_and_unused_sheets_get_warnings():
    workbook = book(stops=TWO_STOPS, vehicles=VAN, notes=[["hello"]], old=TWO_STOPS)
    workbook["stops"].row_dimensions[3].hidden = True
    workbook["old"].sheet_state = "hidden"
    conversion = read_book(saved(workbook))
    assert len(conversion.request["stops"]) == 2
    assert sorted(codes(conversion)) == ["hidden_rows", "sheet_ignored", "sheet_ignored"]


def test_a_workbook_is_limited_by_its_unpacked_size():
    data = saved(book(stops=TWO_STOPS, vehicles=VAN))
    padded = edited(data, b"<sheetData>", b"<sheetData>" + b" " * 200_000)
    assert len(padded) < 10_000
    [fault] = faults(read_book, padded, Limits(max_body_bytes=100_000))
    assert fault.endswith("the limit is 100,000.")


def test_cells_far_apart_count_toward_the_limit():
    workbook = book(stops=TWO_STOPS, vehicles=VAN)
    workbook["stops"]["XFD2"] = 1
    assert "12,500 cells" in faults(read_book, saved(workbook), Limits(max_body_bytes=100_000))[0]


def test_xml_entities_are_refused():
    data = saved(book(stops=TWO_STOPS, vehicles=VAN))
    declared = edited(data, b"<worksheet ", b'<!DOCTYPE w [<!ENTITY e "e">]><worksheet ')
    assert "not a readable xlsx" in faults(read_book, declared)[0]


def test_dates_are_read_among_times_and_shown_among_notes():
    row = ["a", 1, 2, datetime(2030, 3, 4), datetime(2030, 3, 4, 9, 30), date(2030, 1, 2), time(7)]
    stops = [["id", "x", "y", "Ready", "Due", "Order date", "Called"], row]
    request = read_book(saved(book(stops=stops, vehicles=VAN))).request
    assert request["start_time"] == "2030-03-04T00:00:00Z"
    assert request["stops"][0]["time_windows"] == [[0, 570]]
    assert request["stops"][0]["metadata"] == {"Order date": "2030-01-02", "Called": "07:00"}
