"""A private Dovecot that serves one user's Maildir over IMAP with TLS."""

import re

import certificates
from processes import GROUP, USER, Server

LOGIN, PASSWORD = "abuse", "sample-password"
CONFIG = """\
base_dir = {folder}/run
state_dir = {folder}/state
log_path = {folder}/log
protocols = imap
listen = 127.0.0.1
ssl = required
ssl_cert = <{folder}/server.pem
ssl_key = <{folder}/server.key
mail_location = maildir:{maildir}
passdb {{
  driver = static
  args = password={password}
}}
userdb {{
  driver = static
  args = uid={user.pw_uid} gid={group.gr_gid} home={maildir.parent}
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = 0
  }}
  inet_listener imaps {{
    port = {port}
  }}
}}
service anvil {{
  chroot =
}}
"""


class Dovecot(Server):
    def __init__(self, stack, maildir):
        super().__init__(stack, "dovecot")
        self.ca_file = certificates.issue(self.folder)
        config = self.folder / "dovecot.conf"
        config.write_text(
            CONFIG.format(
                folder=self.folder, port=self.port, maildir=maildir, password=PASSWORD, user=USER, group=GROUP
            )
        )
        # Without a name given, Dovecot looks its own up.
        self.start(["dovecot", "-F", "-c", config], DOVECOT_HOSTDOMAIN="imap.desk.example")

    def complaints(self):
        """What it has logged against the mailbox."""
        return re.findall(r"imap\(.*(?:Warning|Error|Fatal|Panic): .*", self.log())
