"""What every request to the console's port must pass, and the headers on every answer."""

import base64
import hashlib
import hmac
import re
from collections.abc import Awaitable, Callable
from ipaddress import ip_address

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from access_rater.console.other_sites import is_from_another_site
from access_rater.console.settings import WebSettings
from access_rater.console.wire import (
    EXPLAIN_PATH,
    LOGIN_COOKIE,
    MANUAL_PATH,
    NOBODY,
    SESSION_PATH,
    SIGN_IN_PAGE,
    SIGN_IN_PATH,
    SIGN_OUT_PATH,
    Credentials,
    Session,
)
from access_rater.users.hashing import SCRIPT_PREFIX

_OPEN_PATHS = ("/healthz", "/readyz")  # probes carry no token, and these tell nothing of billing
_FOR_SIGNING_IN = (SIGN_IN_PAGE, SESSION_PATH, SIGN_IN_PATH, SIGN_OUT_PATH)
_PUBLIC_FOLDERS = ("/static/", f"{MANUAL_PATH}/")  # the same for every company
_OTHER_SITE = (
    "The console does not act for other sites' pages. If this is its own page, behind a proxy, "
    "give the proxy's host name with --allowed-host."
)
_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::\d{1,5})?", re.ASCII)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


async def _nobody(_: Credentials) -> Session:
    return NOBODY


def guard(
    settings: WebSettings, identify: Callable[[Credentials], Awaitable[Session]] = _nobody
) -> Middleware:
    """Returns the middleware that checks a request's host, its site and its right to look.

    The API checks a user's login or token itself. For other paths, `identify` does.
    """
    allowed_hosts = set(map(str.lower, settings.allowed_hosts))
    names = {"localhost", settings.host.lower(), *allowed_hosts}

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        is_ours = _is_ours(request.headers.get("Host", ""), names)
        if request.method not in ("GET", "HEAD") and request.path != EXPLAIN_PATH:
            # A site that has pointed its own name at this machine is its own origin.
            by_its_name = not is_ours and "Origin" in request.headers
            if by_its_name or is_from_another_site(request, allowed_hosts):
                return refusal(403, _OTHER_SITE)
        if request.path in _OPEN_PATHS:
            return await handler(request)
        if not is_ours:
            return refusal(421, "This host name is not known here. Add it with --allowed-host.")
        given = credentials_of(request, settings)
        if not given.may_look and (answer := await _turned_away(request, given)):
            return answer
        return await handler(request)

    async def _turned_away(request: web.Request, given: Credentials) -> web.Response | None:
        path = request.path
        if path in (*_FOR_SIGNING_IN, MANUAL_PATH) or path.startswith(_PUBLIC_FOLDERS):
            return None
        if path.startswith("/api/") and given.names_someone:
            return None
        is_browsing = path == "/" and "text/html" in request.headers.get("Accept", "")
        session = await identify(given) if given.names_someone or is_browsing else NOBODY
        if session.user is not None:
            return None
        if is_browsing and session.has_users and "token" not in request.query:
            return web.Response(status=303, headers={"Location": SIGN_IN_PAGE})
        answer = refusal(401, "Give the console's token as the password, or as a bearer token.")
        if "X-Requested-With" not in request.headers:  # The pages have a form of their own.
            answer.headers["WWW-Authenticate"] = 'Basic realm="access-rater"'
        return answer

    return check


def credentials_of(request: web.Request, settings: WebSettings) -> Credentials:
    """Returns what the request offers as proof of who sent it.

    A user's token is never taken as a password, which a browser would send again by itself.
    """
    headers, address = request.headers, request.remote or ""
    may_look = settings.token is None or _is_token(_offered_token(request), settings.token)
    scheme, _, token = as_text(headers.get("Authorization", "")).partition(" ")
    is_script = scheme.lower() == "bearer" and token.strip().startswith(SCRIPT_PREFIX)
    named: list[str] = []
    if settings.trusts(address):
        named = headers.getall(settings.proxy_user_header, [])
        forwarded = ",".join(headers.getall("X-Forwarded-For", []))
        address = forwarded.rpartition(",")[2].strip() or address
    return Credentials(
        may_look=may_look,
        script_token=token.strip() if is_script else None,
        # A second header may be the browser's own, which the proxy let through.
        proxy_user=as_text(", ".join(named)).strip() or None,
        login=as_text(request.cookies.get(LOGIN_COOKIE, "")) or None,
        address=as_text(address)[:100],
        is_https=headers.get("Origin", "").startswith("https:"),
    )


def as_text(text: str) -> str:
    return text.encode("utf-8", "replace").decode()


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)


def refusal(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


def _is_ours(header: str, names: set[str]) -> bool:
    """Accepts a known name, or a bare address, which no other site can point at this machine."""
    if not (host := _HOST.fullmatch(header.lower())):
        return False
    try:
        ip_address(host["ipv6"] or host["name"])
    except ValueError:
        return host["name"] in names
    return True


def _offered_token(request: web.Request) -> bytes:
    scheme, _, value = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return value.strip().encode("utf-8", "replace")
    try:
        return base64.b64decode(value).partition(b":")[2] if scheme.lower() == "basic" else b""
    except ValueError:
        return b""


def _is_token(offered: bytes, token: str) -> bool:
    """Digests are compared, so that the time taken tells neither the token nor its length."""
    digests = (hashlib.sha256(text).digest() for text in (offered, token.encode()))
    return hmac.compare_digest(*digests)
