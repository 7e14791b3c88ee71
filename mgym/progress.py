"""Progress bars. They go to standard error, so that standard output can be piped."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .text import printable


@contextmanager
def progress_bar(label: str, total: int, show: bool = True) -> Iterator[Callable[[int], None]]:
    """Yields a function that moves the bar on by its argument."""
    from rich.console import Console  # here, as most envs never show a bar
    from rich.progress import Progress, TextColumn, TimeElapsedColumn

    with Progress(
        TextColumn("{task.description}", markup=False),
        *Progress.get_default_columns()[1:],
        TimeElapsedColumn(),
        console=Console(stderr=True),
        disable=not show,
        redirect_stdout=False,
    ) as progress:
        bar = progress.add_task(printable(label, sys.stderr), total=total)
        yield lambda done: progress.advance(bar, done)
