//! A console whose database is 50 ms away, while colleagues who are next to the database write.

use std::{
    path::Path,
    sync::atomic::{AtomicBool, Ordering},
    thread::{self, sleep},
    time::{Duration, Instant},
};

use super::{
    analyst::Analyst,
    cluster::{self, Cluster},
    proxy,
    store::Store,
};
use crate::{
    console::{self, time_moves},
    figures::{FRAME_MILLISECONDS, Figures, median, milliseconds_since, print_verdict},
    mailbox::{self, Form},
    pty::Console,
    screen::{FIRST_LIST_ROW, cursor_row, is_indexing},
};

const ROUND_TRIP: Duration = Duration::from_millis(50);
const COLLEAGUES: usize = 3;
const PAUSE_BETWEEN_NOTES: Duration = Duration::from_millis(500);
const FEWEST_REPORTS: usize = 200;
const MOVES: usize = 96;
/// Each is on a report of its own, and all those are on the first screen.
const TIMED_NOTES: usize = 11;
const MOST_MILLISECONDS_TO_SHOW: f64 = 1000.0;

const DOWN: &str = "j";
const TO_TOP: &str = "g";
const ADD_NOTE: &str = "N";
const ENTER: &str = "\r";
const QUEUE_OR_BACK: &str = "W";

/// An analyst with their console open.
struct Seat {
    // It is first, so that it ends before its home is removed.
    console: Console,
    analyst: Analyst,
    notes_written: usize,
}

impl Seat {
    fn take(name: &str, maildir: &Path, port: u16) -> Self {
        let analyst = Analyst::new(name, maildir, &cluster::url(port));
        let mut console = console::start(&analyst.arfdesk(&[]));
        console.until("the end of indexing", |output| !is_indexing(output));
        Self {
            console,
            analyst,
            notes_written: 0,
        }
    }

    /// Types a note up to its Enter, and gives it as the Report pane will show it.
    fn type_note(&mut self) -> String {
        self.notes_written += 1;
        let name = &self.analyst.name;
        let text = format!("remark {} of {name}", self.notes_written);
        self.console.press(ADD_NOTE).press(&text).shows(&text);
        format!("{text}  {name}")
    }

    fn go_to_top(&mut self) {
        self.console.press(TO_TOP).until("the top", |output| {
            cursor_row(output) == Some(FIRST_LIST_ROW)
        });
    }

    fn move_down(&mut self) {
        let before = cursor_row(&self.console.output());
        self.console.press(DOWN).until("a move", |output| {
            cursor_row(output).is_some_and(|row| Some(row) != before)
        });
    }

    fn write_until(&mut self, is_over: &AtomicBool) {
        while !is_over.load(Ordering::Relaxed) {
            let shown = self.type_note();
            self.console.press(ENTER).shows(&shown).press(DOWN);
            sleep(PAUSE_BETWEEN_NOTES);
        }
    }
}

pub fn measure(cluster: &Cluster, reports: usize) {
    let reports = reports.max(FEWEST_REPORTS);
    let maildir = mailbox::of(Form::Reports, reports);
    println!("\nA console on {reports} reports, {ROUND_TRIP:?} from that desk");
    let mut distant = Seat::take("distant", &maildir, proxy::start(cluster.port, ROUND_TRIP));
    let mut colleagues: Vec<_> = (0..COLLEAGUES)
        .map(|number| Seat::take(&format!("near{number}"), &maildir, cluster.port))
        .collect();
    // This leaves time for the caches to be saved and for the sort orders to be prepared.
    sleep(Duration::from_secs(10));

    let times = time_showing(&mut colleagues[0], &mut distant);
    report_showing("a colleague's note shows", times);
    let times = time_showing(&mut distant, &mut colleagues[0]);
    report_showing("its own note shows to a colleague", times);

    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        for colleague in &mut colleagues {
            scope.spawn(|| colleague.write_until(&is_over));
        }
        // The colleagues must stop even if the measuring panics.
        let measured = scope.spawn(|| measure_moves(&mut distant)).join();
        is_over.store(true, Ordering::Relaxed);
        measured.unwrap();
    });

    colleagues.push(distant);
    check_notes_are_stored(cluster, colleagues);
}

/// Times notes from the writer's Enter until the reader's Report pane has them.
fn time_showing(writer: &mut Seat, reader: &mut Seat) -> Vec<f64> {
    writer.go_to_top();
    reader.go_to_top();
    let mut times = Vec::new();
    for _ in 0..TIMED_NOTES {
        writer.move_down();
        reader.move_down();
        let shown = writer.type_note();
        let started = Instant::now();
        writer.console.press(ENTER);
        reader.console.shows(&shown);
        times.push(milliseconds_since(started));
        sleep(PAUSE_BETWEEN_NOTES);
    }
    times
}

fn report_showing(name: &str, times: Vec<f64>) {
    let worst = times.iter().copied().fold(0.0, f64::max);
    Figures::default().add(&format!("{name}, median"), median(times), "ms");
    let name = format!("{name}, worst of {TIMED_NOTES}, in ms");
    print_verdict(&name, worst, MOST_MILLISECONDS_TO_SHOW);
}

fn measure_moves(seat: &mut Seat) {
    seat.go_to_top();
    let times = time_moves(&mut seat.console, MOVES, |_| true);
    report_moves("cursor move while others write", times);

    // The note is still on its way to the database when the cursor moves.
    let mut times = Vec::new();
    for _ in 0..TIMED_NOTES {
        seat.type_note();
        seat.console.press(ENTER);
        let started = Instant::now();
        seat.move_down();
        times.push(milliseconds_since(started));
        sleep(PAUSE_BETWEEN_NOTES);
    }
    report_moves("cursor move straight after a note", times);

    seat.console.press(QUEUE_OR_BACK).shows("Evidence of");
    let times = time_moves(&mut seat.console, MOVES, |_| true);
    report_moves("cursor move in the queue", times);
    seat.console.press(QUEUE_OR_BACK).shows("Mail from");
}

fn report_moves(name: &str, times: Vec<f64>) {
    let worst = times.iter().copied().fold(0.0, f64::max);
    Figures::default().add_spread(name, times);
    print_verdict(&format!("{name}, worst, in ms"), worst, FRAME_MILLISECONDS);
}

fn check_notes_are_stored(cluster: &Cluster, seats: Vec<Seat>) {
    let mut written = 0;
    for seat in seats {
        written += seat.notes_written;
        console::quit(seat.console);
    }
    let stored = Store::Postgres(cluster).count_rows("change LIKE '%\"remark %'");
    println!("notes typed in the consoles: {written}, stored: {stored}");
    assert_eq!(stored, written, "the desk lost or doubled notes");
}
