"""A mail client's view of the Dovecot. Messages are named by their one-word subjects."""

import imaplib
import re
import ssl
from typing import NamedTuple

import samples
from dovecot import LOGIN, PASSWORD
from processes import PATIENCE, wait_for_value

SEEN, FLAGGED, DELETED = r"\Seen", r"\Flagged", r"\Deleted"


class Message(NamedTuple):
    subject: str
    uid: int
    flags: set[str]
    received: str


def ok(response):
    status, lines = response
    if status != "OK":
        raise AssertionError(f"Dovecot answered {status} {lines}")
    return lines


class Imap:
    def __init__(self, stack, dovecot):
        self._port = dovecot.port
        self._tls = ssl.create_default_context(cafile=dovecot.ca_file)
        self._client = stack.enter_context(self._log_in())

    def _log_in(self):
        client = imaplib.IMAP4_SSL("127.0.0.1", self._port, ssl_context=self._tls, timeout=PATIENCE)
        client.login(LOGIN, PASSWORD)
        return client

    def create(self, folder):
        ok(self._client.create(folder))

    def append(self, subject, flags="", folder="INBOX"):
        ok(self._client.append(folder, f"({flags})", '"02-Mar-2026 10:00:05 +0000"', samples.report(subject)))

    def store(self, subject, change, flags):
        ok(self._client.uid("STORE", str(self.find(subject).uid), change, f"({flags})"))

    def expunge(self, subject):
        self.store(subject, "+FLAGS", DELETED)
        ok(self._client.expunge())

    def folders(self):
        # Dovecot looks for new folders on disk only once in a connection.
        with self._log_in() as client:
            return [line.decode().split()[-1] for line in ok(client.list()) if rb"\Noselect" not in line]

    def uidvalidity(self):
        ok(self._client.select("INBOX"))
        return int(self._client.response("UIDVALIDITY")[1][0])

    def messages(self, folder="INBOX"):
        ok(self._client.select(folder))
        parts = ok(self._client.uid("FETCH", "1:*", "(FLAGS INTERNALDATE BODY.PEEK[HEADER.FIELDS (SUBJECT)])"))
        return [
            Message(
                subject=header.decode().split()[-1],
                uid=int(re.search(rb"UID (\d+)", line)[1]),
                flags={flag.decode() for flag in imaplib.ParseFlags(line)} - {r"\Recent"},
                received=re.search(rb'INTERNALDATE "(.*?)"', line)[1].decode(),
            )
            for line, header in (part for part in parts if isinstance(part, tuple))
        ]

    def find(self, subject, folder="INBOX"):
        [message] = [message for message in self.messages(folder) if message.subject == subject]
        return message

    def contents(self):
        """Every message of every folder, as a sorted list of ("FOLDER/subject", flags)."""
        return sorted(
            (f"{folder}/{message.subject}", message.flags)
            for folder in self.folders()
            for message in self.messages(folder)
        )

    def wait_for_contents(self, expected):
        """Waits until the account has exactly these messages, once each, with these flags."""
        wait_for_value("the folders over IMAP", self.contents, sorted((key, set(of)) for key, of in expected.items()))
