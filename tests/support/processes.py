"""Finds the processes that a test started."""

import signal
import subprocess


def group_members(group):
    """The command line of each live process in a process group, by its id."""
    columns = ["-o", "pid=", "-o", "pgid=", "-o", "stat=", "-o", "args="]
    listing = subprocess.run(["ps", "-Aww", *columns], capture_output=True, text=True, check=True)
    rows = (line.split(None, 3) for line in listing.stdout.splitlines())
    return {
        int(pid): line for pid, pgid, state, line in rows if int(pgid) == group and state[0] != "Z"
    }


def members_running(group, module):
    return [pid for pid, line in group_members(group).items() if line.endswith(f"-m {module}")]


def heed_ctrl_c():
    """A `preexec_fn`, since a shell's background job inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
