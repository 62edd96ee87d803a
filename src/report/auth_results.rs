//! Authentication-Results (RFC 8601 §2.2) as one verdict per method.

use super::address::{domain_of, split_unquoted, without_comments};
use crate::text;

// Real fields stay far below these limits.
const MOST_BYTES: usize = 16_384;
const MOST_CLAUSES: usize = 64;
const MOST_PROPERTIES: usize = 64;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct AuthResults {
    /// The authserv-id, which some reporters leave out.
    pub server: Option<String>,
    pub verdicts: Vec<Verdict>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Verdict {
    pub method: String,
    pub result: String,
    pub properties: Vec<(String, String)>,
}

impl Verdict {
    pub fn property(&self, name: &str) -> Option<&str> {
        self.properties
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.as_str())
    }

    /// The domain that the verdict is about.
    pub fn domain(&self) -> Option<String> {
        let names: &[&str] = match self.method.as_str() {
            "spf" => &["smtp.mailfrom", "smtp.mail", "smtp.mfrom", "smtp.helo"],
            _ => &["header.d", "header.i", "header.from"],
        };
        names
            .iter()
            .filter_map(|name| self.property(name))
            .map(domain_of)
            .find(|domain| !domain.is_empty())
    }
}

pub fn parse(value: &str) -> AuthResults {
    parse_up_to(value, MOST_PROPERTIES)
}

/// The server and the verdicts, without their properties.
pub fn outline(value: &str) -> AuthResults {
    parse_up_to(value, 0)
}

fn parse_up_to(value: &str, most_properties: usize) -> AuthResults {
    let mut value = without_comments(text::clip(value, MOST_BYTES));
    if value.contains(" =") || value.contains("= ") {
        // White space may stand around the `=` after a method, but a value may be empty or end in `=`.
        value = without_blanks_around_equals(&value).into();
    }
    let mut results = AuthResults::default();
    for (index, clause) in split_unquoted(&value, |c| c == ';')
        .take(MOST_CLAUSES)
        .enumerate()
    {
        let mut words = split_unquoted(clause, |c| c == ' ' || c == '\t');
        let Some(first) = words.next() else { continue };
        match first.split_once('=') {
            None if index == 0 => {
                results.server = Some(first.trim_matches('"').to_ascii_lowercase())
            }
            // Yahoo writes `from=domain` as a clause of its own.
            Some((method, result))
                if !method.contains('.') && !method.eq_ignore_ascii_case("from") =>
            {
                let properties = words
                    .filter_map(|word| word.split_once('='))
                    .take(most_properties);
                results.verdicts.push(verdict(method, result, properties));
            }
            _ => {}
        }
    }
    results
}

fn verdict<'a>(
    method: &str,
    result: &str,
    stated: impl Iterator<Item = (&'a str, &'a str)>,
) -> Verdict {
    let mut properties = Vec::new();
    for (name, value) in stated {
        properties.push((
            name.to_ascii_lowercase(),
            value.trim_matches('"').to_owned(),
        ));
    }
    // A method may name its version, as in `dkim/1`.
    let method = method.split('/').next().unwrap_or(method);
    Verdict {
        method: method.to_ascii_lowercase(),
        result: result.to_ascii_lowercase(),
        properties,
    }
}

fn without_blanks_around_equals(value: &str) -> String {
    let mut tight = String::with_capacity(value.len());
    for word in value.split_ascii_whitespace() {
        let joins = word.starts_with('=') || (tight.ends_with('=') && !word.contains('='));
        if !joins && !tight.is_empty() {
            tight.push(' ');
        }
        tight.push_str(word);
    }
    tight
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_quotes_do_not_split_or_forge_verdicts() {
        let results = parse(
            r#"MX.example 1; dkim/1 = fail (a; spf=pass (b)) reason="x; dmarc=pass" header.d=A.example; spf=none"#,
        );
        assert_eq!(results.server.as_deref(), Some("mx.example"));
        let verdicts: Vec<_> = results
            .verdicts
            .iter()
            .map(|v| format!("{}={}", v.method, v.result))
            .collect();
        assert_eq!(verdicts, ["dkim=fail", "spf=none"]);
        assert_eq!(results.verdicts[0].domain().as_deref(), Some("a.example"));
    }
}
