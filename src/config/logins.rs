//! Turns `[oauth.NAME]` into a source of tokens, and a section's username and secret into a login.

use std::collections::BTreeMap;

use toml::Spanned;
use url::Url;

use super::{
    error::Error,
    file::{OAuth, Provider},
    sections::Sections,
};
use crate::{
    login::{Auth, Login, Secret},
    oauth::{self, Client, Grant},
};

/// Both providers accept this for an application that runs on a person's own machine.
const DEFAULT_REDIRECT: &str = "http://localhost";

/// The keys by which a section signs in.
pub struct LoginKeys<'a> {
    /// Such as `smtp` or `fetch.abuse`.
    pub section: &'a str,
    pub username: Option<&'a str>,
    pub password_command: Option<&'a str>,
    pub oauth: Option<&'a Spanned<String>>,
    pub auth: Auth,
}

/// The sources of tokens, by name.
#[derive(Clone, Default)]
pub struct TokenSources(pub BTreeMap<String, Secret>);

impl std::fmt::Debug for TokenSources {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list().entries(self.0.keys()).finish()
    }
}

impl TokenSources {
    pub fn read(sections: &Sections) -> Result<Self, Error> {
        let mut sources = BTreeMap::new();
        for (name, section) in &sections.file.oauth {
            let source = token_source(name.get_ref(), section, sections);
            let source = source.map_err(|mistake| {
                sections
                    .source
                    .error(name.span(), format!("[oauth.{name}] {mistake}"))
            })?;
            sources.insert(name.get_ref().clone(), source);
        }
        Ok(Self(sources))
    }

    pub fn login(&self, keys: &LoginKeys) -> Result<Option<Login>, String> {
        let section = keys.section;
        let (secret, auth) = match (keys.password_command, keys.oauth) {
            (Some(_), Some(_)) => {
                return Err(format!(
                    "[{section}] takes password_command or oauth, not both"
                ));
            }
            (Some(line), None) => {
                let setting = format!("{section}.password_command");
                (
                    Some(Secret::Command {
                        line: line.to_owned(),
                        setting,
                    }),
                    keys.auth,
                )
            }
            (None, Some(name)) => {
                let source = self.0.get(name.get_ref());
                let source = source.ok_or_else(|| {
                    format!("[{section}] names [oauth.{name}], which is not there")
                })?;
                (Some(source.clone()), Auth::Xoauth2)
            }
            (None, None) => (None, keys.auth),
        };
        match (keys.username, secret) {
            (Some(username), Some(secret)) => Ok(Some(Login {
                username: username.to_owned(),
                secret,
                auth,
            })),
            (None, None) => Ok(None),
            _ => Err(format!(
                "[{section}] needs username and password_command together, or username and oauth"
            )),
        }
    }
}

/// An error continues a sentence about the section.
fn token_source(name: &str, section: &OAuth, sections: &Sections) -> Result<Secret, String> {
    if let Some(line) = &section.token_command {
        if section.client_id.is_some() {
            return Err("takes token_command or client_id, not both".into());
        }
        return Ok(Secret::Command {
            line: line.clone(),
            setting: format!("oauth.{name}.token_command"),
        });
    }
    // The name becomes that of a file.
    if name.is_empty()
        || !name
            .chars()
            .all(|c| c.is_alphanumeric() || c == '-' || c == '_')
    {
        return Err("needs a name of letters, digits, - and _".into());
    }
    let has_secret = section.client_secret_command.is_some();
    let is_for_a_person = section.provider == Some(Provider::Google)
        || section.authorize_url.is_some()
        || !has_secret;
    let usual_grant = if is_for_a_person {
        Grant::AuthorizationCode
    } else {
        Grant::ClientCredentials
    };
    let grant = section.grant.unwrap_or(usual_grant);
    let preset = Preset::of(section, grant)?;
    let token_url = section
        .token_url
        .clone()
        .or(preset.token_url)
        .ok_or("needs provider, token_url or token_command")?;
    let authorize_url = section.authorize_url.clone().or(preset.authorize_url);
    match grant {
        Grant::ClientCredentials if !has_secret => return Err("needs client_secret_command".into()),
        Grant::AuthorizationCode if authorize_url.is_none() => {
            return Err("needs client_secret_command or authorize_url".into());
        }
        _ => {}
    }
    Ok(Secret::OAuth(Box::new(Client {
        name: name.to_owned(),
        grant,
        token_url: safe_url(&token_url)?,
        authorize_url: authorize_url.as_deref().map(safe_url).transpose()?,
        redirect_uri: section
            .redirect_uri
            .as_deref()
            .unwrap_or(DEFAULT_REDIRECT)
            .to_owned(),
        id: section.client_id.clone().ok_or("needs client_id")?,
        secret_command: section.client_secret_command.clone(),
        scope: section.scope.clone().or(preset.scope.map(str::to_owned)),
        ca_file: sections.locate(&section.ca_file),
        token_file: sections.dirs.data.join(format!("oauth/{name}.json")),
    })))
}

fn safe_url(text: &str) -> Result<Url, String> {
    let url =
        Url::parse(text).map_err(|error| format!("has `{text}`, which is not a URL ({error})"))?;
    let is_safe = url.scheme() == "https" || (url.scheme() == "http" && oauth::is_loopback(&url));
    is_safe
        .then_some(url)
        .ok_or_else(|| format!("has `{text}`, and a secret goes only by https"))
}

#[derive(Default)]
struct Preset {
    token_url: Option<String>,
    authorize_url: Option<String>,
    scope: Option<&'static str>,
}

impl Preset {
    fn of(section: &OAuth, grant: Grant) -> Result<Self, String> {
        Ok(match section.provider {
            None => Self::default(),
            Some(Provider::Microsoft) => {
                let tenant = section.tenant.as_ref().ok_or("needs tenant, which is the directory's id or domain")?;
                let base = format!("https://login.microsoftonline.com/{tenant}/oauth2/v2.0");
                Self {
                    token_url: Some(format!("{base}/token")),
                    authorize_url: Some(format!("{base}/authorize")),
                    scope: Some(match grant {
                        Grant::ClientCredentials => "https://outlook.office365.com/.default",
                        Grant::AuthorizationCode => {
                            "https://outlook.office.com/IMAP.AccessAsUser.All https://outlook.office.com/SMTP.Send offline_access"
                        }
                    }),
                }
            }
            Some(Provider::Google) => Self {
                token_url: Some("https://oauth2.googleapis.com/token".into()),
                // Without these two parameters, Google gives no refresh token at a second sign-in.
                authorize_url: Some("https://accounts.google.com/o/oauth2/v2/auth?access_type=offline&prompt=consent".into()),
                scope: Some("https://mail.google.com/"),
            },
        })
    }
}
