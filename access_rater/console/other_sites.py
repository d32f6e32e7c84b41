"""Tells whether another site's page made a request, from what a browser adds and a page cannot."""

from collections.abc import Collection
from urllib.parse import urlsplit

from aiohttp import web


def is_from_another_site(request: web.Request, allowed_hosts: Collection[str]) -> bool:
    """Says whether another site's page sent it. One with no browser's headers is a program's."""
    site = request.headers.get("Sec-Fetch-Site")
    if site not in (None, "same-origin", "none"):
        return True
    if (origin := request.headers.get("Origin", request.headers.get("Referer"))) is None:
        return False
    try:
        page = urlsplit(origin.lower())
    except ValueError:
        return True
    if page.netloc and page.netloc == request.headers.get("Host", "").lower():
        return False
    # A proxy may have changed the Host. Then the browser itself must say that the page is ours.
    return site != "same-origin" or page.hostname not in allowed_hosts
