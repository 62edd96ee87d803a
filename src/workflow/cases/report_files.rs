//! What only the files of a case's reports say, since the index does not keep it.

use jiff::Timestamp;

use crate::{
    desk::Decisions,
    index::{
        Options,
        ids::EventId,
        records::{EventTraits, MessageTraits, instant},
        shared::SharedTable,
        table::Table,
    },
    mailbox::handle::Handle,
    report::{Report, received},
    sorting::Sorting,
};

/// The latest reports are read for a deadline.
const MOST_READ_FOR_DEADLINE: usize = 20;
/// The earliest reports are read for the arrival, since the order of their dates may be a little off.
const MOST_READ_FOR_ARRIVAL: usize = 3;

/// The next deadline that a reporter has set us, or else the one that has passed last.
pub fn stated_deadline(
    table: &SharedTable,
    events: &[EventId],
    decisions: &Decisions,
    options: &Options,
    now: Timestamp,
) -> Option<Timestamp> {
    let table = table.read_at_length();
    let is_letter = |&id: &EventId| {
        let event = table.event(id);
        event.is(EventTraits::INFERRED)
            || table
                .message(event.message)
                .traits
                .contains(MessageTraits::BY_PERSON)
    };
    let mut letters: Vec<_> = table
        .first_of_each_message(events)
        .filter(is_letter)
        .collect();
    letters.order_by(|&id| std::cmp::Reverse(table.event(id).reported));
    letters.truncate(MOST_READ_FOR_DEADLINE);
    let handles: Vec<Handle> = letters
        .iter()
        .map(|&id| table.handle(table.message_of(id)))
        .collect();
    drop(table);
    let deadlines: Vec<_> = handles
        .iter()
        .filter_map(|handle| {
            options
                .read_corrected(handle.read(), decisions)
                .report
                .deadline()
        })
        .collect();
    let ahead = deadlines.iter().filter(|&&deadline| deadline >= now).min();
    ahead.or(deadlines.iter().max()).copied()
}

/// When the case's first report reached our server. A mail without a Received line goes by its own date.
pub fn first_arrival(table: &Table, events: &[EventId], options: &Options) -> Option<Timestamp> {
    let mut reports: Vec<_> = table.first_of_each_message(events).collect();
    reports.retain(|&id| table.has_file(table.message_of(id)));
    reports.order_by(|&id| table.event(id).reported);
    let arrival = |&id: &EventId| {
        let file = table.handle(table.message_of(id)).read().ok();
        let report = file.map(|file| Report::read(file, &options.reader, Timestamp::now()));
        let stamped =
            report.and_then(|report| received::date(report.carrier.headers.get("Received")?));
        stamped.unwrap_or(instant(table.event(id).reported))
    };
    reports
        .iter()
        .take(MOST_READ_FOR_ARRIVAL)
        .map(arrival)
        .min()
}
