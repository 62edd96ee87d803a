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
  mechanisms = plain
  args = password={password}
}}
{token_login}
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
TOKEN_LOGIN = """\
auth_mechanisms = plain xoauth2
passdb {{
  driver = oauth2
  mechanisms = xoauth2
  args = {folder}/oauth2.conf
}}
"""
TOKEN_CHECK = """\
introspection_url = {url}
introspection_mode = post
username_attribute = email
active_attribute = active
active_value = true
"""


class Dovecot(Server):
    def __init__(self, stack, maildir, introspection_url=None):
        super().__init__(stack, "dovecot")
        self.ca_file = certificates.issue(self.folder)
        config = self.folder / "dovecot.conf"
        token_login = ""
        if introspection_url:
            (self.folder / "oauth2.conf").write_text(TOKEN_CHECK.format(url=introspection_url))
            token_login = TOKEN_LOGIN.format(folder=self.folder)
        config.write_text(
            CONFIG.format(
                folder=self.folder,
                port=self.port,
                maildir=maildir,
                password=PASSWORD,
                user=USER,
                group=GROUP,
                token_login=token_login,
            )
        )
        # Without a name given, Dovecot looks its own up.
        self.start(["dovecot", "-F", "-c", config], DOVECOT_HOSTDOMAIN="imap.desk.example")

    def fetch_section(self, secret=f'password_command = "echo {PASSWORD}"'):
        return f'[fetch.abuse]\nhost = "127.0.0.1"\nport = {self.port}\nusername = "{LOGIN}"\nca_file = "{self.ca_file}"\n{secret}\n'

    def complaints(self):
        """What it has logged against the mailbox."""
        return re.findall(r"imap\(.*(?:Warning|Error|Fatal|Panic): .*", self.log())
