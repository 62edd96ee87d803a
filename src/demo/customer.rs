//! The demo's customers, who answer every notice that the user sends.

use std::{path::PathBuf, thread, time::Duration};

use jiff::Timestamp;

use super::mail::{self, Mail, Reaction, ReceivedNotice};
use crate::{
    index::replies::References,
    mailbox::maildir,
    report::{Options, Report, part_text},
};

/// Long enough to see the case wait, and short enough to see it answered.
const TIME_TO_ANSWER: Duration = Duration::from_secs(4);
const ANSWER: &str = "Thank you for telling us. We found the cause and have stopped it.";

/// The answer to a message, if that is about a case and not to a reporter.
pub fn answer_to(message: &[u8]) -> Option<Mail> {
    let now = Timestamp::now();
    let report = Report::read(message.to_vec(), &Options::default(), now);
    let references = References::of(&report);
    let message_id = references.own_id.filter(|id| !id.contains(".reporter."))?;
    let headers = &report.message.headers;
    let notice = ReceivedNotice {
        message_id: &message_id,
        recipient: &headers.address("To")?,
        subject: headers.get("Subject")?,
        text: &part_text::opening(&report.message),
    };
    let sent = now + TIME_TO_ANSWER;
    mail::reply(&notice, Reaction::Answer(ANSWER), sent.as_second()).ok()
}

pub fn deliver_after_a_moment(answer: Mail, inbox: PathBuf) {
    thread::spawn(move || {
        thread::sleep(TIME_TO_ANSWER);
        let name = format!("new/{}", maildir::fresh_base());
        // This fails when the demo has ended meanwhile, and then nobody waits for the answer.
        let _ = maildir::deliver(&inbox, &name, answer.text.as_bytes());
    });
}
