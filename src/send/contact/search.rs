//! One search for contacts: which sources are asked, and under what conditions.

use std::thread;

use jiff::Timestamp;

use super::{
    cfbl,
    findings::{Collector, Findings, Source},
    links,
    network::{Network, Role},
    options::Options,
    question::Question,
    route::Route,
    signatures::{self, Signature},
    table,
};
use crate::report::{self, address, auth_results, headers::Headers, mime::Entity, trace::Origin};

const MOST_AUTHENTICATION_RESULTS: usize = 16;

pub fn find(question: &Question, options: &Options, reader: &report::Options) -> Findings {
    find_with_links(question, &[], options, reader)
}

/// As [`find`], and also suggests those who host `links` and the registrars of their domains.
pub fn find_with_links(
    question: &Question,
    links: &[&str],
    options: &Options,
    reader: &report::Options,
) -> Findings {
    let mut collector = Collector::default();
    table::suggest(question, &options.table, &mut collector);

    let mut signatures = Vec::new();
    if question.may_use_network
        && let Some(network) = open_network(options, &mut collector)
    {
        signatures = ask_about_sender(question, &network, reader, &mut collector);
        links::suggest(links, &network, &mut collector);
    }

    if let Some(original) = question.original {
        suggest_trusted_passes(&original.headers, reader, &mut collector);
    }
    for signature in signatures {
        suggest_domain(&signature.domain, "DKIM", &mut collector);
    }
    collector.finish()
}

/// The network, if it may be used. `collector` is told of whatever may not be.
fn open_network<'a>(options: &'a Options, collector: &mut Collector) -> Option<Network<'a>> {
    if options.is_network_forbidden {
        collector.remark("The demo makes no network look-ups".into());
        return None;
    }
    let route = match Route::from_environment() {
        Ok(route) => route,
        Err(problem) => {
            collector.failure(format!("Nothing was looked up: {problem}"));
            return None;
        }
    };
    let network = Network { route, options };
    if !network.allows_dns() {
        collector.remark(
            "DNS is not asked, as it would bypass the SOCKS proxy; see lookup.resolver".into(),
        );
    }
    Some(network)
}

/// Looks the source up while the original's signatures are checked, and gives those that verify.
fn ask_about_sender(
    question: &Question,
    network: &Network,
    reader: &report::Options,
    collector: &mut Collector,
) -> Vec<Signature> {
    let mut answers = None;
    let mut verified = Vec::new();
    thread::scope(|scope| {
        scope.spawn(|| answers = question.source_ip.map(|ip| network.ask_about(ip)));
        if let Some(original) = question.original
            && network.allows_dns()
        {
            let arrival = arrival(original, reader);
            verified = signatures::verify(original, arrival, network.options, collector);
            suggest_cfbl(&original.headers, &verified, collector);
        }
    });
    if let Some(answers) = answers {
        answers.add_to(collector, Role::Source);
    }
    verified
}

/// When the original entered the receiving site, or now if its header does not say.
fn arrival(original: &Entity, reader: &report::Options) -> Timestamp {
    let now = Timestamp::now();
    let received = Origin::of(&original.headers, None, reader).arrival_date;
    received.map_or(now, |date| date.min(now))
}

fn suggest_cfbl(headers: &Headers, signatures: &[Signature], collector: &mut Collector) {
    for cfbl::Listed { address, objection } in cfbl::addresses(headers, signatures) {
        match objection {
            None => {
                let reason = "the sender's CFBL-Address, covered by DKIM".into();
                collector.suggest(&address, Source::Cfbl, reason);
            }
            Some(objection) => collector.remark(format!(
                "CFBL-Address {address} is not used: {objection} (RFC 9477 §3.1)"
            )),
        }
    }
}

/// Suggests the domains that passed a check at a server whose results we believe.
fn suggest_trusted_passes(headers: &Headers, reader: &report::Options, collector: &mut Collector) {
    let fields = headers.all("Authentication-Results");
    for field in fields.take(MOST_AUTHENTICATION_RESULTS) {
        let results = auth_results::parse(field);
        if !results.server.is_some_and(|server| reader.trusts(&server)) {
            continue;
        }
        for verdict in results.verdicts {
            let proves_domain = ["dkim", "spf", "dmarc"].contains(&verdict.method.as_str());
            if proves_domain
                && verdict.result == "pass"
                && let Some(domain) = verdict.domain()
            {
                suggest_domain(&domain, &verdict.method.to_uppercase(), collector);
            }
        }
    }
}

/// Every domain should have the mailbox `abuse@` (RFC 2142 §4).
fn suggest_domain(domain: &str, method: &str, collector: &mut Collector) {
    let mailbox = format!("abuse@{}", address::organisation(domain));
    let reason = format!("{domain} passed {method}; it may be the offender");
    collector.suggest(&mailbox, Source::Domain, reason);
}
