//! Turns the sections of the file into the options of the modules that use them. Defaults are
//! filled in here, and the files that a section names are read.

use std::{
    collections::BTreeMap,
    env, fs, io,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use jiff::{Timestamp, tz::TimeZone};

use super::{
    dirs::Dirs,
    error::Error,
    file::{self, File, Period, Seconds},
    policies,
    relays::RememberedRelays,
    sheet, tables,
    text_file::TextFile,
};
use crate::{
    compose::{template, values},
    desk,
    disk::{self, OnPath},
    index::{
        self,
        campaigns::Campaigns,
        cases,
        owners::{Customer, CustomerCommand, Owners},
        query,
        subscribers::Subscribers,
    },
    report,
    send::contact,
};

const DEFAULT_ABUSIX_ZONE: &str = "abuse-contacts.abusix.zone";
const DEFAULT_CUSTOMER_TIMEOUT: Duration = Duration::from_secs(20);
const DEFAULT_LOOKUP_TIMEOUT: Duration = Duration::from_secs(10);

/// A parsed file, with what is needed to find its paths and to name its lines.
pub struct Sections<'a> {
    pub file: &'a File,
    pub source: &'a TextFile,
    pub dirs: &'a Dirs,
}

impl Sections<'_> {
    /// The place that a key names, if the key is set.
    pub fn locate(&self, path: &Option<PathBuf>) -> Option<PathBuf> {
        Some(self.dirs.locate(path.as_ref()?, &self.source.path))
    }

    pub fn maildir(&self) -> Option<PathBuf> {
        self.locate(&self.file.maildir)
    }

    pub fn sender_identity(&self) -> Result<Option<String>, Error> {
        let Some(from) = &self.file.identity.from else {
            return Ok(None);
        };
        if let Err(problem) = values::mailbox(from.get_ref()) {
            let message = format!("identity.from: {problem}");
            return Err(self.source.error(from.span(), message));
        }
        Ok(Some(from.get_ref().clone()))
    }

    pub fn index(&self) -> Result<index::Options, Error> {
        let section = &self.file.desk;
        // Our own networks and domains are matched in the same way as a customer's.
        let ourselves = Customer {
            networks: file::networks(&section.networks),
            domains: file::domains(&section.domains),
            ..Customer::default()
        };
        let customers = match self.locate(&section.customers) {
            Some(path) => tables::customers(&path)?,
            None => Vec::new(),
        };
        let mut relays = file::networks(&section.relays);
        relays.extend(RememberedRelays::in_directory(&self.dirs.data).list()?);
        let mut owners = Owners::new(&ourselves, customers, section.customer_header.clone());
        owners.command = self.customer_command().map(Arc::new);
        let volumes = match self.locate(&section.volumes) {
            Some(path) => Some(Arc::new(tables::volumes::read(&path, &TimeZone::system())?)),
            None => None,
        };
        Ok(index::Options {
            reader: report::Options {
                relays,
                own_networks: owners.all_networks(),
                trusted_servers: section.trusted_servers.clone(),
            },
            owners,
            campaigns: Campaigns {
                header: section.campaign_header.clone(),
                pattern: section.campaign_pattern.clone().map(|pattern| pattern.0),
            },
            subscribers: Subscribers {
                header: section.subscriber_header.clone(),
                pattern: section.subscriber_pattern.clone().map(|pattern| pattern.0),
            },
            reads_originals: false,
            volumes,
            cases: self.cases()?,
            settling_time: Default::default(),
            cache_dir: Some(self.dirs.cache.clone()),
        })
    }

    fn customer_command(&self) -> Option<CustomerCommand> {
        let section = &self.file.desk;
        let time_limit = section.customer_timeout_seconds.map(Seconds::duration);
        Some(CustomerCommand::new(
            section.customer_command.clone()?,
            time_limit.unwrap_or(DEFAULT_CUSTOMER_TIMEOUT),
            // Cases depend on the answers, so they are no cache.
            &self.dirs.data.join("customer-answers"),
        ))
    }

    fn cases(&self) -> Result<cases::Settings, Error> {
        let section = &self.file.cases;
        let defaults = cases::Settings::default();
        let chosen = |period: &Option<Period>| period.as_ref().map(|period| period.0);
        Ok(cases::Settings {
            policies: policies::policies(self.file, self.source)?,
            answer_within: chosen(&section.answer_within).unwrap_or(defaults.answer_within),
            close_after: chosen(&section.close_after).unwrap_or(defaults.close_after),
        })
    }

    /// A line for each table whose encoding had to be guessed.
    pub fn table_notices(&self) -> Vec<String> {
        let mut notices = Vec::new();
        let desk = &self.file.desk;
        for table in [&desk.customers, &desk.contacts, &desk.volumes] {
            if let Some(path) = self.locate(table) {
                notices.extend(sheet::encoding_notice(&path));
            }
        }
        notices
    }

    pub fn desk(&self) -> Result<desk::Options, Error> {
        let section = &self.file.desk;
        let shared = self.shared_desk()?;
        let kept_dir = self.dirs.desk_waiting(shared.as_ref());
        let own_file = desk::Location::File(self.dirs.own_desk());
        Ok(desk::Options {
            is_shared: shared.is_some(),
            location: shared.unwrap_or(own_file),
            password_command: section.password_command.clone(),
            ca_file: self.locate(&section.ca_file),
            kept_dir,
            analyst: section.analyst.clone().unwrap_or_else(login_name),
        })
    }

    fn shared_desk(&self) -> Result<Option<desk::Location>, Error> {
        let section = &self.file.desk;
        let Some(database) = &section.database else {
            return Ok(None);
        };
        let ca_file = self.locate(&section.ca_file);
        let parsed = desk::Location::parse(
            database.get_ref(),
            section.password_command.as_deref(),
            ca_file.as_deref(),
        );
        match parsed {
            Ok(desk::Location::File(path)) => {
                Ok(self.locate(&Some(path)).map(desk::Location::File))
            }
            Ok(server) => Ok(Some(server)),
            Err(problem) => Err(self
                .source
                .error(database.span(), format!("desk.database: {problem}"))),
        }
    }

    pub fn contact(&self) -> Result<contact::Options, Error> {
        let table = match self.locate(&self.file.desk.contacts) {
            Some(path) => tables::contacts(&path)?,
            None => Vec::new(),
        };
        let section = &self.file.lookup;
        let abusix_zone = section.abusix_zone.as_deref();
        let timeout = section.timeout_seconds.map(Seconds::duration);
        Ok(contact::Options {
            table,
            automatic: section.automatic,
            is_network_forbidden: false,
            resolver: section.resolver.as_ref().map(|resolver| resolver.0),
            abusix_zone: abusix_zone.unwrap_or(DEFAULT_ABUSIX_ZONE).to_owned(),
            rdap_base: section.rdap_base.clone(),
            timeout: timeout.unwrap_or(DEFAULT_LOOKUP_TIMEOUT),
            cache_dir: Some(self.dirs.cache.clone()),
        })
    }

    /// The user's templates and canned texts, by name. `notices` gets a sentence for each text that is left out.
    pub fn templates(&self, notices: &mut Vec<String>) -> disk::Result<BTreeMap<String, String>> {
        let folder = match self.locate(&self.file.compose.templates) {
            Some(folder) if folder.is_dir() => folder,
            Some(missing) => {
                let cause = "there is no such folder";
                return Err(disk::Error::new("read the templates in", &missing, cause));
            }
            // The default folder need not exist.
            None => self.dirs.locate(Path::new("templates"), &self.source.path),
        };
        let mut templates = BTreeMap::new();
        for &(name, _) in template::BUILT_IN {
            let path = folder.join(format!("{name}.txt"));
            if path.exists() {
                templates.insert(name.to_owned(), TextFile::read(&path)?.text);
            }
        }
        // Any other text there is a canned one, or the signature. One that cannot be read must not stop the program.
        let listing = fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let entries = match listing.on("list", &folder) {
            Ok(entries) => entries,
            Err(error) if error.is_not_found() => Vec::new(),
            Err(error) => {
                notices.push(format!(
                    "The canned texts and the signature are left out: {error}"
                ));
                Vec::new()
            }
        };
        for path in entries.iter().map(fs::DirEntry::path) {
            let name = path
                .file_name()
                .and_then(|name| name.to_str()?.strip_suffix(".txt"));
            let Some(name) = name else { continue };
            match TextFile::read(&path) {
                Ok(file) => {
                    templates.entry(name.to_owned()).or_insert(file.text);
                }
                Err(error) => notices.push(format!("The text `{name}` is left out: {error}")),
            }
        }
        Ok(templates)
    }

    pub fn redaction_key_file(&self) -> PathBuf {
        let configured = self.locate(&self.file.compose.redaction_key_file);
        configured.unwrap_or_else(|| self.dirs.data.join("redaction.key"))
    }

    /// The named queries. Each is parsed once here, so that a mistake shows at the start.
    pub fn queries(&self) -> Result<BTreeMap<String, String>, Error> {
        // One query may use another by name, so all are collected before any is parsed.
        let mut queries = BTreeMap::new();
        for (name, query) in &self.file.queries {
            queries.insert(name.clone(), query.get_ref().clone());
        }
        let now = Timestamp::now().to_zoned_datetime(TimeZone::UTC);
        for (name, query) in &self.file.queries {
            if let Err(problem) = query::parse(query.get_ref(), &queries, &now) {
                let message = format!("queries.{name}: {problem}");
                return Err(self.source.error(query.span(), message));
            }
        }
        Ok(queries)
    }
}

/// cron and containers may set neither variable, and a container's user may have no name at all.
fn login_name() -> String {
    if let Ok(name) = env::var("USER").or_else(|_| env::var("LOGNAME")) {
        return name;
    }
    let own_uid = rustix::process::getuid().as_raw().to_string();
    let users = fs::read_to_string("/etc/passwd").unwrap_or_default();
    for user in users.lines() {
        let fields: Vec<&str> = user.split(':').collect();
        if let [name, _password, uid, ..] = fields[..]
            && uid == own_uid
        {
            return name.to_owned();
        }
    }
    format!("uid {own_uid}")
}
