//! JSON inside a message, parsed within the budget.

use serde::de::IgnoredAny;
use serde_json::{Deserializer, Value};

use crate::{
    report::{
        headers::Headers,
        limits::{Budget, Cost},
    },
    text,
};

/// At least as many as the values in `text`, and much quicker to tell than parsing them.
pub fn count_values(text: &str) -> usize {
    memchr::memchr3_iter(b',', b'[', b'{', text.as_bytes()).count()
}

/// Parses the JSON value that `text` starts with, unless it would take too much memory.
pub fn parse(text: &str, budget: &mut Budget) -> Result<Value, String> {
    if !budget.spend(Cost::JsonValues, count_values(text).max(1)) {
        return Err("it is too large".into());
    }
    match Deserializer::from_str(text).into_iter().next() {
        Some(value) => value.map_err(|error| error.to_string()),
        None => Err("it is empty".into()),
    }
}

/// The text of each record in some JSON: the elements of an array, or else the objects that follow
/// each other. Only one at a time need be parsed, so a long list takes little memory.
pub struct Records<'a> {
    rest: &'a str,
    is_in_array: bool,
    is_first: bool,
    is_done: bool,
}

impl<'a> Records<'a> {
    pub fn of(text: &'a str) -> Self {
        let elements = text.trim_start().strip_prefix('[');
        Self {
            rest: elements.unwrap_or(text),
            is_in_array: elements.is_some(),
            is_first: true,
            is_done: false,
        }
    }

    fn take_value(&mut self) -> Result<&'a str, String> {
        let mut values = Deserializer::from_str(self.rest).into_iter::<IgnoredAny>();
        match values.next() {
            Some(Ok(IgnoredAny)) => {}
            Some(Err(error)) => return Err(error.to_string()),
            None if self.is_in_array => return Err("its array is not closed".into()),
            None => return Err("it is empty".into()),
        }
        let (value, rest) = self.rest.split_at(values.byte_offset());
        self.rest = rest;
        Ok(value)
    }
}

impl<'a> Iterator for Records<'a> {
    /// An error says why the rest cannot be read.
    type Item = Result<&'a str, String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.rest = self.rest.trim_start();
        if self.is_in_array {
            self.rest = self
                .rest
                .strip_prefix(',')
                .unwrap_or(self.rest)
                .trim_start();
            self.is_done |= self.rest.starts_with(']');
        } else {
            // What follows the last object is a footer.
            self.is_done |= !self.is_first && !self.rest.starts_with('{');
        }
        if self.is_done {
            return None;
        }
        let record = self.take_value();
        self.is_first = false;
        self.is_done = record.is_err();
        Some(record)
    }
}

/// A JSON value as fields with dotted names. Long values, which are samples, give way to their length.
pub fn flatten(value: &Value) -> Headers {
    let mut fields = Headers::default();
    add_fields("", value, &mut fields);
    fields
}

fn add_fields(name: &str, value: &Value, fields: &mut Headers) {
    const LONGEST_KEY: usize = 64;
    const LONGEST_PARENT_NAME: usize = 192;
    const LONGEST_VALUE: usize = 2000;
    match value {
        Value::Object(members) => {
            let mut child = text::clip(name, LONGEST_PARENT_NAME).to_owned();
            if !child.is_empty() {
                child.push('.');
            }
            let prefix_length = child.len();
            for (key, member) in members {
                child.truncate(prefix_length);
                child.push_str(text::clip(key, LONGEST_KEY));
                add_fields(&child, member, fields);
            }
        }
        Value::Array(items) => {
            for item in items {
                add_fields(name, item, fields);
            }
        }
        Value::String(string) if string.len() > LONGEST_VALUE || is_payload(name) => {
            fields.push(name, &format!("({})", text::counted(string.len(), "byte")));
        }
        Value::String(string) => fields.push(name, string),
        Value::Null => {}
        Value::Bool(_) | Value::Number(_) => fields.push(name, &value.to_string()),
    }
}

fn is_payload(name: &str) -> bool {
    let ending = name.as_bytes().last_chunk::<7>();
    ending.is_some_and(|ending| ending.eq_ignore_ascii_case(b"payload"))
}
