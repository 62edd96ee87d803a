"""The console over a real SSH connection: it draws, resizes and copies, and a cut costs no work."""

import contextlib
import os
import signal
import unittest

import samples
from desk import BINARY, Desk, running, wait_until_none_runs
from processes import AS_USER, wait_for_value
from sshd import Sshd
from terminal import Terminal

NOTE = "Third complaint this week, please lo"


class SshdTest(unittest.TestCase):
    def setUp(self):
        self.stack = self.enterContext(contextlib.ExitStack())
        self.desk = Desk(self.stack)
        self.desk.write("Maildir/new/1772445605.M1P1.mx", samples.report("alpha"))
        self.sshd = Sshd(self.stack, self.desk.home)

    def connect(self, *command):
        return Terminal(self.stack, self.desk.home, self.sshd.ssh([*AS_USER, *command]), size=(140, 40))

    def open_console(self, *wrapper):
        terminal = self.connect(*wrapper, BINARY)
        terminal.wait_for_text("Buy now.")
        return terminal

    def test_it_draws_the_three_parts(self):
        terminal = self.open_console()
        for text in ("arfdesk  Inbox", "┌ 1 Description", "A user marked this", "Source IP", "news@shop.example"):
            terminal.wait_for_text(text)

    def test_it_follows_a_resize(self):
        terminal = self.open_console()

        def fills(columns, height):
            lines = terminal.lines()
            corners = [len(line) for line in lines if line.endswith(("┐", "┘"))]
            return corners == [columns, columns] and len(lines) == height and "? help" in lines[-1]

        # tmux alone would cut or pad the old picture, which leaves no corner at the new edge.
        for size in ((80, 24), (160, 48)):
            terminal.resize(*size)
            terminal.wait_until(f"a picture of {size}", lambda size=size: fills(*size))

    def test_it_copies_to_the_clipboard_of_the_client(self):
        terminal = self.open_console()
        self.assertIsNone(terminal.clipboard())
        terminal.press("Y")
        terminal.wait_for_text("source-ip")
        terminal.press("1")
        wait_for_value("the clipboard", terminal.clipboard, "192.0.2.17")

    def test_a_cut_leaves_no_process_and_keeps_the_draft(self):
        self.check_cut(self.open_console())

    def test_a_cut_does_the_same_when_a_shell_started_the_console(self):
        terminal = self.connect("env", "PS1=ready:", "bash", "--norc", "-i")
        terminal.wait_for_text("ready:")
        terminal.type(f"{BINARY}\r")
        terminal.wait_for_text("Buy now.")
        self.check_cut(terminal)

    def check_cut(self, terminal):
        terminal.press("m")
        terminal.wait_for_text("▸ To")
        terminal.press("Tab", "Tab")
        terminal.wait_for_text("▸ Note")
        self.assertEqual(len(running()), 1)
        terminal.type(NOTE)
        terminal.wait_for_text(NOTE)
        os.kill(terminal.pid(), signal.SIGKILL)
        wait_until_none_runs()

        terminal = self.open_console()
        terminal.press("o")
        terminal.wait_for_text("Outbox and drafts")
        terminal.wait_for_text("1 draft")
        terminal.press("Enter")
        terminal.wait_for_text("Compose: abuse report")
        terminal.wait_for_text(NOTE)
