//! Whether a report is about the desk's own networks and domains, and which customer it concerns (RFC 6650 §5.5).

mod answer_file;
mod customer_command;
mod holdings;
mod naming;
mod question;
mod tenure;

use std::{collections::BTreeMap, net::IpAddr, sync::Arc};

use ipnet::IpNet;

use self::holdings::{Holders, Holding, Holdings, Party};
pub use self::{
    answer_file::Answered,
    customer_command::CustomerCommand,
    question::{Answer, Question, accused_hosts, time_of},
    tenure::Tenure,
};
use crate::{
    report::{Event, Report, address},
    text,
};

/// A row of the customers table. One customer may have several.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Customer {
    pub name: String,
    /// It stays the same when the name changes.
    pub id: Option<String>,
    pub networks: Vec<IpNet>,
    pub domains: Vec<String>,
    pub contact: Option<String>,
    /// Who gets a copy of what goes to the contact, such as a reseller.
    pub copies: Option<String>,
    pub tenure: Tenure,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Owner {
    pub customer: Option<String>,
    pub contact: Option<String>,
    /// What makes the report ours. A domain or a header can be forged; a source address hardly.
    pub by: &'static str,
}

/// All that is known about whose an event is.
#[derive(Clone, Debug, Default)]
pub struct Ownership {
    pub owner: Option<Owner>,
    /// Set while it may be a customer's, and we cannot tell.
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The customer command has not answered yet, or has failed.
    Unanswered,
    /// The customers table has dates for its address or domain, and the event has none.
    Undated,
}

impl Ownership {
    fn certain(owner: Option<Owner>) -> Self {
        Self { owner, doubt: None }
    }

    /// `None` when that is unknown.
    pub fn is_ours(&self) -> Option<bool> {
        (self.owner.is_some() || self.doubt.is_none()).then_some(self.owner.is_some())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Owners {
    customers: Vec<Customer>,
    holdings: Holdings,
    /// Each customer by its name in lower case, as the header gives it. The cache's fingerprint needs it ordered.
    names: BTreeMap<String, usize>,
    /// Each customer by each address of its contact, in lower case.
    contacts: BTreeMap<String, usize>,
    /// Each customer by their id. Of several rows, the latest gives the name.
    ids: BTreeMap<String, usize>,
    header: Option<String>,
    pub command: Option<Arc<CustomerCommand>>,
}

impl Owners {
    pub fn new(desk: &Customer, customers: Vec<Customer>, header: Option<String>) -> Self {
        let mut owners = Self {
            header,
            ..Self::default()
        };
        owners.add_party(desk, Party::Desk);
        for (index, customer) in customers.iter().enumerate() {
            owners.add_party(customer, Party::Customer(index));
            for contact in address::list(customer.contact.as_deref().unwrap_or_default()) {
                owners.contacts.insert(contact.to_ascii_lowercase(), index);
            }
            if let Some(id) = &customer.id {
                let chosen = owners.ids.entry(id.clone()).or_insert(index);
                if customer.tenure.from > customers[*chosen].tenure.from {
                    *chosen = index;
                }
            }
            let name = customer.name.to_ascii_lowercase();
            let chosen = owners.names.entry(name).or_insert(index);
            // Of a customer's rows, the latest that has a contact says where to write.
            let rank =
                |row: &Customer| (row.contact.is_some(), row.tenure.from, row.copies.is_some());
            if rank(customer) > rank(&customers[*chosen]) {
                *chosen = index;
            }
        }
        owners.customers = customers;
        owners
    }

    fn add_party(&mut self, row: &Customer, party: Party) {
        let tenure = row.tenure;
        self.holdings
            .add(Holding { party, tenure }, &row.networks, &row.domains);
    }

    pub fn is_configured(&self) -> bool {
        !self.holdings.is_empty() || self.header.is_some() || self.command.is_some()
    }

    /// Whose a report's first event is.
    pub fn ownership_of(&self, report: &Report) -> Ownership {
        let first = report.events.first();
        first.map(|event| self.ownership(event)).unwrap_or_default()
    }

    /// `None` both for what is not ours and for what is unknown. [`Self::ownership`] tells them apart.
    pub fn of_event(&self, event: &Event) -> Option<Owner> {
        self.ownership(event).owner
    }

    /// This uses the answers that the customer command has given, and never runs it.
    pub fn ownership(&self, event: &Event) -> Ownership {
        let configured = self.without_command(event);
        if configured.doubt != Some(Doubt::Unanswered) {
            return configured;
        }
        let answer = || self.command.as_ref()?.answer_to(&Question::about(event)?);
        match answer() {
            Some(answer) => Ownership::certain(self.by_answer(&answer).or(configured.owner)),
            None => configured,
        }
    }

    /// A correction decides first, then the configured header, then the narrowest customer network, then a customer's
    /// domain. What is left is for the command, and only then do the desk's own networks and domains count.
    pub fn without_command(&self, event: &Event) -> Ownership {
        if let Some(name) = &event.customer {
            let owner = (!name.is_empty()).then(|| self.named(name, "a correction"));
            return Ownership::certain(owner);
        }
        if let Some(owner) = self.named_by_header(event) {
            return Ownership::certain(Some(owner));
        }
        let mut ownership = self.by_holdings(event);
        let owner = ownership.owner.as_ref();
        let has_customer = owner.is_some_and(|owner| owner.customer.is_some());
        if !has_customer && self.command.is_some() && Question::about(event).is_some() {
            ownership.doubt = Some(Doubt::Unanswered);
        }
        ownership
    }

    fn by_holdings(&self, event: &Event) -> Ownership {
        let source = event.source_ip.map(IpNet::from).or(event.source_network);
        let by_network = source
            .into_iter()
            .flat_map(|source| self.holdings.of_network(source));
        let hosts = question::accused_hosts(event);
        let by_domain = event
            .sender_domains
            .iter()
            .chain(&hosts)
            .flat_map(|domain| self.holdings.of_domain(domain));
        let claims = by_network
            .map(|holders| (holders, "source IP"))
            .chain(by_domain.map(|holders| (holders, "domain")));
        let time = time_of(event);
        let mut ownership = Ownership::default();
        for (holders, by) in claims {
            if time.is_none() && holders.has_dates() {
                ownership.doubt = Some(Doubt::Undated);
            }
            match holders.at(time) {
                Some(Party::Customer(index)) if ownership.doubt.is_none() => {
                    return Ownership::certain(Some(self.customer_as_owner(index, by)));
                }
                Some(Party::Desk) => {
                    ownership.owner.get_or_insert(Owner {
                        customer: None,
                        contact: None,
                        by,
                    });
                }
                Some(Party::Customer(_)) | None => {}
            }
        }
        // A range that no one party holds whole is the desk's affair if any of it is ours.
        if event
            .source_network
            .is_some_and(|range| self.holdings.has_network_in(range))
        {
            ownership.owner.get_or_insert(Owner {
                customer: None,
                contact: None,
                by: "source IP",
            });
        }
        ownership
    }

    /// The customer that the command has named, if it has named one.
    pub fn by_answer(&self, answer: &Answer) -> Option<Owner> {
        // A kept answer may have a name that the customer has since given up.
        let present_name = answer.id.as_deref().and_then(|id| self.name_with_id(id));
        let name = present_name.as_ref().or(answer.name.as_ref())?;
        Some(self.named(name, "the customer command"))
    }

    fn named_by_header(&self, event: &Event) -> Option<Owner> {
        let name = event
            .original
            .as_ref()?
            .headers
            .text(self.header.as_ref()?)?;
        Some(self.named(&name, "header"))
    }

    /// The table's spelling of the name counts, so that one customer has one case.
    fn named(&self, name: &str, by: &'static str) -> Owner {
        let spelled = self.row_named(name).map_or(name, |row| &row.name);
        Owner {
            customer: Some(text::clip(spelled, 200).to_owned()),
            contact: self.contact_of(name),
            by,
        }
    }

    fn row_named(&self, name: &str) -> Option<&Customer> {
        Some(&self.customers[*self.names.get(&name.to_ascii_lowercase())?])
    }

    /// Where notices to the customer of this name go: by the table, or else by the command's answers.
    pub fn contact_of(&self, name: &str) -> Option<String> {
        let listed = self.row_named(name).and_then(|row| row.contact.clone());
        listed.or_else(|| self.command.as_ref()?.contact_of(name))
    }

    pub fn copies_for(&self, name: &str) -> Vec<String> {
        let copies = self.row_named(name).and_then(|row| row.copies.as_deref());
        address::list(copies.unwrap_or_default())
    }

    /// The table's spelling of a name that it has.
    pub fn listed_name(&self, name: &str) -> Option<&str> {
        Some(&self.row_named(name)?.name)
    }

    /// The id of the customer of this name: by the table, or else by the command's answers.
    pub fn id_of(&self, name: &str) -> Option<String> {
        let listed = self.row_named(name).and_then(|row| row.id.clone());
        listed.or_else(|| self.command.as_ref()?.id_of(name))
    }

    /// The present name of the customer with this id.
    pub fn name_with_id(&self, id: &str) -> Option<String> {
        match self.ids.get(id) {
            Some(&index) => Some(self.customers[index].name.clone()),
            None => self.command.as_ref()?.name_with_id(id),
        }
    }

    /// The names in the customers table.
    pub fn customer_names(&self) -> impl Iterator<Item = &str> {
        self.names
            .values()
            .map(|&index| self.customers[index].name.as_str())
    }

    /// The name of the latest customer with the narrowest network that has `ip`.
    pub fn customer_at(&self, ip: IpAddr) -> Option<String> {
        let answered = || self.command.as_ref()?.customer_at(ip);
        self.latest_customer(self.holdings.of_ip(ip))
            .or_else(answered)
    }

    /// The name of the latest customer that has `domain`, or the nearest domain above it.
    pub fn customer_with_domain(&self, domain: &str) -> Option<String> {
        let answered = || self.command.as_ref()?.customer_with_domain(domain);
        self.latest_customer(self.holdings.of_domain(domain))
            .or_else(answered)
    }

    /// The same by the customers table alone.
    pub fn listed_customer_with_domain(&self, domain: &str) -> Option<String> {
        self.latest_customer(self.holdings.of_domain(domain))
    }

    /// The customer who has this address among their contacts in the table.
    pub fn customer_with_contact(&self, address: &str) -> Option<String> {
        let index = self.contacts.get(&address.to_ascii_lowercase())?;
        Some(self.customers[*index].name.clone())
    }

    /// Whether any row of the customer has this address among its contacts.
    pub fn is_contact_of(&self, name: &str, address: &str) -> bool {
        let rows = self
            .customers
            .iter()
            .filter(|row| row.name.eq_ignore_ascii_case(name));
        let mut contacts =
            rows.flat_map(|row| address::list(row.contact.as_deref().unwrap_or_default()));
        contacts.any(|contact| address::is_same(&contact, address))
    }

    /// Whether the desk or any customer has `ip`.
    pub fn has_address(&self, ip: IpAddr) -> bool {
        self.holdings.of_ip(ip).next().is_some()
    }

    /// Whether the desk or any customer has `domain`, or a domain above it.
    pub fn has_domain(&self, domain: &str) -> bool {
        self.holdings.of_domain(domain).next().is_some()
    }

    fn latest_customer<'a>(&self, claims: impl Iterator<Item = &'a Holders>) -> Option<String> {
        for holders in claims {
            if let Some(Party::Customer(index)) = holders.latest() {
                return Some(self.customers[index].name.clone());
            }
        }
        None
    }

    /// The desk's networks and those of all customers.
    pub fn all_networks(&self) -> Vec<IpNet> {
        self.holdings.all_networks()
    }

    fn customer_as_owner(&self, index: usize, by: &'static str) -> Owner {
        let row = &self.customers[index];
        let present_name = row.id.as_deref().and_then(|id| self.name_with_id(id));
        Owner {
            customer: Some(present_name.unwrap_or_else(|| row.name.clone())),
            contact: row.contact.clone().or_else(|| self.contact_of(&row.name)),
            by,
        }
    }
}

/// A network, or one address as a network.
pub fn parse_network(text: &str) -> Option<IpNet> {
    text.parse().ok().or_else(|| {
        text.parse::<IpAddr>()
            .ok()
            .map(|ip| ip.to_canonical().into())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Category;

    fn customer_of(event: &Event) -> Option<String> {
        let bolt = Customer {
            name: "Bolt".into(),
            domains: vec!["bolt.example".into()],
            ..Customer::default()
        };
        Owners::new(&Customer::default(), vec![bolt], None)
            .of_event(event)?
            .customer
    }

    #[test]
    fn only_an_event_with_nothing_but_a_url_goes_by_its_host() {
        let page = Event {
            category: Some(Category::Phishing),
            reported_uris: vec!["https://WWW.bolt.example/login".into()],
            ..Event::default()
        };
        assert_eq!(customer_of(&page).as_deref(), Some("Bolt"));

        let spam = Event {
            category: Some(Category::Spam),
            ..page.clone()
        };
        let sent_by_a_stranger = Event {
            source_ip: "203.0.113.77".parse().ok(),
            ..page
        };
        assert_eq!(customer_of(&spam), None);
        assert_eq!(customer_of(&sent_by_a_stranger), None);
    }
}
