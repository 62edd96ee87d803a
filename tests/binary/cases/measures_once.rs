//! A measure's command runs at most once, through races and kills.

use std::{
    fs,
    process::{Child, Stdio},
    thread,
    time::Instant,
};

use super::{
    notices::open_shops_case,
    setup::{desk_with_customers, shown},
};
use crate::support::{
    Home,
    cluster::{self, Cluster},
    wait_until,
};

const KILL_POINTS: u32 = 24;
const RACERS: usize = 4;

/// `database` is a line for the `[desk]` section.
fn desk_with_measures(database: &str) -> Home {
    const LOG: &str = "echo $ARFDESK_MEASURE >>log";
    let mut config = format!("{database}\n[measures.fatal]\napply = '{LOG}; kill -9 $PPID'\n");
    for name in (0..KILL_POINTS)
        .map(|point| format!("m{point}"))
        .chain(["raced".into()])
    {
        config += &format!("[measures.{name}]\napply = '{LOG}'\n");
    }
    desk_with_customers(&config)
}

fn runs(home: &Home, measure: &str) -> usize {
    let log = fs::read_to_string(home.path("log")).unwrap_or_default();
    log.lines().filter(|line| *line == measure).count()
}

fn race(home: &Home, arguments: &str) -> Vec<Child> {
    let start = |_| {
        home.command(arguments)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    (0..RACERS).map(start).collect()
}

fn runs_at_most_once(database: &str) {
    let home = desk_with_measures(database);
    let id = open_shops_case(&home);
    let apply = |measure: &str| format!("case {id} apply {measure} --reason test");

    let started = Instant::now();
    let mut codes: Vec<_> = race(&home, &apply("raced"))
        .iter_mut()
        .map(|racer| racer.wait().unwrap().code())
        .collect();
    let whole_run = started.elapsed();
    codes.sort();
    assert_eq!(codes, [Some(0), Some(1), Some(1), Some(1)]);
    assert_eq!(runs(&home, "raced"), 1);

    assert_eq!(home.run(&apply("fatal")).code, -1);
    home.run(&apply("fatal"))
        .is(1, "is unknown, so it does not run again");
    assert_eq!(shown(&home, &id)["next"], "settle: fatal");
    // The killed program's shell holds the run's lock until it has ended too.
    wait_until("the run is over", || {
        home.run(&format!("case {id} settle fatal --in-force yes"))
            .code
            == 0
    });
    home.run(&apply("fatal")).is(1, "in force already");
    assert_eq!(runs(&home, "fatal"), 1);

    // The kills are spread over the time that a race has taken.
    for point in 0..KILL_POINTS {
        let measure = format!("m{point}");
        let racers = race(&home, &apply(&measure));
        thread::sleep(whole_run * point / KILL_POINTS);
        for mut racer in racers {
            racer.kill().unwrap();
            racer.wait().unwrap();
        }
        let again = home.run(&apply(&measure));
        assert!(matches!(again.code, 0 | 1), "{}", again.err);
        let count = runs(&home, &measure);
        assert!(
            count == 1 || (count == 0 && again.err.contains("is unknown")),
            "{count} runs: {}",
            again.err
        );
    }
}

#[test]
fn a_measure_runs_at_most_once_on_sqlite() {
    runs_at_most_once("");
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_measure_runs_at_most_once_on_postgresql() {
    let Some(cluster) = Cluster::start() else {
        return;
    };
    runs_at_most_once(&format!("database = {:?}", cluster::url(cluster.port)));
}
