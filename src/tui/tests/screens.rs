//! A snapshot of each screen, narrow and wide. `INSTA_UPDATE=always cargo test` rewrites them.

use std::{collections::BTreeMap, sync::Arc};

use super::Bench;
use crate::{
    compose::{self, Draft, Item},
    desk::Entry,
    present::{document::Document, evidence, panes},
    report::{
        content::Content,
        samples::{SPAM, now, read},
    },
    send::{
        contact::{Findings, Suggestion},
        outbox,
    },
    tui::state::{
        event::{Event, Opened},
        outbox::{Pending, Stage},
        reader::Page,
        reviewed::Reviewed,
    },
    workflow::composing::Ready,
};

fn snapshot(name: &str, prepare: impl Fn(&mut Bench)) {
    for (width, height) in [(80, 24), (160, 48)] {
        let mut bench = Bench::new(width, height);
        prepare(&mut bench);
        insta::with_settings!({prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(format!("{name}-{width}x{height}"), bench.screen());
        });
        // No size may panic, however useless.
        for (width, height) in [
            (0, 0),
            (1, 1),
            (40, 10),
            (41, 11),
            (119, 12),
            (120, 10),
            (400, 200),
        ] {
            bench.send(Event::Resize(width, height));
            bench.press("pgdn").screen();
        }
    }
}

pub fn draft() -> Draft {
    let mut item = Item::about(SPAM.into(), &read(SPAM).message, &Default::default());
    item.fields.insert("User-Agent".into(), "arfdesk/1".into());
    Draft {
        feedback_type: "opt-out".into(),
        from: "abuse@desk.example".into(),
        items: vec![item],
        ..Draft::default()
    }
}

pub fn open_form(bench: &mut Bench) {
    let suggestion = Suggestion {
        address: "abuse@isp.example".into(),
        source: "table",
        reason: "your contact for 192.0.2.0/24".into(),
    };
    let original = read(SPAM).message;
    let (previews, findings) = (
        vec![panes::original(
            Some(&original),
            &Content::of(&original),
            panes::Header::Main,
        )],
        vec![Findings {
            suggestions: vec![suggestion],
            ..Findings::default()
        }],
    );
    bench.press("m").send(Event::Opened(Box::new(Opened {
        id: "1".into(),
        draft: draft(),
        previews,
        findings,
        about: None,
        is_saved: false,
    })));
}

pub fn reviewed(bench: &Bench) -> Event {
    let draft = Draft {
        to: "abuse@isp.example".into(),
        redact: true,
        ..draft()
    };
    let (composed, original) = compose::build(
        &draft,
        &compose::Settings {
            templates: &BTreeMap::new(),
            redaction_key: b"key",
            now: now(),
            id: "1",
        },
    )
    .unwrap();
    let checks = compose::checks::run(&draft, &composed, &original, &Default::default());
    Event::Reviewed(Reviewed::all(
        vec![Ready {
            id: "1".into(),
            draft,
            composed,
            checks,
        }],
        &bench.state.now,
    ))
}

#[test]
fn browsing() {
    for (name, keys) in [
        ("list", "space F"),
        ("reading", "enter 3"),
        ("zoomed", "3 h z"),
        ("bad-query", "/ type:fraud space ip:1x"),
        ("command", ": ma"),
    ] {
        snapshot(name, |bench| _ = bench.press(keys));
    }
}

#[test]
fn summaries() {
    for (name, keys) in [
        ("picker", "b"),
        ("groups", "b enter"),
        ("overview", "O"),
        ("help", "?"),
    ] {
        snapshot(name, |bench| _ = bench.press(keys));
    }
}

#[test]
fn pages_and_folders() {
    let page = |bench: &mut Bench,
                key: &str,
                title: &str,
                document: &dyn Fn(&crate::tui::state::reader::Panes) -> Document| {
        bench.press("/ type:fraud enter").press(key);
        let panes = Arc::clone(bench.state.reader.panes.as_ref().unwrap());
        bench.send(Event::Page(Page::new(title, document(&panes))));
    };
    let at = now().to_zoned_datetime(jiff::tz::TimeZone::UTC);
    snapshot("hops", |bench| {
        page(bench, "R", "Hops", &|panes| {
            evidence::hops(
                panes.report.original.as_deref(),
                None,
                &Default::default(),
                &at,
            )
        })
    });
    snapshot("links", |bench| {
        page(bench, "L", "Links", &|panes| {
            evidence::links(&panes.content)
        })
    });
    snapshot("raw", |bench| {
        page(bench, "v", "Raw source", &|panes| {
            evidence::raw(&panes.report)
        })
    });
    snapshot("folders", |bench| {
        bench.press("c").send(Event::Folders(vec![
            ("Inbox".into(), Some((1204, 37))),
            ("Junk".into(), None),
        ]))
    });
}

#[test]
fn composing() {
    snapshot("form", |bench| {
        open_form(bench);
        bench.press("enter tab tab Hello tab tab tab tab x");
    });
    snapshot("review", |bench| {
        open_form(bench);
        let event = reviewed(bench);
        bench.press("enter enter").send(event);
    });
}

#[test]
fn outbox_and_do_not_report_list() {
    let pending = |stage, words: &str| Pending {
        id: "1".into(),
        stage,
        to: "abuse@isp.example".into(),
        subject: "FW: Last chance".into(),
        words: words.into(),
        attempts: 1,
        next_attempt: None,
    };
    snapshot("outbox", |bench| {
        bench.press("o").send(Event::Outbox(vec![
            pending(Stage::Entry(outbox::State::Refused), "550 no such user"),
            pending(Stage::Draft, ""),
        ]))
    });
    snapshot("do-not-report", |bench| {
        bench.press("B").send(Event::Blocked(vec![Entry {
            at: now(),
            analyst: "alice".into(),
            text: "isp.example".into(),
        }]))
    });
}
