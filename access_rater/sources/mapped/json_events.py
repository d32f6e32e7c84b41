"""Events in JSON, under their own field names or under the source's mapping."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from access_rater.sources.converting import convert, noting_names, skip_if_ruled_out
from access_rater.sources.drafts import Draft, Fields, Skip
from access_rater.sources.mapped.event_fields import ALL_COLUMNS, is_time, mapped_draft
from access_rater.sources.opening import Opened, Refused
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.source import MAPPING_KEYS
from access_rater.sources.switches import freeswitch_json
from access_rater.sources.text.json_objects import first_objects, listed_objects, objects
from access_rater.sources.text.json_paths import leaves, path_name, value_at
from rating.events import CALL_TIMES
from rating.inputs import MAX_EVENT_BYTES, Received, within_limit
from topics.formats.fields import Malformed, field_name, parse_object, plain_name
from topics.formats.wrappers import NoEvent, open_record, unwrap

_ARRAY = re.compile(rb"\s*\[\s*[{\]]")
# A dump of a topic may have a schema registry's bytes, or Logstash's time and host, in front.
_OBJECT_LINE = re.compile(rb"(\0.{4}|[\d-]{10}T[\d:.]+Z \S+ )?\{", re.DOTALL)
_SIDE_BY_SIDE = re.compile(rb'\}\s*\{\s*"')
_LIST_OF_OBJECTS = re.compile(rb'"([^"\\]{1,99})"\s*:\s*\[\s*(?=\{)')
_LINES_LOOKED_AT = 20
_RECORDS_LOOKED_AT = 100
_MAX_IGNORED_NAMES = 200


def recognises(file: Opened) -> bool:
    return is_json(file) and not freeswitch_json.recognises(file)


def _fits_mapping(file: Opened, source: Source) -> bool:
    """A source that names its columns can read any JSON, even FreeSWITCH's."""
    return is_json(file) if source.columns else recognises(file)


def is_json(file: Opened) -> bool:
    starts = _ARRAY.match(file.head) or file.head.lstrip().startswith(b"{")
    return bool(starts or _has_whole_line(file))


def read(file: Opened, source: Source) -> Iterator[Received]:
    """With no source, the records are passed on unparsed."""
    records = file.lines() if _is_one_a_line(file) else map(within_limit, objects(file))
    if not source.name:
        return records
    mapping = _Mapping(file, source)
    first = _documents(file.head)
    if not any(map(mapping.times_in, first)):
        if listed := _list_of_records(file.head, mapping):
            name, first = listed
            records = map(within_limit, listed_objects(file, name))
        elif source.columns and first and not any(map(_is_empty_page, first)):
            _refuse_unless_wrapped(first[0], source)
    if source.columns:
        mapping.clock = source.clock.for_file([t for one in first for t in mapping.times_in(one)])
    return convert(records, mapping.parse, source)


class _Mapping:
    def __init__(self, file: Opened, source: Source) -> None:
        self._file, self._source, self.clock = file, source, source.clock
        self._paths = {field: list(map(str, paths)) for field, paths in source.columns.items()}
        mapped = {path for paths in self._paths.values() for path in paths}
        self._renamed = mapped.difference(self._paths.get("id", ()))
        self._used = mapped | {name for rule in source.rules for name in rule.patterns}
        self._shapes: set[tuple[str, ...]] = set()
        file.unseen = set(self._used)

    def parse(self, body: bytes) -> Draft:
        try:
            outer = parse_object(body) if self._paths else open_record(body)[0]
            document, written = self._opened(outer)
        except NoEvent as error:
            raise Skip(error.problem.reason, error.problem.message) from None
        if _is_empty_page(document) and not self._times(written):
            raise Skip("not_a_call", "a page that lists no records")
        self._note_ignored(document)
        cell, source = partial(value_at, document), self._source
        is_call = not written.keys().isdisjoint(CALL_TIMES)
        usual_type = source.defaults.get("type", "cdr" if is_call else None)
        try:
            draft = mapped_draft(
                written,
                cell,
                source,
                self.clock,
                usual_type,
                needs_id=bool(self._paths) and "id" not in self._paths and "id" not in written,
                once_read=self._once_read(document, written),
            )
        except Malformed:
            skip_if_ruled_out(cell, source)
            raise
        return noting_names(self._file, draft)

    def times_in(self, document: Fields) -> list[str]:
        with suppress(Malformed):
            return self._times(self._opened(document)[1])
        return []

    def _times(self, written: Fields) -> list[str]:
        names = filter(is_time, written.keys() & ALL_COLUMNS)
        return [str(written[name]) for name in sorted(names)]

    def _opened(self, document: Fields) -> tuple[Fields, Fields]:
        """The record and its filled fields. Paths lead into a wrapper, or start inside it."""
        if self._paths and self._times(written := self._written(document)):
            if "__deleted" in document:
                unwrap(document)
            return document, written
        inner = unwrap(document)
        return inner, self._written(inner)

    def _written(self, document: Fields) -> Fields:
        written: Fields = {}
        for key, value in document.items():
            if value not in (None, "") and not (self._renamed and path_name(key) in self._renamed):
                name = field_name(key)
                if written.setdefault(name, value) != value and name in ALL_COLUMNS:
                    raise Malformed(f"{name} is given twice, with different values")
        for field, paths in self._paths.items():
            found = [v for path in paths if (v := value_at(document, path)) not in (None, "")]
            written.pop(field, None)
            if found:
                written[field] = found[0] if len(paths) == 1 else " ".join(map(str, found))
        return written

    def _once_read(self, document: Fields, written: Fields) -> Fields | None:
        """The first release had no mappings for JSON, and took no name in camelCase."""
        if self._paths or written.keys() <= document.keys():
            return None
        return {plain_name(k): v for k, v in document.items() if v not in (None, "")}

    def _note_ignored(self, document: Fields) -> None:
        ignored = self._file.ignored
        if (
            tuple(document) in self._shapes
            or max(map(len, (ignored, self._shapes))) > _MAX_IGNORED_NAMES
        ):
            return
        self._shapes.add(tuple(document))
        for written in islice(leaves(document), _MAX_IGNORED_NAMES):
            name, path = field_name(written.partition(".")[0]), path_name(written)
            is_field = name in ALL_COLUMNS and name not in self._paths
            if not is_field and not any(f"{u}.".startswith(f"{path}.") for u in self._used):
                ignored[written] = None


def _documents(data: bytes) -> list[Fields]:
    documents = []
    for body in islice(first_objects(data), _RECORDS_LOOKED_AT):
        with suppress(Malformed):
            documents.append(parse_object(body))
    return documents


def _list_of_records(head: bytes, mapping: _Mapping) -> tuple[bytes, list[Fields]] | None:
    """A provider's page keeps its records in a list, as in {"calls": [...], "page": 0}."""
    for found in islice(_LIST_OF_OBJECTS.finditer(head), _LINES_LOOKED_AT):
        first = _documents(head[found.end() :])
        if first and mapping.times_in(first[0]):
            return found[1], first
    return None


def _is_empty_page(document: Fields) -> bool:
    lists = [value for value in document.values() if isinstance(value, list)]
    return lists == [[]] and any("page" in name.lower() for name in leaves(document))


def _refuse_unless_wrapped(document: Fields, source: Source) -> None:
    """A file may start with deletions, or hold only a header that a rule skips."""
    try:
        document = unwrap(document)
        skip_if_ruled_out(partial(value_at, document), source)
    except (NoEvent, Skip):
        return
    except Malformed:
        pass
    times = [str(path) for f, paths in source.columns.items() if is_time(f) for path in paths]
    raise Refused(
        f"is not the JSON that source {source.name} reads: its first records have no "
        f"{' or '.join(times) or 'time'}. In columns, name the time among "
        + ", ".join(islice(leaves(document), 30))[:600]
    )


def _is_one_a_line(file: Opened) -> bool:
    _, first = file.head_lines()[0]
    if _ARRAY.match(file.head) or first.strip() == b"{" or _SIDE_BY_SIDE.search(first):
        return False
    is_unended = first == file.head[:MAX_EVENT_BYTES]
    return is_unended or _has_whole_line(file)


def _has_whole_line(file: Opened) -> bool:
    lines = (line.strip() for _, line in file.head_lines()[:_LINES_LOOKED_AT])
    return any(_OBJECT_LINE.match(line) and line.endswith(b"}") for line in lines)


READER = Reader(
    name="json",
    description="JSON events",
    recognises=recognises,
    read=read,
    fits_mapping=_fits_mapping,
    settings=MAPPING_KEYS,
)
