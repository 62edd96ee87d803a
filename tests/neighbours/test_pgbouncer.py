"""The desk behind PgBouncer in transaction mode."""

import contextlib
import unittest

import samples
from console import Console
from desk import Desk
from pgbouncer import PgBouncer
from postgres import PASSWORD, Postgres


class PgBouncerTest(unittest.TestCase):
    def setUp(self):
        self.stack = self.enterContext(contextlib.ExitStack())
        self.pooler = PgBouncer(self.stack, Postgres(self.stack))
        self.desk = Desk(self.stack)
        self.desk.write("Maildir/new/1", samples.report_of_today("alpha"))
        self.desk.write("password", PASSWORD.encode())
        self.desk.configure(f'[desk]\ndatabase = "{self.pooler.conninfo()}"\npassword_command = "cat ~/password"\n')

    def test_a_console_hears_of_changes_and_leaves_nothing_in_the_shared_session(self):
        case = self.desk.arfdesk("cases", "--format", "csv").splitlines()[1].split(",")[0]
        console = Console(self.stack, self.desk)
        console.wait_for_text("alpha")
        self.desk.arfdesk("case", case, "assign", "carol")
        console.wait_for_text("carol")
        self.assertEqual(self.pooler.sql("SHOW lock_timeout"), "0")
        self.assertEqual(self.pooler.sql("SHOW idle_in_transaction_session_timeout"), "0")
        self.assertEqual(self.pooler.sql("SELECT count(*) FROM pg_listening_channels()"), "0")

    def test_a_wrong_password_is_named(self):
        self.desk.write("password", b"an-old-one")
        self.assertIn("authentication failed", self.desk.arfdesk("doctor", status=1))
