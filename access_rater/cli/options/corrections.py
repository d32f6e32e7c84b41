"""The options of the commands that correct or close a month."""

import click

_MAX_NOTE_LENGTH = 500


def _checked_note(ctx: click.Context, param: click.Parameter, note: str | None) -> str | None:
    if note is not None and not 0 < len(note.strip()) <= _MAX_NOTE_LENGTH:
        raise click.BadParameter(f"give 1 to {_MAX_NOTE_LENGTH} characters.")
    return note and note.strip().encode("utf-8", "replace").decode()


def _as_codes(ctx: click.Context, param: click.Parameter, reasons: tuple[str, ...]) -> object:
    return tuple(reason.strip().lower().replace("-", "_") for reason in reasons)


note_option = click.option(
    "--note", callback=_checked_note, help="Why. It is kept on every record that results."
)
reason_option = click.option(
    "--reason",
    "reasons",
    multiple=True,
    callback=_as_codes,
    help="Only items suspended for this. Repeatable.",
)
