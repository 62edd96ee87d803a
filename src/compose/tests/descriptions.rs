//! Part 1, and the templates that it comes from.

use std::collections::BTreeMap;

use super::support::{description_of, draft, sent, set_field, settings};
use crate::{
    compose::{Draft, Error, Settings, build},
    report::samples::{SPAM, read},
};

/// Part 1 of an abuse report with the note `Mine`, when the user has this template.
fn description_from(template: &str) -> Result<String, Error> {
    let templates = BTreeMap::from([("abuse".to_owned(), template.to_owned())]);
    let settings = Settings {
        templates: &templates,
        ..settings()
    };
    let draft = Draft {
        note: "Mine".into(),
        ..draft(SPAM)
    };
    let (composed, _) = build(&draft, &settings)?;
    Ok(description_of(&read(composed.bytes)).replace('\r', ""))
}

#[test]
fn a_users_template_replaces_ours_but_cannot_drop_the_note() {
    let description = description_from("Spam from {source_ip} {x y}").unwrap();
    assert_eq!(description, "Spam from 192.0.2.17 {x y}\n\nMine");
}

#[test]
fn an_unknown_placeholder_is_refused() {
    assert!(matches!(
        description_from("{sourceip}"),
        Err(Error::Template { .. })
    ));
}

#[test]
fn the_description_gives_the_verdicts_in_short() {
    let mut draft = draft(SPAM);
    let results = "mx.mail.example; spf=pass smtp.mailfrom=shop.example; dkim=fail";
    set_field(&mut draft, "Authentication-Results", results);
    let description = description_of(&sent(&draft));
    let expected = "  Auth:        spf pass, dkim fail";
    assert!(
        description.lines().any(|line| line == expected),
        "{description}"
    );
}
