"""A private sshd with throwaway keys, whose logins get a desk's home, and the ssh command that reaches it."""

from processes import Server, environment, run

# The login is root's, since the user `nobody` has no shell; the command that it runs then changes user.
CONFIG = """\
ListenAddress 127.0.0.1:{port}
HostKey {folder}/host
PidFile none
AuthorizedKeysFile {folder}/client.pub
AuthenticationMethods publickey
PermitRootLogin prohibit-password
PermitUserRC no
DisableForwarding yes
StrictModes no
UsePAM no
UseDNS no
SetEnv {variables}
"""


class Sshd(Server):
    def __init__(self, stack, home):
        super().__init__(stack, "sshd")
        for key in ("host", "client"):
            run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", key, "-f", key], self.folder)
        (self.folder / "known_hosts").write_text(f"[127.0.0.1]:{self.port} {(self.folder / 'host.pub').read_text()}")
        variables = " ".join(f"{name}={value}" for name, value in environment(home).items())
        config = self.folder / "sshd_config"
        config.write_text(CONFIG.format(folder=self.folder, port=self.port, variables=variables))
        self.start(["/usr/sbin/sshd", "-D", "-e", "-f", config])

    def ssh(self, command):
        options = {
            "Port": self.port,
            "IdentityFile": self.folder / "client",
            "IdentitiesOnly": "yes",
            "UserKnownHostsFile": self.folder / "known_hosts",
            "StrictHostKeyChecking": "yes",
            "BatchMode": "yes",
        }
        flags = [f"-o{name}={value}" for name, value in options.items()]
        return ["ssh", "-t", "-F", "none", *flags, "root@127.0.0.1", " ".join(map(str, command))]
