//! No secret of a complaint reaches a customer, by notice or by forward.

use std::{collections::BTreeMap, fs, path::Path, sync::Arc};

use serde::Deserialize;

use super::{bench::Bench, customer_mail::decoded};
use crate::config::{Config, Dirs, TextFile};

#[derive(Deserialize)]
struct Expected {
    /// No customer may read these.
    secrets: Vec<String>,
    /// The customer must be told these.
    needed: Vec<String>,
}

fn bench_with_customers(table: &Path) -> Bench {
    let mut bench = Bench::new();
    let dirs = Dirs::under(bench.root.path());
    let source = TextFile {
        path: dirs.config_file(),
        text: format!(
            "[identity]\nfrom = 'abuse@mailwave.example'\n[desk]\nnetworks = ['192.0.2.0/24']\n\
             domains = ['mailwave.example']\ncustomers = {table:?}"
        ),
    };
    bench.config = Arc::new(Config::from_source(source, dirs).unwrap());
    bench
}

/// What is wrong with the mail to customers about each sample of a folder, a line each.
fn faults_in(folder: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/samples")
        .join(folder);
    let samples: BTreeMap<String, Expected> =
        serde_json::from_slice(&fs::read(folder.join("secrets.json")).unwrap()).unwrap();
    assert!(samples.len() > 10);
    let mut faults = Vec::new();
    for (name, expected) in samples {
        let bench = bench_with_customers(&folder.join("customers.csv"));
        bench.deliver("new/m", fs::read(folder.join(&name)).unwrap());
        for (route, draft) in [
            ("notice", bench.try_notices()),
            ("forward", bench.try_forwards()),
        ] {
            let mut text = String::new();
            for ready in draft.iter().flat_map(|draft| bench.addressed(draft)) {
                // A complaint may accuse a second customer, whose own mail has their name and address.
                let mail = decoded(&ready.composed.bytes);
                if expected.needed.is_empty()
                    || expected
                        .needed
                        .iter()
                        .any(|words| mail.contains(&words.to_lowercase()))
                {
                    text += &mail;
                }
            }
            let has = |words: &&String| text.contains(&words.to_lowercase());
            for secret in expected.secrets.iter().filter(has) {
                faults.push(format!("the {route} of {name} has {secret}"));
            }
            for needed in expected.needed.iter().filter(|words| !has(words)) {
                faults.push(format!("the {route} of {name} lacks {needed}"));
            }
        }
    }
    faults
}

#[test]
fn the_complaints_that_a_release_passed_on_badly_give_nothing_away() {
    assert_eq!(faults_in("leaks").join("\n"), "");
}

#[test]
fn complaints_of_many_shapes_give_nothing_away() {
    assert_eq!(faults_in("complaints").join("\n"), "");
}
