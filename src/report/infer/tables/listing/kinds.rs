//! The category of one entry: by its own type, the file's name, or else the mail's words.

use hashbrown::HashMap;

use super::{cover::CoveringMail, entry::Entry};
use crate::report::{category::Category, infer::vocabulary::categories};

/// Types from the CERTs' reference taxonomy that mean something else in a sentence.
const TYPES: &[(&str, Category)] = &[
    ("scanner", Category::Scan),
    ("scan", Category::Scan),
    ("exploit", Category::WebAttack),
    ("system-compromise", Category::Compromised),
    ("application-compromise", Category::Compromised),
    ("ddos-amplifier", Category::Vulnerable),
    ("information-disclosure", Category::Vulnerable),
    ("masquerade", Category::Fraud),
    ("harmful-speech", Category::IllegalContent),
];

/// In a file named date-type-recipient, these types list what the sender's own scan found open.
const OPEN_SERVICE_FILES: [&str; 3] = ["-scan_", "-scan6_", "-population_"];

/// Rows repeat a few labels, so each is weighed once.
#[derive(Default)]
pub struct Kinds {
    of_file: Option<Category>,
    of_labels: HashMap<String, Option<Category>>,
}

impl Kinds {
    pub fn start_file(&mut self, name: &str) {
        let is_open_service = OPEN_SERVICE_FILES.iter().any(|kind| name.contains(kind));
        self.of_file = if is_open_service {
            Some(Category::Vulnerable)
        } else if name.contains("_scan-") {
            Some(Category::Scan)
        } else {
            named_in(name)
        };
    }

    /// The category that the entry or its file states, whatever the mail says.
    pub fn stated(&mut self, entry: &Entry) -> Option<Category> {
        entry
            .category
            .or_else(|| self.of_label(&entry.type_label))
            .or(self.of_file)
    }

    pub fn implied(&mut self, entry: &Entry, cover: &CoveringMail) -> Option<Category> {
        let of_remark = self.of_label(&entry.remark);
        let of_malware = self.of_label(&entry.malware);
        let of_cover = cover.weighed();
        let is_clear = of_cover.is_some_and(|weighed| self.of_label(&weighed.words).is_some());
        let infection = (!entry.malware.is_empty()).then_some(Category::Malware);
        let of_row = of_remark.or(of_malware).or(infection);
        if is_clear {
            cover.category()
        } else {
            of_row.or(cover.category())
        }
    }

    fn of_label(&mut self, label: &str) -> Option<Category> {
        if label.is_empty() {
            return None;
        }
        if let Some(known) = self.of_labels.get(label) {
            return *known;
        }
        let listed = TYPES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(label));
        let category = listed
            .map(|(_, category)| *category)
            .or_else(|| named_in(label));
        self.of_labels.insert(label.to_owned(), category);
        category
    }
}

fn named_in(label: &str) -> Option<Category> {
    if !categories::has_word(label) {
        return None;
    }
    categories::weigh("", label, "").map(|weighed| weighed.category)
}
