"""A desk whose Maildir mbsync keeps in step with the Dovecot, by the config in mbsyncrc.template."""

import contextlib
import email
import re
from pathlib import Path
from string import Template

from desk import Desk
from dovecot import LOGIN, PASSWORD
from imap import DELETED, FLAGGED, SEEN

TEMPLATE = Template(Path(__file__).with_name("mbsyncrc.template").read_text())
LETTERS = {"S": SEEN, "F": FLAGGED, "T": DELETED}


class SyncedDesk(Desk):
    def __init__(self, stack, dovecot):
        super().__init__(stack)
        config = TEMPLATE.substitute(
            host="127.0.0.1",
            port=dovecot.port,
            user=LOGIN,
            password_command=f"echo {PASSWORD}",
            ca_file=dovecot.ca_file,
        )
        self.write(".mbsyncrc", config.encode())

    def sync(self):
        """Fails on a complaint too, since mbsync exits 0 after some."""
        said = self.run("mbsync", "desk")
        if re.search(r"error|warning|duplicate|\bUID\b", said, re.IGNORECASE):
            raise AssertionError(f"mbsync complained:\n{said}")

    def files(self):
        return sorted(path for path in self.maildir.rglob("*") if path.parent.name in ("cur", "new"))

    def contents(self):
        """What is on disk, in the form of `Imap.contents`."""
        found = []
        for path in self.files():
            folder = path.parent.parent
            name = "INBOX" if folder == self.maildir else folder.name.removeprefix(".")
            flags = {LETTERS.get(letter, letter) for letter in path.name.partition(":2,")[2]}
            # The console may be renaming it; a caller that waits looks again.
            with contextlib.suppress(FileNotFoundError):
                subject = email.message_from_bytes(path.read_bytes())["Subject"]
                found.append((f"{name}/{subject}", flags))
        return sorted(found)
