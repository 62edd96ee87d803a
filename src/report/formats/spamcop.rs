//! SpamCop, whose subject names the source or a link: `[SpamCop (192.0.2.8) id:1]`.

use super::{automatic, original};
use crate::report::{
    address,
    infer::{forwards::pasted::Proof, subject::Subject},
    limits::Budget,
    model::{Format, Report},
};

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let subject = Subject::of(&report.carrier.headers);
    let Some(tag) = subject.after("[SpamCop (") else {
        return false;
    };
    if automatic::kind(&report.carrier).is_some() {
        return false;
    }
    let named = tag.split([')', ']']).next().unwrap_or_default();
    if named.contains("://") {
        report.facts.reported_uris.push(named.to_owned());
    } else {
        report.facts.source_ip = address::first_ip(named);
    }
    original::find(report, Proof::Labels, budget);
    report.mark_as_complaint(Format::Spamcop, "SpamCop report", "abuse");
    true
}
