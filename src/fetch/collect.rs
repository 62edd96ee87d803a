//! One round for one account.
//!
//! A batch of messages is written to the staging and synced. Then one transaction records their hashes and the folder's
//! new position, and only then do they move into the inbox. A crash before the commit leaves them to be fetched again,
//! and after it the next round finishes the move.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    ops::Deref,
};

use jiff::{Timestamp, tz::TimeZone};
use mail_parser::MessageParser;

use super::{
    Account, Failure, Observer, Outcome,
    imap::{LARGEST_MESSAGE, Outline, Session},
    ledger::{Ledger, Left, Position},
    staging::Staging,
};
use crate::{content_id::ContentId, disk, mailbox::maildir, text::counted};

/// Each message of a batch keeps a file open, and some systems allow only 256.
const BATCH: usize = 128;
/// After so many failures in a row the fault is the server's, not a message's.
const MOST_FAILURES: usize = 3;

pub struct Collector<'a> {
    pub account: &'a Account,
    /// The connection, which is kept from one round to the next.
    pub session: &'a mut Option<Session>,
    pub ledger: &'a Ledger,
    pub staging: &'a mut Staging,
    pub observer: &'a dyn Observer,
    /// It is asked for only once there is mail to store.
    pub unwanted: &'a dyn Deref<Target = Result<HashSet<ContentId>, String>>,
    pub outcome: &'a mut Outcome,
}

struct Folder {
    name: String,
    position: Position,
}

impl Collector<'_> {
    /// Gives a sentence for each message that stays on the server unfetched.
    pub fn run(&mut self) -> Result<Vec<String>, Failure> {
        let kept_answer = self
            .session
            .as_mut()
            .and_then(|session| session.folders().ok());
        let names = match kept_answer {
            Some(names) => names,
            None => {
                *self.session = None;
                self.session
                    .insert(Session::open(self.account)?)
                    .folders()?
            }
        };
        let mut folders = Vec::new();
        for name in names {
            let mut folder = self.open(name)?;
            self.collect_new(&mut folder)?;
            folders.push(folder);
        }
        // These come last, so that a message which always fails holds up no other.
        let mut sentences = Vec::new();
        for mut folder in folders {
            self.retry_left(&mut folder)?;
            for Left {
                uid,
                arrival,
                reason,
                ..
            } in &folder.position.left
            {
                let arrival = arrival.and_then(|seconds| Timestamp::from_second(seconds).ok());
                let arrival = arrival
                    .map(|time| time.strftime(" (it arrived at %F %R UTC)").to_string())
                    .unwrap_or_default();
                sentences.push(format!(
                    "message {uid} of {} was not fetched: {reason}{arrival}",
                    folder.name
                ));
            }
        }
        Ok(sentences)
    }

    fn open(&mut self, name: String) -> Result<Folder, Failure> {
        let known = self.ledger.position(&self.account.key(), &name)?;
        let session = match self.session {
            Some(session) => session,
            None => self.session.insert(Session::open(self.account)?),
        };
        let examined = session.examine(&name).map_err(|failure| match failure {
            Failure::Refused(words) => Failure::Refused(format!("cannot open {name}: {words}")),
            other => other,
        })?;
        let since_setting = self.account.since.map(|period| period.as_secs());
        let under_same_setting = known
            .as_ref()
            .filter(|known| known.since_setting == since_setting);
        if let Some(position) =
            under_same_setting.filter(|known| known.validity == examined.validity)
        {
            return Ok(Folder {
                name,
                position: position.clone(),
            });
        }
        let first_day = self
            .account
            .since
            .and_then(|period| Timestamp::now().checked_sub(period).ok());
        let first_day = first_day.map(|time| TimeZone::UTC.to_datetime(time).date());
        // A shorter setting must not pass over mail that the earlier one had promised.
        let since = match &known {
            Some(known) => known.since.min(first_day),
            None => first_day,
        };
        let backlog = session.uids_after(0, None)?;
        if backlog.is_empty() && examined.messages > 0 {
            return Err(Failure::Refused(format!(
                "the server counts messages in {name}, and lists none"
            )));
        }
        if let Some(day) = since.filter(|_| known.is_none()) {
            let older = backlog
                .len()
                .saturating_sub(session.uids_after(0, since)?.len());
            if older > 0 {
                let older = counted(older, "message");
                self.outcome.remarks.push(format!(
                    "{name} has {older} from before {day}, which `since` leaves out"
                ));
            }
        }
        let position = Position {
            validity: examined.validity,
            backlog_end: backlog.last().copied().unwrap_or(0),
            since,
            since_setting,
            is_rescan: known.is_some(),
            ..Position::default()
        };
        self.ledger
            .set_position(&self.account.key(), &name, &position)?;
        Ok(Folder { name, position })
    }

    /// The connection, made anew with the folder open if a failure has ended it.
    fn session(&mut self, folder: &Folder) -> Result<&mut Session, Failure> {
        let session = match self.session.take() {
            Some(session) => session,
            None => {
                let mut session = Session::open(self.account)?;
                reopen(&mut session, folder)?;
                session
            }
        };
        Ok(self.session.insert(session))
    }

    fn collect_new(&mut self, folder: &mut Folder) -> Result<(), Failure> {
        let Position {
            last_uid,
            backlog_end,
            since,
            ..
        } = folder.position;
        let mut uids = Vec::new();
        if last_uid < backlog_end {
            uids = self.session(folder)?.uids_after(last_uid, since)?;
            uids.retain(|&uid| uid <= backlog_end);
        }
        uids.extend(
            self.session(folder)?
                .uids_after(last_uid.max(backlog_end), None)?,
        );
        for (index, batch) in uids.chunks(BATCH).enumerate() {
            self.observer
                .progress(&folder.name, index * BATCH, uids.len());
            self.store_batch(folder, batch)?;
        }
        Ok(())
    }

    fn retry_left(&mut self, folder: &mut Folder) -> Result<(), Failure> {
        if folder.position.left.is_empty() {
            return Ok(());
        }
        reopen(self.session(folder)?, folder)?;
        for batch in folder.position.left.clone().chunks(BATCH) {
            let asked = Vec::from_iter(batch.iter().map(|left| left.uid));
            let existing = self.session(folder)?.existing(&asked)?;
            folder
                .position
                .left
                .retain(|left| !asked.contains(&left.uid) || existing.contains(&left.uid));
            let hopeful = batch
                .iter()
                .filter(|left| !left.is_oversize && existing.contains(&left.uid));
            self.store_batch(folder, &Vec::from_iter(hopeful.map(|left| left.uid)))?;
        }
        Ok(())
    }

    /// Keeps what has arrived whole even when the rest fails.
    fn store_batch(&mut self, folder: &mut Folder, uids: &[u32]) -> Result<(), Failure> {
        if let Err(cause) = &**self.unwanted {
            return Err(Failure::Connection(format!(
                "nothing is fetched while the desk cannot say what was erased: {cause}"
            )));
        }
        self.ledger.begin()?;
        let mut batch = Batch {
            unsettled: uids.iter().copied().collect(),
            ..Batch::default()
        };
        let downloaded = self.download(folder, &mut batch);
        if matches!(downloaded, Err(Failure::Disk(_))) {
            return downloaded;
        }
        let position = &mut folder.position;
        position
            .left
            .retain(|left| !uids.contains(&left.uid) || batch.unsettled.contains(&left.uid));
        position.left.append(&mut batch.left);
        let settled = uids.iter().take_while(|uid| !batch.unsettled.contains(uid));
        position.last_uid = settled.fold(position.last_uid, |last, &uid| last.max(uid));
        self.staging.sync()?;
        self.ledger
            .set_position(&self.account.key(), &folder.name, position)?;
        self.ledger.commit()?;
        self.outcome.stored += batch.stored;
        self.staging.empty(|_| Ok(true))?;
        downloaded
    }

    fn download(&mut self, folder: &Folder, batch: &mut Batch) -> Result<(), Failure> {
        if batch.unsettled.is_empty() {
            return Ok(());
        }
        let all = Vec::from_iter(batch.unsettled.iter().copied());
        match self.download_some(folder, batch, &all) {
            Err(failure) if !failure.is_worth_reconnecting() => return Err(failure),
            _ => {}
        }
        // Whatever the server passed over or failed on is asked for alone, which tells whose fault it was.
        let mut failures_in_a_row = 0;
        while let Some(&uid) = batch.unsettled.first() {
            self.session(folder)?;
            match self.download_some(folder, batch, &[uid]) {
                Ok(()) => {
                    failures_in_a_row = 0;
                    batch.leave(
                        uid,
                        &Failure::Refused("the server gave no text for it".into()),
                    );
                }
                Err(failure) if failure.is_worth_reconnecting() => {
                    batch.leave(uid, &failure);
                    failures_in_a_row += 1;
                    if failures_in_a_row == MOST_FAILURES {
                        return Err(failure);
                    }
                }
                Err(failure) => return Err(failure),
            }
        }
        Ok(())
    }

    fn download_some(
        &mut self,
        folder: &Folder,
        batch: &mut Batch,
        uids: &[u32],
    ) -> Result<(), Failure> {
        let outlines = self.session(folder)?.outlines(uids);
        let Some(mut session) = self.session.take() else {
            return Ok(());
        };
        let outlines = outlines?;
        batch.outlines.extend(&outlines);
        for (&uid, _) in outlines
            .iter()
            .filter(|(_, outline)| outline.size > LARGEST_MESSAGE)
        {
            batch.leave(uid, &Failure::Oversize);
        }
        let wanted = Vec::from_iter(
            uids.iter()
                .copied()
                .filter(|uid| batch.unsettled.contains(uid)),
        );
        let mut stored = Ok(());
        let mut received = Ok(());
        if !wanted.is_empty() {
            received = session.bodies(&wanted, |uid, body| {
                if stored.is_ok() && !body.trim_ascii().is_empty() && batch.unsettled.remove(&uid) {
                    let arrival = outlines.get(&uid).and_then(|outline| outline.arrival);
                    let is_rescan = folder.position.is_rescan && uid <= folder.position.backlog_end;
                    stored = self
                        .store(&body, arrival, is_rescan)
                        .map(|is_new| batch.stored += usize::from(is_new));
                }
            });
        }
        stored?;
        received?;
        *self.session = Some(session);
        Ok(())
    }

    /// Gives whether the message is new.
    fn store(&mut self, body: &[u8], arrival: Option<i64>, is_rescan: bool) -> disk::Result<bool> {
        let message = maildir::to_lf(body);
        let id = ContentId::of(&message);
        let has_new_likeness = match arrival.and_then(|arrival| likeness(&message, arrival)) {
            Some(likeness) => self.ledger.add(likeness)? || !is_rescan,
            None => true,
        };
        let is_new = self.ledger.add(id)?
            && has_new_likeness
            && !self.unwanted.as_ref().is_ok_and(|ids| ids.contains(&id));
        if is_new {
            let arrival = arrival.unwrap_or_else(|| Timestamp::now().as_second());
            self.staging
                .put(id, arrival.try_into().unwrap_or(0), &message)?;
        }
        Ok(is_new)
    }
}

#[derive(Default)]
struct Batch {
    /// Those that are neither stored nor left.
    unsettled: BTreeSet<u32>,
    outlines: BTreeMap<u32, Outline>,
    left: Vec<Left>,
    stored: usize,
}

impl Batch {
    /// Does nothing if the message is settled.
    fn leave(&mut self, uid: u32, failure: &Failure) {
        if self.unsettled.remove(&uid) {
            let is_oversize = matches!(failure, Failure::Oversize);
            self.left.push(Left {
                uid,
                arrival: self.outlines.get(&uid).and_then(|outline| outline.arrival),
                reason: failure.to_string(),
                is_oversize,
            });
        }
    }
}

fn reopen(session: &mut Session, folder: &Folder) -> Result<(), Failure> {
    if session.examine(&folder.name)?.validity == folder.position.validity {
        return Ok(());
    }
    Err(Failure::Connection(format!(
        "the server renumbered {} during the fetch",
        folder.name
    )))
}

/// A hash that outlasts a change of a message's bytes. Microsoft rebuilds them when it moves a mailbox.
///
/// A stranger chooses both a Message-ID and nearly the second, so this is trusted only in a rescan.
fn likeness(message: &[u8], arrival: i64) -> Option<ContentId> {
    let parser = MessageParser::new()
        .header_id(mail_parser::HeaderName::MessageId)
        .default_header_ignore();
    let headers = parser.parse_headers(message)?;
    Some(ContentId::of(
        format!("{arrival} {}", headers.message_id()?).as_bytes(),
    ))
}
