"""Results to standard output or a file; warnings and progress to standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click

from ...core.audio.take import sidecar_path
from ...core.errors import SoundvaneError
from ..measurement.saving import save_result

_PROGRESS_AFTER_S = 0.7


def deliver(
    pieces: Callable[[str], Iterable[str]],
    warnings: Iterable[str],
    output_format: str | None,
    output: Path | None,
) -> None:
    if output is None or str(output) == "-":
        sys.stdout.writelines(pieces(output_format or "table"))
        sys.stdout.flush()
    else:
        save_result(
            output,
            pieces(output_format or {".csv": "csv", ".json": "json"}.get(output.suffix.lower(), "table")),
        )
    warn(warnings)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def require_new(path: Path, overwrite: bool) -> None:
    for each in (path, sidecar_path(path)) if path.name else (path,):
        if each.exists() and not overwrite:
            raise SoundvaneError(f"{each} already exists. Choose another name, or give --overwrite to replace it.")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """A bar that appears on a terminal once a job turns out to be long."""
    started_s = time.monotonic()
    bar = None

    def report(share: float) -> None:
        nonlocal bar
        if bar is None and sys.stderr.isatty() and time.monotonic() - started_s > _PROGRESS_AFTER_S:
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
            bar.add_task(title, total=1)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=share)

    with ExitStack() as stack:
        yield report
