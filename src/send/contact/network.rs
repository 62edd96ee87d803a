//! Asks DNS and RDAP who answers for an IP address.

use std::{net::IpAddr, thread};

use super::{
    dns,
    findings::{Collector, Source},
    options::Options,
    rdap::{self, AbuseContact},
    route::Route,
};
use crate::report::address;

/// The means of asking, for one search.
pub struct Network<'a> {
    pub route: Route,
    pub options: &'a Options,
}

/// What the two services said about an address. One that was not asked has no contacts.
pub struct Answers {
    ip: IpAddr,
    by_dns: Result<Vec<String>, String>,
    by_rdap: Result<Vec<AbuseContact>, String>,
}

/// The part that an address plays in the message.
#[derive(Clone, Copy)]
pub enum Role<'a> {
    Source,
    /// It serves a link. The host's name is defanged.
    LinkHost(&'a str),
}

impl Network<'_> {
    pub fn allows_dns(&self) -> bool {
        self.route.allows_dns(self.options.resolver)
    }

    /// Asks both services side by side. A private address is never asked about.
    pub fn ask_about(&self, ip: IpAddr) -> Answers {
        let mut answers = Answers {
            ip,
            by_dns: Ok(Vec::new()),
            by_rdap: Ok(Vec::new()),
        };
        if address::is_private(ip) {
            return answers;
        }
        thread::scope(|scope| {
            if self.options.uses_abusix() && self.allows_dns() {
                scope.spawn(|| answers.by_dns = dns::abuse_contacts(ip, self.options));
            }
            if self.options.uses_rdap() {
                answers.by_rdap = rdap::network_contacts(ip, &self.route, self.options);
            }
        });
        answers
    }
}

impl Answers {
    pub fn add_to(self, collector: &mut Collector, role: Role) {
        let ip = self.ip;
        if address::is_private(ip) {
            collector.remark(format!("{ip} is a private address and is not looked up"));
        }
        let source = |for_source_ip| match role {
            Role::Source => for_source_ip,
            Role::LinkHost(_) => Source::LinkHost,
        };
        let reason = |service| match role {
            Role::Source => format!("abuse contact of {ip} by {service}"),
            Role::LinkHost(host) => format!("hosts the link to {host} ({ip}), by {service}"),
        };
        let no_answer =
            |service, cause| format!("The {service} look-up of {ip} got no answer: {cause}");

        match self.by_dns {
            Ok(contacts) => {
                for contact in contacts {
                    collector.suggest(&contact, source(Source::Dns), reason("Abusix DNS"));
                }
            }
            Err(cause) => collector.failure(no_answer("Abusix DNS", cause)),
        }
        match self.by_rdap {
            Ok(contacts) => {
                add_contacts(&contacts, source(Source::Rdap), &reason("RDAP"), collector)
            }
            Err(cause) => collector.failure(no_answer("RDAP", cause)),
        }
    }
}

pub fn add_contacts(
    contacts: &[AbuseContact],
    source: Source,
    reason: &str,
    collector: &mut Collector,
) {
    for contact in contacts {
        collector.suggest(&contact.address, source, reason.to_owned());
        if contact.is_invalid {
            collector.mark_invalid(&contact.address);
        }
    }
}
