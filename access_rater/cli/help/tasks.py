"""The commands of each task, in the order in which people meet them."""

import ast
from collections.abc import Collection
from importlib import resources

from access_rater.cli import commands

TASKS = {
    "Set up a company": ("demo", "init", "check", "rates"),
    "Take in calls and subscribers": ("publish", "lines", "rate", "compare"),
    "Check and correct a month": (
        "totals",
        "review",
        "suspense",
        "study",
        "recycle",
        "rerate",
        "void",
    ),
    "Bill": ("close", "bills", "statement"),
    "Answer questions": ("explain", "find", "export", "manual"),
    "Keep accounts": (
        "pay",
        "account",
        "aging",
        "dispute",
        "adjust",
        "reverse",
        "write-off",
        "opening-balance",
        "journal",
    ),
    "Run the service": (
        "serve",
        "users",
        "trail",
        "backup",
        "restore",
        "worker",
        "broker",
        "reconcile",
        "repair",
        "index",
    ),
    "Build on it": ("generate", "schemas"),
}
NO_TASK = "Other commands"


def by_task(names: Collection[str]) -> dict[str, list[str]]:
    tasks = {task: [name for name in known if name in names] for task, known in TASKS.items()}
    tasks[NO_TASK] = sorted(set(names).difference(*TASKS.values()))
    return {task: found for task, found in tasks.items() if found}


def docstring_of(name: str) -> str | None:
    """Read from the command's source, since importing every command takes over a second."""
    file = resources.files(commands) / f"{name.replace('-', '_')}.py"
    for node in ast.parse(file.read_bytes()).body if file.is_file() else ():
        if isinstance(node, ast.FunctionDef) and node.name == "command":
            return ast.get_docstring(node)
    return None
