//! The help page, made from the tables that the console itself goes by.

use crate::{
    index::query,
    present::document::{Document, Tone},
    report::fields,
    tui::{
        framework::{
            action::{Action, Group},
            app_state::AppState,
            general::General,
            screen::Hint,
        },
        screens,
    },
};

const MOST_FIRST_KEYS: usize = 12;
const TERM_WIDTH: usize = 16;
const FIELD_WIDTH: usize = 30;

const MARKS: [(&str, &str); 9] = [
    ("▸", "the cursor"),
    ("* +", "marked; a group of which some are marked"),
    ("●", "unread"),
    ("!", "flagged"),
    (
        "D",
        "marked as deleted by another program, which may expunge it",
    ),
    ("✎", "has a note"),
    ("→", "replied to, forwarded or reported"),
    ("~", "before a value: derived, not stated by the reporter"),
    (
        "⚠",
        "how many errors and warnings; with ✗, at least one is an error",
    ),
];

const QUERY_SYNTAX: [(&str, &str); 3] = [
    ("a b", "both; also `a or b`, `-a`, parentheses and quotes"),
    ("word", "in any column, in any letter case"),
    ("key:=value", "exactly this value"),
];

/// The screen's `hints` come first, and then the keys of its `active` groups.
pub fn page(app: &AppState, hints: &[Hint], active: &[&'static Group]) -> Document {
    let mut document = Document::default();
    document.heading("What matters here");
    for hint in hints
        .iter()
        .filter(|hint| hint.action != General::Help.into())
        .take(MOST_FIRST_KEYS)
    {
        add_row(
            &app.keymap.hint(hint.action),
            hint.action.spec.description,
            "",
            &mut document,
        );
    }
    document.line(
        Tone::Dim,
        "  All other keys are below, and / searches them.",
    );
    let mut titles = Vec::new();
    for group in active.iter().chain(app.keymap.groups()) {
        if !titles.contains(&group.title) {
            titles.push(group.title);
        }
    }
    for title in titles {
        add_keys(title, app, &mut document);
    }
    document.heading("Marks in the list");
    for (mark, meaning) in MARKS {
        add_row(mark, meaning, "", &mut document);
    }
    document.heading("Queries");
    for (syntax, meaning) in QUERY_SYNTAX {
        add_row(syntax, meaning, "", &mut document);
    }
    for key in query::keys() {
        add_row(key.name, key.example, "", &mut document);
    }
    document.heading("Feedback types");
    for kind in fields::TYPES {
        add_row(
            kind.name,
            kind.meaning,
            if kind.registered {
                ""
            } else {
                "  not registered"
            },
            &mut document,
        );
    }
    document.heading("Report fields");
    for field in fields::FIELDS {
        document
            .label(Tone::Label, &format!("  {}", field.name), FIELD_WIDTH)
            .line(Tone::Plain, field.help);
    }
    document
}

/// Several groups may share a title.
fn add_keys(title: &str, app: &AppState, document: &mut Document) {
    let keys_of = |action: Action, argument: &str| {
        let keys = app.keymap.keys(action, argument);
        keys.iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    };
    document.heading(title);
    for action in app
        .keymap
        .actions()
        .filter(|action| action.group.title == title)
    {
        add_row(
            &keys_of(action, ""),
            action.spec.description,
            &format!("  :{}", action.spec.name),
            document,
        );
    }
    let run_own = screens::run_own_action();
    if run_own.group.title == title {
        for (name, own) in &app.config.actions {
            let name = name.get_ref();
            let description = own.description.as_deref().unwrap_or(name);
            add_row(
                &keys_of(run_own, name),
                description,
                &format!("  :run {name}"),
                document,
            );
        }
    }
}

fn add_row(term: &str, meaning: &str, aside: &str, document: &mut Document) {
    document.label(Tone::Label, &format!("  {term}"), TERM_WIDTH);
    document.add(Tone::Plain, meaning).line(Tone::Dim, aside);
}
