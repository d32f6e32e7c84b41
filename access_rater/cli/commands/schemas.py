from importlib.metadata import version
from pathlib import Path

import click
import orjson

from topics.formats.schemas import asyncapi, schemas


@click.command()
@click.option(
    "--out", required=True, type=click.Path(file_okay=False, path_type=Path), help="A folder."
)
def command(out: Path) -> None:
    """Write the topics' JSON Schemas and their AsyncAPI file.

    access-rater schemas --out schemas
    """
    documents = schemas() | {"asyncapi": asyncapi(version("access-rater"))}
    out.mkdir(parents=True, exist_ok=True)
    for name, document in documents.items():
        layout = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
        (out / f"{name}.json").write_bytes(orjson.dumps(document, option=layout))
    click.echo(f"{len(documents)} files written to {out}", err=True)
