//! Scanning, the cache, queries, sorting and groups.

use std::{
    collections::BTreeMap,
    fs,
    ops::ControlFlow,
    path::Path,
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering},
    },
};

use jiff::tz::TimeZone;
use proptest::prelude::*;

use super::{
    Options,
    filter::Filter,
    groups::{Groups, Key},
    order::{ListColumn, Orders, Sort},
    overview::Overview,
    owners::{Customer, Owners},
    query::Query,
    scan::{self, Scanner},
    suppressions,
    table::Table,
};
use crate::{
    mailbox::{Mailbox, maildir},
    present::{export, json},
    report::samples::{REPORT, damaged, now, read, seeded},
};

pub struct Fixture {
    dir: tempfile::TempDir,
    pub mailbox: Mailbox,
    pub options: Options,
}

impl Fixture {
    pub fn new(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("Maildir");
        maildir::create(&path).unwrap();
        files
            .iter()
            .for_each(|(name, message)| fs::write(path.join(name), message).unwrap());
        let options = Options {
            cache_dir: Some(dir.path().join("cache")),
            ..Options::default()
        };
        Self {
            dir,
            mailbox: Mailbox::open(&path).unwrap(),
            options,
        }
    }

    /// The table, and how many files were read for it.
    pub fn load(&self) -> (Table, usize) {
        let reads = AtomicUsize::new(0);
        let count = |batch: &super::table::Batch, _| {
            _ = reads.fetch_add(
                batch
                    .found
                    .iter()
                    .filter(|(_, summary)| summary.is_some())
                    .count(),
                Ordering::Relaxed,
            )
        };
        (
            scan::load(&self.mailbox, &self.options, &count).unwrap(),
            reads.into_inner(),
        )
    }

    fn matching(&self, table: &Table, query: &str) -> Vec<u32> {
        let named = BTreeMap::from([("bad".to_owned(), "type:fraud".to_owned())]);
        let query = Query::parse(query, &named, &now().to_zoned_datetime(TimeZone::UTC)).unwrap();
        let mut filter = Filter {
            table,
            labels: &Default::default(),
            mailbox: &self.mailbox,
            options: &self.options,
            searches: &mut Default::default(),
            is_cancelled: &|| false,
        };
        Orders::default().newest_first(table, &filter.run(&query))
    }
}

fn report(day: u8, kind: &str, ip: &str, domain: &str) -> String {
    let report = REPORT
        .replace("Tue, 03 Mar", &format!("{day} Feb"))
        .replace("Type: abuse", &format!("Type: {kind}"));
    report
        .replace("192.0.2.17", ip)
        .replace("shop.example", domain)
}

fn four() -> Fixture {
    Fixture::new(&[
        (
            "new/a",
            report(28, "abuse", "192.0.2.10", "shop.example").replace("Buy now", "Größe"),
        ),
        (
            "cur/b:2,FS",
            report(20, "fraud", "192.0.2.9", "m.shop.example").replace(
                "Version: 1\n",
                "Version: 0.1\nOriginal-Rcpt-To: <bo@isp.example>\n",
            ),
        ),
        (
            "cur/c:2,S",
            report(10, "abuse", "2001:db8::1", "myshop.example")
                .replace("Last chance", "Say \"é\""),
        ),
        (
            "cur/d:2,S",
            "From: a@isp.example\nDate: 1 Feb 2026 00:00 +0000\nSubject: Lunch\n\nHi".into(),
        ),
    ])
}

fn letters(table: &Table, rows: &[u32]) -> String {
    rows.iter()
        .map(|&row| char::from(table.name(row)[4]))
        .collect()
}

#[test]
fn each_term_selects_its_rows() {
    let mut fixture = four();
    let acme = Customer {
        name: "Acme".into(),
        networks: vec!["192.0.2.9/32".parse().unwrap()],
        ..Customer::default()
    };
    fixture.options.owners = Owners::new(
        &Customer {
            domains: vec!["shop.example".into()],
            ..Customer::default()
        },
        vec![acme],
        None,
    );
    let (table, _) = fixture.load();
    for (query, expected) in [
        ("", "abcd"),
        ("type:FRAUD", "b"),
        ("ip:192.0.2.0/24", "ab"),
        ("ip:2001:db8:0::1", "c"),
        ("domain:shop.example", "ab"),
        ("domain:=shop.example", "a"),
        ("reporter:isp", "d"),
        ("rcpt:bo@", "b"),
        ("rcpt:=bo@isp.example", "b"),
        (r#"subject:"say \"É\"""#, "c"),
        ("subject:\"w: last\"", "ab"),
        ("format:other", "d"),
        ("after:2026-02-20", "ab"),
        ("before:2026-02-20", "cd"),
        ("after:7d", "a"),
        ("day:2026-02-10", "c"),
        ("is:unread", "a"),
        ("is:flagged", "b"),
        ("is:ours", "ab"),
        ("customer:acme", "b"),
        ("has:warning", "b"),
        ("warning:draft-version", "b"),
        ("body:GRÖ", "a"),
        ("LUNCH", "d"),
        ("2001:db8::1", "c"),
        ("named:bad or is:unread", "ab"),
        ("type:abuse and -ip:192.0.2.10", "c"),
        ("-(type:abuse or lunch) chance", "b"),
        ("lunch or type:abuse is:seen", "cd"),
    ] {
        assert_eq!(
            letters(&table, &fixture.matching(&table, query)),
            expected,
            "{query}"
        );
    }
}

#[test]
fn a_bad_query_points_at_the_mistake() {
    for (query, mistake) in [
        ("a tpye:x", "tpye"),
        ("ip:192.0.2.999 b", "192.0.2.999"),
        ("(a b", "("),
        ("a)", ")"),
        ("a or", "or"),
        ("a \"b", "\""),
        ("is:", "is:"),
    ] {
        let error = Query::parse(
            query,
            &BTreeMap::new(),
            &now().to_zoned_datetime(TimeZone::UTC),
        )
        .unwrap_err();
        assert_eq!(&query[error.span], mistake);
    }
    crate::fuzzing::query(format!("{}named:loop", "(-".repeat(10_000)).as_bytes());
}

#[test]
fn sorting_is_by_value_with_ties_newest_first() {
    let (table, _) = four().load();
    let sorted = |column, reversed| {
        letters(
            &table,
            &Orders::default().sorted(&table, table.live(), Sort { column, reversed }),
        )
    };
    assert_eq!(sorted(ListColumn::SourceIp, false), "bacd");
    assert_eq!(sorted(ListColumn::Type, false), "acbd");
    assert_eq!(sorted(ListColumn::Type, true), "dbac");
    assert_eq!(sorted(ListColumn::Warnings, false), "bacd");
    assert_eq!(sorted(ListColumn::Date, true), "dcba");
}

#[test]
fn drilling_into_any_group_finds_exactly_its_rows() {
    let fixture = four();
    let (table, _) = fixture.load();
    for (name, key) in Key::NAMED {
        let groups = Groups::new(&table, &fixture.matching(&table, ""), key, &TimeZone::UTC);
        assert!(
            (1..groups.len()).all(|index| groups.rows(index - 1).len() >= groups.rows(index).len())
        );
        for index in 0..groups.len() {
            assert_eq!(
                fixture.matching(&table, &key.term(groups.label(&table, index))),
                groups.rows(index),
                "{name}"
            );
        }
    }
    let recipients = Groups::new(
        &table,
        &fixture.matching(&table, "is:report"),
        Key::Recipient,
        &TimeZone::UTC,
    );
    let counts: Vec<_> = (0..recipients.len())
        .map(|index| recipients.get(&table, index))
        .map(|group| (group.label, group.count, group.unread))
        .collect();
    assert_eq!(
        counts,
        [
            ("alice.wong@mail.example".into(), 3, 1),
            ("bo@isp.example".into(), 1, 0)
        ]
    );
}

#[test]
fn a_source_rises_against_its_own_past_not_by_its_size() {
    let steady = (0..140).map(|n| {
        (
            format!("new/s{n}"),
            report(15 + (n % 14) as u8, "abuse", "192.0.2.1", "a.example"),
        )
    });
    let sudden = (0..6).map(|n| {
        (
            format!("new/r{n}"),
            report(28, "abuse", "192.0.2.2", "b.example"),
        )
    });
    let fixture = Fixture::new(&steady.chain(sudden).collect::<Vec<_>>());
    let (table, _) = fixture.load();
    let overview = Overview::new(&table, &fixture.matching(&table, ""), &TimeZone::UTC);
    assert_eq!(
        overview
            .rising
            .iter()
            .map(|source| (source.source_ip.as_str(), source.recent))
            .collect::<Vec<_>>(),
        [("192.0.2.2", 6)]
    );
    assert_eq!(overview.top_ips[0].label, "192.0.2.1");
}

#[test]
fn suppressions_leave_out_the_redacted_and_the_retracted() {
    let from = |day, kind, who: &str| {
        report(day, kind, "192.0.2.1", "shop.example").replace("alice.wong", who)
    };
    let reports = [
        from(1, "abuse", "ann"),
        from(2, "abuse", "Ann"),
        from(3, "opt-out-list", "bo"),
        from(4, "abuse", "xxxx"),
        from(5, "abuse", "cy"),
        from(6, "not-spam", "cy"),
        from(7, "auth-failure", "di"),
    ];
    let fixture = Fixture::new(
        &reports
            .iter()
            .enumerate()
            .map(|(n, report)| (format!("new/{n}"), report))
            .collect::<Vec<_>>(),
    );
    let (table, _) = fixture.load();
    let (found, redacted) = suppressions::collect(&table, &fixture.matching(&table, ""));
    assert_eq!(
        found
            .iter()
            .map(|one| (one.address.as_str(), one.scope, one.reports))
            .collect::<Vec<_>>(),
        [
            ("Ann@mail.example", "all", 2),
            ("bo@mail.example", "list", 1)
        ]
    );
    assert_eq!(redacted, 1);
}

#[test]
fn the_cache_spares_reading_and_notices_every_change() {
    let mut fixture = four();
    let path = fixture.mailbox.path.clone();
    assert_eq!([fixture.load().1, fixture.load().1], [4, 0]);
    fs::rename(path.join("new/a"), path.join("cur/a,U=5:2,S")).unwrap();
    fs::remove_file(path.join("cur/d:2,S")).unwrap();
    let (table, reads) = fixture.load();
    assert_eq!(
        (
            reads,
            table.live().len(),
            fixture.matching(&table, "is:unread").len()
        ),
        (0, 3, 0)
    );
    fs::write(path.join("cur/c:2,S"), "Subject: rewritten\n\n").unwrap();
    let (table, reads) = fixture.load();
    assert_eq!((reads, fixture.matching(&table, "rewritten").len()), (1, 1));
    fixture
        .options
        .reader
        .relays
        .push("192.0.2.0/24".parse().unwrap());
    assert_eq!(fixture.load().1, 3);
}

#[test]
fn a_damaged_or_unwritable_cache_changes_no_result() {
    let mut fixture = four();
    let subjects = |fixture: &Fixture| {
        let (table, _) = fixture.load();
        fixture
            .matching(&table, "")
            .iter()
            .map(|&row| (table.subject(row), *table.row(row)))
            .collect::<Vec<_>>()
    };
    let expected = subjects(&fixture);
    let file = fs::read_dir(fixture.dir.path().join("cache"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let whole = fs::read(&file).unwrap();
    for at in (0..whole.len()).step_by(7) {
        let mut flipped = whole.clone();
        flipped[at] ^= 0x41;
        for damaged in [&flipped, &whole[..at]] {
            fs::write(&file, damaged).unwrap();
            assert_eq!(subjects(&fixture), expected, "byte {at}");
        }
    }
    fixture.options.cache_dir = Some(file.join("under-a-file"));
    assert_eq!(subjects(&fixture), expected);
}

#[test]
fn a_rescan_keeps_rows_through_renames_and_skips_what_is_no_file() {
    let fixture = four();
    let path = &fixture.mailbox.path;
    let (mut scanner, table) = Scanner::start(&fixture.mailbox, &fixture.options, None).unwrap();
    let table = Mutex::new(table);
    let mut rescan = || {
        let _ = scanner
            .scan(&|batch, total| {
                table.lock().unwrap().apply(&batch, total);
                ControlFlow::Continue(())
            })
            .unwrap();
        let table = table.lock().unwrap();
        fixture
            .matching(&table, "")
            .iter()
            .map(|&row| (row, String::from_utf8_lossy(table.name(row)).into_owned()))
            .collect::<Vec<_>>()
    };
    let before = rescan();
    fs::rename(path.join("new/a"), path.join("cur/a:2,S")).unwrap();
    fs::remove_file(path.join("cur/b:2,FS")).unwrap();
    rustix::fs::mkfifoat(
        rustix::fs::CWD,
        path.join("new/fifo"),
        rustix::fs::Mode::RWXU,
    )
    .unwrap();
    std::os::unix::fs::symlink("nowhere", path.join("new/link")).unwrap();
    fs::create_dir(path.join("new/dir")).unwrap();
    assert_eq!(
        rescan(),
        [
            (before[0].0, "cur/a:2,S".into()),
            before[2].clone(),
            before[3].clone()
        ]
    );
}

#[test]
fn a_message_keeps_its_identity_through_mbsync_but_not_through_an_edit() {
    let id = |message: &str| super::summary::ContentId::of(message.as_bytes());
    assert_eq!(
        id(&REPORT.replacen("\n\n", "\nX-TUID: abcdefghijkl\n\n", 1)),
        id(REPORT)
    );
    assert_ne!(
        id(&REPORT.replace("Buy now", "X-TUID: abcdefghijkl\nBuy now")),
        id(REPORT)
    );
}

#[test]
fn a_pool_from_the_cache_finds_its_values_before_and_after_it_is_indexed() {
    let mut pool = super::pool::Pool::from_parts("\0abc\0b\0ab\0".into(), vec![1, 5, 7, 10]);
    for _ in 0..8 {
        assert_eq!(
            ["b", "ab", "a", "abc", "bc"].map(|value| pool.intern(value)),
            [2, 3, 4, 1, 5]
        );
    }
}

#[test]
fn polling_alone_sees_a_delivery() {
    let fixture = four();
    fs::File::open(fixture.mailbox.path.join("new"))
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    let mut watch = crate::mailbox::watch::Watch::polling(&fixture.mailbox);
    fs::write(fixture.mailbox.path.join("new/e"), REPORT).unwrap();
    assert!(watch.wait());
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_list_and_the_panes_agree_with_or_without_the_cache(messages in prop::collection::vec(damaged(), 20)) {
        let fixture = Fixture::new(&messages.iter().enumerate().map(|(n, message)| (format!("new/{n}"), message)).collect::<Vec<_>>());
        for (table, _) in [fixture.load(), fixture.load()] {
            prop_assert_eq!(table.live().len(), messages.len());
            for row in table.live().iter() {
                let path = fixture.mailbox.file_of(table.name(row));
                let shown = json::report(&read(fs::read(&path).unwrap()), &path, &Owners::default());
                for (key, listed) in export::KEYS.iter().zip(export::values(&table, &fixture.mailbox, row)).take(13) {
                    prop_assert_eq!(&listed, &shown[key], "{}", key);
                }
            }
        }
    }
}
