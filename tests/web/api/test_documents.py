"""The OpenAPI document and docs/api.md say what the API does."""

import json
import os
import re
import subprocess

from switchdash.building.simulation import simulate_office
from switchdash.service import jobs
from switchdash.service.access.tokens import create_token
from switchdash.web.access import Role
from tests.browser import serving
from tests.servers import CHECKOUT, find_program
from tests.web.access.visitors import dashboard

MANUAL = (CHECKOUT / "docs" / "api.md").read_text()


def test_both_list_every_route(client):
    served = {
        (method, re.sub(r"<int:(\w+)>", r"{\1}", rule.rule))
        for rule in client.application.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith("/api/")
    }
    paths = client.get("/api/v1/openapi.json").json["paths"]
    described = {(method.upper(), path) for path, methods in paths.items() for method in methods}
    assert described | {("GET", "/api/v1/openapi.json")} == served
    tabled = re.findall(r"^\| `(GET|POST) (\S+)`", MANUAL, re.MULTILINE)
    assert {(method, f"/api/v1{path}") for method, path in tabled} == served


def test_every_schema_that_is_named_is_there(client):
    answer = client.get("/api/v1/openapi.json")
    named = set(re.findall(r'"\$ref": ?"#/components/schemas/([^"]+)"', answer.text))
    assert named == set(answer.json["components"]["schemas"])


def test_the_curl_examples_work(tmp_path):
    find_program("curl")
    office = simulate_office(timezone="Europe/London")
    office[["power_kw", "temperature_c"]].to_csv(tmp_path / "readings.csv")
    printed = []
    with dashboard(tmp_path / "data", auth="local") as app, serving(app.server) as address:
        token = create_token("the manual", Role.EDITOR, by="a test")
        variables = {"PATH": os.environ["PATH"], "API": f"{address}/api/v1", "TOKEN": token}
        for example in re.findall(r"```bash\n(.*?)```", MANUAL, re.DOTALL):
            run = subprocess.run(
                ["bash", "-ec", example],
                env=variables,
                cwd=tmp_path,
                capture_output=True,
                text=True,
            )
            assert run.returncode == 0, (example, run.stderr)
            printed += map(json.loads, run.stdout.splitlines())
            jobs.run_pending()
        assert [job.status for job in jobs.list_jobs(kind="fit")] == ["done", "done"]
    assert json.loads(re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1]) in printed
    assert any(answer.get("verdict") == "chiller" for answer in printed)
    assert any(len(answer.get("typical", ())) == 24 for answer in printed)
