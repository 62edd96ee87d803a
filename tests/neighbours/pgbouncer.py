"""A private PgBouncer in transaction mode, whose clients all share one session of a PostgreSQL."""

from postgres import PASSWORD, Postgres, program
from processes import AS_USER, Server, give_to_user, run

SETTINGS = """\
[databases]
abuse = host=127.0.0.1 port={server_port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = {folder}/users
pool_mode = transaction
default_pool_size = 1
server_tls_sslmode = require
"""


class PgBouncer(Server):
    def __init__(self, stack, postgres: Postgres) -> None:
        super().__init__(stack, "pgbouncer")
        settings = self.folder / "pgbouncer.ini"
        settings.write_text(SETTINGS.format(server_port=postgres.port, port=self.port, folder=self.folder))
        (self.folder / "users").write_text(f'"abuse" "{PASSWORD}"\n')
        give_to_user(self.folder)
        self.start([*AS_USER, "pgbouncer", settings])

    def conninfo(self) -> str:
        return f"host=127.0.0.1 port={self.port} user=abuse dbname=abuse"

    def sql(self, statement: str) -> str:
        """Runs a statement as another program would, on the session that arfdesk has used."""
        psql = [program("psql"), "--no-psqlrc", "--tuples-only", "--no-align", "--command", statement]
        return run([*AS_USER, *psql, f"{self.conninfo()} password={PASSWORD}"], self.folder).strip()
