"""Reference material that the project does not ship: worked examples and others' sample files."""

import os
from pathlib import Path

import pytest

_BESIDE_THE_CHECKOUT = Path(__file__).parents[3] / "shared"
_FOLDER = Path(os.environ.get("REFERENCE_DIR", _BESIDE_THE_CHECKOUT))


def reference(name):
    if not (_FOLDER / name).exists():
        pytest.skip(f"{name} is not shipped with the project; set REFERENCE_DIR to where it is")
    return _FOLDER / name
