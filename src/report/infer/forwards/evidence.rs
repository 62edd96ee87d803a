//! Tells a report that shows a mail as evidence from a complaint about that mail.
//!
//! A takedown request may enclose the phishing mail that led to the site. The site's host is then
//! the offender, and whoever sent the mail is someone else's customer.

use std::{net::IpAddr, sync::Arc};

use super::cover::CoverNote;
use crate::{
    report::{
        category::Category,
        explanation::Exhibit,
        formats::{original, parts},
        infer::{
            self,
            letter::{
                Letter,
                url_tokens::{self, UrlToken},
            },
            prose::{offenders::Offender, roles::Role, sites::Evidence, to_events},
            subject::Subject,
            verdict::Assessment,
        },
        limits::Budget,
        mime::Entity,
        model::{Format, Report},
        options::Options,
        parties,
        trace::Origin,
    },
    text,
};

const MOST_EXHIBIT_BYTES: usize = 64 << 10;

/// Weighs a person's complaint about a mail against what their own words allege.
pub fn with_own_words(mut complaint: Report, options: &Options, budget: &mut Budget) -> Report {
    let outranking = report_around(&complaint, options, budget)
        .or_else(|| report_inside(&complaint, options, budget));
    if let Some(report) = outranking {
        return report;
    }
    let cover = CoverNote::of(&complaint.carrier, complaint.description.as_ref());
    if cover.category() == Some(Category::Phishing) {
        complaint.facts.category = Some(Category::Phishing);
        for other in &mut complaint.further {
            other.facts.category = Some(Category::Phishing);
        }
    }
    add_hosts_in_cover(&mut complaint, &cover, options, budget);
    complaint
}

/// A forwarded mail that shows nothing of its way accuses nobody as spam. It may be a report itself.
fn report_inside(complaint: &Report, options: &Options, budget: &mut Budget) -> Option<Report> {
    let inner = complaint.original.as_ref()?;
    let cover = CoverNote::of(&complaint.carrier, complaint.description.as_ref());
    if original::has_trace(inner) || !complaint.further.is_empty() || cover.denounces_the_mail() {
        return None;
    }
    let mut report = Report::blank(&complaint.message, inner);
    let names_source =
        infer::read_words(&mut report, options, budget) && report.facts.source_ip.is_some();
    names_source.then_some(report)
}

/// The words above a spam often name the site that it advertises, and that is the part which the desk hosts.
fn add_hosts_in_cover(
    complaint: &mut Report,
    cover: &CoverNote,
    options: &Options,
    budget: &mut Budget,
) {
    let Some(original) = &complaint.original else {
        return;
    };
    let peers = Origin::of(&original.headers, None, options).peers;
    let own_words = without_originals(complaint, &Subject::of(&complaint.carrier.headers));
    let letter = Letter::of(&own_words, budget);
    if letter.addresses.is_empty() && !cover.speaks_of_hosting() {
        return;
    }
    let assessment = Assessment::of(letter, &own_words.headers, options);
    let is_another_host = |offender: &&Offender| {
        let has_cue = offender.is_in_own_network
            || (offender.role >= Role::Hosting && !offender.is_only_in_logs);
        let is_in_header =
            peers.contains(&offender.ip) || complaint.facts.source_ip == Some(offender.ip);
        has_cue && !is_in_header && offender.network.is_none() && !peers.is_empty()
    };
    let host = assessment
        .offenders
        .iter()
        .find(is_another_host)
        .map(|offender| offender.ip);
    let accused = assessment
        .sites
        .iter()
        .filter(|site| site.evidence >= Evidence::Accused && cover.speaks_of_hosting());
    let mut sites = Vec::from_iter(accused.map(|site| site.token.clone()));
    if sites.is_empty() && host.is_none() && cover.speaks_of_hosting() {
        sites = links_to_one_host(original, budget);
    }
    if host.is_none() && sites.is_empty() {
        return;
    }
    let mut other = complaint.sibling();
    other.facts.category = complaint.facts.category;
    other.facts.inferred = true;
    other.facts.source_ip = host;
    other
        .facts
        .derived
        .extend(host.map(|_| ("source_ip", "the text")));
    to_events::add_sites(&mut other.facts, sites.iter());
    other.mark_as_complaint(Format::Forwarded, "forwarded complaint", "abuse");
    complaint.add_event(other, budget);
}

/// "The page that it links to is hosted by you" is clear only if the mail links to one site.
fn links_to_one_host(original: &Entity, budget: &mut Budget) -> Vec<UrlToken> {
    let mut links = url_tokens::find(Letter::of(original, budget).body());
    links.retain(|link| link.has_scheme);
    let has_one_host = links.iter().all(|link| link.host == links[0].host);
    links.truncate(usize::from(has_one_host));
    links
}

/// The report in the writer's own words, if it outranks `complaint`.
fn report_around(complaint: &Report, options: &Options, budget: &mut Budget) -> Option<Report> {
    let message = &complaint.carrier;
    let original = complaint.original.as_ref()?;
    let subject = Subject::of(&message.headers);
    let is_pasted = parts::first_enclosed(message).is_none();
    // A report goes on below the few lines that it quotes.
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

    let mut report = Report::blank(&complaint.message, &own_words);
    if !infer::read_words(&mut report, options, budget) || !outranks(&report, complaint, options) {
        return None;
    }
    report.carrier = Arc::clone(message);
    if !only_quotes {
        let source =
            String::from_utf8_lossy(&original.raw[..original.raw.len().min(MOST_EXHIBIT_BYTES)]);
        report.explanation.exhibits.push(Exhibit {
            title: "Mail shown as evidence".to_owned(),
            text: text::clip(&source, MOST_EXHIBIT_BYTES).to_owned(),
        });
    }
    Some(report)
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

fn outranks(report: &Report, complaint: &Report, options: &Options) -> bool {
    let Some(original) = &complaint.original else {
        return true;
    };
    let origin = Origin::of(&original.headers, None, options);
    let peers = &origin.peers;
    let source = report.facts.source_ip;
    // A mail that one of our own hosts has sent is a complaint to us, whoever else the words accuse.
    let is_ours = |ip: IpAddr| {
        options
            .own_networks
            .iter()
            .any(|network| network.contains(&ip))
    };
    let is_sent_by_ours = origin.source_ip.is_some_and(|(ip, _)| is_ours(ip));
    if is_sent_by_ours || source.is_some_and(|source| peers.contains(&source)) {
        return false;
    }
    let cover = CoverNote::of(&complaint.carrier, complaint.description.as_ref());
    let names_offender = source.is_some() || !report.facts.reported_uris.is_empty();
    let is_about_site = names_offender && cover.speaks_of_hosting();
    match report.facts.category {
        Some(Category::Spam | Category::Other) | None => source.is_some() && is_about_site,
        // A mail can be any of these itself.
        Some(Category::Phishing | Category::Fraud | Category::Malware | Category::Compromised) => {
            source.is_some() || is_about_site
        }
        Some(_) => source.is_some() || (names_offender && !cover.denounces_the_mail()),
    }
}
