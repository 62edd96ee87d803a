"""One host of a desk that spans several: its own copy of the mail, and everyone's database and mail server."""

import json
import re

from mbsync import SyncedDesk
from postfix import RECIPIENT
from postgres import PASSWORD

CUSTOMERS = f"""\
name,networks,contact
Shop,192.0.2.16/28,{RECIPIENT}
Forum,192.0.2.32/28,{RECIPIENT}
"""
DESK_SECTION = """\
[desk]
analyst = "{analyst}"
database = "{postgres_url}"
password_command = "cat {password_file}"
ca_file = "{ca_file}"
customers = "{customers}"
"""


class Host(SyncedDesk):
    def __init__(self, stack, analyst, dovecot, postfix, postgres):
        super().__init__(stack, dovecot)
        self._sections = postfix.smtp_section() + DESK_SECTION.format(
            analyst=analyst,
            postgres_url=postgres.url(),
            password_file=self.write("password", f"{PASSWORD}\n".encode()),
            ca_file=postgres.ca_file,
            customers=self.write("customers.csv", CUSTOMERS.encode()),
        )
        self.configure(self._sections)

    def add_rule(self, rule):
        self.configure(self._sections + rule)

    def use_database(self, url):
        self.configure(re.sub("database = .*", f'database = "{url}"', self._sections))

    def cases(self):
        """The cases that are not closed, by their offenders, without `next`, whose words move with the clock."""
        cases = map(json.loads, self.arfdesk("cases", "--format", "json").splitlines())
        return {case["offender"]: case | {"next": None} for case in cases}

    def case_id(self, offender):
        return self.cases()[offender]["id"]

    def timeline(self, offender):
        shown = self.arfdesk("case", self.case_id(offender), "show", "--format", "json")
        return "\n".join(json.loads(shown)["timeline"])

    def outbox(self):
        return [json.loads(line) for line in self.arfdesk("outbox", "list", "--format", "json").splitlines()]
