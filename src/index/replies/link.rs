//! Finds which of a mail's references is to something that this desk has written.

use super::references::{References, case_in, comparable};
use crate::{
    content_id::ContentId,
    desk::cases::{CaseBook, CaseId, CaseRecord, Delivery, Party, ReplyKind},
    index::{
        columns::Column,
        ids::{EventId, IdSet},
        pool::EMPTY,
        table::Table,
    },
    report::{Report, Response, address, parties},
    sorting::Sorting,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    /// The case that our mail names. A notice may tell of other cases too, and any may have been merged since.
    pub case: CaseId,
    pub relation: Relation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// The mail is one that we wrote.
    OwnCopy,
    /// It responds to a mail to the customer. A token does not say which is meant.
    ToNotice { message_id: Option<String> },
    /// It responds to our mail to a reporter.
    ToAnswer,
    /// It responds to our mail to a third party.
    ToOther,
    /// It follows its writer's own report, by the thread or their reference. The desk has stored that.
    FollowUp,
}

impl Relation {
    fn to(party: Party, message_id: Option<String>) -> Self {
        match party {
            Party::Customer => Self::ToNotice { message_id },
            Party::Reporter => Self::ToAnswer,
            Party::Other => Self::ToOther,
        }
    }
}

impl Link {
    pub fn of_report(report: &Report, content: ContentId, book: &CaseBook) -> Option<Self> {
        Self::among(&References::of(report), book).or_else(|| Self::of_follow_up(content, book))
    }

    fn of_follow_up(content: ContentId, book: &CaseBook) -> Option<Self> {
        Some(Self {
            case: book.case_of_follow_up(content)?,
            relation: Relation::FollowUp,
        })
    }

    pub fn of_event(table: &Table, event: EventId, book: &CaseBook) -> Option<Self> {
        let by_references = match table.value(event, Column::References) {
            EMPTY => None,
            _ => Self::among(
                &References::from_cell(table.text(event, Column::References)),
                book,
            ),
        };
        if by_references.is_some() || !book.has_follow_ups() {
            return by_references;
        }
        Self::of_follow_up(table.content_of(event), book)
    }

    /// Those of `events` that refer to a case of any desk. Only these and follow-ups can have a link.
    pub fn candidates(table: &Table, events: &IdSet<EventId>) -> IdSet<EventId> {
        let cells = &table.column(Column::References).cells;
        cells.select(events, |value| value != EMPTY)
    }

    fn among(references: &References, book: &CaseBook) -> Option<Self> {
        let own_id = references.own_id.as_deref();
        if let Some(link) = own_id.and_then(|id| Self::to_mail(id, book)) {
            return Some(Self {
                relation: Relation::OwnCopy,
                ..link
            });
        }
        let mut ids = references.ids.iter();
        if let Some(link) = ids.find_map(|id| Self::to_mail(id, book)) {
            return Some(link);
        }
        // Two desks give one id to their cases about one address. An id that we did not make shows whose token it is.
        let is_another_desks = |case: CaseId| {
            let mut ids = references.ids.iter().map(String::as_str).chain(own_id);
            ids.any(|id| case_in(id) == Some(case))
        };
        let author = references.author.as_deref().unwrap_or_default();
        let mut tokens = references
            .tokens
            .iter()
            .copied()
            .filter(|&case| !is_another_desks(case));
        tokens.find_map(|case| {
            let party = party_of(author, book.record(case)?)?;
            let relation = Relation::to(party, None);
            Some(Self { case, relation })
        })
    }

    /// The link of a mail that responds to the one with this Message-ID, if we wrote that.
    fn to_mail(id: &str, book: &CaseBook) -> Option<Self> {
        let case = case_in(id)?;
        let mut ours = our_mails(book.record(case)?);
        let meant = ours.find(|mail| comparable(mail.message_id).eq_ignore_ascii_case(id))?;
        let relation = Relation::to(meant.party, Some(meant.message_id.to_owned()));
        Some(Self { case, relation })
    }

    /// The Message-ID of the notice that the mail responds to, which by a token alone is taken to be the last.
    pub fn notice<'a>(&'a self, book: &'a CaseBook) -> Option<&'a str> {
        let Relation::ToNotice { message_id } = &self.relation else {
            return None;
        };
        let last = || Some(&book.record(self.case)?.notices.last()?.notice.message_id);
        message_id.as_ref().or_else(last).map(String::as_str)
    }

    /// Whether the mail has only the token, and comes from another organisation than any that the case has written to.
    pub fn is_from_stranger(&self, report: &Report, book: &CaseBook) -> bool {
        let author = parties::author(&report.message.headers).unwrap_or_default();
        let ours = book
            .record(self.case)
            .into_iter()
            .flat_map(|record| our_mails(record));
        let mut recipients = ours.flat_map(|mail| mail.recipients);
        self.relation == Relation::ToNotice { message_id: None }
            && !recipients.any(|recipient| parties::is_same_organisation(recipient, &author))
    }

    /// What the mail is to the case. A copy of our own mail is nothing to it.
    pub fn reply_kind(&self, report: &Report, book: &CaseBook) -> Option<ReplyKind> {
        match self.relation {
            Relation::ToNotice { .. }
                if report.is_complaint() && self.is_from_stranger(report, book) =>
            {
                Some(ReplyKind::FromStranger)
            }
            Relation::OwnCopy => None,
            Relation::ToAnswer | Relation::FollowUp => Some(ReplyKind::FromReporter),
            Relation::ToOther => Some(ReplyKind::FromOther),
            Relation::ToNotice { .. } => Some(match report.response() {
                Response::Personal => ReplyKind::Answer,
                Response::Automatic => ReplyKind::AutoReply,
                Response::Delay => ReplyKind::Delay,
                Response::Failure => ReplyKind::Bounce,
            }),
        }
    }

    /// The mail's `kind`, for the list and the panes.
    pub fn kind_in_words(&self, report: &Report) -> &'static str {
        if self.relation == Relation::OwnCopy {
            return "copy of our own mail";
        }
        match report.response() {
            _ if self.relation == Relation::FollowUp => "reporter's follow-up",
            Response::Personal if self.relation == Relation::ToOther => "reply in a case",
            Response::Personal if self.relation == Relation::ToAnswer => "reporter's reply",
            Response::Personal => "reply to a notice",
            Response::Automatic => "auto-reply",
            Response::Delay => "delay warning",
            Response::Failure => "bounce",
        }
    }
}

/// A notice or a message of a case.
struct OurMail<'a> {
    message_id: &'a str,
    party: Party,
    recipients: &'a [String],
    has_left: bool,
}

fn our_mails(record: &CaseRecord) -> impl Iterator<Item = OurMail<'_>> {
    let notices = record.notices.iter().map(|sent| OurMail {
        message_id: &sent.notice.message_id,
        party: Party::Customer,
        recipients: &sent.notice.recipients,
        has_left: sent.delivery != Delivery::NotSent,
    });
    notices.chain(record.messages.iter().map(|sent| OurMail {
        message_id: &sent.message.message_id,
        party: sent.message.party,
        recipients: &sent.message.recipients,
        has_left: sent.delivery != Delivery::NotSent,
    }))
}

/// Which side has written a mail that has only the token: by its address, else by its organisation, else the first
/// that we wrote to, which is the customer if any. `None` if the case has written to nobody.
fn party_of(author: &str, record: &CaseRecord) -> Option<Party> {
    let mut sent: Vec<_> = our_mails(record).filter(|mail| mail.has_left).collect();
    sent.order_by(|mail| mail.party != Party::Customer);
    let to = |is_match: fn(&str, &str) -> bool| {
        sent.iter().find(|mail| {
            mail.recipients
                .iter()
                .any(|recipient| is_match(recipient, author))
        })
    };
    let mail = to(address::is_same).or_else(|| to(parties::is_same_organisation));
    Some(mail.or(sent.first())?.party)
}
