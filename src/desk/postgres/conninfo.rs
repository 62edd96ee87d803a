//! Reads a connection string as libpq does, in either of its forms: a URL, or keywords with values.
//!
//! No error repeats a value, since any may be a part of the password.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;

/// A text that starts with one of these and `=` is meant for a server, and is no file's name.
#[rustfmt::skip]
const FIRST_KEYWORDS: [&str; 16] = [
    "host", "hostaddr", "port", "dbname", "user", "password", "passfile", "service", "options", "sslmode",
    "sslrootcert", "gssencmode", "connect_timeout", "application_name", "target_session_attrs", "client_encoding",
];

#[derive(Default)]
pub struct Conninfo {
    /// The text as it was written, but for the password.
    pub shown: String,
    /// Of a keyword that is given twice, the later value counts.
    pub values: BTreeMap<String, String>,
}

pub fn has_keywords(text: &str) -> bool {
    let first = text.split_once('=').map(|(keyword, _)| keyword.trim());
    first.is_some_and(|keyword| FIRST_KEYWORDS.contains(&keyword))
}

impl Conninfo {
    pub fn parse(text: &str) -> Result<Self, String> {
        match text.split_once("://") {
            Some((scheme @ ("postgresql" | "postgres"), rest)) => Self::from_url(scheme, rest),
            _ if has_keywords(text) => Self::from_keywords(text),
            _ => Err("a database is named as in postgresql://user@host/database, or host=… dbname=… user=…".into()),
        }
    }

    /// Takes a value out. An empty one stands for the default.
    pub fn take(&mut self, keyword: &str) -> Option<String> {
        self.values
            .remove(keyword)
            .filter(|value| !value.is_empty())
    }

    fn set(&mut self, keyword: &str, value: String) {
        self.values.insert(keyword.to_owned(), value);
    }

    fn from_keywords(text: &str) -> Result<Self, String> {
        let mut conninfo = Self::default();
        let mut shown = Vec::new();
        let mut rest = text.trim();
        while !rest.is_empty() {
            let pair = rest.split_once('=');
            let pair = pair.filter(|(keyword, _)| !keyword.trim().contains(char::is_whitespace));
            let (keyword, after) =
                pair.ok_or("a keyword has no value; put a value with blanks in single quotes")?;
            let (value, after) = first_value(after.trim_start())?;
            if keyword.trim() != "password" {
                // In `user= password=x`, libpq takes the password for the user's name, which messages show.
                if value.starts_with("password=") {
                    return Err(
                        "the keyword before the password has no value; write an empty one as ''"
                            .into(),
                    );
                }
                shown.push(&rest[..rest.len() - after.len()]);
            }
            conninfo.set(keyword.trim(), value);
            rest = after.trim_start();
        }
        conninfo.shown = shown.join(" ");
        Ok(conninfo)
    }

    fn from_url(scheme: &str, rest: &str) -> Result<Self, String> {
        let (authority, tail) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        if tail.contains('@') {
            // Any guess at where the password ends could show a part of it.
            return Err("in the URL, write / and ? in a password as %2F and %3F, and @ after the host as %40".into());
        }
        let mut conninfo = Self::default();
        let mut shown = format!("{scheme}://");
        let mut hosts = authority;
        if let Some((login, after_login)) = authority.rsplit_once('@') {
            hosts = after_login;
            let mut user = login;
            if let Some((name, password)) = login.split_once(':') {
                user = name;
                conninfo.set("password", decode(password)?);
            }
            conninfo.set("user", decode(user)?);
            shown += &format!("{}@", user.replace('@', "%40"));
        }
        conninfo.set_hosts(hosts)?;
        let (path, query) = tail.split_once('?').unwrap_or((tail, ""));
        conninfo.set("dbname", decode(path.strip_prefix('/').unwrap_or(path))?);
        shown += hosts;
        shown += path;

        let mut separator = '?';
        for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
            let (keyword, value) = parameter
                .split_once('=')
                .ok_or("a parameter of the URL has no value")?;
            let keyword = decode(keyword)?;
            conninfo.set(&keyword, decode(value)?);
            if keyword != "password" {
                shown.push(std::mem::replace(&mut separator, '&'));
                shown += parameter;
            }
        }
        conninfo.shown = shown;
        Ok(conninfo)
    }

    /// `a:5432,[::1],:6432` becomes the two lists that the keyword form has.
    fn set_hosts(&mut self, list: &str) -> Result<(), String> {
        let mut hosts = Vec::new();
        let mut ports = Vec::new();
        for entry in list.split(',') {
            let bracketed = entry
                .strip_prefix('[')
                .and_then(|rest| rest.split_once(']'));
            let (host, port) = match bracketed {
                Some((address, rest)) => (address, rest.strip_prefix(':').unwrap_or(rest)),
                None => entry.split_once(':').unwrap_or((entry, "")),
            };
            hosts.push(decode(host)?);
            ports.push(decode(port)?);
        }
        self.set("host", hosts.join(","));
        self.set("port", ports.join(","));
        Ok(())
    }
}

/// The value that a text starts with, and the rest. It may be in single quotes, and a backslash escapes anything.
fn first_value(text: &str) -> Result<(String, &str), String> {
    let is_quoted = text.starts_with('\'');
    let mut value = String::new();
    let mut chars = text[usize::from(is_quoted)..].chars();
    loop {
        let rest = chars.as_str();
        match chars.next() {
            Some('\\') => value.extend(chars.next()),
            Some('\'') if is_quoted => return Ok((value, chars.as_str())),
            None if is_quoted => return Err("a quoted value has no end".into()),
            Some(c) if is_quoted || !c.is_whitespace() => value.push(c),
            Some(_) | None => return Ok((value, rest)),
        }
    }
}

fn decode(text: &str) -> Result<String, String> {
    match percent_decode_str(text).decode_utf8() {
        Ok(decoded) => Ok(decoded.into_owned()),
        Err(_) => Err("a %-escape in the URL is not UTF-8".into()),
    }
}
