"""FreeSWITCH's mod_xml_cdr: a document for each leg, with the content of its JSON record."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from access_rater.sources.converting import convert, noting_names
from access_rater.sources.drafts import Draft
from access_rater.sources.opening import Opened
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.switches.freeswitch_json import draft_of_leg
from access_rater.sources.text.json_objects import MAX_NESTING
from access_rater.sources.text.xml_elements import elements, has_element, parse
from rating.inputs import Received
from topics.formats.fields import Malformed


def recognises(file: Opened) -> bool:
    return has_element(file, "cdr") and (
        has_element(file, "variables") or has_element(file, "channel_data")
    )


def read(file: Opened, source: Source) -> Iterator[Received]:
    file.unseen = {name for rule in source.rules for name in rule.patterns}
    legs = elements(file, ["cdr"], around=["cdrs"])
    return convert(legs, lambda body: noting_names(file, _draft(body)), source)


def _draft(body: bytes) -> Draft:
    return draft_of_leg(_as_object(parse(body), MAX_NESTING))._replace(former=None)


def _as_object(element: Element, depth: int) -> dict[str, Any]:
    """Each transfer adds a `callflow`, so those are a list. Of other namesakes, the first stays."""
    if not depth:
        raise Malformed(f"the record is nested over {MAX_NESTING} deep")
    members: dict[str, Any] = dict(element.attrib)
    flow = []
    for child in element:
        value = _as_object(child, depth - 1) if len(child) else (child.text or "").strip()
        if child.tag == "callflow":
            flow.append(value)
        else:
            members.setdefault(child.tag, value)
    return members | {"callflow": flow} if flow else members


READER = Reader(
    name="freeswitch-xml",
    description="FreeSWITCH XML",
    recognises=recognises,
    read=read,
    is_in_utc=True,
)
