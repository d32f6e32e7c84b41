"""Shows progress on standard error: a bar on a terminal, and elsewhere a line now and then."""

from collections.abc import Iterator
from contextlib import contextmanager

from access_rater.support.progress import LINE_INTERVAL_S, Bar, amount_done

_BAR_INTERVAL_S = 0.1


@contextmanager
def on_standard_error(description: str, total: int | None, unit: str) -> Iterator[Bar]:
    # These are slow to import, and `--help` needs neither.
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_interactive:

        def print_line(done: int) -> None:
            console.out(f"{description}: {amount_done(done, total, unit)}", highlight=False)

        yield Bar(print_line, LINE_INTERVAL_S)
        return

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.fields[amount]}", markup=False),
        progress.TimeRemainingColumn() if total else progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        # Standard output carries results, and may be a pipe while standard error is a terminal.
        redirect_stdout=False,
    ) as display:
        task = display.add_task(description, total=total, amount=amount_done(0, total, unit))

        def move_bar(done: int) -> None:
            display.update(task, completed=done, amount=amount_done(done, total, unit))

        yield Bar(move_bar, _BAR_INTERVAL_S)
