//! JSON with a flat object for each event: an array, perhaps inside an object, or an object a line.

use serde_json::Value;

use super::records::Shapes;
use crate::{
    report::{
        formats::json::{self, Records},
        infer::{letter::layout, tables::listing::EntryList},
        limits::{self, Budget},
        warning::Code,
    },
    text,
};

/// An event is far smaller than this. Anything larger holds the list, or is something else.
const RECORD_BYTES: usize = 64 << 10;
/// How much JSON of one part is read.
const LIST_BYTES: usize = 32 << 20;
/// A list whose first records name no offender is a list of something else.
const RECORDS_TRIED: usize = 50;
/// Keys of formats that have a reader of their own, or that report on TLS and accuse nobody.
const OTHER_FORMATS: [&str; 4] = [
    "\"ReporterInfo\"",
    "\"xarf_version\"",
    "\"notificationType\"",
    "\"policy-type\"",
];

pub fn read(text: &str, listing: &mut EntryList, budget: &mut Budget) {
    let text = text.trim_start_matches('\u{feff}');
    let opening = text::clip(text, limits::PROSE_BYTES);
    let Some(start) = first_record(opening) else {
        return;
    };
    if OTHER_FORMATS.iter().any(|key| opening.contains(key)) || stands_in_a_log(opening, start) {
        return;
    }
    let list = text::clip(&text[start..], LIST_BYTES);
    let before = listing.len();
    // An object that wraps the list may name the reporter's own address, so its array goes first.
    if let Some(array) = wrapped_array(list) {
        read_list(array, listing);
    }
    if listing.len() == before {
        read_list(list, listing);
    }
    if listing.len() > before {
        budget.allow(text.len() - start <= LIST_BYTES, "more than 32 MiB of JSON");
    }
}

/// Whether the record at `start` follows a line of an ordinary log. It is then one more line of that log.
fn stands_in_a_log(text: &str, start: usize) -> bool {
    let above = text[..start]
        .trim_end_matches([' ', '\t'])
        .lines()
        .next_back();
    above.is_some_and(layout::is_log_line)
}

fn opens_object(text: &str) -> bool {
    text.strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
}

fn opens_array(text: &str) -> bool {
    text.strip_prefix('[')
        .is_some_and(|rest| opens_object(rest.trim_start()))
}

/// Where the first line that opens an object, or an array of objects, starts.
fn first_record(text: &str) -> Option<usize> {
    let mut starts = memchr::memchr2_iter(b'{', b'[', text.as_bytes());
    starts.find(|&at| {
        let before = text[..at].trim_end_matches([' ', '\t']);
        let starts_line = before.is_empty() || before.ends_with('\n');
        starts_line && (opens_object(&text[at..]) || opens_array(&text[at..]))
    })
}

/// The first array of objects inside a lone object.
fn wrapped_array(list: &str) -> Option<&str> {
    let mut records = Records::of(list);
    let wrapper = records.next()?.unwrap_or(list);
    if !opens_object(list) || records.next().is_some() {
        return None;
    }
    let mut starts = memchr::memchr_iter(b'[', wrapper.as_bytes());
    starts
        .find(|&at| opens_array(&wrapper[at..]))
        .map(|at| &wrapper[at..])
}

fn read_list(list: &str, listing: &mut EntryList) {
    let is_one_a_line = list
        .lines()
        .next()
        .is_some_and(|line| opens_object(line) && line.trim_end().ends_with('}'));
    let records: Box<dyn Iterator<Item = Result<&str, String>>> = if is_one_a_line {
        // One broken line must not lose the lines after it.
        Box::new(
            list.lines()
                .map(str::trim)
                .filter(|line| line.starts_with('{'))
                .map(Ok),
        )
    } else {
        Box::new(Records::of(list))
    };
    let mut shapes = Shapes::default();
    let mut has_entry = false;
    let mut skipped = 0;
    for record in records {
        let record = match record {
            Ok(record) => record,
            Err(cause) if has_entry => {
                let problem = format!("The rest of the JSON list cannot be read: {cause}");
                listing.warnings.add(Code::InvalidFeed, problem);
                break;
            }
            Err(_) => break,
        };
        if (!has_entry && skipped >= RECORDS_TRIED) || !listing.admits_row() {
            break;
        }
        let value =
            (record.len() <= RECORD_BYTES).then(|| serde_json::from_str::<Value>(record).ok());
        if value
            .flatten()
            .is_some_and(|value| shapes.add(&json::flatten(&value), listing))
        {
            has_entry = true;
        } else {
            skipped += 1;
        }
    }
    if has_entry {
        listing.skip_rows(skipped);
    }
}
