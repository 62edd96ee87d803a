//! The demo's desk agrees with its mail.

use std::fs;

use jiff::Timestamp;

use super::{Demo, history::with_casework};
use crate::{
    config::{Config, Dirs},
    desk::Desk,
    report::{Format, Options, Report, samples::codes},
};

#[test]
fn the_demo_has_cases_in_every_state() {
    let home = tempfile::tempdir().unwrap();
    let own = Config::load(None, Dirs::under(home.path())).unwrap();
    let (demo, config) = Demo::start(own).unwrap();
    let mut lines = Vec::new();
    let desk = Desk::new(&config.desk);
    with_casework(&demo.inbox, &config, &desk, |casework| {
        casework.with_planner(|planner| {
            for (case, _) in planner.cases.iter() {
                let state = case.state(planner.settings, Timestamp::now()).name();
                let earlier = case.earlier_cases.len();
                let name = format!("{} {}", case.offender().name(), case.category().name());
                lines.push(format!("{name}: {state}, {earlier} earlier"));
                let mut notices = case.record.iter().flat_map(|record| &record.notices);
                assert!(
                    notices.all(|sent| !sent.notice.new_reports.is_empty()),
                    "{name}"
                );
            }
        });
        Ok(())
    })
    .unwrap();
    for line in [
        "Bargain Barn spam: closed, 0 earlier",
        "Bargain Barn spam: open, 1 earlier",
        "Lumen VPS malware: overdue, 0 earlier",
        "Trailhead Club spam: answered, 0 earlier",
        "Lumen VPS login-attack: waiting, 0 earlier",
        "Lumen VPS copyright: resolved, 0 earlier",
    ] {
        assert!(
            lines.iter().any(|found| found == line),
            "{line} in {lines:#?}"
        );
    }
}

#[test]
fn the_newest_mail_is_a_full_arf_report_with_a_warning() {
    let home = tempfile::tempdir().unwrap();
    let own = Config::load(None, Dirs::under(home.path())).unwrap();
    let (demo, _) = Demo::start(own).unwrap();
    let mut unread = Vec::new();
    for entry in fs::read_dir(demo.inbox.join("new")).unwrap() {
        let file = fs::read(entry.unwrap().path()).unwrap();
        unread.push(Report::read(file, &Options::default(), Timestamp::now()));
    }
    let newest = unread.iter().max_by_key(|report| report.facts.report_date);
    let newest = newest.unwrap();
    assert_eq!(newest.format, Format::Arf);
    assert!(newest.description.is_some() && newest.original.is_some());
    assert_eq!(codes(newest), ["source-ip-contradicted"]);
}
