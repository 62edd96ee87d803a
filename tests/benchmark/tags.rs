//! What a desk full of tags costs a subcommand that asks for none.

use std::fs;

use crate::{
    figures::{Figures, RUNS, median, print_verdict},
    setting::Setting,
    subcommands::time_arfdesk,
};

const MOST_COST_OF_TAGS: f64 = 2.0;
/// A rule skips old mail unless its query names a date.
const TAG_EVERYTHING: &str = "[[rules]]\nname = \"tag\"\nquery = \"is:report after:2000-01-01\"\ndo = [\"tag seen-by-rule\"]\n";

pub fn measure(setting: &Setting, figures: &mut Figures) {
    let desk = |name: &str| format!("[desk]\ndatabase = \"{name}.sqlite\"\n");
    fs::write(setting.path("empty.toml"), desk("empty")).unwrap();
    fs::write(setting.path("tagged.toml"), desk("tagged") + TAG_EVERYTHING).unwrap();
    time_arfdesk(setting, &["rules", "run", "--config", "tagged.toml"]);
    let query = ["--query", "tag:seen-by-rule", "--format", "json"];
    let listed = setting
        .arfdesk(&[&["list", "--config", "tagged.toml"], &query[..]].concat())
        .output()
        .unwrap();
    let tagged_count = memchr::memchr_iter(b'\n', &listed.stdout).count();
    assert!(tagged_count > 0, "the rule tagged nothing");

    let mut empty = Vec::new();
    let mut tagged = Vec::new();
    for _ in 0..RUNS {
        empty.push(time_arfdesk(setting, &["cases", "--config", "empty.toml"]));
        tagged.push(time_arfdesk(setting, &["cases", "--config", "tagged.toml"]));
    }
    let (empty, tagged) = (median(empty), median(tagged));
    figures.add("cases, cached, empty desk", empty, "ms");
    let name = format!("cases, cached, {tagged_count} tagged messages");
    figures.add(&name, tagged, "ms");
    print_verdict(
        &format!("{name} / empty desk"),
        tagged / empty,
        MOST_COST_OF_TAGS,
    );
}
