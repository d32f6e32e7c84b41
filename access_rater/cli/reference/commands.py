"""The page of commands, made from their help."""

from collections.abc import Iterator
from pathlib import Path

import click
import platformdirs

from access_rater.cli.help.examples import PROGRAM, text_and_examples
from access_rater.cli.help.kinds import OWN, SHARED, by_kind, visible_options
from access_rater.cli.help.tasks import by_task
from access_rater.cli.program import cli
from access_rater.cli.reference.markdown import code, fenced, prose, table
from access_rater.support.manual.parsing import anchor_of

_VARIABLES = (
    "A variable can give any option. Its name is `ACCESS_RATER_` and the option's name in "
    "capitals, with `_` for `-`, so `--data-dir` is `ACCESS_RATER_DATA_DIR`. The command line "
    "outranks it. Every command takes `--help`, and `--help-all` adds each option's variable."
)
_UNWRAPPED = "\b\n"  # click's mark on a paragraph whose lines are to be kept


def blocks() -> Iterator[str]:
    yield _VARIABLES
    root = click.Context(cli, info_name=PROGRAM)
    shared: dict[str, str] = {}
    for task, names in by_task(cli.list_commands(root)).items():
        yield f"## {task}"
        for ctx in _contexts(root, names):
            kinds = by_kind([option for option in visible_options(ctx) if option.expose_value])
            yield from _command(ctx, kinds)
            shared |= {kind: _options(ctx, kinds[kind]) for kind in kinds if kind != OWN}
    yield "## Shared options"
    for kind in SHARED:
        yield f"### {kind}"
        yield shared[kind]


def _contexts(parent: click.Context, names: list[str]) -> Iterator[click.Context]:
    """Yields the context of each named command, followed by those of its subcommands."""
    assert isinstance(parent.command, click.Group)
    for name in names:
        command = parent.command.get_command(parent, name)
        assert command is not None, "the group itself listed it"
        yield (ctx := click.Context(command, parent, info_name=name))
        if isinstance(command, click.Group):
            yield from _contexts(ctx, list(command.commands))


def _command(ctx: click.Context, kinds: dict[str, list[click.Option]]) -> Iterator[str]:
    text, examples = text_and_examples(ctx.command.help or "")
    yield f"### {ctx.command_path.removeprefix(f'{PROGRAM} ')}"
    for paragraph in text.split("\n\n"):
        if paragraph.startswith(_UNWRAPPED):
            yield fenced("text", paragraph.removeprefix(_UNWRAPPED).splitlines())
        else:
            yield prose(paragraph)
    if any(isinstance(param, click.Argument) for param in ctx.command.params):
        usage = " ".join((ctx.command_path, *ctx.command.collect_usage_pieces(ctx)))
        yield f"Usage: {code(usage)}"
    yield fenced("sh", examples)
    if OWN in kinds:
        yield _options(ctx, kinds[OWN])
    if links := [f"[{kind}](#{anchor_of(kind)})" for kind in kinds if kind != OWN]:
        yield f"Shared options: {', '.join(links)}."


def _options(ctx: click.Context, options: list[click.Option]) -> str:
    rows = (
        (_spelling(ctx, option), _default(option), prose(option.help or "")) for option in options
    )
    return table(("Option", "Default", "Meaning"), rows)


def _spelling(ctx: click.Context, option: click.Option) -> str:
    flags = ", ".join((*option.opts, *option.secondary_opts))
    return code(flags if option.is_flag else f"{flags} {_placeholder(ctx, option)}")


def _placeholder(ctx: click.Context, option: click.Option) -> str:
    if option.metavar:
        return option.metavar
    if isinstance(option.type, click.types.IntParamType):
        return "N"
    if isinstance(option.type, click.DateTime):
        return "YYYY-MM-DD"
    return option.make_metavar(ctx).strip("[]")


def _default(option: click.Option) -> str:
    if option.required:
        return "required"
    if isinstance(option.show_default, str):
        return prose(option.show_default)
    default = option.to_info_dict()["default"]
    if default is None or default is False or default == "":
        return ""
    if isinstance(default, Path) and default.is_absolute():  # It differs between machines.
        within = default.relative_to(platformdirs.user_data_path())
        return f"{code(within.as_posix())} in the user's data folder"
    return ", ".join(code(str(each)) for each in (default if option.multiple else [default]))
