"""Sorts a command's options into its own and the kinds that commands share."""

import click

OWN = "Options"
_CHOOSING = "Choosing events"
_KAFKA = "Reaching Kafka"
_SECURITY = "Kafka's TLS and SASL"
_TOPICS = "Creating topics"
SHARED = {
    _CHOOSING: ("--id", "--type", "--office", "--file", "--since", "--until"),
    _KAFKA: ("--broker", "--home", "--prefix"),
    _SECURITY: (
        "--tls",
        "--tls-ca",
        "--tls-cert",
        "--tls-key",
        "--tls-key-password-file",
        "--sasl-mechanism",
        "--sasl-username",
        "--sasl-password-file",
    ),
    _TOPICS: ("--partitions", "--replication", "--retention-days", "--topic-setting"),
}
RARE = (_SECURITY, _TOPICS)


def visible_options(ctx: click.Context) -> list[click.Option]:
    params = ctx.command.get_params(ctx)
    return [param for param in params if isinstance(param, click.Option) and not param.hidden]


def by_kind(options: list[click.Option]) -> dict[str, list[click.Option]]:
    """Returns the options of each kind that has any, with the command's own first.

    A command that has only part of a kind, as `serve` has `--home`, has those as its own.
    """
    flags = {flag for option in options for flag in option.opts}
    kind_of = {flag: kind for kind, each in SHARED.items() if flags >= set(each) for flag in each}
    kinds: dict[str, list[click.Option]] = {kind: [] for kind in (OWN, *SHARED)}
    for option in options:
        kinds[kind_of.get(option.opts[0], OWN)].append(option)
    return {kind: found for kind, found in kinds.items() if found}
