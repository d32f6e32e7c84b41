"""Where a worker listens, and who may look."""

import re
from dataclasses import dataclass, field
from ipaddress import ip_address, ip_network

from rating.errors import ConfigError

LOOPBACK = "127.0.0.1"
DEFAULT_USER_HEADER = "X-Forwarded-User"
DEFAULT_LOGIN_MINUTES = 720
_TOKEN_LENGTHS = range(16, 1025)


@dataclass(frozen=True, slots=True)
class WebSettings:
    """The ports are those of a worker's first process."""

    host: str = LOOPBACK
    port: int = 0
    metrics_host: str | None = None
    metrics_port: int | None = None
    allowed_hosts: tuple[str, ...] = ()
    token: str | None = field(default=None, repr=False)
    trusted_proxies: tuple[str, ...] = ()  # addresses and networks
    proxy_user_header: str = DEFAULT_USER_HEADER
    login_minutes: float = DEFAULT_LOGIN_MINUTES

    def __post_init__(self) -> None:
        if self.token is None and not is_loopback(self.host):
            raise ConfigError(
                f"--host {self.host!r} opens the console to other machines, so it needs a token: "
                "set --console-token-file or ACCESS_RATER_CONSOLE_TOKEN. To open only metrics "
                "and health, use --metrics-host and --metrics-port."
            )
        if self.token is not None and not _is_usable(self.token):
            raise ConfigError(
                "The console's token must be 16 to 1,024 ASCII characters with no spaces. "
                "Make one with: openssl rand -hex 24"
            )
        if self.metrics_host is not None and self.metrics_port is None:
            raise ConfigError("--metrics-host needs a --metrics-port, other than --port.")
        if self.metrics_port == self.port != 0:
            raise ConfigError("--metrics-port must differ from --port, which serves metrics too.")
        for proxy in self.trusted_proxies:
            _check_proxy(proxy)
        if not re.fullmatch("[A-Za-z0-9_-]+", self.proxy_user_header):
            raise ConfigError(f"--proxy-user-header must be a name such as {DEFAULT_USER_HEADER}.")

    def trusts(self, address: str) -> bool:
        """Says whether a connection from this address may name its user."""
        try:
            return any(ip_address(address) in ip_network(p) for p in self.trusted_proxies)
        except ValueError:
            return False


def _check_proxy(proxy: str) -> None:
    try:
        is_everyone = ip_network(proxy).prefixlen == 0
    except ValueError:
        raise ConfigError(
            f"--trusted-proxy {proxy!r} is neither an IP address nor a network such as 10.0.4.0/28."
        ) from None
    if is_everyone:
        raise ConfigError(
            f"--trusted-proxy {proxy} would let anyone be any user. Give the proxy's own address."
        )


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _is_usable(token: str) -> bool:
    return len(token) in _TOKEN_LENGTHS and all("!" <= character <= "~" for character in token)
