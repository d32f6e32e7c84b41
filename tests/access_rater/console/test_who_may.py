"""Who may do what, on a real worker. The routes are taken from the API's own description."""

import base64
import json
import socket
import uuid

import pytest

from access_rater.console.uploads import MAX_UPLOAD_BYTES
from tests.support.api_client import Client
from tests.support.deployment import Deployment, eventually, json_lines, run

TOKEN = "0123456789abcdef"
PASSWORD = "a long password"
ROLES = ("viewer", "clerk", "manager")
# What the roles are promised. A new route that acts fails the test until it is named here.
LEAST_ROLE = {
    "viewer": "password review bills dispute-calls",
    "clerk": "upload preview publish sync recycle replace payment payment-file dispute reverse",
    "manager": "close rerate void write-off dispute-end adjust bad-debt",
}
OPEN = {"/api/sign-in", "/api/sign-out"}
OTHER_SITES = (
    {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    {"Sec-Fetch-Site": "same-site"},
    {"Origin": "http://other.example"},
    {"Origin": "http://127.0.0.1:1"},
    {"Origin": "null"},
    {"Referer": "http://other.example/page"},
    {"Origin": "http://other.example", "Sec-Fetch-Site": "same-origin"},
    {"Origin": "http://other.example", "Host": "other.example"},
)
NOT_JSON = b"{"  # One who is let in gets 400 for it, so nothing is done.


@pytest.fixture(scope="module")
def site(tmp_path_factory, broker):
    folder = tmp_path_factory.mktemp("who-may")
    with Deployment(folder, broker, f"test-{uuid.uuid4().hex[:12]}.", 1) as site:
        (folder / "token").write_text(TOKEN)
        guarded = ("--console-token-file", folder / "token", "--trusted-proxy", "127.0.0.1")
        site.port = site.start_worker(*guarded).wait_until_ready().port
        for role in ROLES:
            users(site, "add", role, "--role", role, input=PASSWORD)
        yield site
        assert PASSWORD not in site.workers[0].log


def users(site, *arguments, **options):
    return run("users", *arguments, *site.kafka_arguments, **options).stdout


def signed_in(site, name):
    client = Client(site.port)
    assert client.sign_in(name, PASSWORD).status == 200
    return client


def routes(client, method):
    paths = client.description["paths"]
    return {path: at[method]["x-role"] for path, at in paths.items() if method in at}


def test_every_route_that_acts_needs_its_role_and_refuses_other_sites(site):
    clients = {role: signed_in(site, role) for role in ROLES}
    acting = routes(clients["viewer"], "post")
    del acting["/api/explain"]
    promised = {f"/api/{n}": role for role, names in LEAST_ROLE.items() for n in names.split()}
    assert acting == promised | dict.fromkeys(OPEN, "open")
    basic = base64.b64encode(f"manager:{PASSWORD}".encode()).decode()
    nobodies = (
        {},
        {"Authorization": f"Bearer {TOKEN}"},
        {"Authorization": f"Basic {basic}"},
        {"Authorization": "Bearer art_made-up"},
        {"Cookie": "access_rater_login=made-up"},
    )
    for path, least in acting.items():
        for headers in OTHER_SITES:
            for client in (clients["manager"], Client(site.port)):
                assert client.send("POST", path, NOT_JSON, headers).status == 403, (path, headers)
        if path in OPEN:
            continue
        for headers in nobodies:
            assert Client(site.port, headers).send("POST", path, NOT_JSON).status == 401, path
        own_page = {"Origin": f"http://127.0.0.1:{site.port}", "Sec-Fetch-Site": "same-origin"}
        for role, client in clients.items():
            expected = 400 if ROLES.index(role) >= ROLES.index(least) else 403
            assert client.send("POST", path, NOT_JSON, own_page).status == expected, (path, role)
        assert clients["manager"].send("GET", path).status == 405
    assert clients["viewer"].get("jobs")["rows"] == []


def test_the_consoles_token_sees_no_more_than_it_did(site):
    holder = Client(site.port, {"Authorization": f"Bearer {TOKEN}"})
    reading = routes(holder, "get")
    assert {reading[f"/api/{name}"] for name in ("calls", "account", "trail")} == {"viewer"}
    for path, least in reading.items():
        assert (holder.send("GET", path).status == 401) == (least == "viewer"), path
        assert (Client(site.port).send("GET", path).status == 401) == (least != "open"), path


def test_a_browser_with_no_login_is_sent_to_sign_in(site):
    browser = Client(site.port, {"Accept": "text/html"})
    assert browser.send("GET", "/").headers["Location"] == "/sign-in"
    assert "Basic" in browser.send("GET", "/?token").headers["WWW-Authenticate"]
    assert browser.send("GET", "/sign-in").status == 200
    cookie = browser.sign_in("VIEWER", PASSWORD).headers["Set-Cookie"]
    assert {"HttpOnly", "SameSite=Strict"} <= set(cookie.split("; "))
    assert browser.send("GET", "/").status == 200
    browser.post("sign-out")
    assert browser.send("GET", "/api/overview").status == 401


def test_a_login_and_a_token_hold_on_every_worker_until_they_end(site):
    users(site, "add", "bo", "--role", "clerk", input=PASSWORD)
    token = users(site, "token", "bo").strip()
    browser, script = signed_in(site, "bo"), Client(site.port, {"Authorization": f"Bearer {token}"})
    port = site.start_worker("--login-minutes", 0.02, name="other").wait_until_ready().port
    assert Client(port, browser.headers).get("session")["user"] == "bo"
    assert script.get("session")["via"] == "token"

    on_loopback = Client(port, {"X-Forwarded-User": "manager"})  # This one trusts no proxy.
    assert on_loopback.send("GET", "/api/overview").status == 200
    assert on_loopback.send("POST", "/api/close", NOT_JSON).status == 401
    assert on_loopback.sign_in("manager", PASSWORD).status == 200
    eventually(lambda: on_loopback.send("GET", "/api/jobs").status == 401)
    site.workers[-1].stop()

    stored = b"".join(message.value() or b"" for message in site.messages("internal.users"))
    public = json.dumps(site.records("audit-trail")).encode()
    for secret in (PASSWORD, token, browser.headers["Cookie"].partition("=")[2]):
        assert secret.encode() not in stored + public
    assert (b"$argon2id$" in stored, b"argon2" in public) == (True, False)

    users(site, "remove", "bo")
    assert [client.send("GET", "/api/jobs").status for client in (browser, script)] == [401, 401]


def test_a_new_password_ends_the_other_logins(site):
    here, elsewhere = signed_in(site, "clerk"), signed_in(site, "clerk")
    wrong = {"password": "not the password", "new_password": PASSWORD}
    assert here.send("POST", "/api/password", wrong).status == 400
    assert here.post("password", password=PASSWORD, new_password=PASSWORD)["user"] == "clerk"
    assert elsewhere.send("GET", "/api/jobs").status == 401


def test_a_trusted_proxy_names_a_user_but_gives_no_role(site):
    def close_as(name):
        return Client(site.port, {"X-Forwarded-User": name}).send("POST", "/api/close", NOT_JSON)

    assert [close_as(name).status for name in ("Manager", "clerk", "stranger")] == [400, 403, 403]


def test_wrong_passwords_are_slowed_and_recorded_without_what_was_typed(site):
    replies = [Client(site.port).sign_in("my-password-by-mistake", "x") for _ in range(4)]
    assert [reply.status for reply in replies[:3]] == [401] * 3
    assert (replies[3].status, int(replies[3].headers["Retry-After"]) > 0) == (429, True)
    trail = site.run("trail", "--search", "sign failed", "--format", "json").stdout
    assert [entry["who"] for entry in json_lines(trail)] == ["(no such user)"] * 3


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(site):
    with socket.create_connection(("127.0.0.1", site.port), timeout=60) as link:
        link.sendall(
            "POST /api/upload?name=a.csv HTTP/1.1\r\nHost: localhost\r\nX-Forwarded-User: clerk\r\n"
            f"Content-Length: {MAX_UPLOAD_BYTES + 1}\r\n\r\n".encode()
        )
        assert link.recv(100).split()[1] == b"413"
