//! The TOML file and the directories, turned into the other modules' own option types.

mod file;
pub mod relays;
mod sheet;
mod tables;

#[cfg(test)]
mod tests;

use std::{
    collections::BTreeMap,
    io,
    ops::Range,
    path::{Path, PathBuf},
    time::Duration,
};

use toml::Spanned;

pub use self::file::{CustomAction, Folders, KeyList, Ui};
use crate::{
    compose::{template, values},
    desk, disk,
    index::{
        self,
        owners::{Customer, Owners},
        query::Query,
    },
    report,
    send::{self, Transport, contact, dkim, drafts::Drafts, outbox::Outbox, smtp},
    text,
};

pub const EXAMPLE: &str = include_str!("../../assets/config.toml");

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}, line {line}: {message}", path.display())]
    Invalid {
        path: PathBuf,
        line: usize,
        message: String,
    },
    #[error("cannot find the home directory; set HOME")]
    NoHome,
    #[error(transparent)]
    Disk(#[from] disk::Error),
}

#[derive(Clone, Debug, Default)]
pub struct Dirs {
    pub home: PathBuf,
    pub config: PathBuf,
    pub data: PathBuf,
    pub cache: PathBuf,
}

impl Dirs {
    pub fn of_user() -> Result<Self, Error> {
        let (base, own) = directories::BaseDirs::new()
            .zip(directories::ProjectDirs::from("", "", "arfdesk"))
            .ok_or(Error::NoHome)?;
        Ok(Self {
            home: base.home_dir().into(),
            config: own.config_dir().into(),
            data: own.data_dir().into(),
            cache: own.cache_dir().into(),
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

    /// Expands `~`.
    pub fn expand(&self, path: &Path) -> PathBuf {
        path.strip_prefix("~")
            .map_or_else(|_| path.to_owned(), |rest| self.home.join(rest))
    }
}

/// A TOML file's text, kept to name the line of a mistake.
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> disk::Result<Self> {
        let bytes = disk::OnPath::on(std::fs::read(path), "read", path)?;
        let text = text::decode(&bytes, None)
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        Ok(Self {
            path: path.to_owned(),
            text,
        })
    }

    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        let line = self
            .text
            .bytes()
            .take(span.start)
            .filter(|&byte| byte == b'\n')
            .count()
            + 1;
        Error::Invalid {
            path: self.path.clone(),
            line,
            message: message.into(),
        }
    }

    /// Only the message of a TOML error is shown, never the line, which may hold a secret.
    pub fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T, Error> {
        toml::from_str(&self.text).map_err(|error| {
            let quoted: Vec<_> = error.message().split('`').skip(1).step_by(2).collect();
            let message = match quoted.split_first() {
                Some((key, known)) if error.message().starts_with("unknown field") => {
                    format!(
                        "unknown key `{key}`; the nearest known key is `{}`",
                        text::nearest(key, known.iter().copied()).unwrap_or_default()
                    )
                }
                _ => error
                    .message()
                    .replace("variant", "value")
                    .replace("u16", "number up to 65535, without quotes"),
            };
            self.error(error.span().unwrap_or_default(), message)
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Config {
    pub source: Source,
    pub dirs: Dirs,
    pub maildir: Option<PathBuf>,
    pub from: Option<String>,
    pub index: index::Options,
    pub desk: desk::Options,
    pub send: send::Options,
    pub contact: contact::Options,
    pub folders: Folders,
    pub templates: BTreeMap<String, String>,
    pub redaction_key_file: PathBuf,
    pub queries: BTreeMap<String, String>,
    pub ui: Ui,
    /// What was guessed while reading the tables, in words for the user.
    pub notices: Vec<String>,
    /// The console knows the names of its actions and keys, and checks these two.
    pub keys: BTreeMap<Spanned<String>, KeyList>,
    pub actions: BTreeMap<Spanned<String>, CustomAction>,
}

impl Config {
    /// Reads `path`, or else the user's file, which need not exist.
    pub fn load(path: Option<&Path>, dirs: Dirs) -> Result<Self, Error> {
        let source = match Source::read(path.unwrap_or(&dirs.config_file())) {
            Err(error)
                if path.is_none()
                    && matches!(
                        error.cause.kind(),
                        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                    ) =>
            {
                Source {
                    path: error.path,
                    text: String::new(),
                }
            }
            other => other?,
        };
        Self::from_source(source, dirs)
    }

    pub fn from_source(source: Source, dirs: Dirs) -> Result<Self, Error> {
        let file: file::File = source.parse()?;
        let locate = |path: &Path| {
            source
                .path
                .parent()
                .unwrap_or(Path::new(""))
                .join(dirs.expand(path))
        };
        let own = Customer {
            networks: file::networks(&file.desk.networks),
            domains: file::domains(&file.desk.domains),
            ..Customer::default()
        };
        let customers = file
            .desk
            .customers
            .as_deref()
            .map(|path| tables::customers(&locate(path)))
            .transpose()?;
        let contacts = file
            .desk
            .contacts
            .as_deref()
            .map(|path| tables::contacts(&locate(path)))
            .transpose()?;
        if let Some((from, Err(problem))) = file
            .identity
            .from
            .as_ref()
            .map(|from| (from, values::mailbox(from.get_ref())))
        {
            return Err(source.error(from.span(), format!("identity.from: {problem}")));
        }
        let remembered = relays::RememberedRelays::in_directory(&dirs.data).list()?;
        Ok(Self {
            notices: [&file.desk.customers, &file.desk.contacts]
                .into_iter()
                .filter_map(|path| sheet::encoding_notice(&locate(path.as_ref()?)))
                .collect(),
            maildir: file.maildir.as_deref().map(locate),
            from: file.identity.from.map(Spanned::into_inner),
            index: index::Options {
                reader: report::Options {
                    relays: [file::networks(&file.desk.relays), remembered].concat(),
                    trusted_servers: file.desk.trusted_servers,
                },
                owners: Owners::new(
                    &own,
                    customers.unwrap_or_default(),
                    file.desk.customer_header,
                ),
                cache_dir: Some(dirs.cache.clone()),
            },
            desk: desk::Options {
                is_shared: file.desk.database.is_some(),
                path: file
                    .desk
                    .database
                    .as_deref()
                    .map_or_else(|| dirs.data.join("desk.sqlite"), locate),
                analyst: file.desk.analyst.unwrap_or_else(login_name),
            },
            send: send::Options {
                dkim: file.dkim.map(|dkim| dkim::Options {
                    domain: dkim.domain.0,
                    selector: dkim.selector.0,
                    key_file: locate(&dkim.key_file),
                }),
                envelope_sender: file
                    .smtp
                    .as_ref()
                    .and_then(|smtp| smtp.get_ref().envelope_sender.clone())
                    .map(|sender| sender.0),
                sendmail_time_limit: file
                    .smtp
                    .as_ref()
                    .and_then(|smtp| smtp.get_ref().timeout_seconds)
                    .map(|seconds| Duration::from_secs(seconds.get().into())),
                transport: file
                    .smtp
                    .map(|smtp| {
                        transport(smtp.get_ref(), &locate)
                            .map_err(|problem| source.error(smtp.span(), problem))
                    })
                    .transpose()?
                    .flatten(),
            },
            contact: contact::Options {
                table: contacts.unwrap_or_default(),
                automatic: file.lookup.automatic,
                forbidden: false,
                resolver: file.lookup.resolver.map(|resolver| resolver.0),
                abusix_zone: file
                    .lookup
                    .abusix_zone
                    .unwrap_or_else(|| "abuse-contacts.abusix.zone".into()),
                rdap_base: file.lookup.rdap_base,
                timeout: Duration::from_secs(
                    file.lookup
                        .timeout_seconds
                        .map_or(10, |seconds| seconds.get().into()),
                ),
                cache_dir: Some(dirs.cache.clone()),
            },
            folders: file.folders,
            templates: templates(
                &locate(
                    file.compose
                        .templates
                        .as_deref()
                        .unwrap_or(Path::new("templates")),
                ),
                file.compose.templates.is_some(),
            )?,
            redaction_key_file: file
                .compose
                .redaction_key_file
                .as_deref()
                .map_or_else(|| dirs.data.join("redaction.key"), locate),
            queries: queries(file.queries, &source)?,
            ui: file.ui,
            keys: file.keys,
            actions: file.actions,
            source,
            dirs,
        })
    }

    /// The mailbox to open when none is named: the config's, then `$MAILDIR`, then `~/Maildir`.
    pub fn default_mailbox(&self) -> Option<PathBuf> {
        let from_environment = || {
            std::env::var_os("MAILDIR")
                .filter(|path| !path.is_empty())
                .map(PathBuf::from)
        };
        self.maildir
            .clone()
            .or_else(from_environment)
            .or_else(|| Some(self.dirs.home.join("Maildir")).filter(|path| path.is_dir()))
    }

    pub fn outbox(&self) -> Outbox {
        Outbox {
            dir: self.dirs.data.join("outbox"),
        }
    }

    pub fn drafts(&self) -> Drafts {
        Drafts {
            dir: self.dirs.data.join("drafts"),
        }
    }
}

fn login_name() -> String {
    let uid = rustix::process::getuid().as_raw().to_string();
    let listed = || {
        let users = std::fs::read_to_string("/etc/passwd").ok()?;
        users
            .lines()
            .find(|user| user.split(':').nth(2) == Some(&uid))?
            .split(':')
            .next()
            .map(str::to_owned)
    };
    ["USER", "LOGNAME"]
        .iter()
        .find_map(|name| std::env::var(name).ok())
        .or_else(listed)
        .unwrap_or_else(|| format!("uid {uid}"))
}

fn transport(
    smtp: &file::Smtp,
    locate: &impl Fn(&Path) -> PathBuf,
) -> Result<Option<Transport>, &'static str> {
    let host = match (&smtp.host, &smtp.sendmail_command) {
        (Some(host), None) => host.clone(),
        (None, Some(command)) => return Ok(Some(Transport::Sendmail(command.clone()))),
        (None, None) => return Ok(None),
        (Some(_), Some(_)) => return Err("[smtp] takes host or sendmail_command, not both"),
    };
    let login = match (smtp.username.clone(), smtp.password_command.clone()) {
        (Some(username), Some(command)) => Some(smtp::Login {
            username,
            command,
            auth: smtp.auth,
        }),
        (None, None) => None,
        _ => return Err("[smtp] needs username and password_command together"),
    };
    let timeout = Duration::from_secs(
        smtp.timeout_seconds
            .map_or(60, |seconds| seconds.get().into()),
    );
    let ca_file = smtp.ca_file.as_deref().map(locate);
    Ok(Some(Transport::Smtp(smtp::Options {
        host,
        port: smtp.port.unwrap_or(smtp.security.usual_port()),
        security: smtp.security,
        login,
        ca_file,
        helo_name: smtp.helo_name.clone().map(|name| name.0),
        timeout,
    })))
}

fn templates(dir: &Path, must_exist: bool) -> disk::Result<BTreeMap<String, String>> {
    if must_exist && !dir.is_dir() {
        return Err(disk::Error::new(
            "read the templates in",
            dir,
            "there is no such folder",
        ));
    }
    let present = template::BUILT_IN
        .iter()
        .map(|(name, _)| (name, dir.join(format!("{name}.txt"))))
        .filter(|(_, path)| path.exists());
    present
        .map(|(name, path)| Ok(((*name).to_owned(), Source::read(&path)?.text)))
        .collect()
}

fn queries(
    spanned: BTreeMap<String, Spanned<String>>,
    source: &Source,
) -> Result<BTreeMap<String, String>, Error> {
    let queries = spanned
        .iter()
        .map(|(name, query)| (name.clone(), query.get_ref().clone()))
        .collect();
    for (name, query) in &spanned {
        let now = jiff::Timestamp::now().to_zoned_datetime(jiff::tz::TimeZone::UTC);
        Query::parse(query.get_ref(), &queries, &now)
            .map_err(|error| source.error(query.span(), format!("queries.{name}: {error}")))?;
    }
    Ok(queries)
}
