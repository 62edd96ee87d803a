//! Finds the names of customers in free text.

use std::ops::{Bound, Range};

use super::Owners;

/// A shorter name, or one without a letter, would be found everywhere.
const SHORTEST_NAME: usize = 3;

impl Owners {
    /// Each customer that `text` names, with the place, in order. A name of one word counts only with a capital, or as
    /// the table spells it, since it may be an ordinary word too.
    pub fn customers_named_in(&self, text: &str) -> Vec<(&str, Range<usize>)> {
        let lower = text.to_ascii_lowercase();
        let mut named = Vec::new();
        let mut covered = 0;
        for (start, _) in lower.char_indices() {
            if start < covered || lower[..start].ends_with(char::is_alphanumeric) {
                continue;
            }
            if let Some(name) = self.longest_name_at(&lower[start..]) {
                let place = start..start + name.len();
                let written = &text[place.clone()];
                if name.contains(' ') || written == name || written.starts_with(char::is_uppercase)
                {
                    covered = place.end;
                    named.push((name, place));
                }
            }
        }
        named
    }

    fn longest_name_at(&self, lower: &str) -> Option<&str> {
        let start = lower.get(..lower.ceil_char_boundary(SHORTEST_NAME))?;
        if start.len() < SHORTEST_NAME || !start.starts_with(char::is_alphanumeric) {
            return None;
        }
        let from_start = self
            .names
            .range::<str, _>((Bound::Included(start), Bound::Unbounded));
        let alike =
            from_start.take_while(|(name, _)| name.starts_with(start) && name.as_str() <= lower);
        let is_there = |name: &str| {
            let after = lower.strip_prefix(name);
            name.contains(char::is_alphabetic)
                && after.is_some_and(|after| !after.starts_with(char::is_alphanumeric))
        };
        let (_, &index) = alike.filter(|(name, _)| is_there(name)).last()?;
        Some(&self.customers[index].name)
    }
}

#[cfg(test)]
mod tests {
    use super::{super::Customer, *};

    #[test]
    fn the_longest_whole_name_counts_and_an_ordinary_word_does_not() {
        let customer = |name: &str| Customer {
            name: name.into(),
            ..Customer::default()
        };
        let customers = ["Acme", "Acme Mail", "Bolt", "1042"].map(customer);
        let owners = Owners::new(&Customer::default(), customers.into(), None);
        let text = "ACME MAIL, Acme and Bolt's bolt; Bolton, 1042, é";
        let named = owners.customers_named_in(text);
        let names: Vec<_> = named.iter().map(|(name, _)| *name).collect();
        assert_eq!(names, ["Acme Mail", "Acme", "Bolt"]);
    }
}
