//! What keys and events do to the state, and which effects they ask for.

use super::{
    Bench, config,
    screens::{open_form, reviewed},
};
use crate::{
    config::Dirs,
    report::samples::{REPORT, varied},
    tui::{
        actions::{ACTIONS, Action},
        keys::{Key, Keymap},
        state::event::{Change, Chore, Effect, Event, Input, Writing},
        theme::{self, Theme},
    },
};

/// The changes to the mailbox that were asked for, with the number of messages in each.
fn changes(bench: &Bench) -> Vec<(Change, usize)> {
    let change = |effect: &Effect| {
        if let Effect::Chore(Chore::Change(targets, change)) = effect {
            Some((change.clone(), targets.rows.len()))
        } else {
            None
        }
    };
    bench.left.iter().filter_map(change).collect()
}

#[test]
fn moving_and_looking_change_nothing_but_enter_marks_seen() {
    let mut bench = Bench::new(160, 48);
    assert!(
        bench
            .press("j j G g pgdn 1 j 2 3 z esc esc n")
            .left
            .is_empty()
    );
    assert_eq!(changes(bench.press("enter")), [(Change::Read, 1)]);
}

#[test]
fn actions_apply_to_the_marks_or_the_group_and_the_cursor_moves_on() {
    let archive = |count| (Change::Move("Archive".into()), count);
    let mut bench = Bench::new(80, 24);
    assert_eq!(
        changes(bench.press("a space j j V k a")),
        [archive(1), archive(4)]
    );
    assert_eq!(bench.state.listing.cursor, 5);
    bench.left.clear();
    bench.press("b enter");
    let largest = bench.state.listing.rows_at(0).len();
    assert_eq!(changes(bench.press("a")), [archive(largest)]);
    assert_eq!(bench.press("k enter").state.listing.len(), largest);
}

#[test]
fn the_cursor_and_marks_stay_on_their_messages_when_others_leave() {
    let mut bench = Bench::new(80, 24);
    let rows = bench.press("j space j").state.listing.found.rows.clone();
    let mut remove = |row| {
        bench.folder.table.write().unwrap().place(row, None);
        bench.answer();
        (
            bench.state.listing.row(),
            bench.state.marks.iter().collect::<Vec<_>>(),
        )
    };
    assert_eq!(remove(rows[0]), (Some(rows[3]), vec![rows[1]]));
    assert_eq!(remove(rows[3]).0, Some(rows[4]));
}

#[test]
fn a_bad_query_keeps_the_last_result_and_history_brings_one_back() {
    let mut bench = Bench::new(80, 24);
    let frauds = bench.press("/ type:fraud").state.listing.len();
    assert!(frauds > 0 && frauds < varied().len());
    assert_eq!(bench.press("space ip:x enter").state.listing.len(), frauds);
    assert!(bench.state.prompt.is_some());
    assert_eq!(
        bench.press("ctrl-w enter esc").state.listing.len(),
        varied().len()
    );
    assert_eq!(bench.press("/ up enter").state.listing.len(), frauds);
}

#[test]
fn keys_typed_ahead_wait_for_the_result_that_they_are_meant_for() {
    let mut bench = Bench::new(80, 24);
    let mut effects = Vec::new();
    for c in "/type:fraud\n*a".chars() {
        effects.extend(bench.state.update(Event::Input(Input::Key(
            Key::parse(&c.to_string().replace('\n', "enter")).unwrap(),
        ))));
    }
    assert!(
        !effects
            .iter()
            .any(|effect| matches!(effect, Effect::Chore(Chore::Change(..))))
    );
    bench.last_request = effects
        .into_iter()
        .filter_map(|effect| {
            if let Effect::Find(request) = effect {
                Some(request)
            } else {
                None
            }
        })
        .next_back();
    bench.answer();
    assert_eq!(
        changes(&bench),
        [(Change::Move("Archive".into()), bench.state.listing.len())]
    );
    assert!(bench.state.listing.len() < varied().len());
}

#[test]
fn a_name_typed_in_the_move_menu_is_the_folder_that_is_meant() {
    for (typed, folder) in [
        ("Cases", "Cases"),
        ("se", "Sent"),
        ("2026", "2026"),
        ("quarantine", "quarantine"),
    ] {
        let mut bench = Bench::new(80, 24);
        bench.press("M").press(typed).send(Event::Folders(vec![
            ("Inbox".into(), None),
            ("Sent".into(), None),
        ]));
        assert_eq!(
            changes(bench.press("enter")),
            [(Change::Move(folder.into()), 1)]
        );
    }
}

#[test]
fn a_note_goes_to_what_was_selected_when_it_was_begun() {
    let mut bench = Bench::new(80, 24);
    let row = bench.press("N abc").state.listing.row().unwrap();
    bench.folder.table.write().unwrap().place(row, None);
    bench.answer();
    bench.send(Event::Output(crate::tui::state::reader::Page::new(
        "late",
        Default::default(),
    )));
    bench.press("def enter");
    assert!(
        matches!(bench.left.as_slice(), [Effect::Chore(Chore::Note(targets, text))] if *targets.rows == [row] && text == "abcdef")
    );
    assert_eq!(bench.state.screens.len(), 1);
}

#[test]
fn pasted_text_never_runs_as_keys() {
    let mut bench = Bench::new(80, 24);
    bench.send(Event::Input(Input::Paste("*d\nq".into())));
    assert!(bench.left.is_empty());
    bench
        .press(":")
        .send(Event::Input(Input::Paste("trash\n".into())));
    assert!(changes(&bench).is_empty() && bench.state.prompt.is_some());
}

#[test]
fn mail_leaves_only_by_y_on_a_review_that_was_shown() {
    let is_queued = |bench: &Bench| {
        bench
            .left
            .iter()
            .any(|effect| matches!(effect, Effect::Writing(Writing::Queue(..))))
    };
    let mut bench = Bench::new(80, 24);
    bench.press("y : send enter");
    open_form(&mut bench);
    let review = reviewed(&bench);
    bench.press("enter enter y").send(review);
    assert!(!is_queued(bench.press("enter j")));
    assert!(is_queued(bench.press("y")));
}

#[test]
fn hostile_text_shows_as_marks_and_a_search_finds_text_in_a_pane() {
    let hostile = REPORT
        .replace("Last chance", "a\x1b]0;x\x07\u{202e}b")
        .replace("Buy now", &format!("{}needle", "hay\n".repeat(200)));
    let mut bench = Bench::with(160, 48, "", vec![hostile]);
    assert!(bench.screen().contains("a␛]0;x␇<U+202E>b") && !bench.screen().contains("needle"));
    assert!(bench.press("3 / NEEDLE enter").screen().contains("needle"));
}

#[test]
fn ascii_mode_draws_only_ascii() {
    let mut bench = Bench::with(160, 48, "[ui]\nascii = true", vec![REPORT.into()]);
    for keys in ["enter", "esc b", "enter", "O", "?"] {
        assert!(bench.press(keys).screen().is_ascii(), "{}", bench.screen());
    }
}

#[test]
fn keys_can_be_rebound_and_mistakes_are_named() {
    let mut bench = Bench::with(80, 24, "[keys]\narchive = [\"d\", \"ctrl-x\"]", varied());
    assert_eq!(
        changes(bench.press("a d ctrl-x")),
        vec![(Change::Move("Archive".into()), 1); 2]
    );
    for (text, expected) in [
        (
            "archiv = \"a\"",
            "line 2: unknown action `archiv`; the nearest is `archive`",
        ),
        ("archive = \"hyper-a\"", "is not a key"),
        ("archive = \"x\"\ntrash = \"x\"", "already given to archive"),
    ] {
        assert!(
            Keymap::new(&config(&format!("[keys]\n{text}")))
                .unwrap_err()
                .to_string()
                .contains(expected),
            "{text}"
        );
    }
}

#[test]
fn the_key_reference_has_a_row_for_each_action() {
    let (docs, keymap) = (
        include_str!("../../../docs/keys.md"),
        Keymap::new(&config("")).unwrap(),
    );
    for spec in ACTIONS {
        let keys = keymap.keys(spec.action, "");
        assert_eq!(
            (keys.len(), Action::named(spec.name)),
            (spec.keys.split_whitespace().count(), Ok(spec.action))
        );
        let keys: Vec<_> = keys
            .iter()
            .map(|key| format!("`{}`", key.replace('|', "\\|")))
            .collect();
        let row = format!(
            "| `{}` | {} | {} |",
            spec.name,
            keys.join(" "),
            spec.description
        );
        assert!(docs.contains(&row), "docs/keys.md lacks {row}");
    }
    assert_eq!(docs.matches("\n| `").count(), ACTIONS.len());
}

#[test]
fn themes_load_and_a_users_own_falls_back_on_the_default() {
    let dir = tempfile::tempdir().unwrap();
    let dirs = Dirs::under(dir.path());
    let themes = theme::BUILT_IN.map(|(name, _)| Theme::load(name, &dirs).unwrap());
    assert!(
        !format!("{:?}", themes[4]).contains("fg"),
        "monochrome has a colour"
    );
    std::fs::create_dir(dir.path().join("themes")).unwrap();
    std::fs::write(
        dir.path().join("themes/mine.toml"),
        "error = \"#ff0000 on blue bold\"",
    )
    .unwrap();
    let mine = Theme::load("mine", &dirs).unwrap();
    assert_eq!(
        (mine.error.fg, mine.label),
        (Some(ratatui::style::Color::Rgb(255, 0, 0)), themes[0].label)
    );
}
