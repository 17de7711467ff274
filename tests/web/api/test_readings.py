import io
import json

import pandas as pd
import pytest

from switchdash.service import readings
from switchdash.service.access.tokens import create_token
from switchdash.service.buildings import create_building, get_building
from switchdash.service.feeds.arrivals import list_arrivals
from switchdash.web.access import Role
from switchdash.web.api import bodies
from tests.web.access.visitors import dashboard

URL = "/api/v1/buildings/1/readings"
ROWS = [
    {"timestamp": "2025-06-02T14:00:00+01:00", "power_kw": 120.5, "temperature_c": 20},
    {"timestamp": "2025-06-02T14:15:00+01:00", "power_kw": 0, "temperature_c": 25},
]
CSV = "timestamp,power_kw,temperature_c\n2025-06-02 14:00,120.5,20\n2025-06-02 14:15,0,25\n"
IN_OTHER_UNITS = [
    {"timestamp": 1748869200, "energy_kwh": 30.125, "temperature_f": 68},
    {"timestamp": "2025-06-02T13:15:00.000Z", "energy_kwh": "0", "temperature_f": 77},
]
SHAPES = {
    "list": {"json": ROWS},
    "under readings": {"json": {"readings": ROWS}},
    "other units": {"json": {"interval_minutes": 15, "readings": IN_OTHER_UNITS}},
    "curl's default type": {
        "data": json.dumps(ROWS),
        "content_type": "application/x-www-form-urlencoded",
    },
    "csv": {"data": CSV, "content_type": "text/csv"},
    "excel's csv": {
        "data": CSV.upper().replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig")
    },
    "powershell's csv": {"data": CSV.replace(",", "\t").encode("utf-16")},
    "form": {"data": {"file": (io.BytesIO(CSV.encode()), "today.csv")}},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_natural_shape_stores_the_same_readings(client, building, shape):
    answer = client.post(URL, **SHAPES[shape])
    assert answer.status_code == 200, answer.json
    assert answer.json["load"] == {"new": 2, "unchanged": 0, "replaced": 0}
    load = readings.read_load(building.id)
    assert load.index[0] == pd.Timestamp("2025-06-02 13:00Z")
    assert load.to_numpy().tolist() == [[120.5, 900], [0, 900]]
    assert readings.read_temperature(building.id).tolist() == pytest.approx([20, 25])


def test_what_is_sent_comes_back_with_null_in_the_gaps(client, building):
    client.post(URL, json=ROWS)
    client.post(URL, json={"timestamp": "2025-06-02 14:45", "power_kw": 7, "temperature_c": None})
    day = client.get(URL, query_string={"date": "2025-06-02"}).json
    assert (day["interval_minutes"], len(day["readings"])) == (15, 96)
    assert day["readings"][56:58] == ROWS
    assert [row["power_kw"] for row in day["readings"][58:60]] == [None, 7]


@pytest.mark.parametrize(
    ("body", "row", "says"),
    [
        ("", None, "no body"),
        ("[]", None, "no readings"),
        ('[{"timestamp": ', None, "not valid JSON"),
        ("[" * 100_000, None, "nested too deeply"),
        ('{"readings": 3}', None, "must be a list"),
        ('{"readings": [], "unit": "W"}', None, '"unit" is not known'),
        ('[{"power_kw": 1, "power_kw": 2}]', None, "same name twice"),
        ('[{"timestamp": "2025-06-02 14:00", "power_kw": NaN}]', 1, "must be"),
        ('[{"timestamp": "2025-06-02 14:00", "\\ud800\\u0000": 1}]', 1, ""),
        (CSV.replace("\n", ""), None, "--data-binary"),
        (CSV.replace("power_kw", "power"), None, "Is it power_kw?"),
        (CSV.replace("temperature_c", "power_kw"), None, "Two columns"),
        (CSV + "2025-06-02 14:30,1,5,20\n", 3, "4 cells"),
        (CSV + '2025-06-02 14:30,"1,5",20\n', 3, '"1,5"'),
        (CSV + '2025-06-02 14:30,"1', 3, "not valid CSV"),
        (b"PK\x03\x04\xff\xfe\xfa", None, "drop folder"),
    ],
    ids=lambda value: str(value)[-25:].encode("ascii", "replace").decode(),
)
def test_a_bad_body_is_refused_whole_and_the_dashboard_is_told(client, building, body, row, says):
    answer = client.post(URL, data=body)
    assert (answer.status_code, answer.json.get("row")) == (400, row)
    assert says in answer.json["error"]
    assert get_building(building.id).readings_hash == ""
    [arrival] = list_arrivals(building.id)
    assert arrival.outcome == "refused" and says in arrival.detail


@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 50), ("MAX_ROWS", 1)])
@pytest.mark.parametrize("shape", ["list", "csv"])
def test_too_much_is_refused(client, building, monkeypatch, limit, value, shape):
    monkeypatch.setattr(bodies, limit, value)
    answer = client.post(URL, **SHAPES[shape])
    assert answer.status_code == 413 and "several batches" in answer.json["error"]
    assert get_building(building.id).readings_hash == ""


def test_only_an_editors_token_may_send(tmp_path):
    with dashboard(tmp_path, auth="local") as app:
        building, client = create_building("Town hall"), app.server.test_client()

        def send(role):
            secret = create_token(role.value, role, by="a test")
            return client.post(URL, json=ROWS, headers={"Authorization": f"Bearer {secret}"})

        assert client.post(URL, json=ROWS).status_code == 401
        assert send(Role.VIEWER).status_code == 403
        assert get_building(building.id).readings_hash == ""
        assert send(Role.EDITOR).status_code == 200
        assert [each.name for each in list_arrivals(building.id)] == ["the token editor"]
