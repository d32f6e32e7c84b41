"""The seed of the random tests: always 1, except in `make faults`, which sets a fresh one."""

import os

IS_FRESH = "FAULTS_SEED" in os.environ
SEED = int(os.environ.get("FAULTS_SEED", "1"))


def seeds(count):
    """Values for a test's `seed` parameter. No two values of SEED share any."""
    return range((SEED - 1) * count, SEED * count)
