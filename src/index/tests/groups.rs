//! Groups, their drill-ins, and the overview.

use std::collections::{BTreeMap, HashSet};

use jiff::tz::TimeZone;
use proptest::{collection::vec, prelude::*, sample::select};

use super::{
    fixture::{Fixture, Index},
    mail::{ACME_IP, BOLT_IP, acme_and_bolt, bundle, lunch, report},
};
use crate::{
    index::{
        columns::Column,
        groups::{Group, Groups},
        overview::{Overview, Section},
        query::term_for_group,
        view::{Scope, Totals},
    },
    report::samples::{damaged, seeded},
};

fn groups_of(index: &Index, query: &str, column: Column) -> Vec<Group> {
    let events = index.events(query);
    let table = index.table.read();
    let groups = Groups::new(&table, &events, column, &TimeZone::UTC);
    (0..groups.len()).map(|at| groups.get(&table, at)).collect()
}

fn assert_each_group_equals_its_drill_in(index: &Index) {
    let events = index.events("");
    for column in Column::group_keys() {
        let groups = Groups::new(&index.table.read(), &events, column, &TimeZone::UTC);
        let mut previous_count = usize::MAX;
        let mut grouped = HashSet::new();
        for at in 0..groups.len() {
            let group = groups.get(&index.table.read(), at);
            let term = term_for_group(column, &group.label);
            let found = index.events(&term);
            assert_eq!(found, groups.events(at), "{term}");

            let table = index.table.read();
            let messages: HashSet<_> = found.iter().map(|&id| table.message_of(id)).collect();
            let incidents = found.iter().map(|&id| u64::from(table.event(id).incidents));
            assert_eq!(group.count, messages.len(), "{term}");
            assert_eq!(group.incidents, incidents.sum::<u64>(), "{term}");
            assert!(group.count <= previous_count, "{term} is out of order");
            previous_count = group.count;
            grouped.extend(found);
        }
        assert_eq!(grouped.len(), events.len(), "by {}", column.name());
    }
}

#[test]
fn drilling_into_any_group_finds_exactly_its_rows() {
    let fixture = Fixture::of_four();
    let index = fixture.load();
    assert_each_group_equals_its_drill_in(&index);
    let recipients: Vec<_> = groups_of(&index, "is:report", Column::Recipient)
        .iter()
        .map(|group| format!("{}: {}, {} unread", group.label, group.count, group.unread))
        .collect();
    assert_eq!(
        recipients,
        [
            "alice.wong@mail.example: 3, 1 unread",
            "bo@isp.example: 1, 0 unread"
        ]
    );
}

#[test]
fn a_source_rises_against_its_own_past_not_by_its_size() {
    let fixture = Fixture::empty();
    // Identical copies would count once, so each report gets a Message-ID of its own.
    let put = |name: String, report: String| {
        fixture.put(
            &format!("new/{name}"),
            report.replace("r1@", &format!("{name}@")),
        );
    };
    for number in 0..140 {
        let steady = report(15 + number % 14, "abuse", "192.0.2.1", "a.example");
        put(format!("s{number}"), steady);
    }
    for number in 0..6 {
        let sudden = report(28, "abuse", "192.0.2.2", "b.example");
        put(format!("r{number}"), sudden);
    }
    let index = fixture.load();
    let events = index.events("");
    let overview = Overview::new(&index.table.read(), &events, &events, &TimeZone::UTC);
    let rising: Vec<_> = overview.section(Section::Rising).collect();
    assert_eq!(rising.len(), 1);
    assert_eq!(rising[0].label, "192.0.2.2");
    assert_eq!(rising[0].reports, 6);
    let top_source = overview.section(Section::Sources).next().unwrap();
    assert_eq!(top_source.label, "192.0.2.1");
}

const FOLDERS: [&str; 4] = ["", ".Archive/", ".Archive.2025/", "Nested/"];

/// A report with values out of so few that groups form.
fn any_report() -> impl Strategy<Value = String> {
    let types = select(vec!["abuse", "fraud", "opt-out", "Odd-Type"]);
    let ips = select(vec![
        ACME_IP,
        BOLT_IP,
        "192.0.2.10",
        "2001:db8::1",
        "::1",
        "",
    ]);
    let domains = select(vec!["shop.example", "m.shop.example", "Bücher.example"]);
    let fields = select(vec![
        "",
        "Incidents: 7\n",
        "Original-Rcpt-To: <bo@isp.example>\n",
        "Reported-URI: https://a.example/x\n",
        "Reported-URI: https://a.example/y\nReported-URI: http://B.example/\n",
    ]);
    (1..5_u8, types, ips, domains, fields).prop_map(|(day, feedback_type, ip, domain, fields)| {
        report(day, feedback_type, ip, domain).replace("Source-IP", &format!("{fields}Source-IP"))
    })
}

fn any_mail() -> impl Strategy<Value = Vec<u8>> {
    let bundles = (1..5_u8, vec(any_report(), 2..5));
    prop_oneof![
        3 => any_report().prop_map(Vec::from),
        3 => bundles.prop_map(|(day, reports)| bundle(day, &reports).into()),
        1 => Just(lunch().into()),
        2 => damaged(),
    ]
}

/// One copy of a mail, with the folders that it lies in before and after the move.
#[derive(Clone, Debug)]
struct Placement {
    before: &'static str,
    after: &'static str,
    flags: &'static str,
}

fn any_placement() -> impl Strategy<Value = Placement> {
    let flags = select(vec!["", "S", "FS"]);
    (select(&FOLDERS[..]), select(&FOLDERS[..]), flags).prop_map(|(before, after, flags)| {
        Placement {
            before,
            after,
            flags,
        }
    })
}

#[derive(Debug, PartialEq)]
struct Figures {
    totals: Totals,
    groups: BTreeMap<Column, Vec<Group>>,
}

fn figures(index: &Index) -> Figures {
    let mut groups = BTreeMap::new();
    for column in Column::group_keys() {
        groups.insert(column, groups_of(index, "", column));
    }
    let totals = index.table.read().view(Scope::ALL_FOLDERS).totals;
    Figures { totals, groups }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn groups_equal_their_drill_ins_and_no_move_changes_a_figure(
        mails in vec((any_mail(), vec(any_placement(), 1..4)), 4..14),
    ) {
        let mut fixture = Fixture::empty();
        fixture.options.owners = acme_and_bolt();
        for folder in FOLDERS {
            crate::mailbox::maildir::create(&fixture.path(folder)).unwrap();
        }
        let mut moves = BTreeMap::new();
        for (mail, placements) in &mails {
            for placement in placements {
                let name = format!("cur/{}:2,{}", moves.len(), placement.flags);
                let before = format!("{}{name}", placement.before);
                fixture.put(&before, mail);
                moves.insert(before, format!("{}{name}", placement.after));
            }
        }
        let index = fixture.load();
        assert_each_group_equals_its_drill_in(&index);
        let expected = figures(&index);
        let distinct: HashSet<_> = mails.iter().map(|(mail, _)| mail).collect();
        prop_assert_eq!(expected.totals.messages(), distinct.len());

        for (before, after) in &moves {
            fixture.rename(before, after);
        }
        index.rescan();
        for moved in [index, fixture.load()] {
            prop_assert_eq!(moved.table.read().live().len(), moves.len());
            prop_assert_eq!(&figures(&moved), &expected);
            assert_each_group_equals_its_drill_in(&moved);
        }
    }
}
