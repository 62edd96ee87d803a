//! The directories that hold arfdesk's configuration, data and caches.

use std::path::{Path, PathBuf};

use directories::{BaseDirs, ProjectDirs};

use super::error::Error;

#[derive(Clone, Debug, Default)]
pub struct Dirs {
    pub home: PathBuf,
    pub config: PathBuf,
    pub data: PathBuf,
    pub cache: PathBuf,
}

impl Dirs {
    /// The usual places on this system, such as the XDG directories on Linux.
    pub fn of_user() -> Result<Self, Error> {
        let user = BaseDirs::new().ok_or(Error::NoHome)?;
        let project = ProjectDirs::from("", "", "arfdesk").ok_or(Error::NoHome)?;
        Ok(Self {
            home: user.home_dir().into(),
            config: project.config_dir().into(),
            data: project.data_dir().into(),
            cache: project.cache_dir().into(),
        })
    }

    /// Everything under one directory, for the demo.
    pub fn under(root: &Path) -> Self {
        Self {
            home: root.into(),
            config: root.into(),
            data: root.join("data"),
            cache: root.join("cache"),
        }
    }

    pub fn config_file(&self) -> PathBuf {
        self.config.join("config.toml")
    }

    /// Replaces a leading `~` with the home directory.
    pub fn expand(&self, path: &Path) -> PathBuf {
        match path.strip_prefix("~") {
            Ok(rest) => self.home.join(rest),
            Err(_) => path.to_owned(),
        }
    }

    /// The place that a path in `config_file` means. A relative one starts from that file's folder.
    pub(super) fn locate(&self, path: &Path, config_file: &Path) -> PathBuf {
        let folder = config_file.parent().unwrap_or(Path::new(""));
        folder.join(self.expand(path))
    }
}
