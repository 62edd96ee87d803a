//! A private PostgreSQL on loopback, with the default settings for durability. The benchmark uses this too.

use std::{
    env, fs,
    net::TcpListener,
    os::unix::{fs::chown, process::CommandExt},
    path::PathBuf,
    process::Command,
};

use tempfile::TempDir;

/// PostgreSQL refuses to run as root, so root runs it as this user and group.
const NOBODY: u32 = 65534;
const PROGRAMS: [&str; 3] = ["initdb", "pg_ctl", "psql"];

pub struct Cluster {
    pub port: u16,
    programs: PathBuf,
    folder: TempDir,
}

impl Cluster {
    /// Gives `None` where PostgreSQL's server is not installed.
    pub fn start() -> Option<Self> {
        let programs = find_programs()?;
        // The user nobody may be unable to reach the target folder.
        let folder = tempfile::tempdir().unwrap();
        if is_root() {
            chown(folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let free = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = free.local_addr().unwrap().port();
        drop(free);
        let cluster = Self {
            port,
            programs,
            folder,
        };
        let identity = ["--username=abuse", "--auth=trust", "--encoding=UTF8"];
        output_of(cluster.command("initdb").args(identity));
        let options = format!("-h 127.0.0.1 -p {port} -k ''");
        let start = ["start", "--wait", "--log=log", "-o", &options];
        output_of(cluster.command("pg_ctl").args(start));
        Some(cluster)
    }

    /// Runs a statement, and gives its rows, one a line.
    pub fn sql(&self, statement: &str) -> String {
        let mut psql = self.command("psql");
        psql.args(["--no-psqlrc", "--tuples-only", "--no-align"]);
        psql.args(["--command", statement, &url(self.port)]);
        output_of(&mut psql)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(self.programs.join(program));
        command
            .current_dir(self.folder.path())
            .env_clear()
            .env("PGDATA", self.folder.path().join("data"));
        if is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let stop = ["stop", "--mode=immediate"];
        // This may run during a panic, where a second one would hide the first.
        let _ = self.command("pg_ctl").args(stop).output();
    }
}

/// The address of the desk, for a cluster or a proxy that listens on `port`.
pub fn url(port: u16) -> String {
    format!("postgresql://abuse@127.0.0.1:{port}/postgres")
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// Debian keeps the server's programs off the path, in a folder for each version.
fn find_programs() -> Option<PathBuf> {
    let mut folders: Vec<_> = env::split_paths(&env::var_os("PATH")?).collect();
    if let Ok(versions) = fs::read_dir("/usr/lib/postgresql") {
        folders.extend(versions.flatten().map(|version| version.path().join("bin")));
    }
    let has_all = |folder: &PathBuf| PROGRAMS.iter().all(|name| folder.join(name).is_file());
    folders.into_iter().find(has_all)
}
