//! Checks of a desk on PostgreSQL: the connection, TLS and the schema.

use super::finding::Finding::{self, Fine, Fix, Note};
use crate::desk::{self, Location, Transport};

pub fn check(location: &Location, transport: Transport) -> Vec<Finding> {
    let inspection = match desk::inspect_server(location) {
        Ok(inspection) => inspection,
        Err(error) => return vec![Fix(error.to_string())],
    };
    let way = match transport {
        Transport::VerifiedTls => "over TLS, with a verified certificate",
        Transport::PlainLoopback => "on loopback, without TLS",
        Transport::Socket => "through a socket",
    };
    let schema = match inspection.format {
        _ if !inspection.may_write => Fix("this user cannot write there; make it the owner of the database, on a server that is not read-only".into()),
        0 => Note("it holds no desk yet; the first change creates one".into()),
        format => Fine(format!("the desk has format {format}")),
    };
    vec![Fine(format!("connected to {location} {way}")), schema]
}
