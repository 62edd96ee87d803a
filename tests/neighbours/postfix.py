"""A private Postfix that requires STARTTLS, relays for nobody, and delivers one address into a Maildir.

Given the desk's Maildir, it delivers there too, and bounces mail for unknown users after it has accepted it.
"""

import shutil
import smtplib
import ssl

import certificates
from processes import USER, Server, give_to_user, run, wait_for

RECIPIENT = "abuse@isp.example"
SIZE_LIMIT = 300_000
MAIN = """\
compatibility_level = 3.6
queue_directory = {folder}/queue
data_directory = {folder}/data
maillog_file = {folder}/log
maillog_file_prefixes = {folder}
myhostname = mx.isp.example
inet_interfaces = 127.0.0.1
inet_protocols = ipv4
mydestination =
mynetworks =
relay_domains =
alias_maps =
alias_database =
default_transport = error
smtpd_relay_restrictions = reject_unauth_destination
smtpd_peername_lookup = no
smtp_dns_support_level = disabled
local_header_rewrite_clients =
in_flow_delay = 0
message_size_limit = {size_limit}
smtpd_tls_security_level = encrypt
smtpd_tls_chain_files = {folder}/server.key, {folder}/server.pem
virtual_uid_maps = static:{user.pw_uid}
virtual_gid_maps = static:{user.pw_gid}
"""
WITHOUT_DESK = """\
virtual_mailbox_domains = isp.example
virtual_mailbox_base = {maildir.parent}
virtual_mailbox_maps = inline:{{ {recipient}={maildir.name}/ }}
"""
WITH_DESK = """\
virtual_mailbox_domains = isp.example, desk.example
virtual_mailbox_base = /
virtual_mailbox_maps = inline:{{ {recipient}={maildir}/, abuse@desk.example={desk_maildir}/ }}
smtpd_reject_unlisted_recipient = no
"""
# There is no smtp client among these, so nothing can leave.
MASTER = """\
127.0.0.1:{port} inet n - n - - smtpd
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
tlsmgr unix - - n 1000? 1 tlsmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
proxymap unix - - n - - proxymap
error unix - - n - - error
retry unix - - n - - error
virtual unix - n n - - virtual
anvil unix - - n - 1 anvil
postlog unix-dgram n - n - 1 postlogd
"""
QUEUES = ("active", "bounce", "corrupt", "defer", "deferred", "hold", "incoming", "private", "public", "trace")


class Postfix(Server):
    def __init__(self, stack, maildir=None, desk_maildir=None):
        super().__init__(stack, "postfix")
        self.ca_file = certificates.issue(self.folder)
        self.maildir = maildir or self.folder / "mail/Maildir"
        if not maildir:
            self.maildir.parent.mkdir()
            give_to_user(self.maildir.parent)
        mailboxes = (WITH_DESK if desk_maildir else WITHOUT_DESK).format(
            maildir=self.maildir, recipient=RECIPIENT, desk_maildir=desk_maildir
        )
        main = MAIN.format(folder=self.folder, size_limit=SIZE_LIMIT, user=USER)
        (self.folder / "main.cf").write_text(main + mailboxes)
        (self.folder / "master.cf").write_text(MASTER.format(port=self.port))
        # `postfix start` would make these, but it also reads the system's own configuration.
        (self.folder / "queue/pid").mkdir(parents=True)
        for path in [self.folder / "data", *(self.folder / "queue" / name for name in QUEUES)]:
            path.mkdir(0o700)
            shutil.chown(path, "postfix")
        daemons = run(["postconf", "-c", self.folder, "-h", "daemon_directory"], self.folder).splitlines()[-1]
        self.start([f"{daemons}/master", "-c", self.folder, "-d"])

    def smtp_section(self, trusted=True):
        ca_file = f'ca_file = "{self.ca_file}"\n' if trusted else ""
        return f'[smtp]\nhost = "127.0.0.1"\nport = {self.port}\nsecurity = "starttls"\n{ca_file}'

    def deliver_to_desk(self, message):
        with smtplib.SMTP("127.0.0.1", self.port, local_hostname="client.isp.example") as client:
            client.starttls(context=ssl.create_default_context(cafile=self.ca_file))
            client.sendmail("fbl@isp.example", "abuse@desk.example", message.replace(b"\n", b"\r\n"))
        self.wait_until_idle()

    def wait_until_idle(self):
        """Waits until all that it has accepted is delivered. The queues are looked at in the order that mail takes."""
        queues = [self.folder / "queue" / name for name in ("incoming", "active", "deferred")]
        wait_for("an empty queue", lambda: not any(any(queue.iterdir()) for queue in queues), self.log)

    def delivered(self):
        return sorted(self.maildir.glob("new/*"))

    def wait_for_delivery(self):
        [path] = wait_for("a delivery", self.delivered, self.log)
        return path

    def commands_of_last_client(self):
        """Waits for a client that used STARTTLS to leave, and gives Postfix's count of its commands."""
        lines = wait_for(
            "the client to leave",
            lambda: [line for line in self.log().splitlines() if "disconnect from" in line and "starttls=" in line],
            self.log,
        )
        return lines[-1].rpartition("] ")[2]
