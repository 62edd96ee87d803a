//! The shape of the config file, with one struct for each section. A value is checked while it is
//! read, so that a mistake gets its line.

use std::{
    collections::BTreeMap,
    net::{IpAddr, SocketAddr},
    num::NonZero,
    path::PathBuf,
    time::Duration,
};

use ipnet::IpNet;
use jiff::{SignedDuration, Span, SpanRelativeTo};
use regex::bytes::{Regex, RegexBuilder};
use serde::Deserialize;
use toml::Spanned;

use crate::{
    compose::values,
    index::{cases::Priority, columns::Column, owners},
    login::Auth,
    oauth::Grant,
    report::address,
    text,
    tls::Security,
};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct File {
    pub maildir: Option<PathBuf>,
    pub identity: Identity,
    pub smtp: Option<Spanned<Smtp>>,
    pub fetch: BTreeMap<Spanned<String>, Fetch>,
    pub oauth: BTreeMap<Spanned<String>, OAuth>,
    pub dkim: Option<Dkim>,
    pub desk: Desk,
    pub cases: Cases,
    pub retention: Retention,
    pub policy: BTreeMap<Spanned<String>, Policy>,
    pub measures: BTreeMap<Spanned<String>, Measure>,
    pub folders: Folders,
    pub compose: Compose,
    pub lookup: Lookup,
    pub ui: Ui,
    pub queries: BTreeMap<String, Spanned<String>>,
    pub keys: BTreeMap<Spanned<String>, KeyList>,
    pub actions: BTreeMap<Spanned<String>, CustomAction>,
    pub rules: Vec<Rule>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Identity {
    pub from: Option<Spanned<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Smtp {
    pub host: Option<String>,
    pub port: Option<u16>,
    pub security: Security,
    pub username: Option<String>,
    pub password_command: Option<String>,
    pub oauth: Option<Spanned<String>>,
    pub auth: Auth,
    pub ca_file: Option<PathBuf>,
    pub helo_name: Option<HeloName>,
    pub timeout_seconds: Option<Seconds>,
    pub messages_per_minute: Option<NonZero<u32>>,
    pub envelope_sender: Option<Sender>,
    pub sendmail_command: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fetch {
    pub host: String,
    pub port: Option<u16>,
    pub security: Option<Security>,
    pub username: String,
    pub password_command: Option<String>,
    pub oauth: Option<Spanned<String>>,
    pub since: Option<Period>,
    pub ca_file: Option<PathBuf>,
    pub timeout_seconds: Option<Seconds>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OAuth {
    pub provider: Option<Provider>,
    pub tenant: Option<String>,
    pub client_id: Option<String>,
    pub client_secret_command: Option<String>,
    pub grant: Option<Grant>,
    pub token_url: Option<String>,
    pub authorize_url: Option<String>,
    pub scope: Option<String>,
    pub redirect_uri: Option<String>,
    pub ca_file: Option<PathBuf>,
    pub token_command: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Provider {
    Microsoft,
    Google,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dkim {
    pub domain: Domain,
    pub selector: Domain,
    pub key_file: PathBuf,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Desk {
    pub networks: Vec<Network>,
    pub domains: Vec<Domain>,
    pub relays: Vec<Network>,
    pub trusted_servers: Vec<String>,
    pub trusted_reporters: Vec<TrustedReporter>,
    pub customers: Option<PathBuf>,
    pub customer_header: Option<String>,
    pub customer_command: Option<String>,
    pub customer_timeout_seconds: Option<Seconds>,
    pub campaign_header: Option<String>,
    pub campaign_pattern: Option<Pattern>,
    pub subscriber_header: Option<String>,
    pub subscriber_pattern: Option<Pattern>,
    pub volumes: Option<PathBuf>,
    pub contacts: Option<PathBuf>,
    pub database: Option<Spanned<String>>,
    pub password_command: Option<String>,
    pub ca_file: Option<PathBuf>,
    pub analyst: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cases {
    pub answer_within: Option<Period>,
    pub close_after: Option<Period>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Retention {
    pub keep: Option<Period>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Policy {
    pub priority: Option<Priority>,
    pub answer_within: Option<Period>,
    pub steps: Option<Vec<Spanned<String>>>,
}

/// The commands of a measure. Without one, that is done by hand and only recorded.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Measure {
    pub apply: Option<String>,
    pub lift: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Folders {
    pub archive: String,
    pub trash: String,
    pub sent: String,
}

impl Default for Folders {
    fn default() -> Self {
        Self {
            archive: "Archive".into(),
            trash: "Trash".into(),
            sent: "Sent".into(),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Compose {
    pub templates: Option<PathBuf>,
    pub redaction_key_file: Option<PathBuf>,
    pub keep_opaque_ids: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lookup {
    pub automatic: bool,
    pub resolver: Option<Resolver>,
    pub abusix_zone: Option<String>,
    pub rdap_base: Option<String>,
    pub timeout_seconds: Option<Seconds>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ui {
    pub theme: Option<String>,
    pub columns: Vec<ColumnName>,
    pub ascii: bool,
    pub mouse: bool,
    pub pdftotext: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(
    untagged,
    expecting = "expected a key or a list of keys, such as \"a\" or [\"a\", \"ctrl-a\"]"
)]
pub enum KeyList {
    One(String),
    Many(Vec<String>),
}

impl KeyList {
    pub fn names(&self) -> &[String] {
        match self {
            Self::One(key) => std::slice::from_ref(key),
            Self::Many(keys) => keys,
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CustomAction {
    pub key: Option<KeyList>,
    pub command: String,
    pub description: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub name: Spanned<String>,
    pub query: Spanned<String>,
    #[serde(default)]
    pub inferred: bool,
    pub at_least: Option<Spanned<i64>>,
    pub within: Option<Spanned<Period>>,
    #[serde(rename = "do")]
    pub actions: Spanned<Vec<Spanned<String>>>,
}

/// A time limit. Zero is refused.
#[derive(Clone, Copy, Deserialize)]
#[serde(transparent)]
pub struct Seconds(NonZero<u16>);

impl Seconds {
    pub fn duration(self) -> Duration {
        Duration::from_secs(self.0.get().into())
    }
}

/// Defines a type that is a string in the file, and is read by a function that may refuse it.
macro_rules! checked {
    ($name:ident($inner:ty), $read:expr) => {
        #[derive(Clone, Debug, Deserialize)]
        #[serde(try_from = "String")]
        pub struct $name(pub $inner);

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(value: String) -> Result<Self, String> {
                $read(value.trim()).map(Self)
            }
        }
    };
}

checked!(Period(SignedDuration), period);
checked!(Network(IpNet), network);
checked!(Domain(String), domain);
checked!(TrustedReporter(String), address_or_domain);
checked!(HeloName(String), helo_name);
checked!(Sender(String), sender);
checked!(Resolver(SocketAddr), resolver);
checked!(ColumnName(Column), column);
checked!(Pattern(Regex), pattern);

/// A length of time such as `48h`, `14d` or `1d 12h`. A day has 24 hours.
pub fn period(value: &str) -> Result<SignedDuration, String> {
    const LONGEST: SignedDuration = SignedDuration::from_hours(24 * 366 * 100);
    let to_duration = |span: Span| span.to_duration(SpanRelativeTo::days_are_24_hours());
    match value.parse().and_then(to_duration) {
        Ok(duration) if !duration.is_negative() && duration <= LONGEST => Ok(duration),
        _ => Err(format!(
            "`{value}` is not a length of time such as 30m, 48h, 14d or 2w"
        )),
    }
}

/// Classes such as `\w` and `\d` are those of ASCII.
fn pattern(value: &str) -> Result<Regex, String> {
    let built = RegexBuilder::new(value).unicode(false).build();
    built.map_err(|error| {
        let drawn_out = error.to_string();
        let cause = drawn_out.lines().last().unwrap_or_default();
        let cause = cause.trim_start_matches("error: ");
        format!("`{value}` is not a regular expression: {cause}")
    })
}

pub fn network(value: &str) -> Result<IpNet, String> {
    owners::parse_network(value)
        .ok_or_else(|| format!("`{value}` is not a network such as 192.0.2.0/24"))
}

/// Also takes `*.example.org` and `@example.org`, as people write them in lists.
pub fn domain(value: &str) -> Result<String, String> {
    let name = address::ascii_domain(value.trim_start_matches(['*', '@']).trim_matches('.'));
    if address::is_domain(&name) {
        Ok(name)
    } else {
        Err(format!("`{value}` is not a domain"))
    }
}

fn address_or_domain(value: &str) -> Result<String, String> {
    match value.trim_start_matches('@').contains('@') {
        true => values::mailbox(value).map(|mailbox| mailbox.address),
        false => domain(value),
    }
}

/// A host name, or an address in the brackets of RFC 5321 §4.1.3, which may be left out.
fn helo_name(value: &str) -> Result<String, String> {
    let unbracketed = value.trim_start_matches('[').trim_end_matches(']');
    let unbracketed = text::strip_word(unbracketed, "IPv6:").unwrap_or(unbracketed);
    let name = address::ascii_domain(value.trim_end_matches('.'));
    match unbracketed.parse() {
        Ok(IpAddr::V4(ip)) => Ok(format!("[{ip}]")),
        Ok(IpAddr::V6(ip)) => Ok(format!("[IPv6:{ip}]")),
        Err(_) if address::is_domain(&name) => Ok(name),
        Err(_) => Err(format!(
            "`{value}` is not a host name such as mail.desk.example"
        )),
    }
}

/// An envelope sender. The null sender becomes the empty string.
fn sender(value: &str) -> Result<String, String> {
    if matches!(value, "" | "<>") {
        Ok(String::new())
    } else {
        values::mailbox(value).map(|mailbox| mailbox.address)
    }
}

fn resolver(value: &str) -> Result<SocketAddr, String> {
    const DNS_PORT: u16 = 53;
    if let Ok(ip) = value.parse::<IpAddr>() {
        return Ok(SocketAddr::new(ip, DNS_PORT));
    }
    value
        .parse()
        .map_err(|_| format!("`{value}` is not an address such as 127.0.0.1:53"))
}

fn column(value: &str) -> Result<Column, String> {
    Column::choose("column", value, &Column::listable())
}

pub fn networks(listed: &[Network]) -> Vec<IpNet> {
    listed.iter().map(|network| network.0).collect()
}

pub fn domains(listed: &[Domain]) -> Vec<String> {
    listed.iter().map(|domain| domain.0.clone()).collect()
}
