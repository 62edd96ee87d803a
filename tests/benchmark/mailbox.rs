//! A synthetic Maildir: a year of reports with a long tail of senders, and originals of about 11 KB on average.

use std::{
    fs,
    path::{Path, PathBuf},
};

use jiff::Timestamp;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::{complaints, figures, mixed};

pub const REPORT: &str = include_str!("../samples/report.eml");

const FIRST_SECOND: usize = 1_750_000_000;
const SECONDS_PER_YEAR: usize = 365 * 24 * 60 * 60;
const WORDS: [&str; 24] = [
    "order", "prize", "refund", "ticket", "balance", "coupon", "final", "secure", "update", "gift",
    "loan", "alert", "sale", "booking", "receipt", "voucher", "login", "trial", "notice",
    "savings", "package", "premium", "daily", "club",
];
/// Each of these is the type of one report in forty. The others are of the type `abuse`.
const RARE_TYPES: [&str; 6] = ["fraud", "fraud", "opt-out", "not-spam", "virus", "other"];

/// A number between 0 and 1, which is the same for the same arguments.
pub fn chance(number: usize, what: &str) -> f64 {
    (xxh3_64_with_seed(what.as_bytes(), number as u64) >> 11) as f64 / (1_u64 << 53) as f64
}

pub fn below(limit: usize, number: usize, what: &str) -> usize {
    (chance(number, what) * limit as f64) as usize
}

fn words(number: usize, count: usize) -> String {
    (0..count)
        .map(|at| WORDS[below(WORDS.len(), number * 31 + at, "word")])
        .collect::<Vec<_>>()
        .join(" ")
}

/// Three bodies in ten are plain text, and the others HTML.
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

#[derive(Clone, Copy)]
pub enum Form {
    /// Only ARF reports.
    Reports,
    /// Every kind of mail that reaches a desk.
    Mixed,
    /// Complaints that are not ARF, in the sizes of real ones.
    Complaints,
}

fn mail(form: Form, number: usize, time: Timestamp, bodies: &[String]) -> String {
    let particulars = mixed::Particulars {
        number,
        date: &date(time),
        time: &time.to_string(),
        source_ip: &source_ip(sender(number)),
        body: &bodies[below(bodies.len(), number, "body")],
    };
    match form {
        Form::Reports => report(number, time, bodies),
        Form::Mixed => mixed::mail(&particulars).unwrap_or_else(|| report(number, time, bodies)),
        Form::Complaints => complaints::mail(&particulars),
    }
}

/// A few senders cause most of the reports.
fn sender(number: usize) -> usize {
    (chance(number, "sender").powi(-3) as usize).min(60_000)
}

fn source_ip(sender: usize) -> String {
    format!("198.18.{}.{}", sender / 250, sender % 250 + 1)
}

fn date(time: Timestamp) -> String {
    time.strftime("%a, %d %b %Y %H:%M:%S +0000").to_string()
}

fn report(number: usize, time: Timestamp, bodies: &[String]) -> String {
    let sender = sender(number);
    let source_ip = source_ip(sender);
    let domain = format!("sender{}.example", sender % 5000);
    let date = date(time);
    let results =
        format!("Authentication-Results: mx.mail.example; spf=pass smtp.mailfrom={domain}");
    let feedback_type = RARE_TYPES
        .get(below(40, number, "type"))
        .unwrap_or(&"abuse");
    let recipient = format!("user{}", below(10_000_000, number, "recipient"));
    let provider = format!("provider{}.example", below(12, number, "provider"));
    let body = &bodies[below(bodies.len(), number, "body")];
    REPORT
        .replace("Tue, 03 Mar 2026 09:14:00 +0000", &date)
        .replace("Tue, 03 Mar 2026 08:51:00 +0000", &date)
        .replace("Reported-Domain:", &format!("{results}\nReported-Domain:"))
        .replace("Type: abuse", &format!("Type: {feedback_type}"))
        .replace("192.0.2.17", &source_ip)
        .replace("shop.example", &domain)
        .replace("alice.wong", &recipient)
        .replace("mail.example", &provider)
        .replace("Last chance", &words(number, 5))
        .replace("1@", &format!("{number}@"))
        .replace("\nBuy now", &format!("MIME-Version: 1.0\n{body}\nBuy now"))
}

/// The mailbox with `count` messages. It is kept under `target/` for the next run.
pub fn of(form: Form, count: usize) -> PathBuf {
    let name = match form {
        Form::Reports => format!("maildir-{count}"),
        Form::Mixed => format!("mixed-{count}"),
        Form::Complaints => format!("complaints-{count}"),
    };
    let root = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    // This is made last, so a mailbox that has it is complete.
    let tmp = root.join("tmp");
    if tmp.is_dir() {
        return root;
    }
    println!("Writing {count} messages");
    for directory in ["cur", "new"] {
        fs::create_dir_all(root.join(directory)).unwrap();
    }
    let bodies: Vec<_> = (0..500).map(body).collect();
    let first_unread = count - count / 50;
    for number in 0..count {
        let second = FIRST_SECOND + number * SECONDS_PER_YEAR / count;
        let time = Timestamp::from_second(second as i64).unwrap();
        let base = format!("{second}.M{number}P1.desk");
        let name = if number < first_unread {
            format!("cur/{base}:2,S")
        } else {
            format!("new/{base}")
        };
        fs::write(root.join(name), mail(form, number, time, &bodies)).unwrap();
    }
    fs::create_dir(tmp).unwrap();
    root
}

/// Makes a Maildir at `root` that has the messages of `maildir`, dealt out over many folders.
pub fn spread(maildir: &Path, root: &Path, folder_count: usize) {
    let mut folders = vec![root.to_owned()];
    for number in 1..folder_count {
        folders.push(root.join(format!(".Archive.{number}")));
    }
    for folder in &folders {
        for directory in ["cur", "new", "tmp"] {
            fs::create_dir_all(folder.join(directory)).unwrap();
        }
    }
    for directory in ["cur", "new"] {
        let entries = fs::read_dir(maildir.join(directory)).unwrap();
        for (entry, folder) in entries.zip(folders.iter().cycle()) {
            let entry = entry.unwrap();
            let link = folder.join(directory).join(entry.file_name());
            // A link shares the file's place in the page cache, but cannot cross file systems.
            if fs::hard_link(entry.path(), &link).is_err() {
                fs::copy(entry.path(), &link).unwrap();
            }
        }
    }
}

/// Prints the median and the mean size of the messages.
pub fn print_sizes(maildir: &Path) {
    let entries = ["cur", "new"].map(|directory| fs::read_dir(maildir.join(directory)).unwrap());
    let kilobytes = |entry: fs::DirEntry| entry.metadata().unwrap().len() as f64 / 1000.0;
    let sizes: Vec<_> = entries
        .into_iter()
        .flatten()
        .flatten()
        .map(kilobytes)
        .collect();
    let mean = sizes.iter().sum::<f64>() / sizes.len() as f64;
    println!(
        "{} messages: median {:.1} KB, mean {mean:.1} KB",
        sizes.len(),
        figures::median(sizes.clone())
    );
}
