//! Makes what is kept of a removed message, and counts that as if the message were there.

use std::collections::HashSet;

use super::{
    columns::Column,
    ids::MessageId,
    records::{Event, EventTraits, Message, MessageTraits},
    summary::Summary,
    suppressions,
    table::Table,
};
use crate::{
    address_hash::AddressHash,
    desk::{
        cases::CaseId,
        forgetting::{Remnant, RemnantEvent, Removals},
    },
    report::{address, fields, parties},
};

/// They say what was done and by whom, and nothing of who complained.
const KEPT_COLUMNS: [Column; 8] = [
    Column::Type,
    Column::Category,
    Column::Customer,
    Column::SourceIp,
    Column::SourceNetwork,
    Column::Domain,
    Column::UrlHost,
    Column::Confidential,
];

/// Whose wish for no more mail is kept, as a hash of their address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KeptWishes {
    OptOuts,
    OptOutsAndComplaints,
}

/// `case_of` is given an event's place among those of the message.
pub fn of(
    table: &Table,
    message: MessageId,
    case_of: impl Fn(usize) -> Option<CaseId>,
    wishes: KeptWishes,
    hash_key: &str,
) -> Remnant {
    let record = table.message(message);
    let mut events = Vec::new();
    for (place, id) in record
        .events()
        .enumerate()
        .filter(|_| table.folder(table.folder_of(message)).is_counted())
    {
        let event = table.event(id);
        let feedback_type = table.text(id, Column::Type);
        if !event.is(EventTraits::COMPLAINT) && feedback_type.is_empty() {
            continue;
        }
        let mut cells = KEPT_COLUMNS
            .map(|column| (column, table.text(id, column).to_owned()))
            .to_vec();
        let is_opt_out = fields::is_opt_out(feedback_type);
        if is_opt_out || (wishes == KeptWishes::OptOutsAndComplaints && feedback_type != "not-spam")
        {
            let people = suppressions::people_concerned(table, id);
            // A hash would not hide a short number, and the sender needs the id to stop the mail.
            if is_opt_out && people == [""] {
                let subscriber = suppressions::subscriber_id(table, id);
                cells.push((Column::Subscriber, subscriber.to_owned()));
            }
            let people = people.into_iter().filter(|person| {
                person.contains('@')
                    && !address::is_redacted(person)
                    && (is_opt_out || !parties::is_desk(person))
            });
            let hashes =
                people.map(|person| AddressHash::new(hash_key, person).as_str().to_owned());
            cells.push((Column::Recipient, Vec::from_iter(hashes).join("\n")));
        }
        cells.retain(|(_, text)| !text.is_empty());
        events.push(RemnantEvent {
            is_complaint: event.is(EventTraits::COMPLAINT),
            is_ours: event.is_ours(),
            incidents: event.incidents,
            case: case_of(place),
            cells: cells
                .into_iter()
                .map(|(column, text)| (column.spec().name.to_owned(), text))
                .collect(),
        });
    }
    Remnant {
        message: record.content,
        reported: table.event(record.first_event).reported,
        events,
    }
}

/// Adds the remnants whose messages the counted folders lack, and gives how many those are. They have no files, so
/// afterwards the table is good only for counting.
pub fn add_to(table: &mut Table, removals: &Removals) -> usize {
    if removals.is_empty() {
        return 0;
    }
    let counted = table
        .live()
        .iter()
        .filter(|&message| table.folder(table.folder_of(message)).is_counted());
    let mut present =
        HashSet::<_>::from_iter(counted.map(|message| table.message(message).content));
    let absent = removals
        .remnants()
        .filter(|remnant| !remnant.events.is_empty() && present.insert(remnant.message));
    let mut added = 0;
    for remnant in absent {
        let cases = remnant.events.iter().map(|event| event.case);
        table.add_without_file(&summary_of(remnant), cases);
        added += 1;
    }
    added
}

fn summary_of(remnant: &Remnant) -> Summary {
    let traits = MessageTraits::NEEDS_NOBODY | MessageTraits::DATED;
    let mut summary = Summary::without_events(Message {
        content: remnant.message,
        traits,
        ..Message::default()
    });
    for kept in &remnant.events {
        let text_of = |column: Column| {
            let mut cells = kept.cells.iter();
            let cell = cells.find(|(name, _)| name == column.spec().name);
            cell.map_or("", |(_, text)| text.as_str())
        };
        let mut traits = EventTraits::empty();
        traits.set(
            EventTraits::CONFIDENTIAL,
            !text_of(Column::Confidential).is_empty(),
        );
        traits.set(EventTraits::COMPLAINT, kept.is_complaint);
        traits.set(EventTraits::OURS, kept.is_ours == Some(true));
        traits.set(EventTraits::UNKNOWN_CUSTOMER, kept.is_ours.is_none());
        let event = Event {
            reported: remnant.reported,
            happened: remnant.reported,
            incidents: kept.incidents,
            traits,
            ..Event::default()
        };
        summary.add_kept_event(event, text_of);
    }
    summary
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content_id::ContentId;

    #[test]
    fn a_removed_report_stays_confidential() {
        let event = |cells| RemnantEvent {
            is_complaint: true,
            is_ours: Some(true),
            incidents: 1,
            case: None,
            cells,
        };
        let remnant = Remnant {
            message: ContentId::of(b"mail"),
            reported: 0,
            events: vec![
                event(vec![("confidential".into(), "authority".into())]),
                event(Vec::new()),
            ],
        };
        let events = summary_of(&remnant).events;
        assert!(events[0].is(EventTraits::CONFIDENTIAL));
        assert!(!events[1].is(EventTraits::CONFIDENTIAL));
    }
}
