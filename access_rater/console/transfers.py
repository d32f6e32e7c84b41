"""What passes between a browser and the worker's disk, without going through the console's process.

Here the worker only waits, or copies bytes, so rating is not held up.
"""

import asyncio
from collections.abc import AsyncIterator
from pathlib import Path, PurePath
from urllib.parse import quote

from aiohttp import web
from aiohttp.http_exceptions import HttpProcessingError

from access_rater.console.errors import Refusal
from access_rater.console.guard import refusal
from access_rater.console.jobs.store import CUT_SHORT, JobFolder
from access_rater.console.uploads import Upload, Uploads
from topics.formats.results import encode

_CHUNK_BYTES = 2**18
_SILENT_SECONDS = 60
_POLL_SECONDS = 0.05
_TYPES = {".pdf": "application/pdf", ".zip": "application/zip", ".csv": "text/csv; charset=utf-8"}


async def take_upload(request: web.Request, uploads: Uploads, allowed: Upload) -> web.Response:
    if request.content_type.startswith("multipart/"):
        return refusal(415, "Send the file itself as the body, as `curl --data-binary` does.")
    declared = request.content_length or 0
    try:
        upload = await uploads.receive(allowed.name, allowed.user, declared, _chunks(request))
    except Refusal as error:
        return refusal(error.status, str(error))
    except (TimeoutError, ConnectionError, HttpProcessingError, web.RequestPayloadError):
        return refusal(400, "The file did not arrive whole. Upload it again.")
    except OSError as error:
        return refusal(507, f"The worker could not keep the file: {error.strerror}.")
    return web.json_response(body=encode(upload))


async def answer_of(folder: JobFolder) -> web.StreamResponse:
    """Waits for a job, and answers with its result."""
    while (record := folder.read()) and record.job.state == "running":  # noqa: ASYNC110
        await asyncio.sleep(_POLL_SECONDS)
    if record is None:
        return refusal(503, CUT_SHORT)
    if record.job.error is not None:
        return refusal(record.status, record.job.error)
    if record.job.file is not None:
        return download(folder.download, record.job.file)
    return web.FileResponse(folder.result, headers={"Content-Type": "application/json"})


def download(path: Path, name: str) -> web.FileResponse:
    plain = "".join(c if c.isascii() and (c.isalnum() or c in "._-") else "_" for c in name)
    exact = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    headers = {
        "Content-Type": _TYPES[PurePath(name).suffix],
        "Content-Disposition": f'attachment; filename="{plain}"{exact}',
    }
    return web.FileResponse(path, headers=headers)


async def _chunks(request: web.Request) -> AsyncIterator[bytes]:
    while chunk := await asyncio.wait_for(request.content.read(_CHUNK_BYTES), _SILENT_SECONDS):
        yield chunk
