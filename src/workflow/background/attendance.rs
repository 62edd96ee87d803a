//! Tells the other consoles which case this one has open, and learns the same of them.

use std::{
    sync::mpsc::{Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

use jiff::Timestamp;

use crate::desk::{Presence, Viewers, cases::CaseId};

const LOOK_EVERY: Duration = Duration::from_millis(400);
/// A cursor that races through the queue causes no more than one write in this time.
const SETTLE: Duration = Duration::from_millis(150);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Announces,
    OnlyLooks,
}

/// Follows `open_cases` until its sender is dropped, and then withdraws. While no case is open, the database is left
/// alone. Failures are not told: the desk's outage says so already, and a row that is not renewed lapses.
pub fn attend(
    mut presence: Presence,
    role: Role,
    open_cases: &Receiver<Option<CaseId>>,
    tell: &dyn Fn(Viewers),
) {
    let mut open_case = None;
    let mut told = Viewers::new();
    loop {
        match open_cases.recv_timeout(LOOK_EVERY) {
            Ok(case) => {
                thread::sleep(SETTLE);
                open_case = open_cases.try_iter().last().unwrap_or(case);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if role == Role::Announces {
            let _ = presence.announce(open_case, Timestamp::now());
        }
        let viewers = match open_case {
            Some(_) => presence.others(Timestamp::now()).unwrap_or_default(),
            None => Viewers::new(),
        };
        if viewers != told {
            told.clone_from(&viewers);
            tell(viewers);
        }
    }
    let _ = presence.announce(None, Timestamp::now());
}
