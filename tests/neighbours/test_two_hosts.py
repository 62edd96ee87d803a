"""One desk on two hosts: mail by Postfix, Dovecot and mbsync, and everything else in PostgreSQL over TLS."""

import contextlib
import email
import email.policy
import re
import unittest
from concurrent.futures import ThreadPoolExecutor

import samples
from console import Console
from desk import Desk
from dovecot import Dovecot
from host import Host
from postfix import Postfix
from postgres import PASSWORD, Postgres
from processes import wait_for, wait_for_value

SHOP, FORUM = "192.0.2.17", "192.0.2.33"
RULE = """\
[[rules]]
name = "first look"
query = "category:spam"
do = ["note seen by the rule", "assign carol", "run record"]
[actions.record]
key = "Z"
command = 'echo "$ARFDESK_SUBJECT" >> {log}'
"""


def at_once(*jobs):
    with ThreadPoolExecutor(len(jobs)) as pool:
        return [started.result() for started in [pool.submit(job) for job in jobs]]


class TwoHostsTest(unittest.TestCase):
    def setUp(self):
        self.stack = self.enterContext(contextlib.ExitStack())
        self.mail_server = Desk(self.stack)
        self.dovecot = Dovecot(self.stack, self.mail_server.maildir)
        self.postfix = Postfix(self.stack, desk_maildir=self.mail_server.maildir)
        self.postgres = Postgres(self.stack)
        servers = (self.dovecot, self.postfix, self.postgres)
        self.alice, self.bob = Host(self.stack, "alice", *servers), Host(self.stack, "bob", *servers)
        self.receive("alpha", SHOP)
        self.alice.sync()
        self.bob.sync()

    def tearDown(self):
        self.assertEqual(self.dovecot.complaints(), [])

    def receive(self, subject, source):
        report = samples.report_of_today(subject).replace(SHOP.encode(), source.encode())
        self.postfix.deliver_to_desk(report)

    def stored_notes(self):
        """The texts of all notes in the database, on messages and on cases."""
        return sorted(change["text"] for change in self.postgres.changes() if "text" in change)

    def notified_customers(self):
        """Whom each mail that Postfix has accepted for a customer is about."""
        self.postfix.wait_until_idle()
        mails = [
            email.message_from_bytes(p.read_bytes(), policy=email.policy.default) for p in self.postfix.delivered()
        ]
        return sorted(re.search(r"about (\w+)", mail["Subject"])[1] for mail in mails)

    def test_doctor_accepts_the_database_and_keeps_the_password_to_itself(self):
        said = self.alice.arfdesk("doctor")
        self.assertIn(f"{self.postgres.url()} over TLS, with a verified certificate", said)
        self.assertNotIn(PASSWORD, said)

    def test_a_host_that_demands_tls_1_3_refuses_a_server_without_it(self):
        self.alice.use_database(f"{self.postgres.url()}?ssl_min_protocol_version=TLSv1.3")
        self.assertIn("over TLS", self.alice.arfdesk("doctor"))
        self.postgres.restart_with("ssl_max_protocol_version = 'TLSv1.2'")
        self.assertIn("over TLS", self.bob.arfdesk("doctor"))
        self.assertIn("ProtocolVersion", self.alice.arfdesk("doctor", status=1))

    def test_a_host_that_is_behind_sees_the_same_cases(self):
        self.receive("bravo", SHOP)
        self.receive("charlie", FORUM)
        self.alice.sync()
        ahead, behind = self.alice.cases(), self.bob.cases()
        self.assertEqual({name: case["reports"] for name, case in ahead.items()}, {"Shop": 2, "Forum": 1})
        self.assertEqual((behind["Shop"]["id"], behind["Shop"]["reports"]), (ahead["Shop"]["id"], 1))

        # Bob has none of the mail of Forum's case, and only a part of Shop's.
        self.alice.arfdesk("case", ahead["Forum"]["id"], "assign", "alice")
        self.alice.arfdesk("case", ahead["Shop"]["id"], "notify", "--send")
        behind = self.bob.cases()
        self.assertEqual((behind["Forum"]["id"], behind["Forum"]["owner"]), (ahead["Forum"]["id"], "alice"))
        self.assertEqual(behind["Shop"]["state"], "waiting")
        self.bob.arfdesk("case", ahead["Shop"]["id"], "notify", "--send", status=1)

        self.bob.sync()
        self.assertEqual(self.bob.cases(), self.alice.cases())
        self.assertEqual(self.bob.cases()["Shop"]["new_reports"], 0)
        self.assertEqual(self.notified_customers(), ["Shop"])

    def test_a_note_shows_in_the_other_console(self):
        here, there = Console(self.stack, self.alice), Console(self.stack, self.bob)
        here.select("alpha")
        there.select("alpha")
        here.add_note("rang them")
        there.wait_for_text("rang them  alice")

        here.open_queue()
        there.open_queue()
        there.add_note("list is paused")
        here.wait_for_text("bob noted: list is paused")

    def test_two_consoles_that_notify_at_once_send_one_notice(self):
        consoles = [Console(self.stack, host) for host in (self.alice, self.bob)]
        for console in consoles:
            console.open_queue()
            console.review_notice()
        at_once(*(console.confirm for console in consoles))

        def outcomes():
            return sorted(re.findall("Sent to|Not sent to", "".join(console.screen() for console in consoles)))

        wait_for("both outcomes", lambda: outcomes() == ["Not sent to", "Sent to"], consoles[0].screen)
        self.assertEqual(self.notified_customers(), ["Shop"])

    def test_two_scripts_that_notify_at_once_send_one_notice(self):
        notify = ("case", self.alice.case_id("Shop"), "notify", "--send")
        statuses = at_once(lambda: self.alice.status_of(*notify), lambda: self.bob.status_of(*notify))
        self.assertCountEqual(statuses, [0, 1])
        self.assertEqual(self.notified_customers(), ["Shop"])

    def test_a_rule_acts_once_across_hosts(self):
        log = self.mail_server.write("actions.log", b"")
        self.receive("bravo", SHOP)
        for host in (self.alice, self.bob):
            host.sync()
            host.add_rule(RULE.format(log=log))
        at_once(lambda: self.alice.arfdesk("rules", "run"), lambda: self.bob.arfdesk("rules", "run"))
        # There is one note on each message, and one on the case.
        self.assertEqual(self.stored_notes(), ["seen by the rule"] * 3)

        self.receive("charlie", SHOP)
        self.alice.sync()
        self.assertIn("acted on 1 message", self.alice.arfdesk("rules", "run"))
        self.bob.sync()
        self.assertEqual(self.bob.arfdesk("rules", "run"), "")
        self.assertCountEqual(log.read_text().split(), ["alpha", "bravo", "charlie"])
        self.assertEqual(self.stored_notes(), ["seen by the rule"] * 4)
        self.assertEqual(self.bob.timeline("Shop").count("assigned it to carol"), 1)

    def test_work_goes_on_through_a_restart(self):
        self.work_through_outage("fast")

    def test_work_goes_on_through_a_crash(self):
        self.work_through_outage("immediate")

    def work_through_outage(self, mode):
        here, there = Console(self.stack, self.alice), Console(self.stack, self.bob)
        there.select("alpha")
        here.open_queue()
        here.add_note("before")
        here.wait_for_text("alice noted: before")
        wait_for_value("the first note", self.stored_notes, ["before"])
        # A notice can be drafted only while the desk is there to say what the customer was told before.
        here.review_notice()

        self.postgres.stop(mode)
        for console in (here, there):
            console.wait_for_text("desk away")
        there.add_note("meanwhile on the report")
        there.wait_for_text("desk away, 1 change waiting")
        self.receive("bravo", SHOP)
        self.bob.sync()
        there.select("bravo")
        there.wait_for_text("Subject  bravo")
        there.select("alpha")

        here.confirm()
        wait_for("the notice to be queued", self.alice.outbox, here.screen)
        here.wait_for_text("Evidence of")
        here.add_note("meanwhile on the case")
        here.wait_for_text("alice noted: meanwhile on the case")
        self.assertIn("cannot use", self.alice.arfdesk("outbox", "flush", status=75))
        self.assertEqual(self.notified_customers(), [])

        self.postgres.start_again()
        notes = ["before", "meanwhile on the case", "meanwhile on the report"]
        wait_for_value("the kept notes", self.stored_notes, notes)
        for console in (here, there):
            console.wait_until_text_goes("desk away")
        # The console sends it without being asked again.
        wait_for("the notice to leave", lambda: not self.alice.outbox(), here.screen)
        there.open_queue()
        there.wait_for_text("alice noted: meanwhile on the case")
        here.add_note("since")
        there.wait_for_text("alice noted: since")
        self.assertEqual(self.stored_notes(), [*notes, "since"])
        self.assertEqual(self.notified_customers(), ["Shop"])
        self.assertEqual(self.bob.cases()["Shop"]["state"], "waiting")

    def test_notes_that_are_under_way_at_a_crash_are_stored_once(self):
        consoles = {"alice": Console(self.stack, self.alice), "bob": Console(self.stack, self.bob)}
        notes = {name: [f"{name} {number:02}" for number in range(40)] for name in consoles}
        for console in consoles.values():
            console.select("alpha")
        consoles["alice"].add_note("first")
        consoles["bob"].wait_for_text("first  alice")

        def type_notes(name):
            for note in notes[name]:
                consoles[name].add_note(note)

        def crash():
            wait_for("some notes", lambda: len(self.stored_notes()) > 5)
            self.postgres.stop("immediate")
            self.postgres.start_again()

        at_once(lambda: type_notes("alice"), lambda: type_notes("bob"), crash)
        wait_for_value("every note, once", self.stored_notes, [*notes["alice"], *notes["bob"], "first"])

    def test_a_notice_queued_during_an_outage_yields_to_one_that_left_first(self):
        console = Console(self.stack, self.alice)
        console.open_queue()
        console.review_notice()
        self.postgres.stop("fast")
        console.confirm()
        wait_for("the notice to be queued", self.alice.outbox, console.screen)
        console.kill()

        self.postgres.start_again()
        self.bob.arfdesk("case", self.bob.case_id("Shop"), "notify", "--send")
        self.alice.arfdesk("outbox", "flush")
        self.assertEqual(self.alice.outbox(), [])
        self.assertEqual(self.notified_customers(), ["Shop"])
