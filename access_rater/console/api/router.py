"""Answers every route: checks who is asking, then what is asked, and only then does it."""

import asyncio
from typing import Any

import msgspec

from access_rater.console.api.authentication import Authenticator, Caller
from access_rater.console.api.dispatch import Dispatcher
from access_rater.console.api.openapi import description
from access_rater.console.api.request import Request
from access_rater.console.api.route import Route, Who
from access_rater.console.api.routes import ROUTES
from access_rater.console.api.views import Views
from access_rater.console.backend.following import Follower
from access_rater.console.errors import Refusal, refusal_for
from access_rater.console.jobs.store import JobStore
from access_rater.console.plan import Plan
from access_rater.console.wire import UPLOAD_PATH, Answer, Credentials, Question
from topics.formats.results import encode

DESCRIPTION_PATH = "/api/openapi.json"

_VIEW_SECONDS = 20
_ANSWER_SECONDS = 30


class Router:
    def __init__(self, plan: Plan, follower: Follower, lifeline: int) -> None:
        self._plan, self._authenticator = plan, Authenticator(follower)
        self._dispatcher = Dispatcher(JobStore(plan.data_dir), lifeline)

    async def answer(self, question: Question, views: Views) -> Answer:
        """Returns the route's result or its failure. One page's bug never ends the process."""
        try:
            return await self._answer(question, views)
        except Exception as error:
            refusal = refusal_for(error, question.path)
            return Answer.error(refusal.status, str(refusal), refusal.headers)

    async def _answer(self, question: Question, views: Views) -> Answer:
        route = ROUTES.get(question.path)
        caller = await self._admit(question, route.who if route else "anyone")
        if (question.method, question.path) == ("GET", DESCRIPTION_PATH):
            return Answer(encode(description()))
        if route is None:
            raise Refusal(404, f"There is no such route. {DESCRIPTION_PATH} lists them.")
        if question.method != route.method:
            raise Refusal(405, f"This route takes {route.method}.", {"Allow": route.method})

        asked = _asked(question, route)
        if route.runs == "view":
            result = await asyncio.wait_for(route.handler(views, asked), _VIEW_SECONDS)
            return result if isinstance(result, Answer) else Answer(encode(result))
        request = Request(self._plan, views.config, self._authenticator, question.given, caller)
        if route.runs == "here":
            result = await asyncio.wait_for(route.handler(request, asked), _ANSWER_SECONDS)
            return Answer(encode(result), headers=request.headers, file=request.file)
        job = self._dispatcher.job_for(request, question.path, asked)
        if route.runs == "waited":
            return Answer(b"", awaited_job=job.id)
        return Answer(encode(job), status=202, headers={"Location": f"/api/job?id={job.id}"})

    async def _admit(self, question: Question, who: Who) -> Caller | None:
        """Refuses one who may not use the route. Returns the user, where that matters to it."""
        given = question.given
        if who == "anyone" and given.may_look:
            return None
        if given.names_someone or who == "open":
            await self._authenticator.refresh(surely=question.method == "POST")
        caller = self._authenticator.caller(given)
        _check_allowed(who, caller, given)
        return caller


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
    """Returns the request's fields, checked against the shape that the route takes."""
    if route.takes is bytes:
        return question.body
    try:
        if route.method == "GET" or question.path == UPLOAD_PATH:
            return msgspec.convert(question.query, route.takes, strict=False)
        if question.query:
            raise Refusal(400, "This route takes its fields as JSON in the body, not in the query.")
        return msgspec.json.decode(question.body or b"{}", type=route.takes)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Refusal(400, str(error).replace("$.", "")) from None
