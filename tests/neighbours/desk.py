"""One analyst's machine: a home folder with a config and a Maildir, and arfdesk run in it."""

import contextlib
import os
import signal
from pathlib import Path

from processes import AS_USER, attempt, give_to_user, run, scratch, wait_for_value

BINARY = Path(os.environ["ARFDESK"])
CONFIG = """\
maildir = "{maildir}"
[identity]
from = "Abuse Desk <abuse@desk.example>"
[lookup]
automatic = false
"""


class Desk:
    def __init__(self, stack):
        self.home = scratch(stack, "desk")
        # A console writes its cache as it ends, which has to be over before the home is removed.
        stack.callback(wait_until_none_runs)
        self.maildir = self.home / "Maildir"
        for name in ("cur", "new", "tmp"):
            (self.maildir / name).mkdir(parents=True)
        self.configure("")

    def configure(self, sections):
        self.write("config/arfdesk/config.toml", (CONFIG.format(maildir=self.maildir) + sections).encode())

    def write(self, name, content):
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        give_to_user(self.home)
        return path

    def run(self, *command, status=0):
        return run([*AS_USER, *command], self.home, status)

    def arfdesk(self, *arguments, status=0):
        return self.run(BINARY, *arguments, status=status)

    def status_of(self, *arguments):
        return attempt([*AS_USER, BINARY, *arguments], self.home).returncode


def running():
    """The ids of the processes of the binary under test, which is this run's own copy."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (process / "cmdline").read_bytes().split(b"\0")[0] == bytes(BINARY):
                found.append(int(process.name))
    return found


def wait_until_none_runs():
    try:
        wait_for_value("arfdesk to end", running, [])
    finally:
        for pid in running():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
