//! The files that an analyst attaches to a message. Nothing in them is redacted, so the review says what they are.

use std::{fs, path::PathBuf};

use crate::{
    compose::{
        Attachment, Draft, Party,
        checks::{Check, Level},
    },
    config::Config,
    desk::Decisions,
    disk::{self, OnPath},
    report::limits,
    text,
};

pub fn read(paths: &[PathBuf]) -> disk::Result<Vec<Attachment>> {
    let mut attachments = Vec::new();
    for path in paths {
        let metadata = fs::metadata(path).on("attach", path)?;
        if !metadata.is_file() {
            return Err(disk::Error::new("attach", path, "it is not a file"));
        }
        if metadata.len() > limits::MESSAGE_BYTES as u64 {
            return Err(disk::Error::new("attach", path, "it is larger than 64 MiB"));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        attachments.push(Attachment {
            name: text::safe(&name).into_owned(),
            bytes: fs::read(path).on("attach", path)?,
        });
    }
    Ok(attachments)
}

pub fn checks(
    attachments: &[Attachment],
    draft: &Draft,
    config: &Config,
    decisions: &Decisions,
) -> Vec<Check> {
    let check = |file: &Attachment| {
        let name = &file.name;
        let report = config
            .index
            .read_corrected(Ok(file.bytes.clone()), decisions)
            .report;
        let (check_name, level, message) = if report.confidential.is_some() {
            let level = if draft.is_for_customer() {
                Level::Block
            } else {
                Level::Warning
            };
            ("confidential", level, format!("{name} is confidential"))
        } else if report.is_complaint() && draft.party() != Some(Party::Reporter) {
            (
                "not-redacted",
                Level::Warning,
                format!("{name} is a complaint, and goes with the complainant's name and words"),
            )
        } else {
            (
                "attachment",
                Level::Routine,
                format!("{name} goes as it is"),
            )
        };
        Check {
            name: check_name,
            level,
            message,
        }
    };
    attachments.iter().map(check).collect()
}
