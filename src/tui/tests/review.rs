//! The review screen: its summary, and what its keys ask for.

use super::{
    Bench,
    screens::{draft, open_form},
};
use crate::{
    compose::{self, Draft},
    report::samples::{SPAM, now},
    send::outbox::{self, Outbox},
    tui::state::{
        event::{Effect, Event, Writing},
        outbox::{Pending, Stage},
        reviewed::Reviewed,
    },
    workflow::composing::Ready,
};

/// A redacted abuse report about a spam that ends with `footer`.
fn ready(footer: &str) -> Ready {
    let mut draft = Draft {
        feedback_type: "abuse".into(),
        to: "abuse@isp.example".into(),
        redact: true,
        ..draft()
    };
    draft.items[0].original = format!("{SPAM}{footer}\n").into();
    let settings = compose::Settings {
        templates: &Default::default(),
        redaction_key: b"key",
        now: now(),
        id: "1",
    };
    let (composed, original) = compose::build(&draft, &settings).unwrap();
    let checks = compose::checks::run(&draft, &composed, &original, &Default::default());
    Ready {
        id: "1".into(),
        draft,
        composed,
        checks,
    }
}

fn reviewing(messages: Vec<Ready>) -> Bench {
    let mut bench = Bench::new(160, 48);
    open_form(&mut bench);
    let reviewed = Reviewed::all(messages, &bench.state.now);
    bench.press("enter enter").send(Event::Reviewed(reviewed));
    bench
}

#[test]
fn routine_notices_are_no_check_to_read() {
    let bench = reviewing(vec![ready(""), ready(""), ready("Ask kb77@other.example")]);
    let screen = bench.screen();
    assert!(screen.contains("; 1 with a check to read"), "{screen}");
}

#[test]
fn a_long_list_of_remaining_addresses_is_whole_in_the_second_pane() {
    let addresses: Vec<_> = (10..60)
        .map(|number| format!("u{number}@other.example"))
        .collect();
    // Escaped in the original, an address can reach the screen only by way of the list.
    let footer = addresses.join("\n").replace('@', "%40");
    let mut bench = reviewing(vec![ready(&footer)]);
    let screen = bench.screen();
    assert!(screen.contains("52 addresses remain"), "{screen}");
    let screen = bench.press("2").screen();
    for address in &addresses {
        assert!(screen.contains(address), "{address} is not in {screen}");
    }
}

#[test]
fn editing_a_queued_message_takes_the_one_that_is_reviewed() {
    let folder = tempfile::tempdir().unwrap();
    let outbox = Outbox {
        dir: folder.path().into(),
    };
    let ready = ready("");
    let claim = outbox.add("reviewed", &ready.composed, &ready.draft, "Sent".into());
    let entry = claim.unwrap().entry;

    let mut bench = Bench::new(80, 24);
    bench.press("o");
    let queued = Reviewed::queued(entry, ready.composed.bytes, &bench.state.now);
    bench.send(Event::Reviewed(vec![queued]));
    bench.state.outbox = vec![Pending {
        id: "under the cursor".into(),
        stage: Stage::Entry(outbox::State::Refused),
        to: String::new(),
        subject: String::new(),
        words: String::new(),
        attempts: 1,
        next_attempt: None,
    }];
    bench.press("e");
    assert!(matches!(
        bench.left.last(),
        Some(Effect::Writing(Writing::EditEntry(id))) if id == "reviewed"
    ));
}
