"""A program that was written against a release can still import, and call, what it could."""

import importlib
import inspect
import json
import re
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest

from rating.moved import present_path
from rating.moved_paths import MOVED

FOLDER = Path(__file__).parent / "formats" / "released-names"
RELEASES = {file.stem: json.loads(file.read_text()) for file in sorted(FOLDER.glob("0.*.json"))}
# Internal names, never offered, whose code is gone and has no one successor.
WITHDRAWN = set((FOLDER / "withdrawn.txt").read_text().split())


def released(version):
    """Yields each name's module, the name, and its arguments if it was offered."""
    for module, names in RELEASES[version].items():
        yield from ((module, name, arguments) for name, arguments in names.items())


def find(module, name):
    try:
        return reduce(getattr, name.split("."), importlib.import_module(module))
    except AttributeError:
        return AttributeError


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_every_released_module_and_name_is_at_its_released_path(version):
    for module in RELEASES[version]:
        importlib.import_module(module)
    lost = {f"{m}:{name}" for m, name, _ in released(version) if find(m, name) is AttributeError}
    assert lost - WITHDRAWN == set()


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_every_offered_function_and_class_takes_the_arguments_that_it_took(version):
    changed = []
    for module, name, arguments in released(version):
        if arguments:
            taken = inspect.signature(find(module, name)).parameters
            kept = [argument for argument in taken if argument in arguments]
            if kept != [argument for argument in arguments if not argument.startswith("_")]:
                changed.append((module, name, arguments, list(taken)))
    assert changed == []


def test_only_internal_names_that_are_really_gone_are_withdrawn():
    offered = {f"{m}:{n}" for v in RELEASES for m, n, given in released(v) if given is not None}
    assert offered & WITHDRAWN == set()
    assert [path for path in WITHDRAWN if find(*path.split(":")) is not AttributeError] == []


def test_the_table_of_moves_has_only_released_paths_and_leads_to_present_ones():
    known = {module for modules in RELEASES.values() for module in modules}
    known |= {f"{m}:{name}" for version in RELEASES for m, name, _ in released(version)}
    assert MOVED.keys() - known == set()
    modules = {place.partition(":")[0] for place in MOVED.values()}
    assert {module for module in modules if present_path(module) != module} == set()


def test_each_way_of_importing_a_moved_path_gives_the_present_object():
    script = """
from topics.cluster import *
import topics.client.cluster as present, topics.deployment.connecting as connecting
assert (Cluster, open_cluster) == (present.Cluster, connecting.open_cluster)

from topics import decoding
import topics.formats.decoding
assert decoding.read is topics.formats.decoding.read and "read" in dir(decoding)

from topics.formats.trail import Deed, TrailEntry
assert Deed is TrailEntry

import access_rater.local_kafka.ports
from access_rater.hosting.local_kafka import free_port
assert access_rater.local_kafka.ports.free_port is access_rater.local_kafka.free_port is free_port

from access_rater.cli import cli, main
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_path_that_no_release_had_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("access_rater.web.nothing")
    assert find("topics.cluster", "nothing") is AttributeError


def test_each_name_that_the_manual_lists_is_offered():
    manual = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
    listed = re.findall(r"`(access_rater[\w.]*)\.(\w+)`", manual)
    assert len(listed) > 5
    assert [name for module, name in listed if name not in find(module, "__all__")] == []
