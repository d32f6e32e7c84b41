"""Each command's examples: those in its docstring, or else those listed here."""

import inspect
import re

PROGRAM = "access-rater"
_EXAMPLE = re.compile(rf"\s*(?:Examples?:\s*)?((?:[^|`]*\| )?{PROGRAM} .*)")
_HEADING = re.compile(r"\s*(Examples?:|\x08)\s*")

_LISTED = {
    "account": ["--customer NORTHSTAR"],
    "adjust": ['--customer NORTHSTAR --amount -25.00 --note "Outage credit"'],
    "aging": ["--date 2026-11-30"],
    "broker": ["--data-dir kafka"],
    "check": [
        "--config carrier.toml",
        "--config carrier.toml calls.csv",
        "--config carrier.toml --source pbx Master.csv",
    ],
    "demo": ["--serve"],
    "dispute": ["--customer NORTHSTAR --bill 2026-10-NORTHSTAR --amount 12.50"],
    "explain": ["--id late-1", "--customer NORTHSTAR --period 2026-10"],
    "generate": ["--config carrier.toml --count 50000 --period 2026-10 > october.jsonl"],
    "init": ["carrier.toml"],
    "journal": ["--period 2026-10 --format csv > october.csv"],
    "opening-balance": ["--customer NORTHSTAR --amount 410.25 --date 2026-09-30"],
    "pay": [
        "--customer NORTHSTAR --amount 130.44 --date 2026-11-20 --reference 10452",
        "deposits.csv --dry-run",
    ],
    "publish": [
        "--config carrier.toml --source pbx Master.csv",
        "--config carrier.toml --source pbx --watch /var/log/asterisk/cdr-csv",
    ],
    "rate": ["--config carrier.toml --source pbx --out results Master.csv"],
    "reconcile": ["--format json"],
    "rerate": ["--config carrier.toml --period 2026-10 --customer NORTHSTAR --dry-run"],
    "reverse": ['--customer NORTHSTAR --reference 10452 --note "Check returned"'],
    "schemas": ["--out schemas"],
    "statement": ["--customer NORTHSTAR --period 2026-10"],
    "study": ["--config carrier.toml --period 2026-10"],
    "totals": ["--period 2026-10 --wait"],
    "void": ['--config carrier.toml --file test-calls.csv --note "Trunk tests"'],
    "worker": ["--config carrier.toml --data-dir /var/lib/access-rater"],
    "write-off": ['--customer NORTHSTAR --note "Out of business"'],
}


def text_and_examples(name: str, docstring: str) -> tuple[str, list[str]]:
    """`name` is all that follows the program's, as in `lines sync`."""
    paragraphs, examples = [], []
    for paragraph in inspect.cleandoc(docstring).split("\n\n"):
        lines = [line for line in paragraph.splitlines() if not _HEADING.fullmatch(line)]
        if lines and _EXAMPLE.fullmatch(lines[0]):
            for line in lines:
                if found := _EXAMPLE.fullmatch(line):
                    examples.append(found[1])
                else:
                    examples[-1] = examples[-1].rstrip("\\ ") + " " + line.strip()
        elif lines:
            paragraphs.append(paragraph)
    listed = [f"{PROGRAM} {name} {rest}" for rest in _LISTED.get(name, ())]
    return "\n\n".join(paragraphs), examples or listed
