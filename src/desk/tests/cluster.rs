//! A PostgreSQL server of a test's own, in a scratch directory and on loopback.

use std::{
    fs,
    net::TcpListener,
    os::unix::{
        fs::{PermissionsExt, chown},
        process::CommandExt,
    },
    path::PathBuf,
    process::Command,
};

pub const PASSWORD: &str = "hunter2";
const NOBODY: u32 = 65534;

pub struct Cluster {
    pub dir: tempfile::TempDir,
    pub port: u16,
}

impl Cluster {
    /// The user `abuse` needs [`PASSWORD`], except on the socket.
    pub fn start() -> Self {
        let free_port = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        let cluster = Self {
            dir: tempfile::tempdir().unwrap(),
            port: free_port,
        };
        if is_root() {
            chown(cluster.dir.path(), Some(NOBODY), None).unwrap();
        }
        cluster.write_private("password", PASSWORD);
        cluster.run(
            "initdb",
            &[
                "--no-sync",
                "--no-locale",
                "--encoding=UTF8",
                "--username=abuse",
                "--pwfile=password",
                "--auth-local=trust",
                "--auth-host=scram-sha-256",
            ],
        );
        let settings = format!(
            "port = {free_port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = '{}'\nfsync = off\n",
            cluster.dir.path().display()
        );
        cluster.write_private("data/postgresql.conf", &settings);
        cluster.control("start");
        cluster
    }

    pub fn url(&self) -> String {
        url_with_port(self.port)
    }

    /// Takes `start`, `stop` or `restart`, and waits until that is done.
    pub fn control(&self, action: &str) {
        self.run("pg_ctl", &["--wait", "--log=log", "--mode=fast", action]);
    }

    pub fn sql(&self, sql: &str) -> String {
        self.run(
            "psql",
            &[
                "--no-psqlrc",
                "--tuples-only",
                "--no-align",
                "--command",
                sql,
            ],
        )
    }

    /// Turns TLS on with a self-signed certificate for `name`, and gives the certificate's file.
    pub fn offer_tls_as(&self, name: &str) -> PathBuf {
        let made = rcgen::generate_simple_self_signed([name.to_owned()]).unwrap();
        self.write_private("data/server.crt", &made.cert.pem());
        self.write_private("data/server.key", &made.signing_key.serialize_pem());
        self.sql("ALTER SYSTEM SET ssl = on");
        self.control("restart");
        self.dir.path().join("data/server.crt")
    }

    fn write_private(&self, name: &str, text: &str) {
        let path = self.dir.path().join(name);
        fs::write(&path, text).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        if is_root() {
            chown(&path, Some(NOBODY), None).unwrap();
        }
    }

    fn run(&self, program: &str, arguments: &[&str]) -> String {
        let output = self
            .command(program)
            .args(arguments)
            .output()
            .expect("PostgreSQL is not installed");
        assert!(output.status.success(), "{program}: {output:?}");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    fn command(&self, program: &str) -> Command {
        // Debian keeps the server's programs off the PATH.
        let versions = fs::read_dir("/usr/lib/postgresql")
            .into_iter()
            .flatten()
            .flatten();
        let installed = versions
            .map(|version| version.path().join("bin").join(program))
            .filter(|path| path.exists())
            .max();
        let mut command = Command::new(installed.unwrap_or_else(|| program.into()));
        let dir = self.dir.path();
        command
            .current_dir(dir)
            .env("PGDATA", dir.join("data"))
            .env("PGHOST", dir)
            .env("PGPORT", self.port.to_string());
        command
            .env("PGUSER", "abuse")
            .env("PGDATABASE", "postgres")
            .env_remove("PGHOSTADDR")
            .env_remove("PGSERVICE");
        // PostgreSQL refuses to run as root.
        if is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self
            .command("pg_ctl")
            .args(["--mode=immediate", "stop"])
            .output();
    }
}

pub fn url_with_port(port: u16) -> String {
    format!("postgresql://abuse:{PASSWORD}@127.0.0.1:{port}/postgres")
}

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}
