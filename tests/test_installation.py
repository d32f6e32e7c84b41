"""The product, installed outside the checkout: its manual, and its demo on a real broker."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from access_rater.support.manual.files import files_in
from tests.support.brokers import require_local_kafka

ROOT = Path(__file__).parents[1]
SERVE_THE_MANUAL = """
import asyncio, json
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from access_rater.console.pages import console_routes
from access_rater.support.manual.files import files_in, manual_folder

async def main():
    app, files = web.Application(), list(files_in(manual_folder()))
    app.add_routes(console_routes(relay=None, plan=None))
    paths = [f"/manual/{file.removesuffix('.md').removesuffix('README')}" for file in files]
    paths += ["/manual/search.json?words=close", "/static/manual/manual.js"]
    async with TestClient(TestServer(app)) as client:
        statuses = {(await client.get(path)).status for path in paths}
    print(json.dumps([str(manual_folder()), files, sorted(statuses)]))

asyncio.run(main())
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a command in a folder whose `env` has the wheel, which is built from the sdist."""
    tmp_path = tmp_path_factory.mktemp("installed")

    def run(*line):
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    uv = (sys.executable, "-m", "uv")
    run(*uv, "build", "--python", sys.executable, "--out-dir", tmp_path, ROOT)
    run(*uv, "venv", "--python", sys.executable, "env")
    (wheel,) = tmp_path.glob("*.whl")
    run(
        *uv, "pip", "install", "--python", "env", "--constraints", ROOT / "requirements.lock", wheel
    )
    return run


def test_the_wheel_prints_and_serves_the_whole_manual(run):
    page = (ROOT / "docs" / "reference" / "commands.md").read_text()
    assert run("env/bin/access-rater", "manual", "reference/commands") == page
    folder, files, statuses = json.loads(run("env/bin/python", "-c", SERVE_THE_MANUAL))
    assert folder.endswith("site-packages/access_rater/docs")
    assert files == list(files_in(ROOT / "docs"))
    assert statuses == [200]


def test_the_images_build_is_given_all_that_the_wheel_is_made_of():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = settings["tool"]["hatch"]["build"]["targets"]["wheel"]
    rules = (ROOT / "deploy" / "Dockerfile.dockerignore").read_text().split()
    assert {f"!{name}" for name in (*wheel["packages"], *wheel["force-include"])} <= set(rules)


@pytest.mark.kafka
def test_the_demo_and_the_tutorials_company_work_from_a_wheel(run):
    require_local_kafka()
    assert " received = " in run(
        "env/bin/access-rater", "demo", "--require-broker", "--count", "2000"
    )
    run("env/bin/access-rater", "init", "--example")
    check = ("check", "--config=carrier.toml", "--source=switch", "calls-april.csv")
    assert "rated for NORTHSTAR" in run("env/bin/access-rater", *check)
