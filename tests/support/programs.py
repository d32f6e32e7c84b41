"""Outside programs that some tests need."""

import os
import shutil

import pytest


def program(name):
    """Its path. Without it a test is skipped, or under CI fails."""
    if path := shutil.which(name):
        return path
    give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    return give_up(f"{name} is not installed")
