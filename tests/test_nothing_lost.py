"""One kill of each sort. `python -m benchmarks.kill_trials` makes many, at random moments."""

from switchdash.service import buildings, jobs
from tests.buildings import add_building
from tests.kill_trials import Site, check_fitted_once, kill_during_import, live_feed
from tests.servers import is_running
from tests.service.sample_jobs import holding_process, submit_held_fit
from tests.temporary_service import wait_until


def test_a_server_killed_amid_a_feed_an_import_and_a_fit(service, tmp_path, monkeypatch):
    monkeypatch.setenv("SWITCHDASH_JOB_LEASE_SECONDS", "5")
    fit = submit_held_fit(add_building().id, until=tmp_path / "gate")
    site = Site(tmp_path)
    try:
        worker = holding_process(fit.id)
        with live_feed(site):
            kill_during_import(site, site.kill_server, share=0.6)
        wait_until(lambda: not is_running(worker))
        assert jobs.get_job(fit.id).status == "running"
        (tmp_path / "gate").touch()
        site.recover()
    finally:
        site.server.stop()
    assert check_fitted_once(fit)


def test_a_process_killed_just_before_its_commit_leaves_nothing(workers, tmp_path):
    job = jobs.wait(jobs.submit("sample-die-writing", {"mark": str(tmp_path / "died")}).id)
    assert (job.status, job.attempts) == ("done", 2)
    assert [building.name for building in buildings.list_buildings()] == ["Second try"]
