"""Lays out a help page. A command's own options come first, and rare ones are only named."""

import copy
import textwrap

import click

from access_rater.cli.help.examples import PROGRAM, text_and_examples
from access_rater.cli.help.kinds import RARE, by_kind, visible_options
from access_rater.cli.help.tasks import by_task, docstring_of


class HelpContext(click.Context):
    def get_help(self) -> str:
        return _page(self, in_full=False)


def with_help(command: click.Command) -> None:
    command.context_class = HelpContext
    if not isinstance(command, click.Group) and _HELP_ALL not in command.params:
        command.params.append(_HELP_ALL)


def _show_in_full(ctx: click.Context, param: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        click.echo(_page(ctx, in_full=True))
        ctx.exit()


_HELP_ALL = click.Option(
    ["--help-all"],
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_in_full,
    help="Describe every option, with its variable, and exit.",
)


def _page(ctx: click.Context, *, in_full: bool) -> str:
    command, page = ctx.command, ctx.make_formatter()
    text, examples = text_and_examples(command.help or "")
    command.format_usage(ctx, page)
    page.write_paragraph()
    with page.indentation():
        page.write_text(text)
    if examples:
        with page.section("Examples" if len(examples) > 1 else "Example"):
            page.write("".join(f"  {example}\n" for example in examples))
    if isinstance(command, click.Group):
        _write_commands(ctx, command, page)
    _write_options(ctx, page, in_full=in_full)
    command.format_epilog(ctx, page)
    return page.getvalue().rstrip("\n")


def _write_commands(ctx: click.Context, group: click.Group, page: click.HelpFormatter) -> None:
    def summary(name: str) -> str:
        text = docstring_of(name) if ctx.parent is None else None
        if text is None and (command := group.get_command(ctx, name)):
            text = command.help
        return " ".join((text or "").partition("\n\n")[0].split()).partition(". ")[0].rstrip(".")

    names = group.list_commands(ctx)
    width = max(map(len, names))
    for task, some in (by_task(names) if ctx.parent is None else {"Commands": names}).items():
        with page.section(task):
            page.write_dl([(name.ljust(width), f"{summary(name)}.") for name in some])


def _write_options(ctx: click.Context, page: click.HelpFormatter, *, in_full: bool) -> None:
    options = visible_options(ctx)
    for kind, some in by_kind(options).items():
        if kind in RARE and not in_full:
            with page.section(f"{kind} (see --help-all)"):
                named = ", ".join(option.opts[0] for option in some)
                lines = textwrap.wrap(named, page.width - 2, break_on_hyphens=False)
                page.write("".join(f"  {line}\n" for line in lines))
        else:
            with page.section(kind):
                page.write_dl([_described(option, ctx, in_full=in_full) for option in some])
    page.write_paragraph()
    if ctx.parent is None:
        page.write_text(f"`{PROGRAM} COMMAND --help` gives a command's options and an example.")
        page.write_text(f"`{PROGRAM} manual` prints the manual. The console has it at /manual/.")
    elif variable := next((option for option in options if option.envvar), None):
        page.write_text(f"A variable can give any option: {variable.envvar} is {variable.opts[0]}.")


def _described(option: click.Option, ctx: click.Context, *, in_full: bool) -> tuple[str, str]:
    shown = copy.copy(option)
    shown.show_envvar = in_full
    record = shown.get_help_record(ctx)
    assert record is not None, "only a hidden option has none"
    return record
