"""A worker process, from both ends: jobs go in and reports come out, a line of JSON each.

A process of its own can be ended at any moment, which is how cancelling and the time limit work
even in compiled code.
"""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import Any

from switchdash.discovery import import_modules
from switchdash.logs import configure_logging
from switchdash.service.jobs.attempts import Outcome
from switchdash.service.jobs.kinds import execute, find_handler
from switchdash.service.jobs.queue import Job

_NICENESS = 10


def yield_to_pages() -> None:
    """Lower this process's priority, so that however much it computes, pages stay quick."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)


class WorkerProcess:
    """The supervisor's end."""

    def __init__(self) -> None:
        self.progress: tuple[float, str] = (0.0, "")
        self.outcome: Outcome | None = None
        self.idle = threading.Event()  # set when a job ends, or the process does
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # Ctrl-C is for the server, which then puts the job back. Not a new session: Linux may
            # share the processor equally between sessions, whatever their niceness.
            process_group=0,
        )
        self.pid = self._process.pid
        threading.Thread(target=self._listen, name="worker-reports", daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def begin(self, job: Job) -> None:
        self.progress, self.outcome = (0.0, ""), None
        self.idle.clear()
        handler = find_handler(job.kind)
        order = {"job": job.model_dump(mode="json"), "module": handler and handler.__module__}
        with suppress(OSError):  # it has died, which `alive` will show
            print(json.dumps(order), file=self._process.stdin, flush=True)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines, suppress(json.JSONDecodeError):  # killed mid-line
            for report in map(json.loads, lines):
                if "progress" in report:
                    self.progress = tuple(report["progress"])
                else:
                    self.outcome = Outcome(*report["outcome"])
                    self.idle.set()
        self.idle.set()


def main() -> None:
    """The worker's end."""
    reports = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not pass for a report
    reporting = threading.Lock()

    def report(**fields: Any) -> None:
        with reporting:
            print(json.dumps(fields), file=reports, flush=True)

    yield_to_pages()
    orders: SimpleQueue[dict[str, Any]] = SimpleQueue()
    threading.Thread(target=_take_orders, args=(orders,), daemon=True).start()
    configure_logging()
    import_modules("switchdash.service")
    while True:
        order = orders.get()
        if order["module"]:
            import_module(order["module"])
        job = Job.model_validate(order["job"])
        report(outcome=execute(job, lambda *progress: report(progress=progress)))


def _take_orders(orders: SimpleQueue[dict[str, Any]]) -> None:
    try:
        for line in sys.stdin:
            orders.put(json.loads(line))
    finally:
        os._exit(0)  # the supervisor is gone, and an unwatched job must not run on
