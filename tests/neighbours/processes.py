"""Runs commands and servers in scratch folders, and waits for conditions."""

import contextlib
import grp
import os
import pwd
import select
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

PATIENCE = 20
PATH = "/usr/sbin:/usr/bin:/sbin:/bin"
# Postfix and Dovecot refuse to keep mail as root, so this user owns the mail and runs arfdesk.
USER = pwd.getpwnam("nobody")
GROUP = grp.getgrgid(USER.pw_gid)
AS_USER = ["setpriv", f"--reuid={USER.pw_uid}", f"--regid={USER.pw_gid}", "--clear-groups"]


def scratch(stack, name):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=f"{name}-")))
    folder.chmod(0o755)
    return folder


def give_to_user(folder):
    for path in [folder, *folder.rglob("*")]:
        shutil.chown(path, USER.pw_uid, USER.pw_gid)


def environment(home):
    return {
        "PATH": PATH,
        "LANG": "C.UTF-8",
        "TZ": "UTC",
        "HOME": str(home),
        **{f"XDG_{kind.upper()}_HOME": str(home / kind) for kind in ("config", "data", "cache", "state")},
    }


def attempt(command, home):
    """Runs a command in `home`, whatever comes of it."""
    return subprocess.run(
        command,
        cwd=home,
        env=environment(home),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=PATIENCE * 2,
        check=False,
    )


def run(command, home, status=0):
    """Runs a command in `home` and gives all that it printed. Fails unless it exits with `status`."""
    done = attempt(command, home)
    if done.returncode != status:
        raise AssertionError(f"{' '.join(map(str, command))} exited {done.returncode}, not {status}:\n{done.stdout}")
    return done.stdout


def wait_for(what, condition, evidence=str):
    """Gives the first true value of `condition()`, or fails with what `evidence()` has to say."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}\n{evidence()}")
        time.sleep(0.02)
    return value


def wait_for_value(what, read, expected):
    wait_for(what, lambda: read() == expected, lambda: f"expected {expected}\nbut found {read()}")


def kill_and_wait(pid):
    """Kills a process and waits until all its threads have ended, whether or not its parent reaps it."""
    process = os.pidfd_open(pid)
    try:
        signal.pidfd_send_signal(process, signal.SIGKILL)
        ended, _, _ = select.select([process], [], [], PATIENCE)
    finally:
        os.close(process)
    if not ended:
        raise AssertionError(f"process {pid} outlived SIGKILL")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    """A foreground server with a folder, a port and a log of its own. `stack` stops it and removes the folder."""

    def __init__(self, stack, name):
        self.stack = stack
        self.folder = scratch(stack, name)
        self.port = free_port()
        self.log_file = self.folder / "log"

    def start(self, command, **variables):
        self._launch(command, environment(self.folder) | variables)
        self.stack.callback(self._stop)
        wait_for(f"{command[0]} to listen", self._is_listening, self.log)

    def start_again(self):
        """Starts a server that has ended, on the same port."""
        self._launch(self.process.args, self._variables)
        wait_for("the server to listen again", self._is_listening, self.log)

    def _launch(self, command, variables):
        self._variables = variables
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                command,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def log(self):
        return self.log_file.read_text(errors="replace")

    def _is_listening(self):
        if self.process.poll() is not None:
            raise AssertionError(f"{self.process.args[0]} exited {self.process.returncode}:\n{self.log()}")
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def _stop(self):
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(PATIENCE)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
