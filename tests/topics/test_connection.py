import asyncio
import logging
import pickle
from dataclasses import replace
from pathlib import Path

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from access_rater.hosting.local_kafka import free_port
from rating.errors import ConfigError, OperatingError
from tests.support.round_trip import commit_record, read_records
from tests.support.secure_kafka import KEY_PASSWORD, MODES, PASSWORD
from topics.client import probe
from topics.client.connection import Connection

LOGIN = {"sasl_mechanism": "PLAIN", "sasl_username": "rater", "sasl_password": PASSWORD}
SASL_MODES = [mode for mode in MODES if mode.startswith("sasl")]


async def refusal(connection, **changes):
    with pytest.raises(OperatingError) as raised:
        await replace(connection, **changes).check()
    return str(raised.value)


@pytest.mark.parametrize("mode", MODES)
async def test_every_kind_of_client_works_in_every_mode(secure_kafka, mode, prefix):
    connection = secure_kafka[mode].connection
    topic = f"{prefix}calls"
    await connection.check()
    await commit_record(connection, topic, b"call")
    assert await read_records(connection, topic, 1) == [b"call"]
    admin = AIOKafkaAdminClient(**connection.client_options())
    await admin.start()
    try:
        assert topic in await admin.list_topics()
    finally:
        await admin.close()


@pytest.mark.parametrize("mode", SASL_MODES)
async def test_wrong_password_is_named_as_the_cause_but_not_shown(secure_kafka, mode):
    message = await refusal(secure_kafka[mode].connection, sasl_password="hunter2")
    assert "Check the user name and the password" in message
    assert "hunter2" not in message


@pytest.mark.parametrize(
    ("mode", "listener", "advice"),
    [
        ("plaintext", "TLS", "expects TLS"),
        ("plaintext", "MUTUAL", "expects TLS"),
        ("sasl-plain", "SASLTLS", "expects TLS"),
        ("tls", "PLAINTEXT", "does not speak TLS"),
        ("sasl-plain-tls", "SASL", "does not speak TLS"),
        ("tls", "MUTUAL", "client certificate"),
        ("plaintext", "SASL", "wants a login"),
        ("tls", "SASLTLS", "wants a login"),
        ("sasl-plain", "PLAINTEXT", "takes no SASL login"),
        ("sasl-plain", "SCRAMONLY", "does not offer the SASL mechanism PLAIN"),
    ],
)
async def test_wrong_mode_for_a_port_is_explained(secure_kafka, mode, listener, advice):
    address = secure_kafka.addresses[listener]
    assert advice in await refusal(secure_kafka[mode].connection, servers=address)


async def test_broker_signed_by_an_unknown_authority_is_refused(secure_kafka):
    message = await refusal(secure_kafka["tls"].connection, tls=True, tls_ca=None)
    assert "certificate is refused" in message
    assert "--tls-ca" in message


async def test_broker_certified_for_another_host_is_refused(secure_kafka):
    by_name = secure_kafka.addresses["TLS"].replace("127.0.0.1", "localhost")
    assert "Hostname mismatch" in await refusal(secure_kafka["tls"].connection, servers=by_name)


async def test_client_certificate_that_the_broker_distrusts_is_explained(secure_kafka):
    stranger = secure_kafka.files / "stranger.pem"
    message = await refusal(secure_kafka["mutual-tls"].connection, tls_cert=stranger, tls_key=None)
    assert "one that it trusts" in message


async def test_login_stays_out_of_debug_logs(secure_kafka, caplog):
    caplog.set_level(logging.DEBUG)
    await secure_kafka["sasl-plain"].connection.check()
    assert "SaslHandShakeRequest" in caplog.text
    assert PASSWORD not in caplog.text


async def test_one_live_server_in_the_list_is_enough(broker):
    assert await Connection(f"127.0.0.1:{free_port()},{broker}").check() is None


async def test_broker_that_advertises_a_dead_address_is_explained(secure_kafka):
    message = await refusal(Connection(secure_kafka.addresses["ASTRAY"]))
    assert "advertised.listeners" in message
    assert secure_kafka.dead_address in message


async def test_each_unreachable_server_is_named():
    first, second = (f"127.0.0.1:{free_port()}" for _ in range(2))
    message = await refusal(Connection(f"{first},{second}"))
    assert f"{first}: nothing accepts connections" in message
    assert f"{second}: nothing accepts connections" in message


@pytest.mark.parametrize(
    ("reply", "cause"), [(None, "no answer"), (b"HTTP/1.1 400 Bad\r\n\r\n", "not a Kafka broker")]
)
async def test_server_that_is_silent_or_not_kafka_is_explained(reply, cause, monkeypatch):
    monkeypatch.setattr(probe, "TIMEOUT_S", 1)
    clients = []

    def greet(reader, writer):
        clients.append(writer)
        if reply:
            writer.write(reply)
            writer.close()

    port = free_port()
    async with await asyncio.start_server(greet, "127.0.0.1", port):
        message = await refusal(Connection(f"127.0.0.1:{port}"))
        for writer in clients:
            writer.close()
    assert cause in message


def test_secrets_stay_out_of_reprs():
    locked = Connection("kafka:1", tls_cert=Path("client.pem"), tls_key_password=KEY_PASSWORD)
    login = Connection("kafka:1", **LOGIN)
    shown = repr([locked, login, login.client_options()])
    assert PASSWORD not in shown
    assert KEY_PASSWORD not in shown


def test_connection_can_be_sent_to_another_process_after_use():
    connection = Connection("kafka:1", tls=True, **LOGIN)
    connection.client_options()
    assert pickle.loads(pickle.dumps(connection)) == connection


@pytest.mark.parametrize(
    ("fields", "needed"),
    [
        ({"tls_key": Path("client.key")}, "--tls-cert"),
        ({"tls_key_password": KEY_PASSWORD}, "--tls-cert"),
        (LOGIN | {"sasl_mechanism": None}, "--sasl-mechanism"),
        (LOGIN | {"sasl_mechanism": "GSSAPI"}, "must be one of"),
        (LOGIN | {"sasl_username": None}, "--sasl-username"),
        (LOGIN | {"sasl_password": None}, "--sasl-password-file"),
    ],
)
def test_inconsistent_settings_say_what_is_needed(fields, needed):
    with pytest.raises(ConfigError, match=needed):
        Connection("kafka:1", **fields)
