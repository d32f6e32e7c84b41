"""Checks who is asking, then what is asked, and only then answers."""

import asyncio
import logging
from typing import Any

import msgspec
from aiokafka.errors import KafkaError

from access_rater.console.backend.following import Follower
from access_rater.console.desk.dispatch import Dispatcher
from access_rater.console.desk.door import Caller, Door
from access_rater.console.desk.route import Refusal, Route, Who
from access_rater.console.desk.routes import ROUTES
from access_rater.console.desk.visit import Visit
from access_rater.console.jobs.store import JobStore
from access_rater.console.plan import Plan
from access_rater.console.wire import UPLOAD_PATH, Answer, Credentials, Question
from rating.config import Config
from rating.errors import ConfigError, OperatingError
from topics.formats.results import encode

log = logging.getLogger(__name__)

_ANSWER_SECONDS = 30


class Desk:
    def __init__(self, plan: Plan, follower: Follower, lifeline: int) -> None:
        self._plan, self._door = plan, Door(follower)
        self._dispatcher = Dispatcher(JobStore(plan.data_dir), lifeline)

    async def answer(self, question: Question, config: Config) -> Answer | None:
        """None where the caller may look, and the route is one of the views."""
        route = ROUTES.get(question.path)
        try:
            caller = await self._admit(question, route)
            if route is None:
                return None
            if question.method != route.method:
                raise Refusal(405, f"This route takes {route.method}.", {"Allow": route.method})
            visit = Visit(self._plan, config, self._door, question.given, caller)
            async with asyncio.timeout(_ANSWER_SECONDS):
                return await self._do(visit, question.path, route, _asked(question, route))
        except Refusal as refusal:
            return Answer.error(refusal.status, str(refusal), refusal.headers)
        except ConfigError as error:
            return Answer.error(400, str(error))
        except (OperatingError, KafkaError, TimeoutError) as error:
            return Answer.error(503, str(error) or "Kafka is not answering.")
        except OSError as error:
            return Answer.error(500, f"A working file failed: {error}. Check the worker's disk.")
        except Exception:
            log.exception("the console failed to answer %s", question.path)
            return Answer.error(500, "The console failed. The worker's log has the cause.")

    async def _admit(self, question: Question, route: Route | None) -> Caller | None:
        given, who = question.given, route.who if route else "anyone"
        if who == "anyone" and given.may_look:
            return None
        if given.names_someone or who == "open":
            await self._door.refresh(surely=question.method == "POST")
        caller = self._door.caller(given)
        _check_allowed(who, caller, given)
        return caller

    async def _do(self, visit: Visit, path: str, route: Route, asked: Any) -> Answer:
        if route.manner == "here":
            body = encode(await route.do(visit, asked))
            return Answer(body, headers=visit.headers, file=visit.file)
        job = self._dispatcher.job_for(visit, path, asked)
        if route.manner == "waited":
            return Answer(b"", awaited_job=job.id)
        return Answer(encode(job), status=202, headers={"Location": f"/api/job?id={job.id}"})


def _check_allowed(who: Who, caller: Caller | None, given: Credentials) -> None:
    if who == "open":
        return
    if caller is None and given.proxy_user and not given.script_token:
        raise Refusal(403, f"{given.proxy_user} is not a user here. `access-rater users` adds one.")
    if caller is None:
        ended = "Your login or token has ended. " if given.names_someone else ""
        raise Refusal(401, f"{ended}Sign in first.")
    if who != "anyone" and not caller.user.may(who):
        user = caller.user
        raise Refusal(403, f"This needs a {who}, and {user.name} is a {user.role}.")


def _asked(question: Question, route: Route) -> Any:
    try:
        if route.method == "GET" or question.path == UPLOAD_PATH:
            return msgspec.convert(question.query, route.takes, strict=False)
        if question.query:
            raise Refusal(400, "This route takes its fields as JSON in the body, not in the query.")
        return msgspec.json.decode(question.body or b"{}", type=route.takes)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Refusal(400, str(error).replace("$.", "")) from None
