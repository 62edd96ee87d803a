//! The one table of columns. Storing, queries, sorting, groups, export, the console's list and its help go by it.
//!
//! To add a column, add a variant and its arm in [`Column::spec`]. A test then names the row that docs/queries.md needs.

use strum::{EnumCount, EnumIter, IntoEnumIterator};

use super::{
    column_spec::{Cell, Matching, Reading, Shown, Source, Spec},
    records::EventTraits,
    threads,
};
use crate::{
    report::{Audience, Category, Ground, address, links, warning::Code},
    sorting::Sorting,
    text,
};

/// The console's list shows its columns in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, EnumIter, EnumCount)]
pub enum Column {
    Flags,
    #[default]
    Date,
    Folder,
    Type,
    Category,
    SourceIp,
    Domain,
    UrlHost,
    Reporter,
    Recipient,
    Customer,
    Campaign,
    To,
    Format,
    Incidents,
    Warnings,
    Subject,
    Network,
    Day,
    Kind,
    OtherDomains,
    Url,
    RemovalRecipient,
    SubjectPrefix,
    OwnSubject,
    WarningCode,
    References,
    Follows,
    TheirReference,
    SourcePort,
    Arrival,
    Ours,
    Inferred,
    Unread,
    Flagged,
    Path,
    Confidential,
    Unsorted,
    SourceNetwork,
    Details,
    Subscriber,
}

impl Column {
    pub const fn spec(self) -> Spec {
        match self {
            Self::Flags => Spec::new("flags", Source::Marks).listed("", [3, 3], Shown::Always),
            Self::Date => Spec::new("date", Source::ReportDate)
                .listed("Date", [6, 12], Shown::Always)
                .exported_as("report_date")
                .in_list(6),
            Self::Folder => Spec::new("folder", Source::Folder)
                .term(
                    "folder",
                    Matching::Folder,
                    "folder:Archive, with its subfolders",
                )
                .listed("Folder", [7, 12], Shown::InAllFolders)
                .in_list(18),
            Self::Type => Spec::new("type", Source::Text(feedback_type))
                .term("type", Matching::Word(|_| true), "type:fraud")
                .with_words()
                .listed("Type", [8, 12], Shown::Always)
                .group_key(4)
                .exported_as("feedback_type")
                .in_list(4)
                .in_events(1),
            Self::Category => Spec::new("category", Source::Text(category))
                .term("category", Matching::Word(is_category), "category:phishing")
                .listed("Category", [8, 15], Shown::OnRequest)
                .group_key(10)
                .in_list(17)
                .in_events(2),
            Self::SourceIp => Spec::new("source-ip", Source::Text(source_ip))
                .term("ip", Matching::Network, "ip:192.0.2.0/24")
                .with_words()
                .listed("Source IP", [15, 21], Shown::Always)
                .group_key(1)
                .exported_as("source_ip")
                .in_list(5)
                .in_events(3),
            Self::Domain => Spec::new("domain", Source::Text(domain))
                .term(
                    "domain",
                    Matching::Domain,
                    "domain:shop.example, with its subdomains",
                )
                .with_words()
                .listed("Domain", [13, 24], Shown::Always)
                .group_key(2)
                .in_list(9)
                .in_events(6),
            Self::UrlHost => Spec::new("url-host", Source::List(url_hosts))
                .term(
                    "url-host",
                    Matching::Domain,
                    "url-host:shop.example, with its subdomains",
                )
                .with_words()
                .listed("URL host", [13, 24], Shown::OnRequest)
                .group_key(11),
            Self::Reporter => Spec::new("reporter", Source::Text(reporter))
                .term("reporter", Matching::Part, "reporter:mail.example")
                .with_words()
                .listed("Reporter", [9, 20], Shown::Always)
                .group_key(5)
                .in_list(7)
                .in_events(14),
            Self::Recipient => Spec::new("recipient", Source::List(recipients))
                .term("rcpt", Matching::Part, "rcpt:alice@")
                .with_words()
                .listed("Recipient", [14, 28], Shown::OnRequest)
                .group_key(6)
                .exported_as("recipients")
                .in_list(10)
                .in_events(8),
            Self::Customer => Spec::new("customer", Source::Text(customer))
                .term("customer", Matching::Part, "customer:acme")
                .with_words()
                .listed("Customer", [9, 16], Shown::WithOwners)
                .group_key(8)
                .in_list(13)
                .in_events(11),
            Self::Campaign => Spec::new("campaign", Source::Text(campaign))
                .term("campaign", Matching::Part, "campaign:spring-sale")
                .listed("Campaign", [9, 16], Shown::OnRequest)
                .group_key(12),
            Self::To => {
                Spec::new("to", Source::List(addressees)).listed("To", [18, 30], Shown::InSent)
            }
            Self::Format => Spec::new("format", Source::Format)
                .term(
                    "format",
                    Matching::Format,
                    "format:arf, xarf, jmrp, spamcop, forwarded, bounce or other",
                )
                .listed("Format", [7, 9], Shown::OnRequest)
                .in_list(2),
            Self::Incidents => Spec::new("incidents", Source::Incidents)
                .listed("Count", [5, 6], Shown::OnRequest)
                .in_list(11)
                .in_events(9),
            Self::Warnings => Spec::new("warnings", Source::WarningCount)
                .listed("⚠", [2, 3], Shown::Always)
                .exported_as("warning_count")
                .in_list(14),
            Self::Subject => Spec::new("subject", Source::Text(topic))
                .term("subject", Matching::Part, "subject:\"last chance\"")
                .with_words()
                .listed("Subject", [15, 48], Shown::Always)
                .group_key(7),
            Self::Network => Spec::new("network", Source::Network).group_key(3),
            Self::Day => Spec::new("day", Source::Day)
                .term("day", Matching::Day, "day:2026-01-31")
                .group_key(9),
            Self::Kind => Spec::new("kind", Source::Text(kind))
                .with_words()
                .in_list(3),
            Self::OtherDomains => Spec::new("other-domains", Source::List(other_domains))
                .also_searched_by("domain")
                .with_words(),
            Self::Url => Spec::new("url", Source::List(urls))
                .term("url", Matching::Part, "url:shop.example/login")
                .exported_as("reported_uris")
                .in_events(7),
            Self::RemovalRecipient => {
                Spec::new("removal-recipient", Source::List(removal_recipients))
                    .also_searched_by("rcpt")
                    .with_words()
            }
            Self::SubjectPrefix => Spec::new("subject-prefix", Source::Text(subject_prefix))
                .also_searched_by("subject")
                .with_words(),
            Self::OwnSubject => Spec::new("own-subject", Source::OwnSubject)
                .exported_as("subject")
                .in_list(8),
            Self::WarningCode => Spec::new("warning", Source::List(warning_codes)).term(
                "warning",
                Matching::Word(is_warning_code),
                "warning:missing-field",
            ),
            Self::References => Spec::new("references", Source::Text(references)),
            Self::Follows => Spec::new("follows", Source::List(followed_mails)),
            Self::TheirReference => Spec::new("their-reference", Source::Text(their_reference)),
            Self::Subscriber => Spec::new("subscriber", Source::Text(subscriber)),
            Self::SourcePort => Spec::new("source_port", Source::Port).in_events(4),
            Self::Arrival => Spec::new("arrival_date", Source::ArrivalDate).in_events(5),
            Self::Ours => Spec::new("ours", Source::Is(EventTraits::OURS))
                .in_list(12)
                .in_events(10),
            Self::Inferred => {
                Spec::new("inferred", Source::Is(EventTraits::INFERRED)).in_events(12)
            }
            Self::Unread => Spec::new("unread", Source::Unread).in_list(15),
            Self::Flagged => Spec::new("flagged", Source::Flagged).in_list(16),
            Self::Path => Spec::new("path", Source::Path).in_list(1).in_events(13),
            Self::Confidential => Spec::new("confidential", Source::Text(confidential)).in_list(19),
            Self::Unsorted => Spec::new("unsorted", Source::Unsorted).in_list(20),
            Self::SourceNetwork => Spec::new("source_network", Source::Text(source_network))
                .with_words()
                .in_events(15),
            Self::Details => Spec::new("details", Source::Pairs(details)).in_events(16),
        }
    }

    pub fn name(self) -> &'static str {
        self.spec().name
    }

    /// The columns that the console's list can show and sort by.
    pub fn listable() -> Vec<Self> {
        Self::iter()
            .filter(|column| column.spec().listed.is_some())
            .collect()
    }

    pub fn group_keys() -> Vec<Self> {
        Self::placed_by(|spec| spec.group_place)
    }

    /// The columns that have a place, in the order of their places.
    pub fn placed_by(place: fn(&Spec) -> Option<u8>) -> Vec<Self> {
        let mut columns: Vec<_> = Self::iter()
            .filter(|column| place(&column.spec()).is_some())
            .collect();
        columns.order_by(|column| place(&column.spec()));
        columns
    }

    /// The one of `columns` with this name, or an error that suggests the nearest.
    pub fn choose(what: &str, name: &str, columns: &[Self]) -> Result<Self, String> {
        let named: Vec<_> = columns
            .iter()
            .map(|&column| (column.name(), column))
            .collect();
        text::choose(what, name, &named)
    }
}

fn feedback_type(reading: &Reading, cell: &mut Cell) {
    cell.set(Some(&reading.event.feedback_type));
}

fn category(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.event.category.map(Category::name));
}

fn source_ip(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.event.source_ip.map(|ip| ip.to_string()));
}

fn source_network(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.event.source_network.map(|range| range.to_string()));
}

fn details(reading: &Reading, cell: &mut Cell) {
    let details = reading.event.details().into_iter();
    cell.set_all(details.map(|detail| [detail.key(), ": ", &detail.value].concat()));
}

fn domain(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.event.sender_domains.first());
}

fn other_domains(reading: &Reading, cell: &mut Cell) {
    cell.set_all(reading.event.sender_domains.iter().skip(1));
}

fn urls(reading: &Reading, cell: &mut Cell) {
    cell.set_all(&reading.event.reported_uris);
}

fn url_hosts(reading: &Reading, cell: &mut Cell) {
    cell.set_all(
        reading
            .event
            .reported_uris
            .iter()
            .filter_map(|uri| links::host(uri))
            .map(address::ascii_domain),
    );
}

fn reporter(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.event.reporter.as_ref());
}

fn recipients(reading: &Reading, cell: &mut Cell) {
    cell.set_all(&reading.event.recipients);
}

fn removal_recipients(reading: &Reading, cell: &mut Cell) {
    cell.set_all(&reading.event.removal_recipients);
}

fn customer(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.owner.and_then(|owner| owner.customer.as_ref()));
}

/// The list shows a reporter, and sorts them, by the domain of their address.
pub fn listed_reporter(address: &str) -> &str {
    address.rsplit('@').next().unwrap_or_default()
}

fn subscriber(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.subscribers.of(reading.event));
}

fn campaign(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.campaigns.of(reading.event));
}

/// Whom the message itself went to. `recipients` are those of its original.
fn addressees(reading: &Reading, cell: &mut Cell) {
    let field = reading.report.carrier.headers.get("To");
    cell.set_all(address::list(field.unwrap_or_default()));
}

fn kind(reading: &Reading, cell: &mut Cell) {
    cell.set(Some(reading.report.kind));
}

fn confidential(reading: &Reading, cell: &mut Cell) {
    cell.set(reading.report.confidential_ground().map(Ground::name));
}

fn topic(reading: &Reading, cell: &mut Cell) {
    cell.set(Some(reading.topic));
}

fn subject_prefix(reading: &Reading, cell: &mut Cell) {
    cell.set(Some(reading.subject_prefix));
}

fn warning_codes(reading: &Reading, cell: &mut Cell) {
    let mut names: Vec<_> = reading
        .report
        .warnings
        .iter()
        .map(|warning| warning.code.name())
        .collect();
    names.sort_unstable();
    names.dedup();
    cell.set_all(names);
}

fn references(reading: &Reading, cell: &mut Cell) {
    cell.set(Some(reading.references));
}

/// Only a letter is followed up by its reference, so no other mail pays for the search.
fn their_reference(reading: &Reading, cell: &mut Cell) {
    let report = reading.report;
    let is_letter =
        report.facts.inferred || (!report.is_complaint() && report.audience == Audience::Desk);
    if is_letter
        && report
            .events
            .first()
            .is_none_or(|first| std::ptr::eq(first, reading.event))
    {
        cell.set(report.reference().as_ref());
    }
}

fn followed_mails(reading: &Reading, cell: &mut Cell) {
    cell.set_all(threads::followed_by(reading.report));
}

fn is_category(word: &str) -> bool {
    word.is_empty() || word.parse::<Category>().is_ok()
}

fn is_warning_code(word: &str) -> bool {
    Code::ALL.iter().any(|code| code.name() == word)
}
