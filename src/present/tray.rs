//! The tray in words.

use jiff::ZonedDateTime;

use super::age;
use crate::{
    index::{
        owners::Owners,
        records::instant,
        tray::{self, Cause, Counts, Entry, Unsorted},
    },
    report::{Audience, Report},
    text::{counted, thousands},
};

/// As in "4 likely complaints, 31 other mails; oldest 3 h ago".
pub fn counts_in_words(counts: Counts, now: &ZonedDateTime) -> String {
    let Some(oldest) = counts.oldest else {
        return "nothing".to_owned();
    };
    let mut likely = counted(counts.likely, "likely complaint");
    if counts.confidential > 0 {
        likely += &format!(" ({} confidential)", thousands(counts.confidential));
    }
    format!(
        "{likely}, {}; oldest {}",
        counted(counts.other, "other mail"),
        age(instant(oldest), now)
    )
}

/// Why a mail is in the tray.
pub fn why(entry: Entry, report: &Report, owners: &Owners) -> String {
    let words = match entry.cause {
        Cause::NamesNobody => "It complains, and names no address or site",
        Cause::NotOurs => "It complains of none of your networks and customers",
        Cause::History => "It is about a time before the cases begin",
        Cause::NotCounted if entry.unsorted == Unsorted::Likely => {
            let confidential = report
                .confidential
                .as_ref()
                .map(|_| "It is confidential".to_owned());
            let reason = confidential.or_else(|| tray::sign_of_ours(report, owners));
            return reason
                .or_else(|| report.explanation.reasons.first().cloned())
                .unwrap_or_else(|| "It could not be read".to_owned());
        }
        Cause::NotCounted if report.audience == Audience::Many => "It is bulk mail",
        Cause::NotCounted => "It has no sign of a complaint",
    };
    words.to_owned()
}
