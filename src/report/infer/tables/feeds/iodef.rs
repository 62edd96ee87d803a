//! IODEF (RFC 5070 and RFC 7970). Each address of a system in the `source` category is an event.

use roxmltree::Node;

use crate::{
    report::{
        category::Category,
        headers::Headers,
        infer::{
            tables::listing::{Entry, EntryList, cells},
            vocabulary::{categories, times},
        },
        limits::Budget,
        warning::Code,
        xml::{self, is_named, text_of},
    },
    text,
};

/// The times of an incident, the nearest to the event first.
const TIMES: [&str; 2] = ["DetectTime", "StartTime"];
const VALUE_BYTES: usize = 256;

/// The types of Impact (RFC 5070 §3.10.1) and of SystemImpact (RFC 7970 §3.12.1) that settle a category.
const IMPACTS: [(&str, Category); 10] = [
    ("takeover-account", Category::Compromised),
    ("takeover-service", Category::Compromised),
    ("takeover-system", Category::Compromised),
    ("availability-service", Category::Ddos),
    ("availability-system", Category::Ddos),
    ("recon", Category::Scan),
    ("dos", Category::Ddos),
    ("social-engineering", Category::Phishing),
    ("admin", Category::Compromised),
    ("user", Category::Compromised),
];

/// What an Incident says, or an EventData inside it, which inherits what it leaves out.
#[derive(Clone, Default)]
struct Context<'a> {
    id: &'a str,
    time: &'a str,
    is_time_of_report: bool,
    description: &'a str,
    impact: &'a str,
}

pub fn read(text: &str, listing: &mut EntryList, _: &mut Budget) {
    let Some(written) = xml::cut_out(text, "IODEF-Document") else {
        return;
    };
    // A RID message (RFC 6545) holds the document, and may declare its namespace for it.
    let written = xml::cut_out(text, "RID")
        .filter(|outer| outer.contains(written))
        .unwrap_or(written);
    let before = listing.len();
    let problem = match xml::parse(written) {
        Ok(document) => {
            walk(document.root_element(), &Context::default(), listing);
            if listing.len() > before {
                return;
            }
            "The IODEF report names no source address".to_owned()
        }
        Err(cause) => format!("The IODEF report cannot be read: {cause}"),
    };
    listing.warnings.add(Code::InvalidFeed, problem);
}

fn walk<'a>(node: Node<'a, '_>, outer: &Context<'a>, listing: &mut EntryList) {
    if is_named(node, "System") {
        match (node.attribute("category"), node.attribute("spoofed")) {
            (Some("source"), Some("yes")) => {
                listing.doubt = Some("Its source is stated to be spoofed");
                listing.skip_rows(1);
            }
            (Some("source"), _) => add_system(node, outer, listing),
            _ => {}
        }
        return;
    }
    let mut context = outer.clone();
    if is_named(node, "Incident") || is_named(node, "EventData") {
        context.learn_from(node);
    }
    for child in node.children().filter(Node::is_element) {
        walk(child, &context, listing);
    }
}

impl<'a> Context<'a> {
    fn learn_from(&mut self, node: Node<'a, '_>) {
        let child = |name: &str| node.children().find(|child| is_named(*child, name));
        let value = |name: &str| child(name).map(|child| text::clip(text_of(child), VALUE_BYTES));
        self.id = value("IncidentID").unwrap_or(self.id);
        let records = child("Record")
            .into_iter()
            .chain(child("RecordData"))
            .flat_map(|record| record.descendants());
        let logged = records
            .filter(|node| is_named(*node, "DateTime"))
            .map(text_of)
            .next();
        let stated = TIMES.into_iter().find_map(value);
        // When the report was made says least, so a log's time outranks it.
        let is_only_reported = self.time.is_empty() || self.is_time_of_report;
        if let Some(time) = stated.or(logged.filter(|_| is_only_reported)) {
            self.time = text::clip(time, VALUE_BYTES);
            self.is_time_of_report = false;
        } else if is_only_reported && let Some(time) = value("ReportTime") {
            self.time = time;
            self.is_time_of_report = true;
        }
        self.description = value("Description").unwrap_or(self.description);
        let mut impacts = child("Assessment")
            .into_iter()
            .flat_map(|node| node.children());
        let impact = impacts.find_map(|impact| impact.attribute("type"));
        self.impact = text::clip(impact.unwrap_or(self.impact), VALUE_BYTES);
    }

    /// An impact says what the attacker was after, so a description of the deed outranks it.
    fn category(&self) -> Option<Category> {
        if categories::has_word(self.description) {
            return categories::weigh("", self.description, "").map(|weighed| weighed.category);
        }
        let (_, category) = IMPACTS.iter().find(|(impact, _)| *impact == self.impact)?;
        Some(*category)
    }
}

fn add_system(system: Node, context: &Context, listing: &mut EntryList) {
    let port = system.descendants().find(|node| is_named(*node, "Port"));
    let port = port.and_then(|port| text_of(port).parse().ok());
    let category = context.category();
    let time = times::find(context.time, listing.cover.date);
    for address in system
        .descendants()
        .filter(|node| is_named(*node, "Address"))
    {
        let written = text::clip(text_of(address), VALUE_BYTES);
        let fields = [
            ("IncidentID", context.id),
            ("Time", context.time),
            ("Description", context.description),
            ("Impact", context.impact),
            ("Address", written),
        ];
        let entry = Entry {
            source_ip: cells::endpoint(written).map(|endpoint| endpoint.ip),
            source_port: port,
            urls: cells::url(text_of(address)).into_iter().collect(),
            time: time.clone(),
            category,
            fields: Headers::from_iter(fields.into_iter().filter(|(_, value)| !value.is_empty())),
            address_words: written.to_owned(),
            ..Entry::default()
        };
        if entry.names_offender() {
            listing.add(entry);
        } else {
            listing.skip_rows(1);
        }
    }
}
