//! The best guess about a mail that did not count, for an analyst to check.

use std::{net::IpAddr, sync::Arc};

use super::{
    letter::{Letter, url_tokens},
    prose::event_time::TimeReader,
    verdict::Assessment,
};
use crate::{
    report::{
        correction::Correction, formats::parts, limits::Budget, mime::Entity, model::Report,
        options::Options,
    },
    text,
};

const MOST_VALUES: usize = 5;
const SEARCHED_BYTES: usize = 64 << 10;

/// The addresses and the hosts that the text of a mail has.
pub struct Named {
    pub addresses: Vec<IpAddr>,
    pub hosts: Vec<String>,
}

impl Report {
    /// `attached_text` is that of a file which was read on request. It counts in place of the mail's own text.
    pub fn suggested_correction(
        &self,
        attached_text: Option<&str>,
        options: &Options,
    ) -> Correction {
        let mut suggested = Correction {
            is_complaint: Some(true),
            ..Correction::default()
        };
        let names_somebody = self.facts.source_ip.is_some() || !self.facts.reported_uris.is_empty();
        if self.is_complaint() && names_somebody && attached_text.is_none() {
            suggested.source_ips.extend(self.facts.source_ip);
            suggested.category = self.facts.category;
            return suggested;
        }
        let headers = &self.carrier.headers;
        let mail = match attached_text {
            Some(text) => parts::assemble(
                headers.clone(),
                Entity::from_text(text.to_owned()),
                Vec::new(),
            ),
            None => Arc::clone(&self.carrier),
        };
        let letter = Letter::of(&mail, &mut Budget::default());
        let assessment = Assessment::of(letter, headers, options);
        let addresses = assessment
            .offenders
            .iter()
            .filter(|offender| offender.network.is_none());
        suggested
            .source_ips
            .extend(addresses.map(|offender| offender.ip).take(MOST_VALUES));
        let url_of = |token: &url_tokens::UrlToken| {
            token
                .url
                .clone()
                .unwrap_or_else(|| format!("http://{}/", token.host))
        };
        suggested.urls.extend(
            assessment
                .sites
                .iter()
                .map(|site| url_of(&site.token))
                .take(MOST_VALUES),
        );
        suggested.category = Some(assessment.category());
        let time = TimeReader::new(letter, headers).best(assessment.offenders.first());
        suggested.time = time.map(|time| time.found.instant);
        suggested
    }

    pub fn named_in_text(&self) -> Named {
        let letter = Letter::of(&self.message, &mut Budget::default());
        let in_links = letter
            .anchors
            .iter()
            .filter_map(|anchor| url_tokens::UrlToken::of_link(&anchor.target, 0..0));
        let tokens = url_tokens::find(text::clip(&letter.plain, SEARCHED_BYTES))
            .into_iter()
            .chain(in_links);
        Named {
            addresses: letter.addresses.iter().map(|token| token.ip).collect(),
            hosts: tokens.map(|token| token.host).collect(),
        }
    }
}
