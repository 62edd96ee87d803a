//! The help page, made from the tables that the console itself goes by.

use super::{
    actions::{ACTIONS, Action, Context},
    keys::Keymap,
};
use crate::{
    config::Config,
    index::query,
    present::document::{Document, Tone},
    report::fields,
};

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
    (
        "~",
        "before a source IP: derived, not stated by the reporter",
    ),
    (
        "⚠",
        "how many errors and warnings; with ✗, at least one is an error",
    ),
];

/// The keys of the current screen come first.
pub fn page(keymap: &Keymap, config: &Config, current: &[Context]) -> Document {
    let mut document = Document::default();
    let mut sections = Context::TITLED;
    sections.sort_by_key(|(context, _)| {
        current
            .iter()
            .position(|one| one == context)
            .unwrap_or(usize::MAX)
    });
    let mut section =
        |title: &str, width: usize, rows: &mut dyn Iterator<Item = (String, &str, String)>| {
            document.heading(title);
            for (term, meaning, aside) in rows {
                document
                    .label(Tone::Label, &format!("  {term}"), width)
                    .add(Tone::Plain, meaning)
                    .line(Tone::Dim, &aside);
            }
        };
    for (context, title) in sections {
        let built_in = ACTIONS
            .iter()
            .filter(|spec| spec.context == context)
            .map(|spec| {
                (
                    keymap.keys(spec.action, "").join(" "),
                    spec.description,
                    format!("  :{}", spec.name),
                )
            });
        let own = config
            .actions
            .iter()
            .filter(|_| context == Context::Mailbox)
            .map(|(name, action)| {
                (
                    keymap.keys(Action::Run, name.get_ref()).join(" "),
                    action.description.as_deref().unwrap_or(name.get_ref()),
                    format!("  :run {name}"),
                )
            });
        section(title, 16, &mut built_in.chain(own));
    }
    section(
        "Marks in the list",
        16,
        &mut MARKS
            .iter()
            .map(|(mark, meaning)| ((*mark).to_owned(), *meaning, String::new())),
    );
    let syntax = [
        ("a b", "both; also `a or b`, `-a`, parentheses and quotes"),
        ("word", "in any column, in any letter case"),
        ("key:=value", "exactly this value"),
    ];
    section(
        "Queries",
        16,
        &mut syntax
            .iter()
            .chain(query::KEYS)
            .map(|(key, example)| ((*key).to_owned(), *example, String::new())),
    );
    section(
        "Feedback types",
        16,
        &mut fields::TYPES.iter().map(|kind| {
            (
                kind.name.to_owned(),
                kind.meaning,
                if kind.registered {
                    ""
                } else {
                    "  not registered"
                }
                .into(),
            )
        }),
    );
    section(
        "Report fields",
        30,
        &mut fields::FIELDS
            .iter()
            .map(|field| (field.name.to_owned(), field.help, String::new())),
    );
    document
}
