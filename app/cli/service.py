"""The commands that run the service, or prepare an installation for it."""

import time
from pathlib import Path

import click

_host = click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="Address to listen on. Set MAINTOPT_API_KEYS before you open it to a network.",
)
_port = click.option(
    "--port",
    type=click.IntRange(0, 65_535),
    default=8000,
    show_default=True,
    help="Port to listen on; 0 picks a free one.",
)
_concurrency = click.option(
    "--concurrency",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Jobs solved at once.  [default: the number of cores]",
)


@click.command()
@_host
@_port
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Where the embedded server keeps the jobs.  [default: ~/.local/share/maintopt]",
)
@_concurrency
def serve(host: str, port: int, data_dir: Path | None, concurrency: int | None) -> None:
    """Run the whole service: API, worker and job store.

    The store is an embedded server unless MAINTOPT_REDIS_URL names another. A part that dies is
    restarted, and one that cannot start stops the rest. Ctrl-C stops them all.
    """
    from app.launcher import roles

    roles.serve(host, port, data_dir, concurrency)


@click.command()
@_host
@_port
def api(host: str, port: int) -> None:
    """Run the API alone, against MAINTOPT_REDIS_URL."""
    from app.launcher import roles

    roles.run_api(host, port)


@click.command()
@_concurrency
def worker(concurrency: int | None) -> None:
    """Run a worker alone, against MAINTOPT_REDIS_URL."""
    from app.launcher import roles

    roles.run_worker(concurrency)


@click.command("compile")
def compile_kernels() -> None:
    """Compile the solvers now, so that no job waits for it.

    Solves the examples of every kind of job, which fills the cache on disk. Run it when you build
    an image.
    """
    from engine.jobs import catalog

    started = time.perf_counter()
    for kind in catalog.compile_kernels():
        click.echo(f"{kind}: ready after {time.perf_counter() - started:.1f} s")
