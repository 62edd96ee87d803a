//! Tells the analyst which archives were not read, and which messages were converted.

use super::outlook::is_converted;
use crate::{
    report::{
        mime::Entity,
        model::Report,
        warning::{Code, Warnings},
    },
    text,
};

pub fn add_warnings(report: &mut Report) {
    let original = report.original.as_deref();
    let warnings = &mut report.warnings;
    // An Outlook file that could not be converted has its warning already.
    if !warnings.has(Code::UnreadArchive) {
        add_problems(&report.message, original, warnings);
    }
    if is_converted(&report.message) {
        let remark = "This message was converted from Outlook's format";
        warnings.add(Code::Converted, remark);
    } else if original.is_some_and(is_converted) {
        let remark = "The original was converted from Outlook's format";
        warnings.add(Code::Converted, remark);
    }
}

/// The archives of the original are the spammer's, and hold nothing that the complaint says.
fn add_problems(entity: &Entity, original: Option<&Entity>, warnings: &mut Warnings) {
    const NAME_BYTES: usize = 120;
    if original.is_some_and(|original| std::ptr::eq(original, entity)) {
        return;
    }
    if let Some(opened) = entity.opened.get()
        && let Some(problem) = &opened.problem
    {
        let name = entity.file_name().unwrap_or_else(|| "(no name)".into());
        let name = text::clip(&name, NAME_BYTES);
        let extent = if opened.members.is_empty() {
            "was not read"
        } else {
            "was read only in part"
        };
        let remark = format!("The attachment {name} {extent}: it {problem}");
        warnings.add(Code::UnreadArchive, remark);
    }
    for child in entity.children().iter().chain(&entity.enclosed) {
        add_problems(child, original, warnings);
    }
}
