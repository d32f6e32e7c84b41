"""Outside programs that some tests need."""

import os
import shutil

import pytest


def give_up(reason):
    """Skips the test, or under CI=true fails it."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def program(name):
    return shutil.which(name) or give_up(f"{name} is not installed")
