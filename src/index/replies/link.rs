//! Finds which of a mail's references is to something that this desk has written.

use super::references::{References, case_in, comparable};
use crate::{
    desk::cases::{CaseBook, CaseChange, CaseId, Delivery, ReplyKind},
    index::{
        columns::Column,
        ids::{EventId, IdSet},
        pool::EMPTY,
        table::Table,
    },
    report::{Report, Response, parties},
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
    /// A token does not say which of the case's notices is meant.
    ToNotice { message_id: Option<String> },
    /// It responds to our answer to a reporter.
    ToAnswer,
}

impl Link {
    pub fn of_report(report: &Report, book: &CaseBook) -> Option<Self> {
        Self::among(&References::of(report), book)
    }

    pub fn of_event(table: &Table, event: EventId, book: &CaseBook) -> Option<Self> {
        if table.value(event, Column::References) == EMPTY {
            return None;
        }
        let cell = table.text(event, Column::References);
        Self::among(&References::from_cell(cell), book)
    }

    /// Those of `events` that refer to a case of any desk. Only these can have a link.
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
        let mut tokens = references.tokens.iter().copied();
        let case = tokens.find(|&case| was_notified(case, book) && !is_another_desks(case))?;
        Some(Self {
            case,
            relation: Relation::ToNotice { message_id: None },
        })
    }

    /// The link of a mail that responds to the one with this Message-ID, if we wrote that.
    fn to_mail(id: &str, book: &CaseBook) -> Option<Self> {
        let case = case_in(id)?;
        let is_meant = |ours: &str| comparable(ours).eq_ignore_ascii_case(id);
        for (_, change) in book.record(case)?.changes_in_force() {
            let relation = match change {
                CaseChange::NoticeQueued { notice } if is_meant(&notice.message_id) => {
                    Relation::ToNotice {
                        message_id: Some(notice.message_id.clone()),
                    }
                }
                CaseChange::AnswerQueued { message_id, .. }
                | CaseChange::ReporterAnswered { message_id, .. }
                    if is_meant(message_id) =>
                {
                    Relation::ToAnswer
                }
                _ => continue,
            };
            return Some(Self { case, relation });
        }
        None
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
        let notices = book
            .record(self.case)
            .into_iter()
            .flat_map(|record| &record.notices);
        let mut recipients = notices.flat_map(|sent| &sent.notice.recipients);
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
            Relation::ToAnswer => Some(ReplyKind::FromReporter),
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
            Response::Personal if self.relation == Relation::ToAnswer => "reporter's reply",
            Response::Personal => "reply to a notice",
            Response::Automatic => "auto-reply",
            Response::Delay => "delay warning",
            Response::Failure => "bounce",
        }
    }
}

fn was_notified(case: CaseId, book: &CaseBook) -> bool {
    book.record(case).is_some_and(|record| {
        let mut notices = record.notices.iter();
        notices.any(|notice| notice.delivery != Delivery::NotSent)
    })
}
