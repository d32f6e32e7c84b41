"""Writes the reference: `python -m access_rater.cli.reference docs/reference`."""

from pathlib import Path

import click

from access_rater.cli.reference.pages import reference_pages


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    """Write the manual's reference pages into FOLDER."""
    pages = reference_pages()
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in pages.items():
        (folder / name).write_bytes(text.encode())
    click.echo(f"{len(pages)} files written to {folder}", err=True)


if __name__ == "__main__":
    main()
