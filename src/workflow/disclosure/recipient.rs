//! Checks that a forward or a notice goes to the customer whom it is about, and that confidential mail goes to none.

use jiff::Timestamp;

use crate::{
    compose::{
        Composed, Draft, Item, Party, Purpose,
        checks::{Check, Level},
        values,
    },
    config::Config,
    index::owners::Owners,
    report::{Report, address, parties},
};

/// Whom a mail is about, as far as that is known.
#[derive(Default)]
struct Concerned {
    name: Option<String>,
    contact: Option<String>,
}

/// One check for each recipient that is not known to be the customer's.
pub fn checks(config: &Config, draft: &Draft, item: &Item, composed: &Composed) -> Vec<Check> {
    let owners = &config.index.owners;
    let purpose = draft.purpose;
    let copies = copies(config, draft);
    let mut recipients = composed
        .recipients
        .iter()
        .filter(|recipient| !copies.contains(recipient));
    let concerned = match purpose {
        Purpose::Report if item.is_confidential => {
            return confidential_checks(&composed.recipients, &composed.sender, owners);
        }
        Purpose::Reply if item.is_confidential => {
            return confidential_reply_checks(config, item, &composed.recipients, &composed.sender);
        }
        Purpose::Report | Purpose::Reply => return Vec::new(),
        Purpose::Forward if recipients.all(|recipient| is_among(recipient, &item.to)) => {
            return Vec::new();
        }
        Purpose::Forward => Concerned::by_forward(item),
        Purpose::Notice => Concerned::by_notice(item, owners),
        Purpose::Message if draft.is_for_customer() => Concerned::by_message(item, owners),
        Purpose::Message => return outsider_checks(item, composed, owners),
    };
    let mut checks = Vec::new();
    for recipient in &composed.recipients {
        if concerned.has_address(recipient, owners) || copies.contains(recipient) {
            continue;
        }
        checks.extend(match customer_behind(recipient, &composed.sender, owners) {
            Some(other) => Some(other_customer(recipient, &other, &concerned, purpose)),
            None => not_the_contact(recipient, &concerned, purpose),
        });
    }
    checks
}

/// Whom the customers table names for a copy. They get one only when the mail goes to the customer's own contact.
pub fn copies(config: &Config, draft: &Draft) -> Vec<String> {
    let owners = &config.index.owners;
    let customer = draft.items.first().and_then(Item::customer);
    let Some(customer) = customer.filter(|_| draft.is_for_customer() && draft.redact) else {
        return Vec::new();
    };
    let contacts = address::list(&owners.contact_of(customer).unwrap_or_default());
    let mut copies = owners.copies_for(customer);
    copies.retain(|copy| {
        contacts.iter().any(|contact| is_among(contact, &draft.to)) && !is_among(copy, &draft.to)
    });
    copies
}

/// For a message to a reporter or a third party. What it quotes and whom it names was chosen for one address.
fn outsider_checks(item: &Item, composed: &Composed, owners: &Owners) -> Vec<Check> {
    let Some(message) = item.message() else {
        return Vec::new();
    };
    if !composed
        .recipients
        .iter()
        .all(|recipient| is_among(recipient, &message.addressee))
    {
        return vec![Check {
            name: "other-recipient",
            level: Level::Block,
            message: format!(
                "This mail continues the thread with {}. To write to someone else, start a new one",
                message.addressee
            ),
        }];
    }
    match message.party {
        Party::Other if item.is_confidential => {
            confidential_checks(&composed.recipients, &composed.sender, owners)
        }
        _ => Vec::new(),
    }
}

impl Concerned {
    /// Whoever has answered for the customer from their own domain needs no warning.
    fn by_message(item: &Item, owners: &Owners) -> Self {
        let name = item.customer().map(str::to_owned);
        let mut contacts = address::list(
            &name
                .as_ref()
                .and_then(|name| owners.contact_of(name))
                .unwrap_or_default(),
        );
        let addressee = item.message().map_or("", |message| &message.addressee);
        if !is_among(addressee, &contacts.join(", "))
            && contacts
                .iter()
                .any(|contact| parties::is_same_organisation(contact, addressee))
        {
            contacts.push(addressee.to_owned());
        }
        let contact = Some(contacts.join(", ")).filter(|contact| !contact.is_empty());
        Self { name, contact }
    }

    /// A forward's item keeps the customer's contact, whatever is typed in To.
    fn by_forward(item: &Item) -> Self {
        let contact = Some(item.to.clone()).filter(|contact| !contact.is_empty());
        let name = item.customer().map(str::to_owned);
        Self {
            name: name.or_else(|| contact.clone()),
            contact,
        }
    }

    fn by_notice(item: &Item, owners: &Owners) -> Self {
        let Some(notice) = item.notice() else {
            return Self::default();
        };
        Self {
            name: Some(notice.offender.clone()),
            contact: owners.contact_of(&notice.offender),
        }
    }

    /// Whether it is their contact, or at one of their domains and no other customer's contact.
    fn has_address(&self, recipient: &str, owners: &Owners) -> bool {
        if self
            .contact
            .as_ref()
            .is_some_and(|contact| is_among(recipient, contact))
        {
            return true;
        }
        let holder = customer_with_contact(recipient, owners)
            .or_else(|| owners.customer_with_domain(&address::domain_of(recipient)));
        holder.is_some() && holder == self.name
    }
}

/// Whoever wrote a confidential mail may be answered, even a customer. Its Reply-To may name anybody, and so needs no
/// check only if it is no customer's.
pub(super) fn confidential_reply_checks(
    config: &Config,
    item: &Item,
    recipients: &[String],
    sender: &str,
) -> Vec<Check> {
    let report = Report::read(
        item.original.clone(),
        &config.index.reader,
        Timestamp::now(),
    );
    let writers = [
        report.carrier.headers.address("From"),
        report.facts.reporter.clone(),
    ];
    let is_writer = |recipient: &str| {
        writers
            .iter()
            .flatten()
            .any(|writer| address::is_same(writer, recipient))
    };
    let mut others = recipients.to_vec();
    others.retain(|recipient| !is_writer(recipient));
    let reply_address = report.reply_address().unwrap_or_default();
    let goes_where_asked = others
        .iter()
        .all(|other| address::is_same(other, &reply_address));
    let mut checks = confidential_checks(&others, sender, &config.index.owners);
    checks.retain(|check| check.level == Level::Block || !goes_where_asked);
    checks
}

/// Mail about a confidential mail may go to a hotline or another provider, but to no customer.
fn confidential_checks(recipients: &[String], sender: &str, owners: &Owners) -> Vec<Check> {
    // Whoever gets copies of a customer's notices is on the customer's side.
    let gets_copies = |recipient: &str| {
        let is_theirs = |name: &&str| is_among(recipient, &owners.copies_for(name).join(", "));
        let name = owners.customer_names().find(is_theirs)?;
        Some(format!("{recipient} gets copies for {name}, who"))
    };
    let customer = recipients.iter().find_map(|recipient| {
        customer_behind(recipient, sender, owners).or_else(|| gets_copies(recipient))
    });
    let (level, message) = match customer {
        Some(name) => (
            Level::Block,
            format!("This mail is confidential, and {name} is a customer"),
        ),
        None => (
            Level::Warning,
            "This mail is confidential; make sure that the recipient may see it".into(),
        ),
    };
    vec![Check {
        name: "confidential",
        level,
        message,
    }]
}

fn other_customer(recipient: &str, other: &str, concerned: &Concerned, purpose: Purpose) -> Check {
    let about = concerned.name.as_deref().unwrap_or("no known customer");
    // A script may name anyone with `case notify --to`, such as a reseller, so a notice is only warned of.
    let is_stopped = purpose == Purpose::Forward && concerned.name.is_some();
    let mut message = format!("{recipient} belongs to {other}, and this is about {about}");
    if is_stopped {
        message += ". If the customer is wrong, correct the report";
    }
    Check {
        name: "other-customer",
        level: if is_stopped {
            Level::Block
        } else {
            Level::Warning
        },
        message,
    }
}

fn not_the_contact(recipient: &str, concerned: &Concerned, purpose: Purpose) -> Option<Check> {
    let name = concerned.name.as_ref()?;
    let message = match &concerned.contact {
        Some(contact) => {
            format!("This is about {name}, whose contact is {contact} and not {recipient}")
        }
        // The one To of a batch of forwards gets every customer's mail. A notice has a To of its own.
        None if purpose == Purpose::Forward => {
            format!("This is about {name}, and {recipient} is not known to be theirs")
        }
        None => return None,
    };
    Some(Check {
        name: "not-the-contact",
        level: Level::Warning,
        message,
    })
}

/// The customer whose contact or domain the address has. The sender's own domain has colleagues, whoever else lists it.
fn customer_behind(recipient: &str, sender: &str, owners: &Owners) -> Option<String> {
    let domain = address::domain_of(recipient);
    let by_domain = owners
        .customer_with_domain(&domain)
        .filter(|_| domain != address::domain_of(sender));
    customer_with_contact(recipient, owners).or(by_domain)
}

fn customer_with_contact(recipient: &str, owners: &Owners) -> Option<String> {
    let is_theirs = |name: &&str| {
        let contact = owners.contact_of(name);
        contact.is_some_and(|contact| is_among(recipient, &contact))
    };
    owners.customer_names().find(is_theirs).map(str::to_owned)
}

/// A contact may have a display name, and several addresses.
fn is_among(recipient: &str, contact: &str) -> bool {
    let mailboxes = values::mailboxes(contact).unwrap_or_default();
    mailboxes
        .iter()
        .any(|mailbox| address::is_same(&mailbox.address, recipient))
}
