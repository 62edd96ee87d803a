//! Messages made to hurt, at two sizes, read and shown under a 1 GiB cap on the address space.

use std::{
    fs,
    process::{Command, Stdio},
};

use crate::milliseconds;

const REPORT: &str = include_str!("../samples/report.eml");

/// The report, with `head` and then `unit` over and over in place of `marker`.
fn stuffed(marker: &str, head: &str, unit: &str, bytes: usize) -> String {
    REPORT.replacen(
        marker,
        &format!("{head}{}", unit.repeat(bytes / unit.len())),
        1,
    )
}

pub fn measure() {
    let (body, field) = ("\nBuy now", "Source-IP: 192.0.2.17\n");
    let prefixed: String = (1..63)
        .map(|level| {
            format!(
                "Content-Type: multipart/mixed; boundary={0}\n\n--{0}\n",
                "x".repeat(level)
            )
        })
        .collect();
    let kinds = [
        (
            "ordinary text",
            body,
            "\n",
            "Some words in a line of ordinary length, over and over.\n",
        ),
        ("empty lines", body, "\n", "\n"),
        ("one line of escapes", body, "\n", "\x1b"),
        (
            "nested messages",
            body,
            "",
            "Content-Type: message/rfc822\n\n",
        ),
        (
            "nested encoded messages",
            body,
            "",
            "Content-Type: message/rfc822\nContent-Transfer-Encoding: quoted-printable\n\n",
        ),
        (
            "a large message, nested",
            body,
            &("Content-Type: message/rfc822\n\n".repeat(60) + "\n"),
            "Some words in a line.\n",
        ),
        (
            "parts",
            body,
            "Content-Type: multipart/mixed; boundary=p\n\n",
            "--p\n\nx\n",
        ),
        (
            "false boundaries",
            body,
            &prefixed,
            &format!("--{}y\n", "x".repeat(70)),
        ),
        (
            "nested HTML",
            body,
            "Content-Type: text/html\n\n",
            "<table><tr><td><a href=a>",
        ),
        ("links", body, "\n", "http://a.example/(((( "),
        (
            "header fields",
            body,
            "",
            "Received: from a (a [192.0.2.1]) by b\n",
        ),
        (
            "one folded field",
            body,
            "To: a@b.example",
            ",\n a@b.example",
        ),
        (
            "encoded words",
            body,
            "",
            &format!("Cc: {}\n", "=?a?Q?".repeat(1300)),
        ),
        (
            "report fields",
            field,
            "",
            "Original-Rcpt-To: <a@b.example>\n",
        ),
        (
            "long report fields",
            field,
            "",
            &format!("Authentication-Results: a{}\n", ";a=b c.d=e".repeat(1500)),
        ),
        ("stray lines among fields", field, "", "x\n"),
    ];
    println!(
        "\n{:<28} {:>21} {:>21}",
        "hostile, in ms", "list: 8 MiB  63 MiB", "show: 8 MiB  63 MiB"
    );
    let home = tempfile::tempdir().unwrap();
    for (name, marker, head, unit) in kinds {
        let times = ["list", "show"].map(|subcommand| {
            [8 << 20, 63 << 20].map(|bytes| {
                fs::write(
                    home.path().join("message"),
                    stuffed(marker, head, unit, bytes),
                )
                .unwrap();
                let mut command = Command::new("sh");
                command.args([
                    "-c",
                    "ulimit -v 1048576; exec \"$0\" \"$1\" message",
                    env!("CARGO_BIN_EXE_arfdesk"),
                    subcommand,
                ]);
                command
                    .env_clear()
                    .env("HOME", home.path())
                    .current_dir(home.path())
                    .stdout(Stdio::null());
                let mut has_succeeded = false;
                let time = milliseconds(|| has_succeeded = command.status().unwrap().success());
                if has_succeeded {
                    format!("{time:.0}")
                } else {
                    "FAILED".into()
                }
            })
        });
        println!(
            "{name:<28} {:>13} {:>7} {:>13} {:>7}",
            times[0][0], times[0][1], times[1][0], times[1][1]
        );
    }
}
