//! Snapshots of a screen, narrow and wide. `INSTA_UPDATE=always cargo test` rewrites them.

use super::{bench::Bench, mail::Mail};
use crate::{
    present::{cases::short_time, local_time},
    report::samples::now,
    tui::framework::effect::Event,
};

const ODD_SIZES: [(u16, u16); 7] = [
    (0, 0),
    (1, 1),
    (40, 10),
    (41, 11),
    (119, 12),
    (120, 10),
    (400, 200),
];

pub fn snapshot(name: &str, prepare: impl Fn(&mut Bench) -> &mut Bench) {
    snapshot_of(&Mail::varied(), name, prepare);
}

pub fn snapshot_of(mail: &Mail, name: &str, prepare: impl Fn(&mut Bench) -> &mut Bench) {
    for (width, height) in [(80, 24), (160, 48)] {
        let mut bench = Bench::with(width, height, "", mail);
        prepare(&mut bench);
        insta::with_settings!({prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(format!("{name}-{width}x{height}"), timeless_screen(&bench));
        });
        // No size may panic, however useless.
        for (width, height) in ODD_SIZES {
            bench.send(Event::Resize { width, height });
            bench.press("pgdn").screen();
        }
    }
}

/// The desk stamps the do-not-report list and the entries of cases by the real clock, so those times are replaced with the bench's.
fn timeless_screen(bench: &Bench) -> String {
    let app = &bench.console.app;
    let bench_time = local_time(now(), &app.now);
    let mut screen = bench.screen();
    for blocked in app.decisions.blocked() {
        screen = screen.replace(&local_time(blocked.at, &app.now), &bench_time);
    }
    let in_timeline = |at| format!("{:<12}", short_time(at, &app.now));
    for (_, record) in app.decisions.cases().records() {
        for entry in record.entries() {
            screen = screen.replace(&in_timeline(entry.at), &in_timeline(now()));
        }
    }
    screen
}
