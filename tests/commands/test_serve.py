import socket

import requests

from switchdash.service import jobs
from tests.servers import is_running, served_url, switchdash
from tests.service.sample_jobs import holding_process
from tests.temporary_service import on_sqlite


def test_serve_answers_and_hands_back_its_job_when_it_is_stopped(service, tmp_path):
    with switchdash("serve", "--port", 0, log_path=tmp_path / "log") as server:
        health = requests.get(f"{served_url(server)}/healthz")
        assert (health.status_code, health.headers["Server"]) == (200, "SwitchDash")
        job = jobs.submit("sample-hold", {"until": str(tmp_path / "never")})
        worker = holding_process(job.id)

        assert server.stop() == 0

    assert not is_running(worker)
    assert jobs.get_job(job.id).status == "queued"
    assert "Traceback" not in server.log


@on_sqlite
def test_a_port_in_use_is_a_sentence_and_exit_status_2(service, tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        switchdash("serve", "--port", taken.getsockname()[1], log_path=tmp_path / "log") as server,
    ):
        assert server.popen.wait() == 2
    assert "Choose another with --host or --port" in server.log
    assert "Traceback" not in server.log
