//! Archives and Outlook files, read through `Report::read`.

mod archives;
mod outlook;
#[path = "../../../../tests/benchmark/packing.rs"]
mod packing;

use crate::report::{Report, samples::read, warning::Code};

/// A mail with `file` attached under a name and a type that say nothing about it.
fn read_attached(file: &[u8]) -> Report {
    read(packing::mail_with("data.bin", file))
}

fn member_names(report: &Report) -> Vec<String> {
    let leaves = report.message.leaves().into_iter();
    leaves.filter_map(|leaf| leaf.file_name()).collect()
}

fn source_of(report: &Report) -> Option<String> {
    report.facts.source_ip.map(|ip| ip.to_string())
}

#[track_caller]
fn assert_unread(report: &Report, reason: &str) {
    let mut warnings = report.warnings.iter();
    assert!(
        warnings
            .any(|warning| warning.code == Code::UnreadArchive && warning.message.contains(reason)),
        "no {reason:?} in {:?}",
        report.warnings
    );
}
