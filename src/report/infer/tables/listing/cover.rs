//! The mail around a table or a feed, and what it is about.

use std::{cell::OnceCell, net::IpAddr, sync::Arc};

use jiff::Timestamp;

use crate::report::{
    address,
    category::Category,
    date,
    infer::{
        subject::Subject,
        vocabulary::{
            categories::{self, Weighed},
            times::{self, Zone},
        },
    },
    mime::Entity,
    options::Options,
    part_text,
};

const TEXT_BYTES: usize = 64 << 10;
/// A plain part as short as this may only point to the HTML.
const STUB_BYTES: usize = 200;

/// Most mail has no table, so each answer is worked out when it is first asked for.
pub struct CoveringMail<'a> {
    message: Arc<Entity>,
    pub options: &'a Options,
    pub subject: String,
    pub date: Option<Timestamp>,
    text: OnceCell<String>,
    weighed: OnceCell<Option<Weighed>>,
    zone: OnceCell<Option<Zone>>,
}

impl<'a> CoveringMail<'a> {
    pub fn of(message: &Arc<Entity>, options: &'a Options) -> Self {
        Self {
            message: Arc::clone(message),
            options,
            subject: Subject::of(&message.headers).text,
            date: message.headers.get("Date").and_then(date::instant),
            text: OnceCell::new(),
            weighed: OnceCell::new(),
            zone: OnceCell::new(),
        }
    }

    pub fn text(&self) -> &str {
        self.text.get_or_init(|| {
            let leaves = self.message.leaves();
            let bodies = leaves
                .iter()
                .filter(|part| part.is_text() && part.file_name().is_none());
            let mut text = String::new();
            for body in bodies.take(2) {
                if text.len() < STUB_BYTES {
                    text.push_str(&part_text::start_of(body, TEXT_BYTES));
                    text.push('\n');
                }
            }
            text
        })
    }

    pub fn weighed(&self) -> Option<&Weighed> {
        let weigh = || categories::weigh(&self.subject, "", self.text());
        self.weighed.get_or_init(weigh).as_ref()
    }

    pub fn category(&self) -> Option<Category> {
        self.weighed().map(|weighed| weighed.category)
    }

    pub fn zone(&self) -> Option<&Zone> {
        let find = || times::zone_in(self.text()).or_else(|| times::zone_in(&self.subject));
        self.zone.get_or_init(find).as_ref()
    }

    pub fn is_ours(&self, ip: IpAddr) -> bool {
        self.options
            .own_networks
            .iter()
            .any(|network| network.contains(&ip))
    }

    pub fn address_in_subject(&self) -> Option<IpAddr> {
        address::first_ip(&self.subject)
    }
}
