//! Changes to the list of those who have asked for no more reports.

use crate::{
    compose::values,
    desk::{Act, Change, Desk, Subject},
    report::address,
    workflow::status_message::StatusMessage,
};

pub fn block(desk: &Desk, typed: &str) -> StatusMessage {
    store(desk, typed, Change::Blocked, "gets no more reports")
}

pub fn unblock(desk: &Desk, typed: &str) -> StatusMessage {
    store(desk, typed, Change::Unblocked, "can be reported to again")
}

fn store(desk: &Desk, typed: &str, change: Change, effect: &str) -> StatusMessage {
    let is_listed = desk
        .decisions()
        .blocked()
        .iter()
        .any(|entry| entry.recipient == typed);
    let recipient = if is_listed {
        Some(typed.to_owned())
    } else {
        address_or_domain(typed)
    };
    let Some(recipient) = recipient else {
        return StatusMessage::error(format!("`{typed}` is neither an address nor a domain"));
    };
    let done = format!("{recipient} {effect}");
    match desk.record(vec![Act::new(Subject::Recipient(recipient), change)]) {
        Ok(saved) => StatusMessage::about_saving(&done, &saved),
        Err(error) => StatusMessage::error(error),
    }
}

/// As the list keeps it.
fn address_or_domain(typed: &str) -> Option<String> {
    let typed = typed.trim_start_matches('@');
    if typed.contains('@') {
        return Some(values::mailbox(typed).ok()?.address.to_lowercase());
    }
    let domain = address::ascii_domain(typed).to_lowercase();
    (domain.contains('.') && address::is_domain(&domain)).then_some(domain)
}
