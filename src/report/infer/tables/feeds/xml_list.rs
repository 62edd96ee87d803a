//! XML with an element for each event, whose attributes or children are named like columns.

use roxmltree::Node;

use super::records::Shapes;
use crate::report::{
    headers::Headers,
    infer::tables::listing::{EntryList, MOST_COLUMNS},
    limits::Budget,
    warning::Code,
    xml,
};

const UNSAFE_PAGES: &str = "notification_message";
/// A DMARC digest lists addresses and accuses none of them. The others have readers of their own.
const OTHER_ROOTS: [&str; 6] = [
    "feedback",
    "html",
    "svg",
    "IODEF-Document",
    "Infringement",
    UNSAFE_PAGES,
];

/// A `notification_message`, with a `url_info` for each page.
pub fn read_unsafe_pages(text: &str, listing: &mut EntryList, _: &mut Budget) {
    let Some(written) = xml::cut_out(text, UNSAFE_PAGES) else {
        return;
    };
    let document = match xml::parse(written) {
        Ok(document) => document,
        Err(cause) => {
            let problem = format!("The list of URLs cannot be read: {cause}");
            return listing.warnings.add(Code::InvalidFeed, problem);
        }
    };
    let pages = document
        .descendants()
        .filter(|node| xml::is_named(*node, "url_info"));
    add_all(pages, listing);
}

/// Any other list, if it is the whole of the text.
pub fn read(text: &str, listing: &mut EntryList, _: &mut Budget) {
    let text = text.trim_start_matches('\u{feff}').trim();
    if !text.starts_with('<') {
        return;
    }
    let document = match xml::parse(text) {
        Ok(document) => document,
        Err(cause)
            if text.starts_with("<?xml") && !OTHER_ROOTS.iter().any(|root| text.contains(root)) =>
        {
            let problem = format!("The XML cannot be read: {cause}");
            return listing.warnings.add(Code::InvalidFeed, problem);
        }
        Err(_) => return,
    };
    if OTHER_ROOTS.contains(&document.root_element().tag_name().name()) {
        return;
    }
    // The list's own header may name the reporter's address, so only the commonest element counts.
    let mut counts = hashbrown::HashMap::<&str, usize>::new();
    let records = || document.descendants().filter(|node| is_record(*node));
    for record in records() {
        *counts.entry(record.tag_name().name()).or_default() += 1;
    }
    let commonest = records().max_by_key(|record| counts.get(record.tag_name().name()));
    if let Some(commonest) = commonest {
        add_all(
            records().filter(|record| record.tag_name() == commonest.tag_name()),
            listing,
        );
    }
}

fn is_value(node: Node) -> bool {
    node.is_element() && node.first_element_child().is_none()
}

fn is_record(node: Node) -> bool {
    node.attributes().len() + node.children().filter(|child| is_value(*child)).count() >= 2
}

fn add_all<'a, 'input: 'a>(
    elements: impl Iterator<Item = Node<'a, 'input>>,
    listing: &mut EntryList,
) {
    let mut shapes = Shapes::default();
    let before = listing.len();
    let mut skipped = 0;
    for element in elements {
        if !listing.admits_row() {
            break;
        }
        // In `<target ip="…">`, the element's name says whose address it is.
        let own_name = element.tag_name().name();
        let is_party = ["target", "destination", "victim", "reporter"].contains(&own_name);
        let mut record = Headers::default();
        for attribute in element.attributes() {
            record.push(attribute.name(), attribute.value());
        }
        for child in element
            .children()
            .filter(|child| is_value(*child))
            .take(MOST_COLUMNS)
        {
            record.push(child.tag_name().name(), xml::text_of(child));
        }
        if is_party || !shapes.add(&record, listing) {
            skipped += 1;
        }
    }
    if listing.len() > before {
        listing.skip_rows(skipped);
    }
}
