"""What every request to the console's port must pass, and the headers on every answer."""

import base64
import hashlib
import hmac
import re
from ipaddress import ip_address

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from access_rater.web.settings import WebSettings

_OPEN_PATHS = ("/healthz", "/readyz")  # probes carry no token, and these tell nothing of billing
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


def guard(settings: WebSettings) -> Middleware:
    names = {"localhost", settings.host.lower(), *map(str.lower, settings.allowed_hosts)}

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path in _OPEN_PATHS:
            return await handler(request)
        if not _is_ours(request.headers.get("Host", ""), names):
            return refusal(421, "This host name is not known here. Add it with --allowed-host.")
        if settings.token and not _is_token(_offered_token(request), settings.token):
            answer = refusal(401, "Give the console's token as the password, or as a bearer token.")
            answer.headers["WWW-Authenticate"] = 'Basic realm="access-rater"'
            return answer
        return await handler(request)

    return check


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)


def refusal(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


def _is_ours(header: str, names: set[str]) -> bool:
    """Another site can point its own name at this machine, but never a bare address."""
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
