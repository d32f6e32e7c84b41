"""Serves a manual behind the console's guard, with no worker and no Kafka."""

import asyncio
import threading
from contextlib import contextmanager

from aiohttp import web
from aiohttp.test_utils import TestServer

from access_rater.console.guard import add_headers, guard
from access_rater.console.manual.routes import manual_routes
from access_rater.console.pages import static_routes
from access_rater.console.settings import WebSettings

TOKEN = "0123456789abcdef"
PAGES = {
    "README.md": """\
# The manual

Start with the [words](words.md).

## For a clerk

| To | Read |
|---|---|
| be paid | [Accounts](accounts.md), and [its late charge](accounts.md#the-late-charge) |

## Reference

- [Commands](reference/commands.md)
""",
    "accounts.md": """\
# Accounts

Raw <b>HTML</b> is text. <script>alert(1)</script> See `docs/examples/load.py`.

![A dot](dot.svg)

## Payments

A payment that is late may bear a charge. A charge is paid late.
No PIU, not even a PIU of 0, counts.

```sh
# not a heading
access-rater pay
```

### Returned checks

| Check | Amount |
|---|--:|
| `value.converter=org.apache.kafka.connect.json.JsonConverter` | 4.50 |

## The late charge

It is 1.5% a month. [Closing](reference/commands.md#close) works it out.

## Payments

Take a backup first. Accept what is unbilled.
""",
    "words.md": """\
# Words

- **CIC:** a carrier's code.
- **PIU, PVU:** the factors.

## Backups

Keep two copies.
""",
    "reference/commands.md": """\
# Commands

Back to [the contents](../README.md), or [payments](../accounts.md#payments).

## `close`

It adds each late charge.

| Option | Meaning |
|---|---|
| `--accept-unbilled` | Go on without them. |
""",
    "dot.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"/>',
    "examples/load.py": "print('loaded')\n",
    ".hidden": "not for readers\n",
}


def small_manual(folder):
    """Writes a manual whose words no writer will change."""
    for name, text in PAGES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def manual_server(folder):
    """The console has a token, which no request here gives."""
    app = web.Application(middlewares=[guard(WebSettings(token=TOKEN))])
    app.on_response_prepare.append(add_headers)
    app.add_routes([*static_routes(), *manual_routes(folder)])
    return TestServer(app)


@contextmanager
def served_manual(folder):
    """Yields the server's address. It runs on a thread, since Playwright holds this one."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    server = manual_server(folder)
    try:
        asyncio.run_coroutine_threadsafe(server.start_server(), loop).result()
        yield f"http://127.0.0.1:{server.port}"
    finally:
        asyncio.run_coroutine_threadsafe(server.close(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
