//! A synthetic Maildir: a year of reports with a long tail of senders, and originals of about 11 KB on average.

use std::{fs, path::PathBuf};

use xxhash_rust::xxh3::xxh3_64_with_seed;

const WORDS: [&str; 24] = [
    "order", "prize", "refund", "ticket", "balance", "coupon", "final", "secure", "update", "gift",
    "loan", "alert", "sale", "booking", "receipt", "voucher", "login", "trial", "notice",
    "savings", "package", "premium", "daily", "club",
];
const TYPES: [&str; 6] = ["fraud", "fraud", "opt-out", "not-spam", "virus", "other"];

/// Between 0 and 1, and the same for the same arguments.
fn chance(number: usize, what: &str) -> f64 {
    (xxh3_64_with_seed(what.as_bytes(), number as u64) >> 11) as f64 / (1_u64 << 53) as f64
}

fn below(limit: usize, number: usize, what: &str) -> usize {
    (chance(number, what) * limit as f64) as usize
}

fn words(number: usize, count: usize) -> String {
    (0..count)
        .map(|at| WORDS[below(WORDS.len(), number * 31 + at, "word")])
        .collect::<Vec<_>>()
        .join(" ")
}

fn body(number: usize) -> String {
    let lines = 10 + (-chance(number, "size").ln() * 115.0) as usize;
    let text = (0..lines).map(|line| words(number * 1000 + line, 10));
    if number % 10 < 3 {
        return format!(
            "Content-Type: text/plain\n\n{}",
            text.collect::<Vec<_>>().join("\n")
        );
    }
    let html: String = text
        .map(|line| format!("<p class=\"x\">{line} €</p>"))
        .collect();
    format!(
        "Content-Type: text/html; charset=utf-8\nContent-Transfer-Encoding: quoted-printable\n\n{}",
        quoted_printable::encode_to_str(html).replace('\r', "")
    )
}

/// The mailbox with `count` reports. It is kept under `target/` for the next run.
pub fn made(count: usize) -> PathBuf {
    let root = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("maildir-{count}"));
    if root.join("tmp").is_dir() {
        return root;
    }
    println!("Writing {count} reports");
    ["cur", "new"]
        .iter()
        .for_each(|dir| fs::create_dir_all(root.join(dir)).unwrap());
    let bodies: Vec<_> = (0..500).map(body).collect();
    for number in 0..count {
        let sender = (chance(number, "sender").powi(-3) as usize).min(60_000);
        let time =
            jiff::Timestamp::from_second(1_750_000_000 + (number * 31_536_000 / count) as i64)
                .unwrap();
        let date = time.strftime("%a, %d %b %Y %H:%M:%S +0000").to_string();
        let (ip, domain) = (
            format!("198.18.{}.{}", sender / 250, sender % 250 + 1),
            format!("sender{}.example", sender % 5000),
        );
        let results = format!(
            "Authentication-Results: mx.mail.example; spf=pass smtp.mailfrom={domain}\nReported-Domain:"
        );
        let message = include_str!("../samples/report.eml")
            .replace("Tue, 03 Mar 2026 09:14:00 +0000", &date)
            .replace("Tue, 03 Mar 2026 08:51:00 +0000", &date)
            .replace("Reported-Domain:", &results)
            .replace(
                "Type: abuse",
                &format!(
                    "Type: {}",
                    TYPES.get(below(40, number, "type")).unwrap_or(&"abuse")
                ),
            )
            .replace("192.0.2.17", &ip)
            .replace("shop.example", &domain)
            .replace(
                "alice.wong",
                &format!("user{}", below(10_000_000, number, "recipient")),
            )
            .replace(
                "mail.example",
                &format!("provider{}.example", below(12, number, "provider")),
            )
            .replace("Last chance", &words(number, 5))
            .replace("1@", &format!("{number}@"))
            .replace(
                "\nBuy now",
                &format!(
                    "MIME-Version: 1.0\n{}\nBuy now",
                    bodies[below(bodies.len(), number, "body")]
                ),
            );
        let base = format!("{}.M{number}P1.desk", time.as_second());
        fs::write(
            root.join(if number < count - count / 50 {
                format!("cur/{base}:2,S")
            } else {
                format!("new/{base}")
            }),
            message,
        )
        .unwrap();
    }
    fs::create_dir(root.join("tmp")).unwrap();
    root
}
