"""Finds the manual's files. It reads none, so a worker can call it as it starts."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]


def manual_folder() -> Path:
    """Returns the copy of `docs/` that a wheel has in its package, or else the checkout's own."""
    installed = _PACKAGE / "docs"
    return installed if installed.is_dir() else _PACKAGE.parent / "docs"


def files_in(folder: Path) -> dict[str, Path]:
    """Returns each file by its path within the folder, less hidden files and Python's caches."""
    found = {file.relative_to(folder): file for file in sorted(folder.rglob("*")) if file.is_file()}
    return {
        path.as_posix(): file
        for path, file in found.items()
        if not any(part.startswith((".", "__")) for part in path.parts)
    }
