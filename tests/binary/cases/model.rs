//! Seeded runs of renames, corrections, merges and replies, in which every step is a new process.
//!
//! Whatever happens, no recipient is told of a report twice, and every report is in the queue or resolved.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{notices::of_today, setup::Complaint};
use crate::support::{
    Home,
    cluster::{self, Cluster},
    ran,
    smtp::{Script, Server},
};

const STEPS: usize = 24;
/// The first two are one customer's.
const SOURCES: [&str; 3] = ["192.0.2.1", "192.0.2.2", "198.51.100.1"];

struct Model {
    random: u64,
    server: Server,
    home: Home,
    database: String,
    /// With `None`, there is no customers table.
    names: Option<[String; 2]>,
    /// The source of each report, by its file's name.
    reports: BTreeMap<String, &'static str>,
    /// Each recipient with a report that they were told of.
    told: BTreeSet<(&'static str, String)>,
    /// The reports that were in a case when it was resolved.
    resolved: BTreeSet<String>,
    log: Vec<String>,
}

fn contact_for(source: &str) -> &'static str {
    if source.starts_with("192") {
        "it@one.example"
    } else {
        "it@two.example"
    }
}

impl Model {
    fn below(&mut self, limit: usize) -> usize {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 33) as usize % limit
    }

    fn configure(&self) {
        let mut desk = format!("[desk]\ndatabase = \"{}\"\n", self.database);
        if let Some([one, two]) = &self.names {
            let table = format!(
                "name,networks,contact\n{one},192.0.2.0/24,it@one.example\n{two},198.51.100.0/24,it@two.example\n"
            );
            self.home.write("customers.csv", table);
            desk += "customers = \"~/customers.csv\"\n";
        }
        self.home.send_to(self.server.port, &desk);
    }

    fn cases(&self) -> Vec<Value> {
        let mut cases = self.home.run("cases --format json").is(0, "").json();
        cases.sort_by_key(|case| case["id"].to_string());
        cases
    }

    fn reports_of(&self, case: &Value) -> Vec<String> {
        let mut list = self.home.command("list --format json --query");
        let paths = ran(list.arg(format!("case:{} is:report", id_of(case)))).column("path");
        paths
            .iter()
            .map(|path| path.rsplit('/').next().unwrap().to_owned())
            .collect()
    }

    fn run(&mut self, command: String) -> i32 {
        let code = self.home.run(&command).code;
        self.log.push(format!("{command}: {code}"));
        code
    }

    fn step(&mut self, number: usize) {
        let cases = self.cases();
        let kind = if cases.is_empty() { 0 } else { self.below(11) };
        let case = cases
            .get(self.below(cases.len().max(1)))
            .cloned()
            .unwrap_or_default();
        let source = SOURCES[self.below(SOURCES.len())];
        match kind {
            0 | 1 => {
                let kind = ["abuse", "virus"][self.below(2)];
                let name = Complaint::about(source)
                    .of_type(kind)
                    .hours_ago(0)
                    .deliver_to(&self.home);
                self.log.push(format!("{name}: {kind} from {source}"));
                self.reports.insert(name, source);
            }
            2..=4 => self.notify(&case),
            5 | 6 => {
                let mut names = self.names.clone().unwrap_or(["One".into(), "Two".into()]);
                let name = &mut names[self.below(2)];
                *name = if kind == 5 {
                    format!("{name} {number}")
                } else {
                    name.to_uppercase()
                };
                self.log.push(format!("the customers are {names:?}"));
                self.names = Some(names);
                self.configure();
            }
            7 => {
                let place = self.below(self.reports.len());
                let name = self.reports.keys().nth(place).unwrap().clone();
                self.run(format!("correct Maildir/new/{name} --source-ip {source}"));
                self.reports.insert(name, source);
            }
            8 => {
                let other = &cases[self.below(cases.len())];
                let contacts = |case| {
                    BTreeSet::from_iter(
                        self.reports_of(case)
                            .iter()
                            .map(|name| contact_for(self.reports[name])),
                    )
                };
                if contacts(&case) == contacts(other) {
                    self.run(format!("case {} merge {}", id_of(&case), id_of(other)));
                }
            }
            9 => {
                let mail = format!(
                    "From: {}\nSubject: Re: [case {}]\n\nWe are on it, {number}.\n",
                    contact_for(source),
                    id_of(&case)
                );
                self.log.push(format!("a reply to {}", id_of(&case)));
                self.home
                    .deliver(&format!("reply-{number}"), &of_today(&mail));
            }
            _ => {
                self.resolved.extend(self.reports_of(&case));
                self.run(format!("case {} resolve", id_of(&case)));
                // A report's time has whole seconds, and the next must come after this resolution.
                let resolved_at = jiff::Timestamp::now().as_second();
                crate::support::wait_until("the next second", || {
                    jiff::Timestamp::now().as_second() > resolved_at
                });
            }
        }
    }

    fn notify(&mut self, case: &Value) {
        let reports = self.reports_of(case);
        let Some(contact) = reports.first().map(|name| contact_for(self.reports[name])) else {
            return;
        };
        let untold: Vec<_> = reports
            .into_iter()
            .filter(|name| !self.told.contains(&(contact, name.clone())))
            .collect();
        let to = if self.names.is_none() {
            format!("--to {contact}")
        } else {
            String::new()
        };
        let is_sent = self.run(format!("case {} notify --send {to}", id_of(case))) == 0;
        assert_eq!(
            is_sent,
            !untold.is_empty(),
            "{untold:?} are untold after {:#?}",
            self.log
        );
        if is_sent {
            assert_eq!(
                self.server.mail().pop().unwrap().to,
                [contact],
                "{:#?}",
                self.log
            );
        }
        if self.names.is_some() {
            assert_eq!(case["new_reports"], untold.len(), "{:#?}", self.log);
        }
        self.told
            .extend(untold.into_iter().map(|name| (contact, name)));
    }

    fn check_that_none_is_lost(&self) {
        let cases = self.cases();
        let listed: u64 = cases
            .iter()
            .map(|case| case["reports"].as_u64().unwrap())
            .sum();
        assert_eq!(listed, self.reports.len() as u64, "{:#?}", self.log);
        for case in cases.iter().filter(|case| case["state"] == "resolved") {
            for name in self.reports_of(case) {
                assert!(
                    self.resolved.contains(&name),
                    "nobody resolved {name}: {:#?}",
                    self.log
                );
            }
        }
    }
}

fn id_of(case: &Value) -> &str {
    case["id"].as_str().unwrap()
}

fn run_model(seed: u64, database: String) {
    let mut model = Model {
        random: seed,
        server: Server::start(Script::default()),
        home: Home::new(),
        database,
        names: seed.is_multiple_of(2).then(|| ["One".into(), "Two".into()]),
        reports: BTreeMap::new(),
        told: BTreeSet::new(),
        resolved: BTreeSet::new(),
        log: vec![format!("seed {seed}")],
    };
    model.configure();
    for number in 0..STEPS {
        model.step(number);
        model.check_that_none_is_lost();
    }
}

/// `ARFDESK_MODEL_SEEDS=500` tries that many.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ARFDESK_MODEL_SEEDS").map_or(4, |count| count.parse().unwrap())
}

#[test]
fn no_report_is_told_twice_or_lost_on_a_file() {
    for seed in seeds() {
        run_model(seed, "~/desk.sqlite".into());
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn no_report_is_told_twice_or_lost_on_postgresql() {
    let cluster = Cluster::start().expect("PostgreSQL's server is not installed");
    for seed in seeds() {
        cluster.sql("DROP TABLE IF EXISTS journal, presence, desk_format");
        run_model(seed, cluster::url(cluster.port));
    }
}
