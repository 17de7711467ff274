import errno
import tempfile
import threading
from types import SimpleNamespace

import flask
import requests

from switchdash.web import server


def test_a_large_body_reaches_the_app_though_the_disk_is_full(service, monkeypatch):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("SWITCHDASH_PORT", "0")
    monkeypatch.setattr(server.shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    monkeypatch.setattr(tempfile, "TemporaryFile", no_room)
    app = flask.Flask(__name__)
    app.post("/")(lambda: {"received": len(flask.request.get_data())})
    listening = server._listen(SimpleNamespace(server=app))
    thread = threading.Thread(target=listening.run, daemon=True)
    thread.start()
    try:
        answer = requests.post(f"http://127.0.0.1:{listening.effective_port}", bytes(3_000_000))
    finally:
        listening.task_dispatcher.shutdown()
        listening.trigger.pull_trigger(lambda: listening.asyncore.close_all(listening._map))
        thread.join()
    assert answer.json() == {"received": 3_000_000}
