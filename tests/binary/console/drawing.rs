//! What reaches the screen: odd text, odd encodings and a new size.

use std::fs;

use super::setup::desk;
use crate::support::{
    Home, REPORT,
    smtp::{Script, Server},
};

#[test]
fn the_console_follows_a_resize_copies_and_keeps_escapes_out() {
    let home = Home::new();
    home.deliver("1", &REPORT.replace("Buy now", "\x1b]0;owned\x07"));
    let mut console = home.console("Maildir");
    console
        .shows("␛]0;owned␇")
        .pipe_to("cat")
        .shows("Ran cat")
        .close()
        .copy_source_ip();
    console.until("OSC 52", |output| {
        output
            .bytes
            .windows(24)
            .any(|bytes| bytes == b"\x1b]52;c;MTkyLjAuMi4xNw==\x07")
    });
    assert!(
        !console
            .output()
            .bytes
            .windows(4)
            .any(|bytes| bytes == b"\x1b]0;")
    );
    console
        .output()
        .parser
        .screen_mut()
        .set_size(24.try_into().unwrap(), 80.try_into().unwrap());
    console
        .master
        .resize(portable_pty::PtySize {
            rows: 24,
            cols: 80,
            ..Default::default()
        })
        .unwrap();
    console.shows("[2 Report]");
}

/// The test's terminal adds up characters, so it gives ❤️ one cell where we set two aside.
#[test]
fn a_symbol_of_disputed_width_shifts_nothing_and_leaves_nothing_behind() {
    let home = Home::new();
    let disputed = "❤\u{fe0f}কাｶﾞ👍🏽\u{605}";
    home.deliver("1", &format!("Subject: odd\n\n{disputed}end\n"));
    let mut console = home.console("Maildir");
    console.shows("<U+0605>end");
    console.until("every row of the panes to end in a border", |output| {
        let mut rows = output.parser.screen().rows(0, 160);
        rows.any(|row| row.contains("<U+0605>end") && row.ends_with(['│', '┃']))
    });
    console.open_help().shows("What matters here");
    console.until("nothing of the message", |output| {
        let contents = output.parser.screen().contents();
        !contents.contains(|c| disputed.contains(c)) && !contents.contains("0605")
    });
}

#[test]
fn a_guessed_encoding_is_told_in_the_console_and_by_subcommands() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    let table = b"Customer;IP Range\nSoci\xe9t\xe9 G\xe9n\xe9rale;192.0.2.10 - 192.0.2.20\n";
    fs::write(home.path("customers.csv"), table).unwrap();
    home.deliver("1", REPORT);
    let notice = "customers.csv is not UTF-8; guessed windows-1252";
    home.run("list Maildir").is(0, notice);
    home.console("Maildir")
        .shows("by source IP: Société Générale")
        .shows(notice);
}
