"""Reports sent through a real Postfix arrive whole and signed, and its refusals reach the operator."""

import contextlib
import email
import json
import re
import unittest

import dkim

import samples
from desk import Desk
from postfix import RECIPIENT, SIZE_LIMIT, Postfix

DKIM_SECTION = '[dkim]\ndomain = "desk.example"\nselector = "abuse"\nkey_file = "{key}"\n'


def enclosed_original(message):
    """Cut out by hand, since the email package would write the part anew."""
    boundary = email.message_from_bytes(message).get_boundary().encode()
    header, _, body = message.split(b"\n--" + boundary)[3].partition(b"\n\n")
    return body if b"message/rfc822" in header else None


class PostfixTest(unittest.TestCase):
    def setUp(self):
        stack = self.enterContext(contextlib.ExitStack())
        self.postfix = Postfix(stack)
        self.desk = Desk(stack)
        self.desk.configure(self.postfix.smtp_section())

    def send(self, original, *options, to=RECIPIENT, status=0):
        path = self.desk.write("original.eml", original)
        arguments = ["compose", "--type", "abuse", "--original", path, "--to", to, "--send", *options]
        return self.desk.arfdesk(*arguments, status=status)

    def test_a_report_arrives_over_tls_and_reads_back_without_error(self):
        self.assertIn("queued as", self.send(samples.spam()))
        path = self.postfix.wait_for_delivery()
        self.assertIn(b"(Postfix) with ESMTPS id", path.read_bytes())
        self.desk.arfdesk("check", path)
        report = json.loads(self.desk.arfdesk("show", path, "--format", "json"))
        expected = {
            "format": "arf",
            "feedback_type": "abuse",
            "source_ip": "192.0.2.17",
            "reporter": "abuse@desk.example",
            "original_subject": "Last chance",
        }
        self.assertEqual({key: report[key] for key in expected}, expected)
        self.assertEqual([warning for warning in report["warnings"] if warning["severity"] != "note"], [])

    def test_the_configured_greeting_name_reaches_the_received_line(self):
        self.desk.configure(self.postfix.smtp_section() + 'helo_name = "mail.desk.example"\n')
        self.send(samples.spam())
        self.assertIn(b"Received: from mail.desk.example ", self.postfix.wait_for_delivery().read_bytes())

    def test_the_original_arrives_byte_for_byte(self):
        self.send(samples.spam())
        self.assertEqual(enclosed_original(self.postfix.wait_for_delivery().read_bytes()), samples.spam())

    def test_an_original_with_crlf_changes_only_in_its_line_ends(self):
        self.send(samples.spam().replace(b"\n", b"\r\n"))
        self.assertEqual(enclosed_original(self.postfix.wait_for_delivery().read_bytes()), samples.spam())

    def test_lone_dots_survive_wherever_a_write_ends(self):
        original = samples.spam(body=".\n" * 70_000)
        self.send(original)
        enclosed = enclosed_original(self.postfix.wait_for_delivery().read_bytes())
        self.assertTrue(enclosed == original, "the enclosed original differs")

    def test_dkimpy_verifies_an_rsa_signature(self):
        self.check_signature("RSA", b"a=rsa-sha256")

    def test_dkimpy_verifies_an_ed25519_signature(self):
        self.check_signature("ED25519", b"a=ed25519-sha256")

    def check_signature(self, key_type, algorithm_tag):
        key = self.desk.home / "dkim.pem"
        self.desk.run("openssl", "genpkey", "-algorithm", key_type, "-out", key)
        self.desk.configure(self.postfix.smtp_section() + DKIM_SECTION.format(key=key))
        advice = self.desk.arfdesk("doctor")
        published = re.search(r"(\S+) must have the TXT record (.+)", advice)
        self.assertTrue(published, advice)
        zone = {f"{published[1]}.".encode(): published[2].encode()}

        def verifies(message):
            return dkim.verify(message, dnsfunc=lambda name, timeout: zone.get(name))

        self.send(samples.spam())
        message = self.postfix.wait_for_delivery().read_bytes()
        self.assertIn(algorithm_tag, message)
        self.assertTrue(verifies(message))
        self.assertFalse(verifies(message.replace(b"Source-IP: 192.0.2.17", b"Source-IP: 192.0.2.18")))
        self.assertFalse(verifies(message.replace(b"<abuse@desk.example>", b"<other@desk.example>")))

    def test_a_refused_relay_gives_the_servers_words_and_stays_in_the_outbox(self):
        said = self.send(samples.spam(), to="abuse@elsewhere.example", status=1)
        words = "554 5.7.1 <abuse@elsewhere.example>: Relay access denied"
        self.assertIn(words, said)
        self.assertIn("Relay access denied", self.desk.arfdesk("outbox", "list"))
        self.assertNotIn("data=", self.postfix.commands_of_last_client())

    def test_the_size_limit_is_named_with_a_way_out_that_works(self):
        original = samples.spam(body="Buy now.\n" * (SIZE_LIMIT // 8))
        said = self.send(original, status=1)
        self.assertIn(f"size limit is {SIZE_LIMIT}", said)
        self.assertIn("--headers-only", said)
        self.send(original, "--headers-only")
        path = self.postfix.wait_for_delivery()
        self.assertIn(b"text/rfc822-headers", path.read_bytes())
        self.desk.arfdesk("check", path)

    def test_a_report_that_only_the_servers_own_header_makes_too_large_is_explained(self):
        small = self.desk.write("small.eml", samples.spam(body="Buy now.\n"))
        printed = self.desk.arfdesk("compose", "--type", "abuse", "--original", small, "--to", RECIPIENT)
        room = SIZE_LIMIT - len(printed.replace("\n", "\r\n").encode()) - 50
        said = self.send(samples.spam(body="Buy now.\n" * (1 + room // len("Buy now.\r\n"))), status=1)
        self.assertIn("552 5.3.4", said)
        self.assertIn("--headers-only", said)

    def test_an_unknown_ca_holds_the_report_until_it_is_trusted(self):
        self.desk.configure(self.postfix.smtp_section(trusted=False))
        self.assertIn("smtp.ca_file", self.send(samples.spam(), status=75))
        self.assertEqual(self.postfix.delivered(), [])
        self.desk.configure(self.postfix.smtp_section())
        self.desk.arfdesk("outbox", "flush")
        self.assertEqual(enclosed_original(self.postfix.wait_for_delivery().read_bytes()), samples.spam())

    def test_doctor_passes_and_sends_nothing(self):
        said = self.desk.arfdesk("doctor")
        self.assertRegex(said, r"ok +smtp .*mx\.isp\.example.*certificate verified")
        self.assertIn("Nothing to fix", said)
        self.assertNotIn("mail=", self.postfix.commands_of_last_client())
