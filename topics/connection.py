"""How to reach a Kafka cluster: its addresses, encryption and login."""

from dataclasses import dataclass
from typing import Any

from aiokafka import AIOKafkaClient
from aiokafka.errors import KafkaError

from rating.errors import OperatingError


@dataclass(frozen=True)
class Connection:
    servers: str

    def client_options(self) -> dict[str, Any]:
        """Keyword arguments for any aiokafka producer, consumer or admin client."""
        return {"bootstrap_servers": self.servers.split(",")}

    async def check(self) -> None:
        """Connects once, and raises OperatingError with the cause if that fails."""
        client = AIOKafkaClient(**self.client_options(), request_timeout_ms=5000)
        try:
            await client.bootstrap()
        except KafkaError as error:
            raise OperatingError(f"No Kafka broker answers at {self.servers}.") from error
        finally:
            await client.close()
