"""arfdesk's console as an analyst uses it. Messages are named by their one-word subjects."""

import itertools
import re

from desk import BINARY
from processes import AS_USER, kill_and_wait, wait_for
from terminal import Terminal

CURSOR, UNREAD, FLAGGED = "▸", "●", "!"


class Console(Terminal):
    def __init__(self, stack, desk):
        super().__init__(stack, desk.home, [*AS_USER, BINARY])
        self.wait_for_text("arfdesk  Inbox")

    def rows(self):
        """The lines of the list, from under its headings to the panes."""
        lines = itertools.takewhile(lambda line: not line.startswith(("┌", "┏")), self.lines()[2:])
        # An old report shows its day without the time.
        return [line for line in lines if re.search(r"\d\d:\d\d|\d{4}-\d\d-\d\d", line)]

    def wait_for_list(self, **expected):
        """Waits until the list has exactly these subjects, once each, with these marks."""

        def listed():
            return sorted((row.split()[-1], "".join(m for m in (UNREAD, FLAGGED) if m in row)) for row in self.rows())

        wait_for(f"the list to be {expected}", lambda: listed() == sorted(expected.items()), self.screen)

    def select(self, subject):
        found = self.wait_until(subject, lambda: [at for at, row in enumerate(self.rows()) if row.endswith(subject)])
        self.press("g", *"j" * found[0])
        self.wait_until(f"the cursor on {subject}", lambda: self._row(subject).startswith(CURSOR))

    def toggle_seen(self, subject):
        self._toggle(subject, "s", UNREAD)

    def toggle_flag(self, subject):
        self._toggle(subject, "F", FLAGGED)

    def archive(self, subject):
        self._move(subject, "a", "Archive")

    def trash(self, subject):
        self._move(subject, "d", "Trash")

    def move_to_new_folder(self, subject, folder):
        self.select(subject)
        self.press("M")
        self.wait_for_text("A new folder")
        self.type(folder)
        self.press("Enter")
        self._wait_until_moved(subject, folder)

    def undo_move(self, subject):
        self.press("u")
        self.wait_for_text("undone")
        self.wait_until(f"{subject} to be back", lambda: self._row(subject))

    def add_note(self, text):
        """Notes on the report or the case under the cursor."""
        self.press("N")
        self.type(text)
        self.press("Enter")

    def open_queue(self):
        self.press("W")
        self.wait_for_text("Evidence of")
        self.wait_until_text_goes("reading")

    def review_notice(self):
        self.press("f")
        self.wait_for_text("Abuse notice")

    def confirm(self):
        self.press("y")

    def kill(self):
        # tmux is no witness: built with libutempter, it can miss SIGCHLD and never say that the pane is dead.
        kill_and_wait(self.pid())

    def _row(self, subject):
        return next((row for row in self.rows() if row.endswith(subject)), "")

    def _toggle(self, subject, key, mark):
        self.select(subject)
        before = mark in self._row(subject)
        self.press(key)
        self.wait_until(f"{mark} to change", lambda: (row := self._row(subject)) and (mark in row) != before)

    def _move(self, subject, key, folder):
        self.select(subject)
        self.press(key)
        self._wait_until_moved(subject, folder)

    def _wait_until_moved(self, subject, folder):
        self.wait_for_text(f"1 message moved to {folder}")
        self.wait_until(f"{subject} to leave the list", lambda: not self._row(subject))
