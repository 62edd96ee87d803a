//! Key bindings, their reference page, and the names that configs rely on.

use super::{
    bench::Bench,
    gestures::AskedFor,
    mail::{Mail, config},
};
use crate::{
    config::{self, Dirs},
    tui::{
        framework::{key::Key, keymap::Keymap},
        screens,
    },
};

/// Each line has an action's name and its default keys, as they were released. Lines are only ever added.
const RELEASED_ACTIONS: &str = include_str!("released-actions.txt");

fn keymap(bindings: &str) -> Result<Keymap, config::Error> {
    screens::keymap(&config(&format!("[keys]\n{bindings}"), Dirs::default()))
}

#[test]
fn keys_can_be_rebound_and_mistakes_are_named() {
    let mut bench = Bench::with(
        80,
        24,
        "[keys]\narchive = [\"d\", \"ctrl-x\"]",
        &Mail::varied(),
    );
    assert_eq!(
        bench.press("a d ctrl-x").renames(),
        vec![AskedFor::archiving(1); 2]
    );
    for (bindings, expected) in [
        (
            "archiv = \"a\"",
            "line 2: unknown action `archiv`; the nearest is `archive`",
        ),
        ("archive = \"hyper-a\"", "is not a key"),
        ("archive = \"x\"\ntrash = \"x\"", "already given to archive"),
    ] {
        let error = keymap(bindings).unwrap_err().to_string();
        assert!(error.contains(expected), "{bindings}: {error}");
    }
}

#[test]
fn the_key_reference_has_a_row_for_each_action() {
    let docs = include_str!("../../../docs/keys.md");
    let keymap = keymap("").unwrap();
    for action in keymap.actions() {
        let spec = action.spec;
        let keys = keymap.keys(action, "");
        assert_eq!(keys.len(), spec.keys.split_whitespace().count());
        assert_eq!(keymap.action_named(spec.name), Ok(action));
        let keys: Vec<_> = keys
            .iter()
            .map(|key| format!("`{key}`").replace('|', "\\|"))
            .collect();
        let row = format!(
            "| `{}` | {} | {} |",
            spec.name,
            keys.join(" "),
            spec.description
        );
        assert!(docs.contains(&row), "docs/keys.md lacks {row}");
    }
    assert_eq!(docs.matches("\n| `").count(), keymap.actions().count());
}

#[test]
fn every_released_action_keeps_its_name_and_its_keys() {
    let defaults = keymap("").unwrap();
    let spare_key = Key::parse("f9").unwrap();
    for line in RELEASED_ACTIONS.lines() {
        let mut words = line.split_whitespace();
        let name = words.next().unwrap();
        let action = defaults.action_named(name).unwrap();
        for key in words {
            let command = defaults.find(Key::parse(key).unwrap(), &[action.group]);
            assert_eq!(
                command.map(|command| command.action),
                Some(action),
                "{line}"
            );
        }
        let rebound = keymap(&format!("{name} = \"f9\"")).unwrap();
        assert_eq!(rebound.keys(action, ""), [spare_key], "{line}");
    }
}
