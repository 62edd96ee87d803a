"""A first fetch from Dovecot, beside mbsync's. `cargo bench -- fetch` runs this; the tests do not."""

import contextlib
import os
import shutil
import statistics
import subprocess
import time
import unittest

import samples
from desk import BINARY, Desk
from dovecot import Dovecot
from mbsync import SyncedDesk
from processes import AS_USER, environment, give_to_user

RUNS = 3


def first_fetch(stack, dovecot, command, count):
    """Gives the seconds and the peak memory in MB of a fetch into a new Maildir."""
    desk = SyncedDesk(stack, dovecot)
    desk.configure(dovecot.fetch_section())
    os.sync()
    started = time.monotonic()
    process = subprocess.Popen([*AS_USER, *command], env=environment(desk.home), stdout=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with contextlib.suppress(OSError, IndexError), open(f"/proc/{process.pid}/status") as status:
            peak = int(status.read().split("VmHWM:")[1].split()[0])
        time.sleep(0.02)
    seconds = time.monotonic() - started
    if process.returncode != 0 or len(desk.files()) != count:
        raise AssertionError(f"{command} exited {process.returncode} with {len(desk.files())} of {count} messages")
    shutil.rmtree(desk.maildir)
    return seconds, peak / 1024


class Measure(unittest.TestCase):
    def test_first_fetch(self):
        for count in (5_000, 20_000):
            with contextlib.ExitStack() as stack:
                server = Desk(stack)
                for number in range(count):
                    (server.maildir / f"cur/{number}.sample:2,").write_bytes(samples.report(f"offer{number}"))
                give_to_user(server.home)
                dovecot = Dovecot(stack, server.maildir)
                commands = {"arfdesk": [BINARY, "fetch"], "mbsync": ["mbsync", "--quiet", "desk"]}
                # Dovecot indexes the mailbox during the first fetch.
                first_fetch(stack, dovecot, commands["arfdesk"], count)
                runs = [
                    {name: first_fetch(stack, dovecot, line, count) for name, line in commands.items()}
                    for _ in range(RUNS)
                ]
            seconds = {name: statistics.median(run[name][0] for run in runs) for name in commands}
            print()
            for name in commands:
                print(f"{count} messages, {name}: {seconds[name]:.2f} s, {max(run[name][1] for run in runs):.1f} MB")
            print(f"arfdesk / mbsync: {seconds['arfdesk'] / seconds['mbsync']:.2f}, and the target is at most 1")
