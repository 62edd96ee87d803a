//! The columns of a table, and the entry that each of its rows gives.

use std::borrow::Cow;

use super::{
    cells::{self, Endpoint},
    cover::CoveringMail,
    entry::Entry,
    names::{self, Meaning, NAME_BYTES, Role, Side},
};
use crate::{
    report::{
        address,
        category::Category,
        headers::Headers,
        infer::vocabulary::times::{self, FoundTime, Zone},
    },
    sorting::Sorting,
    text,
};

/// Columns after these are neither read nor listed among an event's fields.
pub const MOST_COLUMNS: usize = 256;
const COLUMNS_PER_PRICE: usize = 12;
const MOST_PER_ROLE: usize = 4;
const FIELD_BYTES: usize = 512;
const TIME_BYTES: usize = 64;
const LABEL_BYTES: usize = 80;

/// A log of one of these lists the victim's servers and URLs.
const ATTACKS: [Category; 4] = [
    Category::Scan,
    Category::LoginAttack,
    Category::WebAttack,
    Category::Ddos,
];

struct Column {
    index: usize,
    meaning: Meaning,
}

pub struct Columns {
    names: Vec<String>,
    /// The likeliest of each role first.
    known: Vec<Column>,
    /// The zone in the heading of a time column.
    zone: Option<Zone>,
}

impl Columns {
    /// `None` unless a column may hold an offending address, URL or domain, and the table is no bill.
    pub fn named(names: &[impl AsRef<str>]) -> Option<Self> {
        let names = &names[..names.len().min(MOST_COLUMNS)];
        let mut known = Vec::new();
        for (index, name) in names.iter().enumerate() {
            if let Some(meaning) = names::meaning(name.as_ref()) {
                known.push(Column { index, meaning });
            }
        }
        let names_offender = |column: &Column| {
            matches!(
                column.meaning.role,
                Role::Address | Role::Url | Role::Domain
            ) && column.meaning.side != Side::Target
        };
        // A wide feed may have one such word among its many names.
        let prices = known
            .iter()
            .filter(|column| column.meaning.role == Role::Money);
        let is_bill = prices.count() * COLUMNS_PER_PRICE >= names.len();
        if is_bill || !known.iter().any(names_offender) {
            return None;
        }
        known.order_by(|column| (column.meaning.side, column.meaning.rank));
        let clipped = |name: &str| text::clip(name.trim(), NAME_BYTES).to_owned();
        let mut columns = Self {
            names: names.iter().map(|name| clipped(name.as_ref())).collect(),
            known,
            zone: None,
        };
        let zone_of =
            |column: &Column| times::zone_in(&format!("time {}", columns.names[column.index]));
        let zone = columns.with_role(Role::Time).find_map(zone_of);
        columns.zone = zone;
        Some(columns)
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    /// How many of the names mean something.
    pub fn understood(&self) -> usize {
        self.known.len()
    }

    fn with_role(&self, role: Role) -> impl Iterator<Item = &Column> {
        let columns = self.known.iter();
        columns
            .filter(move |column| column.meaning.role == role)
            .take(MOST_PER_ROLE)
    }

    fn values<'a>(&self, role: Role, row: &[&'a str]) -> impl Iterator<Item = &'a str> {
        let cells = self.with_role(role).map(|column| cell(row, column));
        cells.filter(|cell| !cell.is_empty())
    }

    /// Whether every address column holds an address, and every time column a number.
    pub fn fit(&self, row: &[&str]) -> bool {
        let is_address = |column| cells::endpoint(cell(row, column)).is_some();
        let is_time = |column| cell(row, column).contains(|c: char| c.is_ascii_digit());
        self.with_role(Role::Address).all(is_address) && self.with_role(Role::Time).all(is_time)
    }

    /// `None` if the row names no offender.
    pub fn entry(&self, row: &[&str], cover: &CoveringMail) -> Option<Entry> {
        let mut entry = Entry::default();
        self.read_source(row, cover, &mut entry);
        if !is_attack(cover) {
            self.read_site(row, &mut entry);
        }
        if !entry.names_offender() {
            return None;
        }
        entry.time = self.time(row, cover);
        entry.type_label = self.label(Role::Type, row);
        entry.remark = self.label(Role::Remark, row);
        entry.malware = self.label(Role::Malware, row);
        entry.fields = self.fields(row);
        Some(entry)
    }

    fn read_source(&self, row: &[&str], cover: &CoveringMail, entry: &mut Entry) {
        let mut chosen: Option<(&Column, Endpoint)> = None;
        for column in self.with_role(Role::Address) {
            let Some(endpoint) = cells::endpoint(cell(row, column)) else {
                continue;
            };
            if cover.is_ours(endpoint.ip) && !is_attacked(column.meaning.side, cover) {
                chosen = Some((column, endpoint));
                break;
            }
            if chosen.is_none() && self.may_accuse(column.meaning.side, row, cover) {
                chosen = Some((column, endpoint));
            }
        }
        let Some((column, Endpoint { ip, port })) = chosen else {
            return;
        };
        if address::is_private(ip) && !cover.is_ours(ip) {
            return;
        }
        // A bare `port` is the exposed or attacked service.
        let side = match column.meaning.side {
            Side::Unstated => Side::Source,
            side => side,
        };
        let port_column = self
            .with_role(Role::Port)
            .find(|port| port.meaning.side == side);
        entry.source_ip = Some(ip);
        entry.source_port = port.or_else(|| cell(row, port_column?).parse().ok());
        entry.address_words = text::clip(cell(row, column), LABEL_BYTES).to_owned();
    }

    /// A row whose source is missing must not fall back on another party's address.
    fn may_accuse(&self, side: Side, row: &[&str], cover: &CoveringMail) -> bool {
        // A column such as `sip_from` only has the name of an address, and holds something else.
        let holds_other = |column: &&Column| {
            let written = cell(row, column);
            written.contains([':', '@']) && cells::endpoint(written).is_none()
        };
        let likeliest = self
            .with_role(Role::Address)
            .find(|column| !holds_other(column));
        let is_likeliest = likeliest.is_some_and(|column| column.meaning.side == side);
        match side {
            Side::Source => true,
            // A column called just `source` may name the feed.
            Side::Unstated => is_likeliest || likeliest.is_some_and(|c| c.meaning.rank == 1),
            Side::Victim | Side::Server | Side::Controller => is_likeliest && !is_attack(cover),
            Side::Target => false,
        }
    }

    fn read_site(&self, row: &[&str], entry: &mut Entry) {
        let sites = self
            .with_role(Role::Url)
            .chain(self.with_role(Role::Domain));
        for column in sites.filter(|column| column.meaning.side <= Side::Unstated) {
            let written = cell(row, column);
            if let Some(url) = cells::url(written) {
                entry.urls.push(url);
                entry.url_words = text::clip(written, FIELD_BYTES).to_owned();
                return;
            }
            if written.starts_with('/')
                && let Some(host) = self.host_of_path(row)
            {
                entry
                    .urls
                    .push(format!("http://{host}{}", text::clip(written, FIELD_BYTES)));
                entry.domain = Some(host);
                return;
            }
            let is_accused = entry.source_ip.is_none() || column.meaning.side == Side::Source;
            if is_accused && entry.domain.is_none() {
                entry.domain = cells::domain(written);
            }
        }
    }

    /// The site that a path in another column lies on. Beside a source, it is the one that the source has called.
    fn host_of_path(&self, row: &[&str]) -> Option<String> {
        if self
            .with_role(Role::Address)
            .any(|column| column.meaning.side == Side::Source)
        {
            return None;
        }
        let hosts = self
            .values(Role::Domain, row)
            .chain(self.values(Role::Address, row));
        hosts.into_iter().find_map(cells::domain)
    }

    fn time(&self, row: &[&str], cover: &CoveringMail) -> Option<FoundTime> {
        let written = || {
            self.values(Role::Time, row)
                .map(|cell| text::clip(cell, TIME_BYTES))
        };
        let mut time = written().find_map(|cell| times::find(cell, cover.date));
        if time.as_ref().is_none_or(|time| !time.has_clock) {
            // The day and the time of day may each have a column.
            let joined = written().collect::<Vec<_>>().join(" ");
            time = times::find(&joined, cover.date).or(time);
        }
        let time = time?;
        let in_row = self.values(Role::Zone, row).next();
        let in_row = in_row
            .and_then(|zone| times::zone_in(&format!("time {}", text::clip(zone, TIME_BYTES))));
        Some(match in_row.as_ref().or(self.zone.as_ref()) {
            Some(zone) => time.in_zone(zone),
            None => time,
        })
    }

    fn label(&self, role: Role, row: &[&str]) -> String {
        let values = self
            .values(role, row)
            .map(|cell| text::clip(cell, LABEL_BYTES));
        values.collect::<Vec<_>>().join(", ")
    }

    fn fields(&self, row: &[&str]) -> Headers {
        let mut fields = Headers::default();
        let cells = self.names.iter().zip(row);
        let bytes = cells
            .clone()
            .map(|(name, value)| name.len() + value.len().min(FIELD_BYTES));
        fields.reserve(cells.len(), bytes.sum());
        for (name, value) in cells {
            let value = text::clip(text::trim(value), FIELD_BYTES);
            if !name.is_empty() && !value.is_empty() {
                fields.push(name, &on_one_line(value));
            }
        }
        fields
    }
}

fn on_one_line(value: &str) -> Cow<'_, str> {
    match memchr::memchr2(b'\r', b'\n', value.as_bytes()) {
        Some(_) => Cow::Owned(value.replace(['\r', '\n'], " ")),
        None => Cow::Borrowed(value),
    }
}

fn cell<'a>(row: &[&'a str], column: &Column) -> &'a str {
    row.get(column.index).map_or("", |cell| text::trim(cell))
}

/// Whether a column of this side holds those who were attacked.
fn is_attacked(side: Side, cover: &CoveringMail) -> bool {
    side == Side::Target || (matches!(side, Side::Victim | Side::Server) && is_attack(cover))
}

fn is_attack(cover: &CoveringMail) -> bool {
    cover
        .category()
        .is_some_and(|category| ATTACKS.contains(&category))
}
