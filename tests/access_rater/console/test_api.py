"""The console's answers, from an index of a Simulation. Each is checked against the OpenAPI."""

import json
from datetime import timedelta
from decimal import Decimal

import jsonschema
import msgspec
import pytest

from access_rater.cli.traffic import month_of_traffic
from access_rater.console.api.router import Router
from access_rater.console.api.routes import ROUTES
from access_rater.console.api.views import Views
from access_rater.console.backend.following import Follower
from access_rater.console.backend.index import Index
from access_rater.console.wire import Question
from rating import statements
from rating.rater import Rater
from rating.statements import total_of
from rating.totals import Sheet, Sum
from tests.support.billing import close, recycle, rerate, write_off
from tests.support.company import CONFIG, NOW, body_of, call
from tests.support.components import IN_COMPONENTS
from tests.support.console import plan_in
from tests.support.months import PENNY, minutes
from tests.support.reading import read_now
from topics.formats.messages import Sums
from topics.formats.stored import pack

OCTOBER = {"period": "2026-10"}
ACME = {"period": "2026-10", "customer": "ACME"}


class Console:
    def __init__(self, simulation, folder):
        self.simulation = simulation
        self.follower = Follower(Index())
        self.follower.cluster = simulation
        self._router = Router(plan_in(folder), self.follower, lifeline=-1)
        self._views = Views(self.follower, Rater(CONFIG))
        self.description = json.loads(self.ask("GET", "openapi.json").body)

    def ask(self, method, route, query=(), body=b""):
        self.simulation.drain()
        read_now(self.follower.catch_up(self.simulation))
        query = {name: str(value) for name, value in dict(query).items()}
        return read_now(
            self._router.answer(Question(method, f"/api/{route}", query, body), self._views)
        )

    def __call__(self, route, status=200, body=None, **query):
        method = "GET" if body is None else "POST"
        given = self.ask(method, route, query, body)
        assert given.status == status, given.body
        responses = self.description["paths"][f"/api/{route}"][method.lower()]["responses"]
        content = responses.get(str(status), responses["default"])["content"][given.content_type]
        is_json = given.content_type == "application/json"
        value = json.loads(given.body) if is_json else given.body.decode()
        jsonschema.validate(
            value, content["schema"] | {"components": self.description["components"]}
        )
        return value


@pytest.fixture
def console(simulation, tmp_path):
    console = Console(simulation, tmp_path)
    yield console
    console.follower.index.sql.close()


def test_every_route_answers_as_its_description_says(simulation, console):
    simulation.publish(minutes(1000), *month_of_traffic(CONFIG, 300, 1, "2026-10"))
    close(simulation, "2026-10")
    line = {"office": "ATL", "element": "orig-direct", "jurisdiction": "interstate"}
    known = ACME | line | {"rate": "0.001343", "by": "office", "reason": "no_rate"}
    simulation.publish(minutes(1, office="NYC"))
    assert console.description["paths"].keys() == ROUTES.keys()
    for path in (path for path, route in ROUTES.items() if route.runs == "view"):
        operations = console.description["paths"][path]
        names = [each["name"] for each in operations.get("get", {}).get("parameters", ())]
        query = {name: known[name] for name in names if name in known}
        body = body_of(call()) if "post" in operations else None
        value = console(path.removeprefix("/api/"), body=body, **query)
        assert value["rows"] if "limit" in names else value


def test_sums_follow_the_total_lines_through_a_correction(simulation, console):
    simulation.publish(*month_of_traffic(CONFIG, 300, 1, "2026-10"), minutes(1000))
    before = console("month", **OCTOBER)["amount"]
    rerate(simulation, PENNY, "2026-10")
    month, lines = console("month", **OCTOBER), simulation.lines()
    assert (month["amount"], month["customers"]) == (total_of(lines), 2)
    assert month["amount"] != before

    acme = [line for line in lines if line.customer == "ACME"]
    assert console("lines", limit=500, **ACME)["rows"] == json.loads(msgspec.json.encode(acme))
    assert console("customers", **OCTOBER)["rows"][0]["amount"] == total_of(acme)
    for by in ("office", "element"):
        rows = console("groups", by=by, **ACME)["rows"]
        assert str(sum(Decimal(row["amount"]) for row in rows)) == total_of(acme)


def test_usage_that_is_billed_in_components_counts_once(simulation, console):
    simulation.append(simulation.topics.sums, 0, None, pack(Sums(IN_COMPONENTS, [])))
    assert console("month", **OCTOBER)["minutes"] == 177
    assert console("customers", **OCTOBER)["rows"][0]["minutes"] == 177
    offices = console("groups", by="office", **ACME)["rows"]
    assert {row["id"]: row["minutes"] for row in offices} == {"ATL": 170, "NYC": 7}


def test_a_month_has_every_day_with_its_minutes_and_revenue(simulation, console):
    simulation.publish(minutes(1000), minutes(7, id="z", cic="0902", direction="terminating"))
    days = console("month", **OCTOBER)["days"]
    assert len(days) == 31
    assert [day for day in days if day["calls"]] == [
        {
            "day": "2026-10-10",
            "originating_minutes": 1000,
            "terminating_minutes": 7,
            "calls": 2,
            "queries": 0,
            "amount": "1.34",
        }
    ]
    assert console("month", **ACME)["days"][9]["calls"] == 1


def test_accounts_are_paged_and_searched_by_id_or_name(simulation, console):
    def month_of(account, count):
        line = Sum("eucl", "interstate", "1.00", "query", None, Decimal(count))
        return Sheet(account, "2026-10", None, [line])

    def ids(**query):
        page = console("customers", **OCTOBER, **query)
        return [row["id"] for row in page["rows"]], page["more"]

    accounts = [month_of(f"A-{n}", n) for n in range(1, 61)]
    simulation.append(simulation.topics.sums, 0, None, pack(Sums(accounts, [])))
    simulation.publish(minutes(1))
    assert ids(limit=2) == (["A-60", "A-59"], True)
    assert ids(offset=59) == (["A-1", "ACME"], False)
    assert ids(search="a-6") == (["A-60", "A-6"], False)
    assert ids(search="long dist") == (["ACME"], False)
    assert ids(kind="carrier") == (["ACME"], False)
    assert ids(kind="subscriber", offset=59) == (["A-1"], False)
    assert ids(search="%") == ids(search="' OR ''='") == ([], False)
    assert console("lines", customer="A-6", **OCTOBER)["rows"][0]["office"] is None


def test_suspense_shows_each_open_item_once_with_its_first_age(simulation, console):
    simulation.publish(*(minutes(1, id=name, cic="9999") for name in "abc"), minutes(1))
    assert len(console("suspense-items", reason="unknown_customer")["rows"]) == 3
    simulation.now += timedelta(days=1)
    recycle(simulation)
    write_off(simulation, "gone", ids=("a", "b"))

    (item,) = console("suspense-items", reason="unknown_customer")["rows"]
    assert (item["id"], item["attempt"], item["since"]) == ("c", 2, NOW.isoformat())
    assert [(row["count"], row["oldest"]) for row in console("suspense")] == [(1, NOW.isoformat())]
    assert console("overview")["outcomes"] == {
        "received": 4,
        "rated": 1,
        "skipped": 2,
        "suspended": 1,
        "skipped_by_reason": {"written_off": 2},
    }


def test_a_statement_in_parts_is_listed_and_given_whole(simulation, console, monkeypatch):
    monkeypatch.setattr(statements, "LINES_PER_PART", 1)
    simulation.publish(minutes(1000), minutes(1000, "2026-09-10"))
    close(simulation, "2026-10")
    heads = console("statements", **OCTOBER)["rows"]
    assert [(h["customer"], h["lines"], h["total"]) for h in heads] == [
        ("ACME", 2, "2.68"),
        ("ZENITH", 0, "0.00"),
    ]
    assert len(console("statement", **ACME)["lines"]) == 2
    assert console("statement.csv", **ACME).count("2026-10-ACME") == 2


@pytest.mark.parametrize(
    ("route", "query", "status", "why"),
    [
        ("month", {}, 400, "missing required field `period`"),
        ("month", {"period": "2026-13"}, 400, "period"),
        ("month", {"period": "2026-10\n"}, 400, "period"),
        ("customers", OCTOBER | {"limit": 501}, 400, "<= 500"),
        ("customers", OCTOBER | {"serach": "a"}, 400, "unknown field `serach`"),
        ("groups", ACME | {"by": "1; DROP TABLE lines"}, 400, "by"),
        ("statement", ACME, 404, "has no statement"),
        ("line", ACME | {"element": "x", "jurisdiction": "voip"}, 404, "no such line"),
    ],
)
def test_a_wrong_question_is_told_what_is_wrong(console, route, query, status, why):
    assert why in console(route, status, **query)["error"]


def test_nothing_but_the_described_routes_and_methods_is_answered(console):
    assert console.ask("DELETE", "statement", ACME).status == 405
    assert console.ask("GET", "tables").status == 404


def test_lag_is_what_has_waited_since_the_last_look(simulation, console):
    committed = {}

    async def positions():
        return committed

    def behind_after(*events):
        simulation.publish(*events)
        read_now(console.follower.measure_lag(simulation))
        return console.follower.behind["route"]

    simulation.positions = positions
    assert [behind_after(), behind_after(call(), call()), behind_after()] == [0, 0, 2]
    committed.update(read_now(simulation.end_offsets("cdr")))
    assert behind_after(call()) == 0
