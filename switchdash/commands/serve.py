"""The commands that run for as long as they are let: the dashboard, and a Celery worker."""

import os

import click

from switchdash.logs import configure_logging


@click.command()
@click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
@click.option("--port", type=click.IntRange(0, 65535), help="The port.  [default: 8050]")
def serve(host: str | None, port: int | None) -> None:
    """Serve the dashboard."""
    # Into the environment, where everything that depends on the address will look.
    if host is not None:
        os.environ["SWITCHDASH_HOST"] = host
    if port is not None:
        os.environ["SWITCHDASH_PORT"] = str(port)
    configure_logging()

    from switchdash.web import server
    from switchdash.web.factory import create_app

    server.serve(create_app())


@click.command()
def worker() -> None:
    """Run jobs for a server that has PostgreSQL and Redis."""
    from switchdash.service.jobs.celery_workers import run_worker

    configure_logging()
    run_worker()
