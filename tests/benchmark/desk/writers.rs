//! Ten analysts add notes to one case as fast as they can. Every note must then be there, once.

use std::{thread, time::Instant};

use serde_json::Value;

use super::{analyst::Analyst, store::Store};
use crate::{
    figures::{Figures, median, milliseconds_since},
    mailbox::{self, Form},
};

const WRITERS: usize = 10;
const NOTES_EACH: usize = 30;
/// Few, so that a subcommand's time goes to the desk and not to the mail.
const REPORTS: usize = 200;

pub fn measure(store: &Store, history_rows: usize) {
    let maildir = mailbox::of(Form::Reports, REPORTS);
    let analyst = |name: &str| Analyst::new(name, &maildir, &store.location());
    let reader = analyst("reader");
    let case = first_case(&reader);
    // The first write makes the tables.
    reader.run(&["case", &case, "assign", "reader"]);
    store.add_history(history_rows);

    let writers: Vec<_> = (0..WRITERS)
        .map(|number| analyst(&format!("writer{number}")))
        .collect();
    let started = Instant::now();
    let times = write_at_once(&writers, &case);
    let seconds = started.elapsed().as_secs_f64();

    let mut figures = Figures::default();
    let written = times.len();
    let worst = times.iter().copied().fold(0.0, f64::max);
    let rate = written as f64 / seconds;
    figures.add("ten writers: notes a second", rate, "notes");
    figures.add("ten writers: `case note`, median", median(times), "ms");
    figures.add(
        &format!("ten writers: `case note`, worst of {written}"),
        worst,
        "ms",
    );

    // A note that met a lock waits in its writer's home, until that writer next uses the desk.
    let waiting = written.saturating_sub(store.count_rows("analyst LIKE 'writer%'"));
    figures.add("ten writers: still waiting", waiting as f64, "notes");
    for writer in &writers {
        writer.run(&["cases"]);
    }
    check_timeline(&reader, &writers, &case, &mut figures);
}

fn first_case(analyst: &Analyst) -> String {
    let cases = analyst.run(&["cases", "--format", "json"]);
    let first: Value = serde_json::from_str(cases.lines().next().unwrap()).unwrap();
    first["id"].as_str().unwrap().to_owned()
}

fn notes_of(writer: &Analyst) -> impl Iterator<Item = String> {
    (0..NOTES_EACH).map(|number| format!("note {number} of {}", writer.name))
}

/// Gives the time that each note took, from starting the program to its end.
fn write_at_once(writers: &[Analyst], case: &str) -> Vec<f64> {
    let write_all = |writer: &Analyst| {
        let mut times = Vec::new();
        for note in notes_of(writer) {
            let started = Instant::now();
            writer.run(&["case", case, "note", &note]);
            times.push(milliseconds_since(started));
        }
        times
    };
    thread::scope(|scope| {
        let threads: Vec<_> = writers
            .iter()
            .map(|writer| scope.spawn(move || write_all(writer)))
            .collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap())
            .collect()
    })
}

/// The reader wrote none of the notes, so it can have them only from the database.
fn check_timeline(reader: &Analyst, writers: &[Analyst], case: &str, figures: &mut Figures) {
    let shown = reader.run(&["case", case, "show", "--format", "json"]);
    let shown: Value = serde_json::from_str(&shown).unwrap();
    let timeline: Vec<String> = serde_json::from_value(shown["timeline"].clone()).unwrap();
    let mut lost = 0;
    let mut doubled = 0;
    for note in writers.iter().flat_map(notes_of) {
        match timeline.iter().filter(|line| line.ends_with(&note)).count() {
            0 => lost += 1,
            1 => {}
            _ => doubled += 1,
        }
    }
    figures.add("ten writers: lost", f64::from(lost), "notes");
    figures.add("ten writers: doubled", f64::from(doubled), "notes");
    assert_eq!(lost + doubled, 0, "the desk lost or doubled notes");
}
