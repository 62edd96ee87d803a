//! Fetches JSON from IANA and the registries (RFC 7480).

use serde_json::Value;
use ureq::{
    Agent, Body,
    http::{Response, StatusCode},
};
use url::Url;

use super::{options::Options, route::Route, throttle};
use crate::tls;

const MOST_BYTES: u64 = 4 << 20;
const MOST_REDIRECTS: usize = 5;

/// The answer at `url`, or null if the server has nothing there.
///
/// Redirects are followed here and not by ureq, because one registry refers to another, and each
/// has a pace of its own.
pub fn get_json(url: &str, route: &Route, options: &Options) -> Result<Value, String> {
    let agent = agent(url.starts_with("https:"), route, options)?;
    let mut url = Url::parse(url).map_err(|error| format!("{url} is not a URL ({error})"))?;
    for _ in 0..=MOST_REDIRECTS {
        let mut response = get_in_turn(&agent, &url, options)?;
        let status = response.status();
        if status.is_success() {
            return read_json(response.body_mut());
        }
        if status == StatusCode::NOT_FOUND {
            return Ok(Value::Null);
        }
        url = match field(&response, "Location") {
            Some(location) if status.is_redirection() => url
                .join(location)
                .map_err(|error| format!("a redirect leads to no URL ({error})"))?,
            _ => return Err(format!("the server answered {status}")),
        };
    }
    Err("too many redirects".into())
}

/// Asks once, and a second time if the server wants only a short pause.
fn get_in_turn(agent: &Agent, url: &Url, options: &Options) -> Result<Response<Body>, String> {
    let server = url.origin().ascii_serialization();
    for _ in 0..2 {
        throttle::wait_for_turn(&server, options)?;
        let response = agent
            .get(url.as_str())
            .header("Accept", "application/rdap+json")
            .call()
            .map_err(describe)?;
        let retry_after = field(&response, "Retry-After");
        let wants_pause = match response.status() {
            StatusCode::TOO_MANY_REQUESTS => true,
            StatusCode::SERVICE_UNAVAILABLE => retry_after.is_some(),
            _ => false,
        };
        if !wants_pause {
            return Ok(response);
        }
        throttle::pause(&server, retry_after, options);
    }
    Err("the registry asks for fewer queries; try again later".into())
}

fn field<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

fn read_json(body: &mut Body) -> Result<Value, String> {
    let bytes = body
        .with_config()
        .limit(MOST_BYTES)
        .read_to_vec()
        .map_err(describe)?;
    serde_json::from_slice(&bytes).map_err(|error| format!("the answer is not JSON ({error})"))
}

fn describe(error: ureq::Error) -> String {
    match error {
        ureq::Error::Timeout(_) => "timed out".into(),
        other => other.to_string(),
    }
}

fn agent(https_only: bool, route: &Route, options: &Options) -> Result<Agent, String> {
    let config = Agent::config_builder()
        .tls_config(tls::for_https(None, "")?)
        .proxy(route.proxy.clone())
        .timeout_global(Some(options.timeout))
        .https_only(https_only)
        .max_redirects(0)
        .http_status_as_error(false)
        .user_agent(concat!("arfdesk/", env!("CARGO_PKG_VERSION")));
    Ok(config.build().into())
}
