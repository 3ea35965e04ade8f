import io

import pytest
from openpyxl import load_workbook
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

from tests.support.tables import STOPS, VEHICLES, book, read, saved


def upload(content, name="table.csv"):
    return FileStorage(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), name
    )


def convert(client, **form):
    boundary, body = encode_multipart(MultiDict(form))
    media_type = f'multipart/form-data; boundary="{boundary}"'
    return client.call("POST", "/v1/convert", body, {"Content-Type": media_type})


@pytest.fixture(scope="module")
def job(stack):
    reply = convert(stack, stops=upload(STOPS), vehicles=upload(VEHICLES))
    return stack.wait(stack.submit(reply.json()["problem"]))["id"]


def test_converted_tables_solve_to_their_known_optimum(stack, job):
    result = stack.result(job)
    assert result["status"] == "optimal"
    assert result["objective"]["value"] == pytest.approx(2761.499, abs=1e-3)


def test_the_form_takes_settings_and_the_answer_has_warnings(idle):
    files = [upload(STOPS.encode("cp1252"), "a.csv"), upload(VEHICLES, "b.csv")]
    answer = convert(idle, files=files, objective="makespan", time_unit="h", encoding="").json()
    assert answer["problem"] == read(STOPS, VEHICLES, objective="makespan", time_unit="h").request
    assert [warning["code"] for warning in answer["warnings"]] == ["encoding_guessed"]


def test_a_stops_file_alone_is_shown_beside_the_setting_that_it_lacks(idle):
    text = "Kunde;Lat;Lon;Weight (kg);Etage\nA;52,5;13,4;7;3"
    refusal = convert(idle, files=upload(text)).json()
    [table] = refusal["tables"]
    assert [fault["setting"] for fault in refusal["errors"]] == ["fleet"]
    assert table["rows"] == [["A", "52,5", "13,4", "7", "3"]]
    assert [(c["meaning"], c["commodity"], c["doubtful"]) for c in table["columns"]] == [
        ("metadata", None, False),
        ("lat", None, False),
        ("lon", None, False),
        ("delivery", "weight", False),
        ("metadata", None, True),
    ]
    assert "constraint_ignored" in [warning["code"] for warning in refusal["warnings"]]
    assert {"field": "id", "label": "Id", "amount": False} in refusal["meanings"]["stops"]
    form = {"column": ["stops:Kunde=id", "stops:Etage=metadata"], "depot": "52,13", "speed": "30"}
    fleet = ["count=2", "capacity_weight=20"]
    answer = convert(idle, files=upload(text), fleet=fleet, **form).json()
    assert answer["problem"]["stops"] == [
        {"id": "A", "delivery": {"weight": 7}, "metadata": {"Etage": "3"}}
    ]
    assert (answer["problem"]["vehicles"][0]["speed"], answer["warnings"]) == (30, [])


def test_a_fault_comes_with_its_file_row_and_column(idle):
    stops = upload(STOPS.replace("67.528", "97"), "北.csv")
    reply = convert(idle, stops=stops, vehicles=upload(VEHICLES))
    [fault] = reply.json()["errors"]
    assert (reply.status, fault["file"], fault["row"], fault["column"]) == (422, "北.csv", 3, "lat")
    assert fault["detail"] == f"北.csv, row 3, column lat: {fault['reason']}"


@pytest.mark.parametrize(
    ("form", "detail"),
    [
        ({"time_unit": "days"}, "/time_unit"),
        ({"speed": "nan"}, "/speed"),
        ({"vehicle": "x"}, 'Did you mean "vehicles"?'),
        ({"stops": "stops.csv"}, "Must be a file"),
        ({"objective": "cost"}, "No table of stops"),
    ],
)
def test_a_bad_form_is_a_422_that_names_the_cause(idle, form, detail):
    reply = convert(idle, **form)
    assert reply.status == 422
    assert detail in reply.json()["detail"]


def test_other_bodies_get_their_own_statuses(idle):
    assert idle.call("POST", "/v1/convert", {}).status == 415
    for media_type in ("multipart/form-data", "multipart/form-data; boundary=b"):
        assert idle.call("POST", "/v1/convert", b"--b", {"Content-Type": media_type}).status == 400
    assert convert(idle, stops=upload("x" * 200_000)).status == 413
    packed = saved(book(stops=[["id", str(row) * 20_000] for row in range(9)]))
    reply = convert(idle, files=upload(packed))
    assert (reply.status, "unpacks to" in reply.json()["detail"]) == (413, True)


@pytest.mark.parametrize(
    ("name", "media_type", "content"),
    [
        ("csv", "text/csv; charset=utf-8", "Bodø,Bodø,67.269"),
        ("geojson", "application/geo+json", "[14.365,67.269]"),
        ("html", "text/html; charset=utf-8", "Proven shortest"),
    ],
)
def test_a_result_downloads_in_each_text_format(stack, job, name, media_type, content):
    reply = stack.call("GET", f"/v1/jobs/{job}/result?format={name}")
    assert reply.headers["Content-Type"] == media_type
    assert reply.headers["Content-Disposition"] == f"attachment; filename=plan-{job}.{name}"
    assert content in reply.body.decode()


def test_a_result_downloads_as_a_workbook(stack, job):
    reply = stack.call("GET", f"/v1/jobs/{job}/result?format=xlsx")
    assert load_workbook(io.BytesIO(reply.body))["manifest"].max_row == 1 + 7 + 2 * 3


def test_a_format_that_does_not_exist_or_does_not_fit_is_a_422(stack):
    places = [{"id": "a", "x": 0, "y": 0}]
    planar = {"locations": places, "vehicles": [{"id": "v", "start": "a"}], "stops": [{"id": "a"}]}
    job = stack.wait(stack.submit(planar))["id"]
    for name in ("pdf", "geojson"):
        reply = stack.call("GET", f"/v1/jobs/{job}/result?format={name}")
        assert (reply.status, reply.json()["errors"][0]["pointer"]) == (422, "/format")
