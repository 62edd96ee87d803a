"""Two desks kept in step by mbsync through a real Dovecot: triage at one reaches the other, once and whole."""

import contextlib
import re
import unittest

import samples
from console import FLAGGED as FLAG_MARK
from console import UNREAD, Console
from desk import Desk
from dovecot import Dovecot
from imap import FLAGGED, SEEN, Imap
from mbsync import SyncedDesk
from processes import wait_for_value


class MbsyncTest(unittest.TestCase):
    def setUp(self):
        self.stack = self.enterContext(contextlib.ExitStack())
        self.dovecot = Dovecot(self.stack, Desk(self.stack).maildir)
        self.imap = Imap(self.stack, self.dovecot)
        self.first, self.second = SyncedDesk(self.stack, self.dovecot), SyncedDesk(self.stack, self.dovecot)

    def tearDown(self):
        self.assertEqual(self.dovecot.complaints(), [])

    def receive(self, *subjects):
        for subject in subjects:
            self.imap.append(subject)
        self.first.sync()
        self.second.sync()

    def spread(self, source, target, expected):
        """Syncs what was done at `source` to `target`, and checks that all three places hold just `expected`."""
        contents = sorted((key, set(flags)) for key, flags in expected.items())
        wait_for_value("the triage to reach the disk", source.contents, contents)
        source.sync()
        target.sync()
        self.assertEqual(self.imap.contents(), contents)
        self.assertEqual(source.contents(), contents)
        self.assertEqual(target.contents(), contents)

    def assert_settled(self):
        """Another round renames nothing, and every message is as it arrived but for mbsync's own header."""
        for desk in (self.first, self.second):
            before = desk.files()
            desk.sync()
            self.assertEqual(desk.files(), before)
            messages = [re.sub(rb"X-TUID: .*\n", b"", path.read_bytes()) for path in before]
            self.assertCountEqual(messages, [samples.report(key.split("/")[1]) for key, _ in desk.contents()])

    def test_triage_goes_both_ways(self):
        self.receive("alpha", "bravo", "charlie", "delta", "echo")
        received = self.imap.find("charlie").received
        here, there = Console(self.stack, self.first), Console(self.stack, self.second)

        here.toggle_seen("alpha")
        here.toggle_flag("bravo")
        here.archive("charlie")
        here.trash("delta")
        here.archive("echo")
        here.undo_move("echo")
        moved = {"Archive/charlie": [], "Trash/delta": []}
        self.spread(
            self.first, self.second, moved | {"INBOX/alpha": [SEEN], "INBOX/bravo": [FLAGGED], "INBOX/echo": []}
        )
        there.wait_for_list(alpha="", bravo=UNREAD + FLAG_MARK, echo=UNREAD)
        self.assertEqual(self.imap.find("charlie", "Archive").received, received)

        # Both folders now have UIDs of their own, for a UID brought from the inbox to clash with.
        there.archive("alpha")
        there.toggle_flag("bravo")
        there.trash("echo")
        self.spread(self.second, self.first, moved | {"Archive/alpha": [SEEN], "INBOX/bravo": [], "Trash/echo": []})
        here.wait_for_list(bravo=UNREAD)
        self.assert_settled()

    def test_undo_after_the_move_has_spread(self):
        self.receive("alpha", "bravo")
        console = Console(self.stack, self.first)
        console.toggle_flag("alpha")
        console.archive("alpha")
        self.spread(self.first, self.second, {"Archive/alpha": [FLAGGED], "INBOX/bravo": []})
        console.undo_move("alpha")
        self.spread(self.first, self.second, {"INBOX/alpha": [FLAGGED], "INBOX/bravo": []})
        console.press("u")
        self.spread(self.first, self.second, {"INBOX/alpha": [], "INBOX/bravo": []})
        self.assert_settled()

    def test_undo_before_a_sync_leaves_the_message_on_the_server_alone(self):
        self.receive("alpha", "bravo")
        console = Console(self.stack, self.first)
        console.toggle_flag("alpha")
        expected = {"INBOX/alpha": [FLAGGED], "INBOX/bravo": []}
        self.spread(self.first, self.second, expected)
        # An upload would give the message a new UID, and so a new file at the second desk.
        before = self.first.files(), self.second.files()
        console.archive("alpha")
        console.undo_move("alpha")
        self.spread(self.first, self.second, expected)
        self.assertEqual((self.first.files(), self.second.files()), before)
