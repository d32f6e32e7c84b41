"""Checks a question, and turns its view's result or failure into an answer."""

import asyncio
import logging

import msgspec
from aiokafka.errors import KafkaError

from access_rater.console.backend.openapi import description
from access_rater.console.backend.routes import ROUTES
from access_rater.console.backend.views import NotFound, Views
from access_rater.console.wire import Answer, Question
from rating.errors import OperatingError
from topics.formats.results import encode

log = logging.getLogger(__name__)

DESCRIPTION_PATH = "/api/openapi.json"
_VIEW_SECONDS = 20


async def answer(views: Views, question: Question) -> Answer:
    if (question.method, question.path) == ("GET", DESCRIPTION_PATH):
        return Answer(encode(description()))
    if (route := ROUTES.get(question.path)) is None:
        return Answer.error(404, f"There is no such route. {DESCRIPTION_PATH} lists them.")
    if question.method != route.method:
        return Answer.error(405, f"This route takes {route.method}.", {"Allow": route.method})
    try:
        given = question.body
        if route.takes is not bytes:
            given = msgspec.convert(question.query, route.takes, strict=False)
    except msgspec.ValidationError as error:
        return Answer.error(400, str(error).replace("$.", ""))
    try:
        async with asyncio.timeout(_VIEW_SECONDS):
            return route.render(await route.view(views, given))
    except NotFound as error:
        return Answer.error(404, str(error))
    except (OperatingError, KafkaError, TimeoutError) as error:
        return Answer.error(503, str(error) or "Kafka is not answering.")
    except Exception:  # One page's bug must not cost the index.
        log.exception("the console failed to answer %s", question.path)
        return Answer.error(500, "The console failed. The worker's log has the cause.")
