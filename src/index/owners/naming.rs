//! Finds the names of customers in free text.

use std::ops::{Bound, Range};

use super::Owners;

/// A shorter name, or one without a letter, would be found everywhere.
const SHORTEST_NAME: usize = 3;

impl Owners {
    /// Each customer that `text` names, with the place, in order. A name of one word counts only with a capital, or as
    /// the table spells it, since it may be an ordinary word too.
    pub fn customers_named_in(&self, text: &str) -> Vec<(&str, Range<usize>)> {
        let mut named = Vec::new();
        let mut covered = 0;
        for (start, first) in text.char_indices() {
            let starts_word =
                first.is_alphanumeric() && !text[..start].ends_with(char::is_alphanumeric);
            if start < covered || !starts_word {
                continue;
            }
            if let Some((name, written)) = self.longest_name_at(&text[start..])
                && (name.contains(' ') || written == name || first.is_uppercase())
            {
                covered = start + written.len();
                named.push((name, start..covered));
            }
        }
        named
    }

    /// The longest whole name that `text` starts with, as the table spells it and as the text does.
    ///
    /// The table's keys have only their ASCII letters in lower case, so each other letter is tried in every case.
    fn longest_name_at<'t>(&self, text: &'t str) -> Option<(&str, &'t str)> {
        let mut longest = None;
        let mut prefixes = vec![String::new()];
        for (at, letter) in text.char_indices() {
            let spellings = spellings_in_keys(letter);
            let longer = prefixes.iter().flat_map(|prefix| {
                let spellings = spellings.iter();
                spellings.map(move |spelling| format!("{prefix}{spelling}"))
            });
            prefixes = longer.filter(|prefix| self.has_key_with(prefix)).collect();
            if prefixes.is_empty() {
                break;
            }
            let (written, after) = text.split_at(at + letter.len_utf8());
            let is_whole_name = written.len() >= SHORTEST_NAME
                && !after.starts_with(char::is_alphanumeric)
                && written.contains(char::is_alphabetic);
            if is_whole_name && let Some(&row) = prefixes.iter().find_map(|key| self.names.get(key))
            {
                longest = Some((self.customers[row].name.as_str(), written));
            }
        }
        longest
    }

    fn has_key_with(&self, prefix: &str) -> bool {
        let from_prefix = (Bound::Included(prefix), Bound::Unbounded);
        let next = self.names.range::<str, _>(from_prefix).next();
        next.is_some_and(|(key, _)| key.starts_with(prefix))
    }
}

/// What may stand for a letter in a key of the table. The letter's own case comes first.
fn spellings_in_keys(letter: char) -> Vec<String> {
    let mut spellings = vec![letter.to_ascii_lowercase().to_string()];
    let mut add = |spelling: String| {
        if !spellings.contains(&spelling) {
            spellings.push(spelling);
        }
    };
    if !letter.is_ascii() {
        add(letter.to_lowercase().to_string());
        add(letter.to_uppercase().to_string().to_ascii_lowercase());
    }
    // Turkish has an I with a dot and one without, and Greek has another sigma at the end of a word.
    match letter {
        'I' => add("ı".into()),
        'İ' => add("i".into()),
        'i' => add("İ".into()),
        'Σ' => add("ς".into()),
        _ => {}
    }
    spellings
}

#[cfg(test)]
mod tests {
    use super::{super::Customer, *};

    fn owners_named(names: &[&str]) -> Owners {
        let customer = |&name: &&str| Customer {
            name: name.into(),
            ..Customer::default()
        };
        Owners::new(
            &Customer::default(),
            names.iter().map(customer).collect(),
            None,
        )
    }

    #[test]
    fn the_longest_whole_name_counts_and_an_ordinary_word_does_not() {
        let owners = owners_named(&["Acme", "Acme Mail", "Bolt", "1042"]);
        let text = "ACME MAIL, Acme and Bolt's bolt; Bolton, 1042, é";
        let named = owners.customers_named_in(text);
        let names: Vec<_> = named.iter().map(|(name, _)| *name).collect();
        assert_eq!(names, ["Acme Mail", "Acme", "Bolt"]);
    }

    #[test]
    fn a_name_is_found_in_any_case_of_any_script() {
        for (name, written) in [
            ("Müller", "MÜLLER"),
            ("MÜLLER", "Müller"),
            ("Électro Nord", "électro nord"),
            ("Ромашка", "РОМАШКА"),
            ("Yıldız Bilişim", "YILDIZ BİLİŞİM"),
            ("Ήλιος", "ΉΛΙΟΣ"),
        ] {
            let text = format!("ü {written}.");
            assert_eq!(
                owners_named(&[name]).customers_named_in(&text),
                [(name, 3..3 + written.len())]
            );
        }
    }
}
