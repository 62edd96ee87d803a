"""The console and a real Dovecot share one Maildir, and each sees what the other does."""

import contextlib
import unittest

import samples
from console import FLAGGED as FLAG_MARK
from console import UNREAD, Console
from desk import Desk
from dovecot import Dovecot
from imap import FLAGGED, SEEN, Imap
from postfix import RECIPIENT, Postfix


class DovecotTest(unittest.TestCase):
    def setUp(self):
        self.stack = self.enterContext(contextlib.ExitStack())
        self.desk = Desk(self.stack)
        self.dovecot = Dovecot(self.stack, self.desk.maildir)
        self.imap = Imap(self.stack, self.dovecot)
        self.imap.append("alpha")
        self.imap.append("bravo")
        self.console = Console(self.stack, self.desk)
        self.console.wait_for_list(alpha=UNREAD, bravo=UNREAD)

    def tearDown(self):
        self.assertEqual(self.dovecot.complaints(), [])

    def test_flags_from_the_console_show_over_imap(self):
        self.console.toggle_seen("alpha")
        self.console.toggle_flag("bravo")
        self.imap.wait_for_contents({"INBOX/alpha": [SEEN], "INBOX/bravo": [FLAGGED]})
        self.console.toggle_seen("alpha")
        self.console.toggle_flag("bravo")
        self.imap.wait_for_contents({"INBOX/alpha": [], "INBOX/bravo": []})

    def test_moves_from_the_console_show_over_imap(self):
        received = self.imap.find("alpha").received
        self.console.toggle_flag("alpha")
        self.console.archive("alpha")
        self.console.trash("bravo")
        self.imap.wait_for_contents({"Archive/alpha": [FLAGGED], "Trash/bravo": []})
        self.assertEqual(self.imap.find("alpha", "Archive").received, received)

    def test_imap_changes_show_in_the_console_without_a_key(self):
        self.imap.store("alpha", "+FLAGS", f"{SEEN} {FLAGGED}")
        self.console.wait_for_list(alpha=FLAG_MARK, bravo=UNREAD)
        self.imap.store("alpha", "-FLAGS", f"{SEEN} {FLAGGED}")
        self.console.wait_for_list(alpha=UNREAD, bravo=UNREAD)
        self.imap.append("charlie", SEEN)
        self.console.wait_for_list(alpha=UNREAD, bravo=UNREAD, charlie="")
        self.imap.expunge("bravo")
        self.console.wait_for_list(alpha=UNREAD, charlie="")

    def test_a_delivery_by_postfix_and_the_sent_copy_show_over_imap(self):
        postfix = Postfix(self.stack, self.desk.maildir)
        self.desk.configure(postfix.smtp_section())
        original = self.desk.write("original.eml", samples.spam("charlie"))
        self.desk.arfdesk("compose", "--type", "abuse", "--original", original, "--to", RECIPIENT, "--send")
        self.console.wait_for_list(alpha=UNREAD, bravo=UNREAD, charlie=UNREAD)
        self.console.toggle_seen("charlie")
        self.imap.wait_for_contents(
            {"INBOX/alpha": [], "INBOX/bravo": [], "INBOX/charlie": [SEEN], "Sent/charlie": [SEEN]}
        )

    def test_uids_survive_flag_changes(self):
        def identities():
            return self.imap.uidvalidity(), [(message.subject, message.uid) for message in self.imap.messages()]

        before = identities()
        self.console.toggle_seen("alpha")
        self.console.toggle_flag("bravo")
        self.imap.wait_for_contents({"INBOX/alpha": [SEEN], "INBOX/bravo": [FLAGGED]})
        self.console.press("u")
        self.imap.wait_for_contents({"INBOX/alpha": [SEEN], "INBOX/bravo": []})
        self.assertEqual(identities(), before)

    def test_keywords_survive_a_flag_change(self):
        self.imap.store("alpha", "+FLAGS", "$Junk Escalated")
        self.console.toggle_flag("alpha")
        self.imap.wait_for_contents({"INBOX/alpha": [FLAGGED, "$Junk", "Escalated"], "INBOX/bravo": []})

    def test_keywords_survive_a_move_to_where_the_letters_differ_and_back(self):
        self.imap.store("alpha", "+FLAGS", "$Junk Escalated")
        self.imap.create("Archive")
        self.imap.append("old", "Closed Billed $Junk", "Archive")
        others = {"INBOX/bravo": [], "Archive/old": ["Closed", "Billed", "$Junk"]}
        for folder, meaning in (("", "0 $Junk"), (".Archive", "0 Closed")):
            self.assertIn(meaning, (self.desk.maildir / folder / "dovecot-keywords").read_text())
        self.console.archive("alpha")
        self.imap.wait_for_contents(others | {"Archive/alpha": ["$Junk", "Escalated"]})
        self.console.undo_move("alpha")
        self.imap.wait_for_contents(others | {"INBOX/alpha": ["$Junk", "Escalated"]})

    def test_keywords_survive_a_move_to_a_new_folder(self):
        self.imap.store("bravo", "+FLAGS", "$Junk")
        self.imap.store("alpha", "+FLAGS", "Escalated")
        self.console.move_to_new_folder("alpha", "Cases/2026")
        self.imap.wait_for_contents({"INBOX/bravo": ["$Junk"], "Cases.2026/alpha": ["Escalated"]})

    def test_new_folders_with_an_umlaut_or_an_ampersand_open_over_imap(self):
        self.console.move_to_new_folder("alpha", "Fälle")
        self.console.move_to_new_folder("bravo", "R&D")
        # Dovecot has folder names in modified UTF-7 (RFC 3501 §5.1.3), on disk as on the wire.
        self.imap.wait_for_contents({"F&AOQ-lle/alpha": [], "R&-D/bravo": []})

    def test_a_folder_with_an_umlaut_made_over_imap_has_that_name_in_the_console(self):
        self.imap.create("F&AOQ-lle")
        self.console.press("c")
        self.console.wait_for_text("1  Inbox")
        self.console.wait_for_text("Fälle")
        self.assertRegex("\n".join(line for line in self.console.lines() if "┃" in line), "2  Fälle")

    def test_undoing_a_move_that_dovecot_saw_leaves_one_copy(self):
        self.console.archive("alpha")
        self.imap.wait_for_contents({"Archive/alpha": [], "INBOX/bravo": []})
        self.console.undo_move("alpha")
        self.imap.wait_for_contents({"INBOX/alpha": [], "INBOX/bravo": []})
        self.console.wait_for_list(alpha=UNREAD, bravo=UNREAD)

    def test_undoing_a_move_that_dovecot_did_not_see_keeps_the_uid(self):
        before = self.imap.messages()
        self.console.archive("alpha")
        self.console.undo_move("alpha")
        self.imap.wait_for_contents({"INBOX/alpha": [], "INBOX/bravo": []})
        self.assertEqual(self.imap.messages(), before)
