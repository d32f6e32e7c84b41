"""The product's own source, for tests that hold the manual to it."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]


def product_modules():
    """Returns each module's syntax tree, by its dotted name."""
    packages = (ROOT / name for name in ("access_rater", "rating", "streams", "topics"))
    return {
        ".".join(file.relative_to(ROOT).with_suffix("").parts): ast.parse(file.read_bytes())
        for package in packages
        for file in package.rglob("*.py")
    }
