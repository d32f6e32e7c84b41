import os
import uuid
from contextlib import ExitStack

import pytest
from hypothesis import settings

from access_rater.hosting.local_kafka import LocalKafka
from tests.support.admin import delete_topics
from tests.support.brokers import container_broker, docker_answers, require_local_kafka
from tests.support.deployment import Deployment
from tests.support.secure_kafka import running_secure_kafka
from tests.support.simulation import Simulation

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.faults.trial")  # so that a failed verdict shows its figures

KAFKA_FIXTURES = {"broker", "local_kafka", "secure_kafka"}
KEPT_VARIABLES = {
    "ACCESS_RATER_CACHE_DIR",
    "ACCESS_RATER_MAVEN_MIRROR",
    "ACCESS_RATER_TEST_BROKER",
}


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects by mark.
def pytest_collection_modifyitems(items):
    for item in items:
        if KAFKA_FIXTURES.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.kafka)


@pytest.fixture(scope="session", autouse=True)
def _without_the_developers_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in os.environ.keys() - KEPT_VARIABLES:
            if name.startswith("ACCESS_RATER_"):
                patch.delenv(name)
        patch.setenv("ACCESS_RATER_INDEX_DIR", str(tmp_path_factory.mktemp("index")))
        yield


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    """The bootstrap address of a Kafka that all tests share. Name topics with `prefix`."""
    if address := os.environ.get("ACCESS_RATER_TEST_BROKER"):
        yield address
    elif docker_answers():
        with container_broker() as address:
            yield address
    else:
        require_local_kafka()
        with LocalKafka(tmp_path_factory.mktemp("broker")) as kafka:
            yield kafka.bootstrap


@pytest.fixture
def prefix(request):
    """Its topics are deleted afterwards, since each one slows a shared broker and its clients."""
    name = f"test-{uuid.uuid4().hex[:12]}."
    shared = request.getfixturevalue("broker") if "broker" in request.fixturenames else None
    yield name
    if shared:
        delete_topics(shared, name)


@pytest.fixture
def deployment(tmp_path, broker, prefix):
    with Deployment(tmp_path, broker, prefix) as deployment:
        yield deployment


@pytest.fixture
def local_kafka(tmp_path_factory):
    """Starts clusters of the test's own: `local_kafka(nodes=3)` returns a running LocalKafka."""
    require_local_kafka()
    with ExitStack() as clusters:

        def start(nodes=1, settings=None, data_dir=None):
            data_dir = data_dir or tmp_path_factory.mktemp("kafka")
            return clusters.enter_context(LocalKafka(data_dir, nodes=nodes, settings=settings))

        yield start


@pytest.fixture(scope="session")
def secure_kafka(tmp_path_factory):
    """A broker with TLS and SASL listeners. `secure_kafka[mode]` says how to reach each."""
    require_local_kafka()
    with running_secure_kafka(tmp_path_factory.mktemp("secure-kafka")) as kafka:
        yield kafka


@pytest.fixture
def simulation(tmp_path):
    with Simulation(tmp_path) as simulation:
        yield simulation
