"""Who an action is put down to."""

import os
import pwd
import socket
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Actor:
    who: str
    via: Literal["console", "command"]
    where: str


def command_actor() -> Actor:
    """Returns the login that runs this process, and the person behind it if `sudo` names one."""
    try:
        login = pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        login = f"uid {os.getuid()}"
    person = os.environ.get("SUDO_USER", login)
    who = login if person == login else f"{person} as {login}"
    return Actor(who, "command", socket.gethostname())
