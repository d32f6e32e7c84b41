"""FreeSWITCH's mod_json_cdr: one object for each leg of a call."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from urllib.parse import unquote

from access_rater.sources.converting import convert, noting_names
from access_rater.sources.drafts import Draft, Fields, Skip
from access_rater.sources.opening import Opened
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import Rule
from access_rater.sources.switches.calls import call_fields, own_length_ms
from access_rater.sources.text.cells import seconds
from access_rater.sources.text.json_objects import objects
from access_rater.sources.text.json_paths import value_at
from access_rater.sources.text.spellings import is_written_zero
from rating.inputs import Received
from rating.numbers import read_number
from topics.formats.fields import EPOCH, Malformed, parse_object

_VARIABLES = re.compile(rb'"variables"\s*:\s*\{')
_GATEWAY = re.compile(r"sofia/gateway/([^/]+)/")


def recognises(file: Opened) -> bool:
    return b'"start_uepoch"' in file.head and _VARIABLES.search(file.head) is not None


def read(file: Opened, source: Source) -> Iterator[Received]:
    file.unseen = {name for rule in source.rules for name in rule.patterns}
    return convert(
        objects(file), lambda body: noting_names(file, draft_of_leg(parse_object(body))), source
    )


def draft_of_leg(leg: dict[str, Any]) -> Draft:
    variables, profile = leg.get("variables"), _first_profile(leg)
    uuid = _text(variables, "uuid")
    set_up = _time(variables, "start_uepoch")
    if not uuid or set_up is None:
        raise Malformed(f"variables.{'start_uepoch' if uuid else 'uuid'} is missing")
    if _is_b_leg(variables, profile):
        raise Skip("not_a_call", "a B leg: its call is rated from the A leg")
    times = call_fields(set_up, _time(variables, "answer_uepoch"), _time(variables, "end_uepoch"))
    called = _text(profile, "destination_number") or _text(variables, "sip_to_user")
    fields = times | {
        "id": uuid,
        "calling_number": _text(profile, "caller_id_number") or _text(variables, "sip_from_user"),
        "called_number": called,
        "elapsed_ms": own_length_ms(
            times, _seconds(variables, "duration"), _seconds(variables, "billsec") or timedelta()
        ),
    }
    dialled = _GATEWAY.search(_text(variables, "last_arg"))
    facts = {
        "context": _text(profile, "context"),
        "accountcode": _text(variables, "accountcode"),
        "channel": _text(variables, "channel_name"),
        "switchname": _text(leg, "switchname"),
        "gateway": _text(variables, "sip_gateway_name")
        or _text(variables, "sip_gateway")
        or (dialled and dialled[1]),
    }

    def cell(name: str) -> Any:
        found = facts.get(name) or value_at(variables, name)
        for holder in (profile, leg):
            found = value_at(holder, name) if found is None else found
        return unquote(found) if isinstance(found, str) and name not in facts else found

    return Draft(
        fields | _caller_of_outbound(variables, profile, fields),
        cell,
        partial(_carriers_leg, variables),
        former=fields,
        call=_origin_of_loopback(variables) or uuid,
    )


def _caller_of_outbound(variables: Any, profile: Any, call: Fields) -> Fields:
    """Once a leg that it began is answered, the switch gives the called party as the caller."""
    called = {read_number(call["called_number"]), read_number(_text(variables, "sip_to_user"))}
    is_swapped = _text(profile, "caller_id_name") == "Outbound Call"
    is_swapped |= read_number(call["calling_number"]) in called
    if not is_swapped or _text(variables, "direction") != "outbound":
        return {}
    callers = (
        _text(variables, "origination_caller_id_number"),
        _text(profile, "ani"),
        _text(variables, "sip_from_user"),
    )
    real = (n for n in callers if n.strip("0") and read_number(n) not in called)
    return {"calling_number": next(real, None)}


def _carriers_leg(variables: Any, call: Fields, _: Rule | None) -> Fields:
    """A leg that points away from the carrier stands for the one that it was bridged to."""
    toward_carrier = "inbound" if call.get("direction") == "terminating" else "outbound"
    own = _origin_of_loopback(variables) or _text(variables, "uuid")
    names = ("bridge_uuid", "last_bridge_to", "signal_bond")
    partner = next(filter(None, (_text(variables, name) for name in names)), None)
    points_away = _text(variables, "direction") != toward_carrier
    return {
        "carrier_channel": f"{toward_carrier}/{own}",
        "channel_alias": f"{toward_carrier}/{partner}" if partner and points_away else None,
    }


def _origin_of_loopback(variables: Any) -> str:
    """A call that passes through a loopback comes back in as a second A leg."""
    if _text(variables, "loopback_leg").upper() != "B":
        return ""
    return _text(variables, "other_loopback_from_uuid") or _text(
        variables, "other_loopback_leg_uuid"
    )


def _first_profile(leg: dict[str, Any]) -> Any:
    """The call as it arrived. Each transfer puts a newer profile in front."""
    flow = leg.get("callflow")
    step = flow[-1] if isinstance(flow, list) and flow else flow
    return step.get("caller_profile") if isinstance(step, dict) else None


def _is_b_leg(variables: Any, profile: Any) -> bool:
    """An outbound leg that no other leg started, as the API makes, is a call of its own."""
    if _text(variables, "originator") or _text(variables, "originating_leg_uuid"):
        return True
    call = _text(variables, "call_uuid")
    has_originator = isinstance(profile, dict) and bool(profile.get("originator"))
    started_by_another = has_originator or call not in ("", _text(variables, "uuid"))
    return started_by_another and _text(variables, "direction") == "outbound"


def _text(holder: Any, name: str) -> str:
    value = holder.get(name) if isinstance(holder, dict) else None
    return unquote(str(value)).strip() if isinstance(value, str | int) else ""


def _seconds(variables: Any, name: str) -> timedelta | None:
    return seconds(name, text) if (text := _text(variables, name)) else None


def _time(variables: Any, name: str) -> datetime | None:
    text = _text(variables, name)
    if not text or is_written_zero(text):
        return None
    if not re.fullmatch(r"[0-9]{15,16}", text):
        raise Malformed(f"variables.{name} {text[:40]!r} is not a time in microseconds")
    return EPOCH + timedelta(microseconds=int(text))


READER = Reader(
    name="freeswitch-json",
    description="FreeSWITCH JSON",
    recognises=recognises,
    read=read,
    is_in_utc=True,
)
