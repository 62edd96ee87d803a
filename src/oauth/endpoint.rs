//! One request to a provider's token endpoint, and what its refusal means (RFC 6749 §5).

use std::time::Duration;

use jiff::Timestamp;
use serde_json::Value;
use ureq::{Agent, Proxy, http::StatusCode};

use super::{Client, NoSecret, is_loopback, store::Tokens};
use crate::{command, text, tls};

const MOST_BYTES: u64 = 1 << 20;
/// For a provider that does not say how long its token lasts.
const ASSUMED_LIFE_SECONDS: i64 = 600;
const LONGEST_EXPLANATION: usize = 300;
const SECRET_FIELDS: [&str; 4] = ["client_secret", "refresh_token", "code", "code_verifier"];

pub fn request(
    client: &Client,
    grant: &[(&str, &str)],
    time_limit: Duration,
) -> Result<Tokens, NoSecret> {
    let name = &client.name;
    let secret = client
        .secret_command
        .as_ref()
        .map(|line| command::fetch_password(line, time_limit));
    let secret = secret.transpose().map_err(|cause| {
        format!("oauth.{name}.client_secret_command {cause}; run it by hand to see why")
    })?;
    let mut form = grant.to_vec();
    form.push(("client_id", &client.id));
    form.extend(secret.as_deref().map(|secret| ("client_secret", secret)));

    let unreachable = |error| NoSecret {
        words: format!("cannot get a token from {}: {error}", client.token_url),
        is_transient: true,
    };
    let request = agent(client, time_limit)?.post(client.token_url.as_str());
    let mut response = request
        .send_form(form.iter().copied())
        .map_err(unreachable)?;
    let body = response
        .body_mut()
        .with_config()
        .limit(MOST_BYTES)
        .read_to_vec()
        .map_err(unreachable)?;
    let answer: Value = serde_json::from_slice(&body).unwrap_or_default();
    if response.status().is_success()
        && let Some(tokens) = tokens_in(&answer)
    {
        return Ok(tokens);
    }
    let status = response.status();
    let is_transient = status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS;
    let Some(code) = answer["error"].as_str() else {
        return Err(NoSecret {
            words: format!(
                "{} answered {status} with no usable token",
                client.token_url
            ),
            is_transient,
        });
    };
    let mut explanation = format!(
        "{code}: {}",
        answer["error_description"].as_str().unwrap_or_default()
    );
    for (_, value) in form
        .iter()
        .filter(|(field, _)| SECRET_FIELDS.contains(field))
    {
        explanation = explanation.replace(value, "…");
    }
    let first_line = explanation
        .lines()
        .next()
        .unwrap_or_default()
        .trim_end_matches([':', ' ']);
    let first_line = text::clip(first_line, LONGEST_EXPLANATION);
    Err(NoSecret {
        words: format!("no token was given ({first_line}); {}", advice(code, name)),
        is_transient,
    })
}

fn tokens_in(answer: &Value) -> Option<Tokens> {
    let is_usable = |token: &&str| !token.is_empty() && !token.contains(char::is_control);
    let life = &answer["expires_in"];
    let life = life.as_i64().or_else(|| life.as_str()?.parse().ok());
    Some(Tokens {
        access: answer["access_token"]
            .as_str()
            .filter(is_usable)?
            .to_owned(),
        expires: Timestamp::now()
            .as_second()
            .saturating_add(life.unwrap_or(ASSUMED_LIFE_SECONDS).max(0)),
        refresh: answer["refresh_token"]
            .as_str()
            .filter(is_usable)
            .map(str::to_owned),
    })
}

fn advice(code: &str, name: &str) -> String {
    match code {
        "invalid_client" => format!(
            "the client secret is wrong or has expired, so make a new one at the provider, for oauth.{name}.client_secret_command to print"
        ),
        "invalid_grant" | "interaction_required" | "consent_required" => {
            format!("the consent has expired or was withdrawn, so run `arfdesk login {name}`")
        }
        "temporarily_unavailable" | "server_error" => "try again later".to_owned(),
        _ => format!("check [oauth.{name}] against the application at the provider"),
    }
}

fn agent(client: &Client, time_limit: Duration) -> Result<Agent, String> {
    let setting = format!("oauth.{}.ca_file", client.name);
    let proxy = Proxy::try_from_env().filter(|_| !is_loopback(&client.token_url));
    let config = Agent::config_builder()
        .tls_config(tls::for_https(client.ca_file.as_deref(), &setting)?)
        .proxy(proxy)
        .timeout_global(Some(time_limit))
        // A redirect would take the secret to a host that nobody configured.
        .max_redirects(0)
        .http_status_as_error(false)
        .user_agent(concat!("arfdesk/", env!("CARGO_PKG_VERSION")));
    Ok(config.build().into())
}
