import base64

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from access_rater.console.guard import add_headers, guard
from access_rater.console.settings import WebSettings
from rating.errors import ConfigError

TOKEN = "0123456789abcdef"


async def answer_to(path, headers, **settings):
    async def anything(_):
        return web.Response()

    app = web.Application(middlewares=[guard(WebSettings(**settings))])
    app.on_response_prepare.append(add_headers)
    app.router.add_get("/{path:.*}", anything)
    async with TestClient(TestServer(app)) as client:
        return await client.get(path, headers=headers)


def basic(password):
    return "Basic " + base64.b64encode(f"anyone:{password}".encode()).decode()


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8066", 200),
        ("127.0.0.1", 200),
        ("[::1]:8066", 200),
        ("Rater.example:443", 200),
        ("other.example", 421),
        ("localhost.other.example", 421),
        ("127.0.0.1@other.example", 421),
    ],
)
async def test_only_addresses_and_allowed_names_pass_the_host_check(host, status):
    answer = await answer_to("/", {"Host": host}, allowed_hosts=("rater.example",))
    assert answer.status == status


@pytest.mark.parametrize(
    ("authorization", "status"),
    [
        (f"Bearer {TOKEN}", 200),
        (basic(TOKEN), 200),
        ("", 401),
        (f"Bearer {TOKEN}0", 401),
        (basic(TOKEN[:-1]), 401),
        ("Basic é", 401),
        (TOKEN, 401),
    ],
)
async def test_the_token_is_taken_as_a_bearer_token_or_a_password(authorization, status):
    answer = await answer_to("/api/overview", {"Authorization": authorization}, token=TOKEN)
    assert answer.status == status
    assert "default-src 'none'" in answer.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("path", "status"), [("/healthz", 200), ("/readyz", 200), ("/metrics", 401)]
)
async def test_only_the_probes_need_no_token(path, status):
    assert (await answer_to(path, {}, token=TOKEN)).status == status


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"host": "0.0.0.0"}, "needs a token"),
        ({"host": ""}, "needs a token"),
        ({"host": "rater.example"}, "needs a token"),
        ({"token": "short"}, "16 to 1,024"),
        ({"metrics_host": "0.0.0.0"}, "needs a --metrics-port"),
        ({"port": 8066, "metrics_port": 8066}, "must differ"),
    ],
)
def test_unsafe_or_impossible_settings_are_refused(settings, why):
    with pytest.raises(ConfigError, match=why):
        WebSettings(**settings)


def test_the_token_is_not_shown_with_the_settings():
    assert TOKEN not in repr(WebSettings(host="0.0.0.0", token=TOKEN))
