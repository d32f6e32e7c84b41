"""One real broker with a listener for each way of securing a connection."""

from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import trustme
from cryptography.hazmat.primitives import serialization

from access_rater.hosting.local_kafka import LocalKafka, free_port
from topics.client.connection import Connection

USERNAME = "rater"
PASSWORD = "login-secret-4711"
KEY_PASSWORD = "key-secret-0815"

# Each listener's protocol. SCRAMONLY is there to refuse the other mechanisms, and ASTRAY to
# advertise an address on which nothing listens.
_LISTENERS = {
    "PLAINTEXT": "PLAINTEXT",
    "CONTROLLER": "PLAINTEXT",
    "TLS": "SSL",
    "MUTUAL": "SSL",
    "SASL": "SASL_PLAINTEXT",
    "SASLTLS": "SASL_SSL",
    "SCRAMONLY": "SASL_PLAINTEXT",
    "ASTRAY": "PLAINTEXT",
}
_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
MODES = (
    "plaintext",
    "tls",
    "mutual-tls",
    "mutual-tls-key-password",
    *(f"sasl-{mechanism.lower()}{over}" for mechanism in _MECHANISMS for over in ("", "-tls")),
)


@dataclass(frozen=True)
class Access:
    """One way in: as a command's arguments and environment, and as the Connection they mean."""

    connection: Connection
    arguments: list[str]
    environment: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class SecureKafka:
    """`secure_kafka[mode]` is the Access for one of MODES."""

    files: Path
    addresses: dict[str, str]
    dead_address: str | None = None

    def __getitem__(self, mode):
        connection = self._connections()[mode]
        arguments = ["--broker", connection.servers]
        for name in ("tls_ca", "tls_cert", "tls_key", "sasl_mechanism", "sasl_username"):
            if value := getattr(connection, name):
                arguments += ["--" + name.replace("_", "-"), str(value)]
        environment = {}
        if connection.tls_key_password:
            environment["ACCESS_RATER_TLS_KEY_PASSWORD"] = KEY_PASSWORD
        # Both sources of a password get their turn.
        if connection.security_protocol == "SASL_SSL":
            arguments += ["--sasl-password-file", str(self.files / "password")]
        elif connection.sasl_password:
            environment["ACCESS_RATER_SASL_PASSWORD"] = PASSWORD
        return Access(connection, arguments, environment)

    def _connections(self):
        at, files = self.addresses, self.files
        trust = {"tls_ca": files / "ca.pem"}
        mutual = trust | {"tls_cert": files / "client.pem"}
        connections = {
            "plaintext": Connection(at["PLAINTEXT"]),
            "tls": Connection(at["TLS"], **trust),
            "mutual-tls": Connection(at["MUTUAL"], **mutual, tls_key=files / "client.key"),
            "mutual-tls-key-password": Connection(
                at["MUTUAL"], **mutual, tls_key=files / "locked.key", tls_key_password=KEY_PASSWORD
            ),
        }
        for mechanism in _MECHANISMS:
            mode = f"sasl-{mechanism.lower()}"
            login = {
                "sasl_mechanism": mechanism,
                "sasl_username": USERNAME,
                "sasl_password": PASSWORD,
            }
            connections[mode] = Connection(at["SASL"], **login)
            connections[f"{mode}-tls"] = Connection(at["SASLTLS"], **login, **trust)
        return connections


@contextmanager
def running_secure_kafka(folder):
    write_credentials(folder)
    ports = {name: free_port() for name in _LISTENERS}
    addresses = {name: f"127.0.0.1:{port}" for name, port in ports.items()}
    dead_address = f"127.0.0.1:{free_port()}"
    scram_users = [
        f"--add-scram={mechanism}=[name={USERNAME},password={PASSWORD}]"
        for mechanism in _MECHANISMS[1:]
    ]
    with LocalKafka(
        folder / "kafka",
        ports["PLAINTEXT"],
        settings=_settings(folder, addresses, dead_address),
        format_arguments=scram_users,
    ):
        yield SecureKafka(folder, addresses, dead_address)


def write_credentials(folder):
    """An authority, the broker's and a client's certificates, and a stranger's that none trusts."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")

    server = authority.issue_cert("127.0.0.1")
    (folder / "server.pem").write_bytes(_pkcs8(server) + server.cert_chain_pems[0].bytes())

    client = authority.issue_cert("rater.example", common_name=USERNAME)
    client.cert_chain_pems[0].write_to_path(folder / "client.pem")
    (folder / "client.key").write_bytes(_pkcs8(client))
    (folder / "locked.key").write_bytes(_pkcs8(client, KEY_PASSWORD))

    stranger = trustme.CA().issue_cert("stranger.example")
    stranger.private_key_and_cert_chain_pem.write_to_path(folder / "stranger.pem")
    (folder / "password").write_text(PASSWORD + "\n")


def _pkcs8(certificate, password=None):
    """The certificate's key, in the only PEM form that Kafka reads."""
    key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    encryption = (
        serialization.BestAvailableEncryption(password.encode())
        if password
        else serialization.NoEncryption()
    )
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption
    )


def _listeners(addresses):
    return ",".join(f"{name}://{address}" for name, address in addresses.items())


def _settings(folder, addresses, dead_address):
    modules = "org.apache.kafka.common.security"
    plain = f'{modules}.plain.PlainLoginModule required user_{USERNAME}="{PASSWORD}";'
    scram = f"{modules}.scram.ScramLoginModule required;"
    settings = {
        "listeners": _listeners(addresses),
        "advertised.listeners": _listeners(addresses | {"ASTRAY": dead_address}),
        "listener.security.protocol.map": ",".join(map(":".join, _LISTENERS.items())),
        "controller.quorum.voters": f"0@{addresses['CONTROLLER']}",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": folder / "server.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": folder / "ca.pem",
        "listener.name.mutual.ssl.client.auth": "required",
    }
    offers = {"sasl": _MECHANISMS, "sasltls": _MECHANISMS, "scramonly": ["SCRAM-SHA-512"]}
    for listener, mechanisms in offers.items():
        settings[f"listener.name.{listener}.sasl.enabled.mechanisms"] = ",".join(mechanisms)
        for mechanism in mechanisms:
            name = f"listener.name.{listener}.{mechanism.lower()}.sasl.jaas.config"
            settings[name] = plain if mechanism == "PLAIN" else scram
    return settings
