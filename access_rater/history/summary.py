"""Says in a line what became of the inputs."""

from collections.abc import Mapping


def equation(counts: Mapping[str, int]) -> str:
    """Returns such as `9 received = 6 rated + 2 skipped + 1 suspended`.

    `counts` is keyed `rated`, `skipped/<reason>` and `suspended/<reason>`.
    """
    rated, skipped, suspended = (
        sum(count for key, count in counts.items() if key.startswith(outcome))
        for outcome in ("rated", "skipped", "suspended")
    )
    return (
        f"{rated + skipped + suspended:,} received = "
        f"{rated:,} rated + {skipped:,} skipped + {suspended:,} suspended"
    )


def suspense_reasons(counts: Mapping[str, int]) -> str:
    largest_first = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return ", ".join(
        f"{count:,} {key.removeprefix('suspended/')}"
        for key, count in largest_first
        if key.startswith("suspended/") and count
    )
