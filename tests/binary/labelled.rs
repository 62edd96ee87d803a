//! Scores the reader on the model-labelled mail in tests/samples.
//!
//! A folder's `expected.json` has, for each file, the values that `show` must give. Beside its keys there are
//! `is_complaint`, `source_ips` (the events' distinct addresses, in order) and `names_ip` (one event has it).

use std::{collections::BTreeMap, fs, path::Path};

use serde_json::{Map, Value, json};

use crate::support::{Home, ran};

fn shown(home: &Home, file: &Path) -> Value {
    ran(home.command("show --format json").arg(file))
        .json()
        .remove(0)
}

fn source_ips(report: &Value) -> Vec<Value> {
    let mut distinct = Vec::new();
    for event in report["events"].as_array().unwrap() {
        if !event["source_ip"].is_null() && !distinct.contains(&event["source_ip"]) {
            distinct.push(event["source_ip"].clone());
        }
    }
    distinct
}

#[track_caller]
fn assert_all_read_right(folder: &str, home: &Home) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/samples")
        .join(folder);
    let labels: BTreeMap<String, Map<String, Value>> =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert!(!labels.is_empty());
    let mut misreads = Vec::new();
    for (name, expected) in &labels {
        let report = shown(home, &folder.join(name));
        let sources = source_ips(&report);
        for (key, wanted) in expected {
            let found = match key.as_str() {
                "is_complaint" => json!(!report["feedback_type"].is_null()),
                "names_ip" if sources.contains(wanted) => continue,
                "names_ip" | "source_ips" => json!(sources),
                key => report[key].clone(),
            };
            if found != *wanted {
                misreads.push(format!("{name}: {key} is {found}, not {wanted}"));
            }
        }
    }
    assert!(
        misreads.is_empty(),
        "of {} mails:\n{}",
        labels.len(),
        misreads.join("\n")
    );
}

#[test]
fn the_usual_shapes_are_read_right() {
    assert_all_read_right("shapes", &Home::new());
}

#[test]
fn what_was_once_misread_is_read_right() {
    assert_all_read_right("misread", &Home::new());
}

#[test]
fn our_own_networks_accuse_no_victim_and_no_bystander() {
    let home = Home::new();
    home.configure("[desk]\nnetworks = ['192.0.2.0/24']\n");
    assert_all_read_right("misread", &home);
    assert_all_read_right("containers", &home);
}

#[test]
fn documents_archives_and_feeds_are_read_right() {
    assert_all_read_right("containers", &Home::new());
}
