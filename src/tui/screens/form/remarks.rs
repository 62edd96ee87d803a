//! The lines under a row that explain it: suggested recipients, and the hop that Source-IP is.

use super::{actions::FormAction, state::Form};
use crate::{
    compose::Item,
    present::document::Tone,
    send::contact::Findings,
    tui::framework::keymap::Keymap,
    workflow::drafts::recipients::{self, Reach},
};

const MOST_SUGGESTIONS: usize = 8;
const MOST_REMARKS: usize = 4;

pub struct Remark {
    pub tone: Tone,
    pub text: String,
    /// Follows the text, dimmed.
    pub aside: String,
}

fn remark(tone: Tone, text: &str) -> Remark {
    Remark {
        tone,
        text: format!("  {text}"),
        aside: String::new(),
    }
}

fn advice(pieces: &[String]) -> Option<Remark> {
    (!pieces.is_empty()).then(|| remark(Tone::Dim, &pieces.join(" · ")))
}

/// Which hop the source is, and the keys that change it.
pub fn under_source_ip(form: &Form, keymap: &Keymap) -> Vec<Remark> {
    let mut remarks = Vec::new();
    let mut keys = Vec::new();
    if form.next_hop().is_some() {
        keys.push(format!("{} next hop", keymap.hint(FormAction::NextHop)));
    }
    if let Some((hop, chain)) = form.blamed_hop() {
        let doubt = if hop.may_be_forged {
            ", which may be forged"
        } else {
            ""
        };
        let sender = hop.peer_name.as_deref().unwrap_or("an unnamed host");
        let receiver = hop.receiver.as_deref().unwrap_or("an unnamed host");
        let words = format!(
            "Hop {} of {}{doubt}: {sender} to {receiver}",
            hop.number, chain.length
        );
        remarks.push(remark(
            if hop.may_be_forged {
                Tone::Warning
            } else {
                Tone::Dim
            },
            &words,
        ));
        keys.push(format!(
            "{} this is our relay",
            keymap.hint(FormAction::OurRelay)
        ));
    }
    remarks.extend(advice(&keys));
    remarks
}

/// Whom it could go to and why, and how the look-ups went.
pub fn under_to(form: &Form, keymap: &Keymap) -> Vec<Remark> {
    let (Some(background), Some(item)) = (
        form.backgrounds.get(form.item),
        form.draft.items.get(form.item),
    ) else {
        return Vec::new();
    };
    let chosen = if form.draft.to.trim().is_empty() {
        &item.to
    } else {
        &form.draft.to
    };
    let mut remarks = describe_findings(&background.findings, chosen);
    let pieces = if form.has_look_ups() {
        advice_on_contacts(form, item, keymap)
    } else if form.is_about_cases() {
        Vec::from_iter(chosen.is_empty().then(|| "No contact is known".to_owned()))
    } else if chosen.is_empty() {
        vec!["No contact is known for this report".to_owned()]
    } else if form.is_batch() {
        vec![format!("This one goes to {chosen}")]
    } else {
        Vec::new()
    };
    remarks.extend(advice(&pieces));
    remarks
}

fn describe_findings(findings: &Findings, chosen: &str) -> Vec<Remark> {
    let mut remarks = Vec::new();
    // The list scrolls so that the chosen suggestion is always among those shown.
    let position = findings
        .suggestions
        .iter()
        .position(|suggestion| suggestion.address == chosen);
    let first = position.map_or(0, |index| (index + 1).saturating_sub(MOST_SUGGESTIONS));
    for suggestion in findings
        .suggestions
        .iter()
        .skip(first)
        .take(MOST_SUGGESTIONS)
    {
        let mark = if suggestion.address == chosen {
            '→'
        } else {
            ' '
        };
        remarks.push(Remark {
            tone: Tone::Accent,
            text: format!("{mark} {}", suggestion.address),
            aside: format!("  {}", suggestion.reason),
        });
    }
    remarks.extend(
        findings
            .failures
            .iter()
            .map(|failure| remark(Tone::Warning, failure)),
    );
    remarks.extend(
        findings
            .remarks
            .iter()
            .take(MOST_REMARKS)
            .map(|text| remark(Tone::Dim, text)),
    );
    let unshown = findings.suggestions.len().saturating_sub(MOST_SUGGESTIONS)
        + findings.remarks.len().saturating_sub(MOST_REMARKS);
    if unshown > 0 {
        remarks.push(remark(Tone::Dim, &format!("and {unshown} more")));
    }
    remarks
}

fn advice_on_contacts(form: &Form, item: &Item, keymap: &Keymap) -> Vec<String> {
    if form.is_looking_up() {
        return vec!["Looking contacts up…".to_owned()];
    }
    let mut pieces = Vec::new();
    let suggestions = form.suggestions();
    if suggestions.is_empty() {
        pieces.push("No contact is known".to_owned());
    } else if form.draft.to.is_empty() && !form.is_batch() {
        pieces.push(format!(
            "{} takes this one",
            keymap.hint(FormAction::Accept)
        ));
    }
    if suggestions.len() > 1 {
        pieces.push(format!(
            "{} the next",
            keymap.hint(FormAction::NextSuggestion)
        ));
    }
    let look_up = keymap.hint(FormAction::LookUp);
    let has_links = recipients::concerns_links(item, &form.draft.feedback_type)
        && !item.field("Reported-URI").trim().is_empty();
    match form.look_ups.reach {
        Reach::Offline if has_links && form.incident().is_some() => pieces.push(format!(
            "{look_up} asks DNS and RDAP, which the site's owner may notice"
        )),
        Reach::Offline => pieces.push(format!("{look_up} asks DNS and RDAP")),
        Reach::Network if has_links => pieces.push(format!("{look_up} asks about links")),
        Reach::Network | Reach::NetworkAndLinks => {}
    }
    pieces
}
