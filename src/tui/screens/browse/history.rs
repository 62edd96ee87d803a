//! The history page: what was done to a message, and what the desk knows of its source from all folders.

use std::{collections::BTreeMap, sync::mpsc, thread, time::Duration};

use jiff::ZonedDateTime;

use super::{actions::TriageAction, remarks};
use crate::{
    desk::{Decisions, Desk, Entry, Subject},
    index::{ids::EventId, shared::SharedTable, table::Table, view::Scope},
    present::{
        document::{Document, Tone},
        history,
    },
    text::thousands,
    tui::{
        framework::{
            action::ActionSet,
            effect::{Lane, Services},
            screen::{Context, Then},
        },
        screens::{page::Page, reader::PaneAction},
    },
    workflow::queries::linking::Past,
};

const MOST_EARLIER_NOTES: usize = 50;
/// Keys and moves wait for the page, so it opens without the history if the database is slower than this.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

pub fn open(event: EventId, scope: Scope, context: &mut Context) {
    let table = context.app.table.clone();
    let now = context.app.now.clone();
    let show = |document, context: &mut Context| {
        context.push(
            Page::new("Notes and history", document)
                .passing_on(PaneAction::group(), TriageAction::History),
        );
    };
    context.wait_for(
        Lane::Desk,
        move |services| Ok(page(services, &table, scope, event, &now)),
        Then::always(show),
    );
}

fn page(
    services: &Services,
    shared: &SharedTable,
    scope: Scope,
    event: EventId,
    now: &ZonedDateTime,
) -> Document {
    let content = {
        let table = shared.read();
        table.message(table.message_of(event)).content
    };
    let entries = history_without_delay(&services.desk, Subject::Message(content));
    let decisions = services.desk.decisions();
    let mut document = history::of_message(
        decisions.label(content),
        entries.as_deref().unwrap_or_default(),
        now,
    );
    match &entries {
        Ok(_) => {
            document = document.or_say("Nobody has noted, tagged or done anything to this message.")
        }
        Err(error) => {
            document
                .heading("History")
                .line(Tone::Error, &format!("Not shown: {error}"))
                .line(Tone::Warning, "Notes and tags may be stale or missing.");
        }
    }
    let table = shared.read();
    if let Some(past) = Past::of(&table, &table.view(scope.widened()), event) {
        add_past(&past, &table, &decisions, now, &mut document);
    }
    document
}

fn history_without_delay(desk: &Desk, subject: Subject) -> Result<Vec<Entry>, String> {
    // A lock often keeps out only writers.
    if let Some(outage) = desk.outage().filter(|outage| !outage.is_lock) {
        return Err(outage.cause);
    }
    let (sender, answer) = mpsc::channel();
    let desk = desk.clone();
    thread::spawn(move || drop(sender.send(desk.history(&subject))));
    match answer.recv_timeout(LONGEST_WAIT) {
        Ok(entries) => entries.map_err(|error| error.to_string()),
        Err(_) => Err("the desk has not answered within a second".into()),
    }
}

fn add_past(
    past: &Past,
    table: &Table,
    decisions: &Decisions,
    now: &ZonedDateTime,
    document: &mut Document,
) {
    document.heading(&format!("Before, about {}", past.source));
    let Some(summary) = remarks::describe_past(past, now) else {
        let words = if past.is_complete {
            "No earlier report in any folder."
        } else {
            "No earlier report so far."
        };
        document.line(Tone::Dim, words);
        return;
    };
    document.line(Tone::Plain, &summary);
    for (folder, count) in past.by_folder(table) {
        document
            .add(Tone::Plain, &format!("{:>9}", thousands(count)))
            .line(Tone::Dim, &format!(" in {folder}"));
    }
    // A note that was left on many reports at once shows once.
    let mut notes = BTreeMap::new();
    for &earlier in &past.earlier {
        let label = decisions.label(table.message(table.message_of(earlier)).content);
        notes.extend(
            label
                .into_iter()
                .flat_map(|label| label.notes())
                .map(|note| ((note.at, note.id), note)),
        );
    }
    if !notes.is_empty() {
        document.heading("Notes on those reports, the newest first");
    }
    for note in notes.values().rev().take(MOST_EARLIER_NOTES) {
        history::add_note(note, now, document);
    }
    if notes.len() > MOST_EARLIER_NOTES {
        document.line(
            Tone::Dim,
            &format!(
                "and {} older ones",
                thousands(notes.len() - MOST_EARLIER_NOTES)
            ),
        );
    }
}
