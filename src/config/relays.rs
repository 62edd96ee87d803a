//! The relays that an analyst has had the form remember. They count exactly like `desk.relays`.
//!
//! The file is plain text, one address or network a line, so that a person can read it and take a
//! line out again.

use std::{
    fs::{self, File, OpenOptions},
    net::IpAddr,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
};

use ipnet::IpNet;

use crate::{
    disk::{self, Durability, OnPath},
    index::owners::parse_network,
    report::address,
    text,
};

const VERSION: u32 = 1;

const INTRODUCTION: &str = "\
# Our own mail servers, which arfdesk skips in Received lines, as it does desk.relays.
# One address or network a line. To forget one, delete its line and start arfdesk again.
";

pub struct RememberedRelays {
    pub path: PathBuf,
}

impl RememberedRelays {
    pub fn in_directory(data: &Path) -> Self {
        Self {
            path: data.join("relays.txt"),
        }
    }

    /// The relays in the file. Without a file there are none.
    pub fn list(&self) -> disk::Result<Vec<IpNet>> {
        self.parse(&self.read()?)
    }

    /// Adds a relay, and keeps every line that the file has. On `Ok` the relay is on disk.
    pub fn add(&self, ip: IpAddr, host_name: Option<&str>) -> disk::Result<()> {
        let _lock = self.lock()?;
        let mut content = self.read()?;
        let known = self.parse(&content)?;
        if known.iter().any(|network| network.contains(&ip)) {
            return Ok(());
        }
        if content.trim().is_empty() {
            content = format!("{INTRODUCTION}version {VERSION}\n");
        } else if !content.ends_with('\n') {
            content.push('\n');
        }
        // The name comes from a message, so it is written only if it is nothing but a name.
        match host_name.filter(|name| address::is_domain(name)) {
            Some(name) => content.push_str(&format!("{ip}  # {name}\n")),
            None => content.push_str(&format!("{ip}\n")),
        }
        // Analysts may share one file through a link, which must stay a link.
        let target = fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone());
        disk::replace(&target, Durability::Synced, |file| {
            file.write_all(content.as_bytes())
        })
    }

    /// Keeps two consoles from each replacing the file without the other's relay.
    fn lock(&self) -> disk::Result<File> {
        if let Some(directory) = self.path.parent() {
            disk::create_private_dir(directory)?;
        }
        let path = self.path.with_extension("lock");
        let file = OpenOptions::new()
            .append(true)
            .create(true)
            .mode(0o600)
            .open(&path)
            .on("create", &path)?;
        file.lock().on("lock", &path)?;
        Ok(file)
    }

    fn read(&self) -> disk::Result<String> {
        if !self.path.exists() {
            return Ok(String::new());
        }
        let bytes = fs::read(&self.path).on("read", &self.path)?;
        Ok(text::decode(&bytes, None).into_owned())
    }

    fn parse(&self, content: &str) -> disk::Result<Vec<IpNet>> {
        let mut relays = Vec::new();
        for (index, line) in content.trim_start_matches('\u{feff}').lines().enumerate() {
            let entry = line.split('#').next().unwrap_or_default().trim();
            let mistake = |problem: String| {
                disk::Error::new("read", &self.path, format!("line {}: {problem}", index + 1))
            };
            if let Some(version) = entry.strip_prefix("version") {
                check_version(version.trim()).map_err(mistake)?;
            } else if let Some(network) = parse_network(entry) {
                relays.push(network);
            } else if !entry.is_empty() {
                return Err(mistake(format!(
                    "`{entry}` is not an IP address or a network"
                )));
            }
        }
        Ok(relays)
    }
}

fn check_version(stated: &str) -> Result<(), String> {
    match stated.parse::<u32>() {
        Ok(version) if version <= VERSION => Ok(()),
        Ok(version) => Err(format!(
            "a newer arfdesk wrote it (format {version}); upgrade"
        )),
        Err(_) => Err(format!("`{stated}` is not a format version")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adding_keeps_what_a_person_wrote_and_adds_nothing_twice() {
        let directory = tempfile::tempdir().unwrap();
        let relays = RememberedRelays::in_directory(directory.path());
        let by_hand = "version 1\r\n# Paris\r\n192.0.2.0/28 # old";
        fs::write(&relays.path, by_hand).unwrap();

        relays.add([192, 0, 2, 3].into(), None).unwrap();
        relays
            .add([198, 51, 100, 1].into(), Some("a\n0.0.0.0/0"))
            .unwrap();
        relays
            .add([198, 51, 100, 2].into(), Some("mx.example"))
            .unwrap();

        assert_eq!(
            fs::read_to_string(&relays.path).unwrap(),
            format!("{by_hand}\n198.51.100.1\n198.51.100.2  # mx.example\n")
        );
        assert_eq!(relays.list().unwrap().len(), 3);
    }

    #[test]
    fn a_mistake_or_a_later_version_is_named_and_left_alone() {
        let directory = tempfile::tempdir().unwrap();
        let relays = RememberedRelays::in_directory(directory.path());
        for (content, expected) in [
            ("version 2\n", "line 1: a newer arfdesk wrote it"),
            ("version 1\n\nmx.example\n", "line 3: `mx.example` is not"),
        ] {
            fs::write(&relays.path, content).unwrap();
            let error = relays.add([192, 0, 2, 1].into(), None).unwrap_err();
            assert!(error.to_string().contains(expected), "{error}");
            assert_eq!(fs::read_to_string(&relays.path).unwrap(), content);
        }
    }
}
