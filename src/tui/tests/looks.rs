//! Hostile text, ASCII mode and themes.

use ratatui::style::Color;

use super::{bench::Bench, mail::Mail};
use crate::{
    config::Dirs,
    report::samples::REPORT,
    tui::widgets::theme::{self, Theme},
};

#[test]
fn hostile_text_shows_as_marks_and_a_search_finds_text_in_a_pane() {
    let hostile = REPORT
        .replace("Last chance", "a\x1b]0;x\x07\u{202e}b")
        .replace("Buy now", &format!("{}needle", "hay\n".repeat(200)));
    let search_the_original = "3 / NEEDLE enter";
    let mut bench = Bench::with(160, 48, "", &Mail::in_inbox(vec![hostile]));
    bench
        .assert_shows("a␛]0;x␇<U+202E>b")
        .assert_hides("needle");
    bench.press(search_the_original).assert_shows("needle");
}

#[test]
fn ascii_mode_draws_only_ascii() {
    let assert_ascii = |bench: &mut Bench| assert!(bench.screen().is_ascii(), "{}", bench.screen());
    let (overview, help, group_menu) = ("O", "?", "b");
    let mut bench = Bench::with(
        160,
        48,
        "[ui]\nascii = true",
        &Mail::in_inbox(vec![REPORT.into()]),
    );
    assert_ascii(bench.open());
    assert_ascii(bench.go_back().press(group_menu));
    assert_ascii(bench.open());
    assert_ascii(bench.press(overview));
    assert_ascii(bench.press(help));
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
        (Some(Color::Rgb(255, 0, 0)), themes[0].label)
    );
}
