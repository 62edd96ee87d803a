//! Takes out of a URL what tokio-postgres must not see: the password, which it might put in an
//! error, and libpq's TLS parameters, which it does not know.

use std::path::PathBuf;

use percent_encoding::percent_decode_str;

#[derive(Default)]
pub struct Url {
    /// The URL as it was written, but for the password.
    pub shown: String,
    pub for_client: String,
    pub password: Option<String>,
    pub ssl_mode: Option<String>,
    pub root_certificate: Option<PathBuf>,
}

impl Url {
    pub fn parse(text: &str) -> Result<Self, String> {
        let Some((scheme @ ("postgresql" | "postgres"), rest)) = text.split_once("://") else {
            return Err("a database's URL looks like postgresql://user@host/database".into());
        };
        let (authority, tail) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        if tail.contains('@') {
            // Any guess at where the password ends could show a part of it.
            return Err("in the URL, write / and ? in a password as %2F and %3F, and @ after the host as %40".into());
        }
        let mut url = Self::default();
        let mut base = format!("{scheme}://");
        let mut hosts = authority;
        if let Some((login, after_login)) = authority.rsplit_once('@') {
            hosts = after_login;
            let mut user = login;
            if let Some((name, password)) = login.split_once(':') {
                user = name;
                url.password = Some(decode(password)?);
            }
            base += &format!("{}@", user.replace('@', "%40"));
        }
        let (path, query) = tail.split_once('?').unwrap_or((tail, ""));
        base += hosts;
        base += path;

        let mut shown = Vec::new();
        let mut for_client = Vec::new();
        for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
            let (key, value) = parameter
                .split_once('=')
                .ok_or("a parameter of the URL has no value")?;
            match decode(key)?.as_str() {
                "password" => {
                    url.password = Some(decode(value)?);
                    continue;
                }
                "sslmode" => url.ssl_mode = Some(decode(value)?),
                "sslrootcert" => url.root_certificate = Some(decode(value)?.into()),
                _ => for_client.push(parameter),
            }
            shown.push(parameter);
        }
        url.shown = with_query(&base, &shown);
        url.for_client = with_query(&base, &for_client);
        Ok(url)
    }
}

fn with_query(base: &str, parameters: &[&str]) -> String {
    if parameters.is_empty() {
        return base.to_owned();
    }
    format!("{base}?{}", parameters.join("&"))
}

fn decode(text: &str) -> Result<String, String> {
    match percent_decode_str(text).decode_utf8() {
        Ok(decoded) => Ok(decoded.into_owned()),
        Err(_) => Err("a %-escape in the URL is not UTF-8".into()),
    }
}
