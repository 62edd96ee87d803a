//! A person's consent, by an authorization code with PKCE (RFC 7636).
//!
//! Nothing listens at the redirect's address. The person copies it from the browser, which works over SSH.

use std::time::Duration;

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use ring::{
    digest::{SHA256, digest},
    rand::{self, SystemRandom},
};
use url::Url;

use super::{Client, endpoint, store::Store};

pub struct SignIn<'a> {
    client: &'a Client,
    /// What the person opens in a browser.
    pub link: Url,
    state: String,
    verifier: String,
}

impl<'a> SignIn<'a> {
    pub fn start(client: &'a Client) -> Result<Self, String> {
        let mut link = client
            .authorize_url
            .clone()
            .ok_or_else(|| format!("[oauth.{}] has no authorize_url", client.name))?;
        let (state, verifier) = (random_word()?, random_word()?);
        let challenge = URL_SAFE_NO_PAD.encode(digest(&SHA256, verifier.as_bytes()));
        link.query_pairs_mut()
            .append_pair("response_type", "code")
            .append_pair("client_id", &client.id)
            .append_pair("redirect_uri", &client.redirect_uri)
            .append_pair("state", &state)
            .append_pair("code_challenge", &challenge)
            .append_pair("code_challenge_method", "S256")
            .extend_pairs(client.scope.as_ref().map(|scope| ("scope", scope)));
        Ok(Self {
            client,
            link,
            state,
            verifier,
        })
    }

    /// Takes the address that the browser ended at, and stores the tokens.
    pub fn finish(&self, redirect: &str, time_limit: Duration) -> Result<(), String> {
        let query = redirect
            .trim()
            .split_once('?')
            .map_or("", |(_, query)| query);
        let query = query.split('#').next().unwrap_or_default();
        let value_of = |wanted: &str| {
            let mut pairs = url::form_urlencoded::parse(query.as_bytes());
            pairs
                .find(|(name, _)| name == wanted)
                .map(|(_, value)| value)
        };
        if let Some(error) = value_of("error") {
            return Err(format!(
                "the provider refused: {}",
                value_of("error_description").unwrap_or(error)
            ));
        }
        let code = value_of("code").filter(|code| !code.is_empty());
        let code =
            code.ok_or("that address has no code; paste all that the browser's address bar shows")?;
        if value_of("state").is_none_or(|state| state != self.state) {
            return Err("that address answers another link; start again".into());
        }
        let form = [
            ("grant_type", "authorization_code"),
            ("code", &code),
            ("redirect_uri", &self.client.redirect_uri),
            ("code_verifier", &self.verifier),
        ];
        let tokens =
            endpoint::request(self.client, &form, time_limit).map_err(|error| error.words)?;
        if tokens.refresh.is_none() {
            let name = &self.client.name;
            return Err(format!(
                "the provider gave no refresh token, so the sign-in would not last; check oauth.{name}.scope"
            ));
        }
        Store::lock(self.client)?.write(&tokens)
    }
}

fn random_word() -> Result<String, String> {
    let bytes = rand::generate::<[u8; 32]>(&SystemRandom::new());
    let bytes = bytes.map_err(|_| "the system gives no random numbers")?;
    Ok(URL_SAFE_NO_PAD.encode(bytes.expose()))
}
