"""The manual over HTTP: what is served, to whom, and at what cost to a worker."""

import asyncio
import re
import subprocess
import sys
import threading
from html import unescape
from urllib.parse import unquote, urldefrag, urljoin

import pytest
from aiohttp.test_utils import TestClient

from access_rater.console.manual import site
from access_rater.support.manual.files import files_in, manual_folder
from tests.support.manual import manual_server, small_manual


@pytest.fixture
async def client(tmp_path):
    async with TestClient(manual_server(small_manual(tmp_path / "docs"))) as client:
        yield client


async def text_at(client, path, status=200):
    answer = await client.get(path)
    assert answer.status == status, path
    return await answer.text()


async def test_every_page_of_the_real_manual_is_reached_and_every_link_of_its_answers():
    anchors, links, waiting = {}, set(), ["/manual/"]
    async with TestClient(manual_server(manual_folder())) as client:
        while waiting:
            if (path := waiting.pop()) in anchors:
                continue
            answer = await client.get(path)
            assert answer.status == 200, path
            html = await answer.text() if answer.content_type == "text/html" else ""
            anchors[path] = set(re.findall(r' id="([^"]*)"', html))
            assert not re.search(r'<\w[^>]* (style=|src="(\w+:|//))', html), path
            for address in map(unescape, re.findall(r'<\w[^>]* (?:href|src)="([^"]*)"', html)):
                target, anchor = urldefrag(urljoin(path, address))
                if target.startswith("/") and target != "/":  # The console itself needs a token.
                    waiting.append(target)
                    links.add((path, target, unquote(anchor)))
    assert [link for link in links if link[2] and link[2] not in anchors[link[1]]] == []
    pages = {file.removesuffix(".md") for file in files_in(manual_folder()) if file.endswith(".md")}
    assert {f"/manual/{page}" for page in pages - {"README"}} <= set(anchors)


async def test_it_needs_no_token_but_keeps_the_host_check_and_the_consoles_policy(client):
    refused = await client.get("/")
    assert refused.status == 401
    for path in ("/manual", "/manual/", "/manual/dot.svg", "/manual/search.json?words=late"):
        answer = await client.get(path)
        assert answer.status == 200
        policy = "Content-Security-Policy"
        assert answer.headers[policy] == refused.headers[policy]
        assert (await client.get(path, headers={"Host": "other.example"})).status == 421
    assert (await client.get("/manuals")).status == 401


async def test_raw_html_is_text_and_cells_are_aligned_with_no_style(client):
    html = await text_at(client, "/manual/accounts")
    assert "&lt;b&gt;HTML&lt;/b&gt; is text. &lt;script&gt;" in html
    assert '<td class="right" data-label="Amount">4.50</td>' in html
    assert "style=" not in html


async def test_every_address_is_relative_so_that_a_proxy_may_add_a_path(client):
    html = await text_at(client, "/manual/reference/commands")
    here = "/billing/manual/reference/commands"
    targets = {urljoin(here, address) for address in re.findall(r'(?:href|src)="(.*?)"', html)}
    assert {"/billing/", "/billing/manual/", "/billing/manual/accounts#payments"} <= targets
    assert all(target.startswith("/billing/") for target in targets)


async def test_an_example_that_a_page_names_is_linked_and_served_as_text(client):
    assert '<a href="./examples/load.py"><code>' in await text_at(client, "/manual/accounts")
    answer = await client.get("/manual/examples/load.py")
    assert (answer.content_type, await answer.text()) == ("text/plain", "print('loaded')\n")


@pytest.mark.parametrize(
    "path", ["later", "later.png", ".hidden", "examples", "..%2Fbeside.png", "%FF", "%00"]
)
async def test_only_the_files_that_were_listed_at_the_start_are_served(client, tmp_path, path):
    for name in ("docs/later.md", "docs/later.png", "beside.png"):
        (tmp_path / name).write_text("# Not listed")
    assert "No such page" in await text_at(client, f"/manual/{path}", status=404)


async def test_a_mistyped_page_offers_the_near_ones(client):
    html = await text_at(client, "/manual/commands.md", status=404)
    assert 'Did you mean <a href="./reference/commands">Commands</a>?' in html


@pytest.mark.parametrize("query", ["", "?words=", "?words=%FF%00", "?words=" + "zz-" * 2000])
async def test_a_search_for_nothing_sensible_finds_nothing(client, query):
    assert await text_at(client, f"/manual/search.json{query}") == "[]"


async def test_a_page_is_rendered_once_and_the_worker_goes_on_meanwhile(client, monkeypatch):
    rendered, begun, may_end = [], threading.Event(), threading.Event()

    def slowly(page, _):
        rendered.append(page.name)
        begun.set()
        assert may_end.wait(30)
        return "slow"

    monkeypatch.setattr(site, "render", slowly)
    reading = asyncio.create_task(text_at(client, "/manual/words"))
    assert await asyncio.to_thread(begun.wait, 30)
    await text_at(client, "/static/console.css")
    assert not reading.done()
    may_end.set()
    assert await reading == await text_at(client, "/manual/words")
    assert rendered == ["words"]


def test_a_workers_start_loads_no_renderer():
    script = (
        "import sys, access_rater.hosting.worker.process;"
        "from access_rater.console.pages import console_routes; console_routes(None, None);"
        "assert not {'markdown_it', 'access_rater.console.manual.site'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
