//! The IMAP commands that fetching needs (RFC 3501). None of them changes anything on the server.

mod connect;
mod errors;

use std::{collections::BTreeMap, num::NonZero};

use io_imap::{
    client::{ImapClient, ImapClientStd},
    rfc3501::{fetch::ImapMessageFetchOptions, search::ImapMessageSearchOptions},
    types::{
        core::Vec1,
        datetime::NaiveDate,
        fetch::{MessageDataItem, MessageDataItemName},
        mailbox::Mailbox,
        search::SearchKey,
        sequence::SequenceSet,
    },
};
use jiff::civil::Date;

use self::errors::{explain, unusable};
use super::{Account, Failure};

/// The most that the IMAP library takes for one message.
pub const LARGEST_MESSAGE: u32 = 100 << 20;
const INBOX: &str = "INBOX";
/// For a server that does not mark its Junk folder (RFC 6154).
const JUNK_NAMES: [&str; 5] = ["junk", "junk email", "junk e-mail", "spam", "bulk mail"];

/// A connection that has signed in. After a failure it must not be used again.
pub struct Session {
    client: ImapClientStd,
}

pub struct Examined {
    pub validity: u32,
    pub messages: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Outline {
    /// Microsoft only estimates it.
    pub size: u32,
    /// In seconds since 1970.
    pub arrival: Option<i64>,
}

impl Session {
    pub fn open(account: &Account) -> Result<Self, Failure> {
        connect::signed_in(account).map(|client| Self { client })
    }

    /// The inbox, and then Junk if there is one.
    pub fn folders(&mut self) -> Result<Vec<String>, Failure> {
        let root = "".try_into().map_err(unusable)?;
        let listing = self
            .client
            .list(root, "*".try_into().map_err(unusable)?)
            .map_err(explain)?;
        let mut marked = Vec::new();
        let mut named = Vec::new();
        for (mailbox, delimiter, attributes) in listing.data {
            let has = |wanted: &str| {
                attributes
                    .iter()
                    .any(|found| found.to_string().eq_ignore_ascii_case(wanted))
            };
            let Mailbox::Other(name) = mailbox else {
                continue;
            };
            if has("\\Noselect") || has("\\NonExistent") {
                continue;
            }
            let name = String::from_utf8_lossy(name.as_ref()).into_owned();
            let levels = Vec::from_iter(
                name.split(|c| delimiter.is_some_and(|delimiter| delimiter.inner() == c)),
            );
            let is_named_junk = match levels[..] {
                [last] | [INBOX | "[Gmail]", last] => {
                    JUNK_NAMES.contains(&last.to_lowercase().as_str())
                }
                _ => false,
            };
            if has("\\Junk") {
                marked.push(name);
            } else if is_named_junk {
                named.push(name);
            }
        }
        let junk = if marked.is_empty() { named } else { marked };
        Ok([INBOX.to_owned()].into_iter().chain(junk).collect())
    }

    /// Opens a folder for reading only.
    pub fn examine(&mut self, folder: &str) -> Result<Examined, Failure> {
        let mailbox = folder.to_owned().try_into().map_err(unusable)?;
        let data = self
            .client
            .examine(mailbox, Default::default())
            .map_err(explain)?
            .data;
        match (data.uid_validity, data.exists) {
            (Some(validity), Some(messages)) => Ok(Examined {
                validity: validity.get(),
                messages,
            }),
            _ => Err(unusable(format!("{folder} has no UIDVALIDITY or no count"))),
        }
    }

    /// The UIDs above `last`, in order.
    pub fn uids_after(&mut self, last: u32, since: Option<Date>) -> Result<Vec<u32>, Failure> {
        let range = format!("{}:*", last.saturating_add(1));
        let mut keys = vec![SearchKey::Uid(range.parse().map_err(unusable)?)];
        if let Some(date) = since {
            keys.push(SearchKey::Since(NaiveDate::unvalidated(
                date.to_string().parse().map_err(unusable)?,
            )));
        }
        let mut uids = self.search(keys)?;
        // `n:*` also names the newest message when its UID is below n.
        uids.retain(|&uid| uid > last);
        Ok(uids)
    }

    /// Those of `uids` that the folder still has.
    pub fn existing(&mut self, uids: &[u32]) -> Result<Vec<u32>, Failure> {
        self.search(vec![SearchKey::Uid(set_of(uids)?)])
    }

    fn search(&mut self, keys: Vec<SearchKey<'static>>) -> Result<Vec<u32>, Failure> {
        let keys = Vec1::try_from(keys).map_err(unusable)?;
        let found = self
            .client
            .search(keys, ImapMessageSearchOptions { uid: true })
            .map_err(explain)?;
        if !found.skipped.is_empty() {
            return Err(unusable("the list of messages cannot be read"));
        }
        let mut uids = Vec::from_iter(found.data.into_iter().map(NonZero::get));
        uids.sort_unstable();
        uids.dedup();
        Ok(uids)
    }

    pub fn outlines(&mut self, uids: &[u32]) -> Result<BTreeMap<u32, Outline>, Failure> {
        let names = vec![
            MessageDataItemName::Uid,
            MessageDataItemName::Rfc822Size,
            MessageDataItemName::InternalDate,
        ];
        let options = ImapMessageFetchOptions {
            uid: true,
            ..Default::default()
        };
        let fetched = self
            .client
            .fetch(set_of(uids)?, names.into(), options)
            .map_err(explain)?;
        let mut outlines = BTreeMap::new();
        for items in fetched.data.into_values() {
            let mut uid = None;
            let mut outline = Outline::default();
            for item in items {
                match item {
                    MessageDataItem::Uid(found) => uid = Some(found.get()),
                    MessageDataItem::Rfc822Size(size) => outline.size = size,
                    MessageDataItem::InternalDate(time) => {
                        outline.arrival = Some(time.as_ref().timestamp())
                    }
                    _ => {}
                }
            }
            outlines.extend(uid.map(|uid| (uid, outline)));
        }
        Ok(outlines)
    }

    /// Gives `take` each message that arrives whole. A server may pass one over, or give it no bytes.
    pub fn bodies(
        &mut self,
        uids: &[u32],
        mut take: impl FnMut(u32, Vec<u8>),
    ) -> Result<(), Failure> {
        // Only this command copes with a server that names the UID after the body.
        if let [uid] = *uids {
            let mut body = Vec::new();
            let id = NonZero::try_from(uid).map_err(unusable)?;
            self.client
                .fetch_body_stream(id, true, &mut body)
                .map_err(explain)?;
            take(uid, body);
            return Ok(());
        }
        let done = |uid, body| {
            take(uid, body);
            Ok(())
        };
        self.client
            .fetch_bodies_stream(set_of(uids)?, true, |_| Ok(Vec::new()), done)
            .map_err(explain)
    }
}

fn set_of(uids: &[u32]) -> Result<SequenceSet, Failure> {
    let runs = uids.chunk_by(|earlier, later| earlier.checked_add(1) == Some(*later));
    let runs = runs.map(|run| match run {
        [first, .., last] => format!("{first}:{last}"),
        _ => run.iter().map(u32::to_string).collect(),
    });
    Vec::from_iter(runs).join(",").parse().map_err(unusable)
}
