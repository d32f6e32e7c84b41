import gc
import os
import random
import uuid
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import is_hypothesis_test, settings

from access_rater.hosting.local_kafka import LocalKafka
from tests.support import seeds
from tests.support.admin import delete_topics
from tests.support.brokers import docker_answers, require_local_kafka
from tests.support.deployment import Deployment
from tests.support.shared_brokers import BorrowedBrokers, SharedBrokers
from tests.support.simulation import Simulation

settings.register_profile("seeded", derandomize=not seeds.IS_FRESH, deadline=None, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.faults.trial")  # so that a failed verdict shows its figures

BROKERS = pytest.StashKey()
KAFKA_FIXTURES = {"broker", "local_broker", "local_kafka", "secure_kafka"}
RANDOM_FIXTURES = {"chance", "seed"}
FAULT_FOLDERS = {Path(__file__).parent / "faults", Path(__file__).parent / "mishaps"}
KEPT_VARIABLES = {
    "ACCESS_RATER_CACHE_DIR",
    "ACCESS_RATER_MAVEN_MIRROR",
    "ACCESS_RATER_TEST_BROKER",
}


def pytest_configure(config):
    gc.set_threshold(100_000, 20, 20)  # as the command does, since collections would find little
    if hasattr(config, "workerinput"):
        config.stash[BROKERS] = BorrowedBrokers(config.workerinput["brokers"])
    else:
        config.stash[BROKERS] = SharedBrokers()
        config.add_cleanup(config.stash[BROKERS].close)


def pytest_configure_node(node):
    node.workerinput["brokers"] = node.config.stash[BROKERS].address


def pytest_terminal_summary(terminalreporter):
    if seeds.IS_FRESH:
        terminalreporter.line(f"To repeat this run: make faults SEED={seeds.SEED}")


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects by mark.
def pytest_collection_modifyitems(config, items):
    for item in items:
        if KAFKA_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.kafka)
        is_random = RANDOM_FIXTURES.intersection(item.fixturenames) or is_hypothesis_test(item.obj)
        if is_random or item.path.parent in FAULT_FOLDERS:
            item.add_marker(pytest.mark.faults)
    if hasattr(config, "workerinput"):
        # The slow files go first, so that the quick ones keep every worker busy to the end.
        slow = {item.path for item in items if item.get_closest_marker("kafka")}
        items.sort(key=lambda item: item.path not in slow)


@pytest.fixture(scope="session", autouse=True)
def _without_the_developers_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in os.environ.keys() - KEPT_VARIABLES:
            if name.startswith("ACCESS_RATER_"):
                patch.delenv(name)
        patch.setenv("ACCESS_RATER_INDEX_DIR", str(tmp_path_factory.mktemp("index")))
        yield


@pytest.fixture(autouse=True)
def _no_kafka_without_its_mark(request, tmp_path_factory):
    """Hides Kafka's jars from a test that lacks the mark, so that `make quick` starts no broker."""
    with pytest.MonkeyPatch.context() as patch:
        if not request.node.get_closest_marker("kafka"):
            empty = tmp_path_factory.getbasetemp() / "this-test-has-no-kafka-mark"
            patch.setenv("ACCESS_RATER_CACHE_DIR", str(empty))
            patch.setenv("ACCESS_RATER_MAVEN_MIRROR", empty.as_uri())
        yield


@pytest.fixture(scope="session")
def local_broker(pytestconfig):
    """The bootstrap address of the run's own Kafka, which has SHORT_TIMERS."""
    require_local_kafka()
    return pytestconfig.stash[BROKERS].get("local")


@pytest.fixture(scope="session")
def broker(request, pytestconfig):
    """The bootstrap address of a Kafka that all tests share. Name topics with `prefix`."""
    if address := os.environ.get("ACCESS_RATER_TEST_BROKER"):
        return address
    if docker_answers():
        return pytestconfig.stash[BROKERS].get("container")
    return request.getfixturevalue("local_broker")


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
def secure_kafka(pytestconfig):
    """A broker with TLS and SASL listeners. `secure_kafka[mode]` says how to reach each."""
    require_local_kafka()
    return pytestconfig.stash[BROKERS].get("secure")


@pytest.fixture
def simulation(tmp_path):
    with Simulation(tmp_path) as simulation:
        yield simulation


@pytest.fixture
def chance():
    return random.Random(seeds.SEED)
