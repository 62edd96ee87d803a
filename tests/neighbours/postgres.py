"""A private PostgreSQL that lets the desk in only over TLS and with a password."""

import json
from pathlib import Path

import certificates
from processes import AS_USER, PATIENCE, Server, give_to_user, run, wait_for

PASSWORD = "sample-database-password"
SETTINGS = """\
listen_addresses = '127.0.0.1'
port = {port}
unix_socket_directories = '{folder}'
hba_file = '{folder}/pg_hba.conf'
ssl = on
ssl_cert_file = '{folder}/server.pem'
ssl_key_file = '{folder}/server.key'
"""
# The socket is for the tests' own look at the database.
ACCESS = """\
local all postgres trust
hostssl abuse abuse 127.0.0.1/32 scram-sha-256
"""


def program(name):
    """Debian keeps the server's programs in a folder for each version."""
    return max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))


class Postgres(Server):
    def __init__(self, stack):
        super().__init__(stack, "postgres")
        self.ca_file = certificates.issue(self.folder)
        self._data = self.folder / "data"
        (self.folder / "pg_hba.conf").write_text(ACCESS)
        give_to_user(self.folder)
        self._run("initdb", "--no-sync", "--username=postgres", self._data)
        (self._data / "postgresql.conf").write_text(SETTINGS.format(port=self.port, folder=self.folder))
        self.start([*AS_USER, program("postgres"), "-D", self._data])
        self._wait_until_ready()
        self._sql(f"CREATE ROLE abuse LOGIN PASSWORD '{PASSWORD}'", "postgres")
        self._sql("CREATE DATABASE abuse OWNER abuse", "postgres")

    def url(self):
        return f"postgresql://abuse@127.0.0.1:{self.port}/abuse"

    def stop(self, mode):
        """In the mode "immediate" it ends as in a crash, and has to recover when it starts again."""
        self._run("pg_ctl", "stop", "--mode", mode, "-D", self._data)
        self.process.wait(PATIENCE)

    def start_again(self):
        super().start_again()
        self._wait_until_ready()

    def restart_with(self, setting):
        self.stop("fast")
        with (self._data / "postgresql.conf").open("a") as settings:
            settings.write(f"{setting}\n")
        self.start_again()

    def changes(self):
        """What the desk's journal holds, the oldest first. The desk's first write makes the table."""
        if not self._sql("SELECT to_regclass('journal')").strip():
            return []
        return [json.loads(line) for line in self._sql("SELECT change FROM journal ORDER BY sequence").splitlines()]

    def _wait_until_ready(self):
        """It listens while it is still recovering, and turns clients away."""
        pid_file = self._data / "postmaster.pid"
        wait_for("PostgreSQL to be ready", lambda: "ready" in pid_file.read_text().split(), self.log)

    def _sql(self, statement, database="abuse"):
        server = f"host={self.folder} port={self.port} user=postgres dbname={database}"
        return self._run("psql", "--no-psqlrc", "--tuples-only", "--no-align", "--command", statement, server)

    def _run(self, name, *arguments):
        return run([*AS_USER, program(name), *arguments], self.folder)
