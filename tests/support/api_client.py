"""Uses a running worker's API as a script or a browser would."""

import http.client
import json
from contextlib import closing
from typing import NamedTuple
from urllib.parse import urlencode

import jsonschema

from access_rater.console.api.openapi import description
from tests.support.deployment import eventually


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Client:
    """`get`, `post` and `job` check each answer against the API's own description."""

    def __init__(self, port, headers=None):
        self.port, self.headers = port, dict(headers or {})

    def send(self, method, path, body=None, headers=None, **query):
        target = f"{path}?{urlencode(query)}" if query else path
        data = json.dumps(body) if isinstance(body, dict) else body
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as link:
            link.request(method, target, data, self.headers | (headers or {}))
            answer = link.getresponse()
            return Reply(answer.status, answer.headers, answer.read())

    def sign_in(self, name, password):
        reply = self.send("POST", "/api/sign-in", {"name": name, "password": password})
        if reply.status == 200:
            self.headers["Cookie"] = reply.headers["Set-Cookie"].partition(";")[0]
        return reply

    @property
    def description(self):
        return self.send("GET", "/api/openapi.json").json

    def get(self, route, **query):
        return self._value(self.send("GET", f"/api/{route}", **query), "get", route)

    def post(self, route, **body):
        return self._value(self.send("POST", f"/api/{route}", body), "post", route)

    def upload(self, name, data):
        return self._value(self.send("POST", "/api/upload", data, name=name), "post", "upload")

    def job(self, route, state="done", **body):
        return self.ended(self.post(route, **body), state)

    def ended(self, job, state="done"):
        def ended():
            now = self.get("job", id=job["id"])
            return now["state"] != "running" and now

        done = eventually(ended, 120)
        assert done["state"] == state, done
        self._check(done, "post", job["route"], 202)
        return done

    def _value(self, reply, method, route):
        assert reply.status in (200, 202), reply.body
        if reply.headers.get_content_type() != "application/json":
            return reply.body
        self._check(reply.json, method, f"/api/{route}", reply.status)
        return reply.json

    def _check(self, value, method, path, status):
        response = description()["paths"][path][method]["responses"][str(status)]
        schema = response["content"]["application/json"]["schema"]
        whole = schema | {"components": description()["components"]}
        jsonschema.Draft202012Validator(whole).validate(value)
