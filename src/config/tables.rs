//! The desk's two tables: its customers, and its contacts at other networks.

use std::path::Path;

use super::{
    Error,
    file::{domain, network},
    sheet::{self, list},
};
use crate::{compose::values, index::owners::Customer, report::fields, send::contact::Contact};

pub fn customers(path: &Path) -> Result<Vec<Customer>, Error> {
    sheet::read(
        path,
        ["name", "networks", "domains", "contact"],
        |[name, networks, domains, contact]| {
            if name.is_empty() {
                return Err("this customer has no name".into());
            }
            let contact = (!contact.is_empty())
                .then(|| values::mailboxes(&contact.replace(';', ",")))
                .transpose()?;
            Ok(Customer {
                name: name.clone(),
                networks: list(networks, network)?,
                domains: list(domains, domain)?,
                contact: contact.map(|listed| {
                    listed
                        .into_iter()
                        .map(|mailbox| mailbox.address)
                        .collect::<Vec<_>>()
                        .join(", ")
                }),
            })
        },
    )
}

pub fn contacts(path: &Path) -> Result<Vec<Contact>, Error> {
    let kind = |name: &str| {
        fields::feedback_type(name)
            .map(|known| known.name.to_owned())
            .ok_or_else(|| format!("`{name}` is not a feedback type"))
    };
    sheet::read(
        path,
        ["contact", "networks", "domains", "types"],
        |[contact, networks, domains, types]| {
            Ok(Contact {
                address: values::mailbox(contact)?.address,
                networks: list(networks, network)?,
                domains: list(domains, domain)?,
                types: list(types, kind)?,
            })
        },
    )
}
