"""The page of topics, made from their names and the descriptions of their schemas."""

from collections.abc import Iterator

from access_rater.cli.reference.markdown import code, table
from access_rater.cli.reference.meanings import TOPICS
from topics.deployment.settings import SAFE_REPLICATION
from topics.formats.schemas import PUBLIC_TOPICS
from topics.names import DEFAULT_PREFIX, Keeping, Topics

_KEPT = {
    Keeping.HISTORY: "For `--retention-days`",
    Keeping.PERMANENT: "For ever",
    Keeping.LATEST: "Compacted",
    Keeping.UNTIL_READ: "Until a minute or two after it is read",
}


def blocks() -> Iterator[str]:
    keeping = Topics("").keeping
    yield (
        f"Each name follows the `--prefix`, which is {code(DEFAULT_PREFIX)} by default, as do the "
        "names of the consumer group and the transactional ids. Without `--retention-days`, the "
        "topics that it governs are kept for ever. A compacted topic keeps the latest record of "
        f"each key. A new topic of {SAFE_REPLICATION} or more copies has `min.insync.replicas=2`."
    )
    yield (
        "[An AsyncAPI file](../schemas/asyncapi.json) describes the inputs and results, and "
        "`access-rater schemas` writes it with their JSON Schemas."
    )
    for heading, about, is_input in (
        ("Inputs", "A sender may use any key and any partition.", True),
        ("Results", "Read these with `isolation.level=read_committed`.", False),
    ):
        rows = (
            (
                code(topic.name),
                f"{topic.about.removesuffix(' Compacted.')} {TOPICS[topic.name]}".strip(),
                _KEPT[keeping[topic.name]],
                f"[JSON](../schemas/{topic.name}.json)",
            )
            for topic in PUBLIC_TOPICS
            if topic.is_input == is_input
        )
        yield f"## {heading}"
        yield about
        yield table(("Topic", "A record is", "Kept", "Schema"), rows)
    own = sorted(set(keeping) - {topic.name for topic in PUBLIC_TOPICS})
    yield "## The product's own"
    yield "These have no published schema, and only the product writes to them."
    own_rows = ((code(name), TOPICS[name], _KEPT[keeping[name]]) for name in own)
    yield table(("Topic", "Holds", "Kept"), own_rows)
