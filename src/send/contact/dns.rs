//! The look-ups that go by DNS: the Abusix contact zone, and DKIM keys.

use std::net::IpAddr;

use mail_auth::{
    AuthenticatedMessage, DkimResult, MessageAuthenticator,
    hickory_resolver::{
        config::{NameServerConfig, ResolverConfig, ResolverOpts},
        proto::rr::RData,
        system_conf::read_system_conf,
    },
};

use super::{Options, cache, cfbl::Signature};
use crate::{compose::to_crlf, report::mime::Entity};

/// Each signature costs a query to a name that the sender chose.
const MOST_SIGNATURES: usize = 10;

/// Runs one job with a resolver, within the time limit.
fn resolve<T>(
    options: &Options,
    job: impl AsyncFnOnce(&MessageAuthenticator) -> Result<T, String>,
) -> Result<T, String> {
    let (config, mut settings) = match options.resolver {
        None => read_system_conf()
            .map_err(|error| format!("no system resolver ({error}); set lookup.resolver"))?,
        Some(address) => {
            let mut server = NameServerConfig::udp_and_tcp(address.ip());
            server
                .connections
                .iter_mut()
                .for_each(|connection| connection.port = address.port());
            (
                ResolverConfig::from_name_servers(vec![server]),
                ResolverOpts::default(),
            )
        }
    };
    settings.timeout = options.timeout;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(|error| error.to_string())?;
    runtime.block_on(async {
        let resolver =
            MessageAuthenticator::new(config, settings).map_err(|error| error.to_string())?;
        tokio::time::timeout(options.timeout, job(&resolver))
            .await
            .map_err(|_| "timed out".to_owned())?
    })
}

pub fn abuse_contacts(ip: IpAddr, options: &Options) -> Result<Vec<String>, String> {
    let labels: Vec<String> = match ip {
        IpAddr::V4(v4) => v4.octets().iter().rev().map(u8::to_string).collect(),
        IpAddr::V6(v6) => crate::text::hex(&v6.octets())
            .chars()
            .rev()
            .map(String::from)
            .collect(),
    };
    let name = format!(
        "{}.{}.",
        labels.join("."),
        options.abusix_zone.trim_matches('.')
    );
    let ask = async |resolver: &MessageAuthenticator| match resolver
        .resolver()
        .txt_lookup(name.as_str())
        .await
    {
        Ok(lookup) => {
            let records = lookup
                .answers()
                .iter()
                .filter_map(|record| match &record.data {
                    RData::TXT(txt) => {
                        Some(String::from_utf8_lossy(&txt.txt_data.concat()).into_owned())
                    }
                    _ => None,
                });
            Ok(records
                .collect::<Vec<_>>()
                .join(",")
                .split(',')
                .take(16)
                .map(str::to_owned)
                .collect())
        }
        Err(error) if error.is_no_records_found() => Ok(Vec::new()),
        Err(error) => Err(error.to_string()),
    };
    cache::through(options, &format!("{name} {:?}", options.resolver), || {
        resolve(options, ask)
    })
}

/// The original's signatures that verify. If that cannot be known, the cause goes to `failures`.
pub fn verify_dkim(
    original: &Entity,
    options: &Options,
    failures: &mut Vec<String>,
) -> Vec<Signature> {
    if !(1..=MOST_SIGNATURES).contains(&original.headers.all("DKIM-Signature").count()) {
        return Vec::new();
    }
    let bytes = to_crlf(&original.raw);
    let Some(message) = AuthenticatedMessage::parse(&bytes) else {
        return Vec::new();
    };
    let mut causes = Vec::new();
    let verified = resolve(options, async |resolver| {
        let mut verified = Vec::new();
        for output in resolver.verify_dkim(&message).await {
            match (output.result(), output.signature()) {
                (DkimResult::Pass, Some(signature)) => verified.push(Signature {
                    domain: signature.d.to_lowercase(),
                    signed_fields: signature.h.clone(),
                }),
                (DkimResult::TempError(error), _) => causes.push(error.to_string()),
                _ => {}
            }
        }
        Ok(verified)
    });
    failures.extend(
        causes
            .iter()
            .chain(verified.as_ref().err())
            .take(1)
            .map(|cause| format!("The DKIM key look-up got no answer: {cause}")),
    );
    verified.unwrap_or_default()
}
