"""A notice goes through a real Postfix, and the customer's reply or Postfix's own bounce finds its case."""

import contextlib
import email
import email.policy
import email.utils
import json
import smtplib
import ssl
import unittest
from email.message import EmailMessage

import samples
from desk import Desk
from postfix import RECIPIENT, Postfix
from processes import wait_for_value

DESK_SECTION = '[desk]\ncustomers = "{customers}"\n'


class PostfixCasesTest(unittest.TestCase):
    def setUp(self):
        stack = self.enterContext(contextlib.ExitStack())
        self.desk = Desk(stack)
        self.postfix = Postfix(stack, desk_maildir=self.desk.maildir)
        for subject in ("first", "second"):
            self.desk.write(f"Maildir/cur/{subject}:2,S", samples.report_of_today(subject))

    def notify(self, contact):
        table = f"name,networks,contact\nShop,192.0.2.16/28,{contact}\n"
        customers = self.desk.write("customers.csv", table.encode())
        self.desk.configure(self.postfix.smtp_section() + DESK_SECTION.format(customers=customers))
        self.case_id = json.loads(self.desk.arfdesk("cases", "--format", "json"))["id"]
        self.assertIn("queued as", self.desk.arfdesk("case", self.case_id, "notify", "--send"))

    def case(self):
        return json.loads(self.desk.arfdesk("case", self.case_id, "show", "--format", "json"))

    def wait_for_state(self, state):
        wait_for_value("the case's state", lambda: self.case()["state"], state)

    def kinds(self, query):
        listed = self.desk.arfdesk("list", "--query", query, "--format", "json")
        return [json.loads(line)["kind"] for line in listed.splitlines()]

    def customer_sends(self, message):
        with smtplib.SMTP("127.0.0.1", self.postfix.port, local_hostname="client.isp.example") as client:
            client.starttls(context=ssl.create_default_context(cafile=self.postfix.ca_file))
            client.send_message(message)

    def test_a_reply_that_quotes_and_attaches_the_notice_answers_the_case(self):
        self.notify(RECIPIENT)
        delivered = self.postfix.wait_for_delivery().read_bytes()
        notice = email.message_from_bytes(delivered, policy=email.policy.default)
        self.assertIn("events.csv", [part.get_filename() for part in notice.iter_attachments()])
        self.assertEqual(self.case()["state"], "waiting")

        quotation = "".join(f"> {line}\n" for line in notice.get_body().get_content().splitlines())
        reply = EmailMessage()
        reply["From"] = RECIPIENT
        reply["To"] = notice["From"]
        reply["Date"] = email.utils.formatdate()
        reply["Subject"] = f"Re: {notice['Subject']}"
        reply["In-Reply-To"] = notice["Message-ID"]
        reply.set_content(f"We have paused the list.\n\nThe Abuse Desk wrote:\n{quotation}")
        reply.add_attachment(notice)
        self.customer_sends(reply)

        self.wait_for_state("answered")
        case = self.case()
        self.assertIn(f'reply from {RECIPIENT}: "We have paused the list."', case["timeline"][0])
        self.assertEqual(case["reports"], 2)
        self.assertEqual(self.kinds(f"case:{self.case_id} -is:report"), ["reply to a notice"])

    def test_the_servers_own_bounce_opens_the_case_again(self):
        self.notify("gone@isp.example")
        self.wait_for_state("open")
        case = self.case()
        self.assertRegex("\n".join(case["timeline"]), r"the notice bounced: gone@isp\.example: unknown user")
        self.assertIsNone(case["due"])
        self.assertEqual(case["reports"], 2)
        self.assertEqual(self.kinds(f"case:{self.case_id} -is:report"), ["bounce"])
