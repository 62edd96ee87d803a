//! Reports about Outlook files, and archives that go out with a redacted message.

use super::support::{
    assert_has, assert_lacks, check_names, description_of, draft, redacted, sent, try_build,
};
use crate::{
    compose::{Enclosure, checks::DeskFacts},
    report::{content::Content, samples::read},
};

const MSG_ATTACHED: &str = include_str!("../../../tests/samples/shapes/outlook-msg-a.eml");
const ZIP_ATTACHED: &str = include_str!("../../../tests/samples/shapes/zipped-eml-a.eml");

#[test]
fn a_report_about_a_msg_file_encloses_a_mail_and_says_that_it_was_converted() {
    let complaint = read(MSG_ATTACHED);
    let file = complaint.attached_beside()[0].data.clone();
    let attached = complaint.original.unwrap().raw.clone();
    for original in [file, attached] {
        let report = sent(&draft(original));
        assert_has(&description_of(&report), &["We converted the original"]);
        let enclosed = report.original.unwrap();
        assert!(enclosed.headers.has("From") && enclosed.headers.has("Date"));
        assert_eq!(Content::of(&enclosed).text, "Buy a lamp.");
    }
}

#[test]
fn redaction_says_that_it_leaves_an_archive_as_it_is() {
    for complaint in [ZIP_ATTACHED, MSG_ATTACHED] {
        let mut draft = redacted(complaint);
        let checks = check_names(&draft, &DeskFacts::default());
        assert!(checks.contains(&"archive-not-redacted"), "{checks:?}");
        let changes = try_build(&draft).unwrap().changes.concat();
        assert_has(&changes, &["did not redact the contents"]);
        let archive = read(complaint).attached_beside()[0].data.clone();
        let attachments = Content::of(&sent(&draft).message).attachments;
        assert!(attachments.iter().any(|sent| sent.data == archive));

        draft.enclosure = Enclosure::HeadersOnly;
        let checks = check_names(&draft, &DeskFacts::default());
        assert!(!checks.contains(&"archive-not-redacted"), "{checks:?}");
        assert_lacks(&try_build(&draft).unwrap().changes.concat(), &["archives"]);
    }
}
