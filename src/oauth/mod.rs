//! OAuth 2 access tokens, for fetching and sending (RFC 6749).
//!
//! A [`Client`] is one `[oauth.NAME]`. It gives the token that `store` has kept, or gets a new one from the
//! provider's `endpoint`. A person's consent comes first through a [`SignIn`]. No error holds a token or a secret.

mod endpoint;
mod sign_in;
mod store;

use std::{path::PathBuf, time::Duration};

use jiff::Timestamp;
use serde::Deserialize;
use url::Url;

pub use self::sign_in::SignIn;
use self::store::{Store, Tokens};

/// A token with less time left is renewed, so that it does not expire during a login.
const SPARE_SECONDS: i64 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grant {
    /// The application signs in as itself, with its secret.
    ClientCredentials,
    /// A person agrees once, in a browser.
    AuthorizationCode,
}

/// Why there is no token or password.
#[derive(Debug, thiserror::Error)]
#[error("{words}")]
pub struct NoSecret {
    pub words: String,
    /// Whether a later try may work with nothing mended.
    pub is_transient: bool,
}

impl From<String> for NoSecret {
    fn from(words: String) -> Self {
        Self {
            words,
            is_transient: false,
        }
    }
}

#[derive(Clone)]
pub struct Client {
    pub name: String,
    pub grant: Grant,
    pub token_url: Url,
    pub authorize_url: Option<Url>,
    pub redirect_uri: String,
    pub id: String,
    pub secret_command: Option<String>,
    pub scope: Option<String>,
    pub ca_file: Option<PathBuf>,
    pub token_file: PathBuf,
}

impl Client {
    pub fn access_token(&self, time_limit: Duration) -> Result<String, NoSecret> {
        // The lock is held while the provider answers, since a refresh token may be good only once.
        let store = Store::lock(self)?;
        let kept = store.read()?;
        let is_fresh =
            |tokens: &&Tokens| tokens.expires - Timestamp::now().as_second() > SPARE_SECONDS;
        if let Some(tokens) = kept.as_ref().filter(is_fresh) {
            return Ok(tokens.access.clone());
        }
        let refresh = kept.and_then(|tokens| tokens.refresh);
        let mut form = match (self.grant, &refresh) {
            (Grant::ClientCredentials, _) => vec![("grant_type", "client_credentials")],
            (Grant::AuthorizationCode, Some(token)) => {
                vec![("grant_type", "refresh_token"), ("refresh_token", token)]
            }
            (Grant::AuthorizationCode, None) => {
                return Err(format!(
                    "nobody has signed in yet; run `arfdesk login {}`",
                    self.name
                )
                .into());
            }
        };
        form.extend(self.scope.as_deref().map(|scope| ("scope", scope)));
        let mut tokens = endpoint::request(self, &form, time_limit)?;
        // Google sends a refresh token only once, and Microsoft a new one each time.
        tokens.refresh = tokens.refresh.or(refresh);
        store.write(&tokens)?;
        Ok(tokens.access)
    }

    /// Gets a token by the client's own credentials, whatever is stored.
    pub fn renew(&self, time_limit: Duration) -> Result<(), NoSecret> {
        let mut form = vec![("grant_type", "client_credentials")];
        form.extend(self.scope.as_deref().map(|scope| ("scope", scope)));
        Ok(Store::lock(self)?.write(&endpoint::request(self, &form, time_limit)?)?)
    }

    /// Stops giving a token that a server has refused. Gives whether that worked.
    pub fn discard(&self, access_token: &str) -> bool {
        let discard = || {
            let store = Store::lock(self)?;
            match store.read()? {
                Some(tokens) if tokens.access == access_token => store.write(&Tokens {
                    expires: 0,
                    ..tokens
                }),
                _ => Ok(()),
            }
        };
        discard().is_ok()
    }
}

/// Whether what is sent to `url` stays on this machine.
pub fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(url::Host::Domain(name)) => name == "localhost",
        Some(url::Host::Ipv4(ip)) => ip.is_loopback(),
        Some(url::Host::Ipv6(ip)) => ip.is_loopback(),
        None => false,
    }
}
