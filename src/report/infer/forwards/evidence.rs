//! Tells a notice that shows a mail as evidence from a complaint about that mail.
//!
//! A takedown request may enclose the phishing mail that led to the site. The site's host is then
//! the offender, and whoever sent the mail is someone else's customer.

use std::sync::Arc;

use super::cover::Cover;
use crate::{
    report::{
        category::Category,
        explanation::Exhibit,
        formats::{original, parts},
        infer::subject::Subject,
        limits::Budget,
        mime::Entity,
        model::Report,
        options::Options,
        parties,
        trace::Origin,
    },
    text,
};

const MOST_EXHIBIT_BYTES: usize = 64 << 10;

/// The notice that `read_notice` finds in the writer's own words, if it outranks `complaint`.
pub fn notice_around(
    complaint: &Report,
    read_notice: fn(&mut Report, &Options, &mut Budget) -> bool,
    options: &Options,
    budget: &mut Budget,
) -> Option<Report> {
    let message = &complaint.carrier;
    let original = complaint.original.as_ref()?;
    let subject = Subject::of(&message.headers);
    let is_pasted = parts::first_enclosed(message).is_none();
    // A notice goes on below the few lines that it quotes.
    // So does a complaint that another desk passes on without a word that says so.
    let is_from_desk =
        parties::author(&message.headers).is_some_and(|author| parties::is_desk(&author));
    let only_quotes = is_pasted
        && !original::has_trace(original)
        && (!subject.continues_thread() || is_from_desk);
    let own_words = if only_quotes {
        Arc::clone(message)
    } else {
        without_originals(complaint, &subject)
    };

    let mut notice = Report::blank(&complaint.message, &own_words);
    if !read_notice(&mut notice, options, budget) || !outranks(&notice, complaint, options) {
        return None;
    }
    notice.carrier = Arc::clone(message);
    if !only_quotes {
        let source =
            String::from_utf8_lossy(&original.raw[..original.raw.len().min(MOST_EXHIBIT_BYTES)]);
        notice.explanation.exhibits.push(Exhibit {
            title: "Mail shown as evidence".to_owned(),
            text: text::clip(&source, MOST_EXHIBIT_BYTES).to_owned(),
        });
    }
    Some(notice)
}

/// The complaint's mail without the reported ones, and without a subject that is only theirs.
fn without_originals(complaint: &Report, subject: &Subject) -> Arc<Entity> {
    let message = &complaint.carrier;
    let is_kept = |(name, _): &(&str, &str)| {
        !(subject.continues_thread() && name.eq_ignore_ascii_case("Subject"))
    };
    let headers = message.headers.iter().filter(is_kept).collect();
    let text = complaint.description.clone().unwrap_or_default();
    let mut files = parts::files(message);
    if parts::first_enclosed(message).is_none() {
        // The original may be pasted into any text file.
        files.retain(|file| file.media_type != "text/plain");
    }
    parts::assemble(headers, text, files)
}

fn outranks(notice: &Report, complaint: &Report, options: &Options) -> bool {
    let Some(original) = &complaint.original else {
        return true;
    };
    let peers = Origin::of(&original.headers, None, options).peers;
    let source = notice.facts.source_ip;
    if source.is_some_and(|source| peers.contains(&source)) {
        return false;
    }
    let cover = Cover::of(&complaint.carrier, complaint.description.as_ref());
    let names_offender = source.is_some() || !notice.facts.reported_uris.is_empty();
    let is_about_site = names_offender && cover.speaks_of_hosting();
    match notice.facts.category {
        Some(Category::Spam | Category::Other) | None => source.is_some() && is_about_site,
        // A mail can be any of these itself.
        Some(Category::Phishing | Category::Fraud | Category::Malware | Category::Compromised) => {
            source.is_some() || is_about_site
        }
        Some(_) => source.is_some() || (names_offender && !cover.denounces_the_mail()),
    }
}
