//! Feeds in plain text that have a line or two for each event.

use crate::{
    report::{
        category::Category,
        headers::Headers,
        infer::{
            tables::listing::{Entry, EntryList, cells},
            vocabulary::times,
        },
        limits::{self, Budget},
    },
    text,
};

const SUMMARY_COUNTS: [&str; 4] = ["Trap", "User", "Mole", "Simp"];

/// A summary of spam reports, with rows such as `192.0.2.8  Mar  2 18h/3  51 4 0 0 blocklisted`.
pub fn read_spam_summary(text: &str, listing: &mut EntryList, _: &mut Budget) {
    const HEADING: &str = "Start/Length";
    let Some(start) = text::places_of(text, HEADING).next() else {
        return;
    };
    let (before, rows) = (&text[..start], &text[start + HEADING.len()..]);
    if !before.trim_end().ends_with("IP_Address") {
        return;
    }
    for line in rows.lines().filter(|line| line.contains("h/")) {
        if !listing.admits_row() {
            return;
        }
        match summary_entry(text::clip(line, limits::VALUE_BYTES), listing) {
            Some(entry) => listing.add(entry),
            None => listing.skip_rows(1),
        }
    }
}

fn summary_entry(line: &str, listing: &EntryList) -> Option<Entry> {
    let (address, rest) = line.trim().split_once(char::is_whitespace)?;
    let source_ip = Some(cells::endpoint(address)?.ip);
    let (start, rest) = rest.split_once("h/")?;
    let start = text::clip(start.trim(), 32);
    let mut words = rest.split_whitespace();
    let mut fields = Headers::default();
    fields.push("IP_Address", address);
    fields.push("Start/Length", &format!("{start}h/{}", words.next()?));
    for (name, count) in SUMMARY_COUNTS.into_iter().zip(&mut words) {
        fields.push(name, count);
    }
    let comments = words.collect::<Vec<_>>().join(" ");
    if !comments.is_empty() {
        fields.push("Comments", &comments);
    }
    let mut time = times::find(&format!("{start}:00"), listing.cover.date);
    if let Some(time) = &mut time {
        time.words = format!("{start}h");
    }
    Some(Entry {
        source_ip,
        time,
        category: Some(Category::Spam),
        fields,
        address_words: address.to_owned(),
        ..Entry::default()
    })
}

/// URLs with a blank in the host, each with its address in brackets on the same line or the next.
pub fn read_broken_urls(text: &str, listing: &mut EntryList, _: &mut Budget) {
    if !text.contains(" .") {
        return;
    }
    let mut lines = text::lines(text).map(str::trim).peekable();
    while let Some(line) = lines.next() {
        if !line.starts_with("http") || !line.contains(" .") {
            continue;
        }
        if !listing.admits_row() {
            return;
        }
        let (url_words, bracketed) = match line.rsplit_once(' ') {
            Some((url, last)) if last.starts_with(['(', '[']) => (url, Some(last)),
            _ => (line, lines.next_if(|next| next.starts_with(['(', '[']))),
        };
        let address_words = bracketed
            .unwrap_or_default()
            .trim_matches(['(', ')', '[', ']']);
        let (Some(url), Some(endpoint)) = (cells::url(url_words), cells::endpoint(address_words))
        else {
            listing.skip_rows(1);
            continue;
        };
        listing.add(Entry {
            source_ip: Some(endpoint.ip),
            fields: Headers::from_iter([("url", url.clone()), ("ip", endpoint.ip.to_string())]),
            urls: vec![url],
            address_words: text::clip(address_words, 64).to_owned(),
            url_words: text::clip(url_words, limits::VALUE_BYTES).to_owned(),
            ..Entry::default()
        });
    }
}
