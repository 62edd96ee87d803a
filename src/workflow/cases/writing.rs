//! Drafts a blank mail in a case, in the thread that we have with its recipient.

use jiff::Timestamp;

use super::{
    acknowledging::MOST_MAILS,
    actions::Planner,
    casework::Casework,
    conversation::Conversation,
    notifying::{self, Refusal},
    own_mail,
    snapshot::CaseSnapshot,
};
use crate::{
    compose::{
        CaseMail, CaseMessage, Draft, Item, MessageKind, Party, Purpose, Screening, Thread, in_utc,
        threading, values,
    },
    content_id::ContentId,
    desk::{
        Decisions,
        cases::{CaseId, Reply, ReplyKind},
    },
    index::{
        cases::{
            Case,
            reporters::{Reporter, Reporters},
        },
        columns::Column,
        ids::EventId,
    },
    mailbox::handle::Handle,
    report::{Report, address},
    sorting::Sorting,
    text::{self, counted},
    workflow::{disclosure::Exhibits, drafts::composing},
};

/// The names that a text must not give away are taken from this many of the latest reports.
const MOST_REPORTS_READ: usize = 200;
const LONGEST_QUOTATION: usize = 16 << 10;
const LONGEST_SUBJECT: usize = 300;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Addressee {
    Customer,
    /// Each gets a mail of their own.
    Reporters,
    /// It may turn out to be the customer's or a reporter's.
    Address(String),
    /// Whoever has written this mail of the case.
    WriterOf(ContentId),
}

/// What the index knows of a case, taken while the table is held.
struct Writer<'a> {
    casework: Casework<'a>,
    decisions: &'a Decisions,
    case: Case,
    snapshot: CaseSnapshot,
    reporters: Reporters,
    /// Whoever has reported, or has received what was reported, in lower case.
    complainants: Vec<String>,
    reports: Vec<ContentId>,
    /// The latest reports and the follow-ups, each with the place of one of its events in the case.
    samples: Vec<(Handle, usize)>,
}

/// The draft has no recipient if the customer has no contact. Nothing is stored about it.
pub fn draft(casework: Casework, id: CaseId, addressee: &Addressee) -> Result<Draft, Refusal> {
    notifying::catch_up(casework)?;
    let decisions = casework.desk.decisions();
    let writer = casework.with_planner(|planner| {
        let (case, events) = planner.find(id).map_err(Refusal::Trouble)?;
        Ok::<_, Refusal>(Writer::new(casework, &decisions, planner, case, events))
    })?;
    let items = match addressee {
        Addressee::Customer => vec![writer.to_customer(None)?],
        Addressee::Reporters => writer.to_reporters()?,
        Addressee::Address(typed) => vec![writer.to_address(typed)?],
        Addressee::WriterOf(message) => vec![writer.to_writer_of(*message)?],
    };
    let mut draft = composing::draft(casework.config, Purpose::Message, items);
    draft.redact = draft.party() != Some(Party::Reporter);
    Ok(draft)
}

/// The mail that we should answer first: that of whoever has waited longest, or the customer's last answer.
pub fn mail_to_answer<'a>(case: &Case, decisions: &'a Decisions) -> Option<&'a Reply> {
    let record = case.record.as_deref()?;
    let records = case.ids().filter_map(|id| decisions.cases().record(id));
    let mut replies: Vec<_> = records.flat_map(|record| record.stored_replies()).collect();
    replies.order_by(|(at, _)| *at);
    let mut latest_first = replies.into_iter().rev().map(|(_, reply)| reply);
    if let Some(waiting) = record.waiting_for_us.first() {
        return latest_first.find(|reply| reply.from == *waiting);
    }
    latest_first.find(|reply| record.is_answered && record.kind_of(reply) == ReplyKind::Answer)
}

impl<'a> Writer<'a> {
    fn new(
        casework: Casework<'a>,
        decisions: &'a Decisions,
        planner: &Planner,
        case: &Case,
        events: &[EventId],
    ) -> Self {
        let table = planner.table;
        let mut complainants = Vec::new();
        for column in [Column::Reporter, Column::Recipient] {
            let addresses = events
                .iter()
                .flat_map(|&event| table.text(event, column).lines());
            complainants.extend(addresses.map(str::to_lowercase));
        }
        let follow_ups = case
            .ids()
            .filter_map(|id| planner.book.record(id))
            .flat_map(|record| record.replies());
        let follow_ups: Vec<_> = follow_ups
            .filter(|reply| reply.kind == ReplyKind::FromReporter)
            .collect();
        complainants.extend(follow_ups.iter().map(|reply| reply.from.to_lowercase()));
        let follow_ups: Vec<_> = follow_ups.iter().map(|reply| reply.message).collect();
        let follow_ups = own_mail::messages_with(table, &follow_ups).into_iter();
        complainants.sort_unstable();
        complainants.dedup();
        let mut latest: Vec<_> = table.first_of_each_message(events).collect();
        latest.order_by(|&event| std::cmp::Reverse(table.event(event).reported));
        let samples = latest.iter().take(MOST_REPORTS_READ).map(|&event| {
            let message = table.message_of(event);
            (table.handle(message), table.place_in_message(event))
        });
        Self {
            casework,
            decisions,
            case: case.clone(),
            snapshot: CaseSnapshot::for_message(planner, case),
            reporters: Reporters::of(table, events),
            complainants,
            reports: table.contents_of(events),
            samples: samples
                .chain(follow_ups.map(|message| (table.handle(message), 0)))
                .collect(),
        }
    }

    fn contact(&self) -> Option<String> {
        let customer = self.case.offender().customer();
        let listed = customer.and_then(|name| self.casework.config.index.owners.contact_of(name));
        listed.or_else(|| Some(self.case.record.as_ref()?.known_recipients()?.join(", ")))
    }

    /// `to` is another address of theirs than the contact.
    fn to_customer(&self, to: Option<&str>) -> Result<Item, Refusal> {
        if let Some(ground) = self.case.confidential() {
            return Err(Refusal::NothingToSay(format!(
                "Case {} is confidential ({}), so its customer gets no mail",
                self.case.id,
                ground.in_words()
            )));
        }
        let to = to
            .map(str::to_owned)
            .or_else(|| self.contact())
            .unwrap_or_default();
        let conversation = Conversation::with_customer(&self.case, self.decisions.cases());
        self.screened(self.item(Party::Customer, &to, &conversation, None))
    }

    fn to_reporters(&self) -> Result<Vec<Item>, Refusal> {
        let id = self.case.id;
        let people = &self.reporters.people;
        if people.len() > MOST_MAILS {
            return Err(Refusal::Trouble(format!(
                "Case {id} has more than {MOST_MAILS} reporters"
            )));
        }
        let left_out = counted(self.reporters.by_programs, "report");
        let left_out = format!("{left_out} from feedback loops, feeds or no-reply addresses");
        let mut items: Vec<Item> = Vec::new();
        for person in people {
            let item = self.to_reporter(&person.address, Some(person))?;
            if !items
                .iter()
                .any(|earlier| address::is_same(&earlier.to, &item.to))
            {
                items.push(item);
            }
        }
        let Some(first) = items.first_mut().and_then(|item| item.case.as_mut()) else {
            return Err(Refusal::NothingToSay(format!(
                "Case {id} has no reporter to write to; it has {left_out}"
            )));
        };
        if self.reporters.by_programs > 0 {
            first.omissions.push(format!("Left out: {left_out}"));
        }
        Ok(items)
    }

    fn to_reporter(&self, address: &str, person: Option<&Reporter>) -> Result<Item, Refusal> {
        let report = person.map(|person| self.read(&person.handle)).transpose()?;
        let conversation = Conversation::with_address(&self.case, self.decisions.cases(), address);
        let by_reply = conversation
            .last_reply()
            .and_then(|reply| reply.header.reply_to.clone());
        let to = by_reply.or_else(|| report.as_ref()?.reply_address());
        let mut item = self.item(
            Party::Reporter,
            to.as_deref().unwrap_or(address),
            &conversation,
            report.as_ref(),
        );
        if let Some(message) = item.case.as_mut().and_then(|mail| mail.message.as_mut()) {
            message.reporter = Some(address.to_owned());
        }
        Ok(item)
    }

    fn to_address(&self, typed: &str) -> Result<Item, Refusal> {
        let mailboxes = values::mailboxes(typed).map_err(Refusal::Trouble)?;
        let owners = &self.casework.config.index.owners;
        let contacts = address::list(&self.contact().unwrap_or_default());
        let is_customers = |address: &str| {
            let holder = owners
                .customer_with_contact(address)
                .or_else(|| owners.customer_with_domain(&address::domain_of(address)));
            contacts
                .iter()
                .any(|contact| address::is_same(contact, address))
                || holder.is_some_and(|name| Some(name.as_str()) == self.case.offender().customer())
        };
        if mailboxes
            .iter()
            .any(|mailbox| is_customers(&mailbox.address))
        {
            return self.to_customer(Some(typed));
        }
        let [only] = mailboxes.as_slice() else {
            return self.screened(self.item(Party::Other, typed, &Conversation::default(), None));
        };
        let address = only.address.as_str();
        let mut people = self.reporters.people.iter();
        let person = people.find(|person| address::is_same(&person.address, address));
        if person.is_some() || self.complainants.contains(&address.to_lowercase()) {
            return self.to_reporter(address, person);
        }
        let conversation = Conversation::with_address(&self.case, self.decisions.cases(), address);
        self.screened(self.item(Party::Other, typed, &conversation, None))
    }

    fn to_writer_of(&self, message: ContentId) -> Result<Item, Refusal> {
        let records = self
            .case
            .ids()
            .filter_map(|id| self.decisions.cases().record(id));
        let reply = records
            .flat_map(|record| record.replies())
            .find(|reply| reply.message == message);
        let reply = reply.ok_or_else(|| {
            Refusal::Trouble(format!("That mail has yet to join case {}", self.case.id))
        })?;
        let to = reply.header.reply_to.as_ref().unwrap_or(&reply.from);
        let mut item = match reply.kind {
            ReplyKind::Bounce | ReplyKind::Delay => return self.to_customer(None),
            ReplyKind::Answer | ReplyKind::AutoReply => self.to_customer(Some(to))?,
            ReplyKind::FromReporter | ReplyKind::FromStranger => {
                self.to_reporter(&reply.from, None)?
            }
            ReplyKind::FromOther => self.to_address(to)?,
        };
        // The mail that was chosen need not be their last.
        if let Some(mail) = item
            .case
            .as_mut()
            .filter(|_| !reply.header.references.is_empty())
        {
            mail.thread.references.clone_from(&reply.header.references);
            if let Some(written) = &mut mail.message {
                written.quotation = self.quotation_of(reply);
            }
        }
        Ok(item)
    }

    /// A reporter's `report` starts the thread, unless the conversation has gone on since.
    fn item(
        &self,
        party: Party,
        to: &str,
        conversation: &Conversation,
        report: Option<&Report>,
    ) -> Item {
        let mut thread = conversation.thread();
        let mut quotation = conversation
            .last_reply()
            .map(|reply| self.quotation_of(reply));
        let mut turns = conversation.0.iter().rev();
        let is_receipt = |reply: &Reply| reply.kind == ReplyKind::AutoReply;
        let last =
            turns.find(|turn| !turn.subject.is_empty() && !turn.reply.is_some_and(is_receipt));
        let mut subject = last.map(|turn| turn.subject.to_owned());
        if let Some(report) = report {
            let headers = &report.carrier.headers;
            if thread.references.is_empty() {
                thread = Thread {
                    references: threading::references_for_answer_to(headers),
                    ticket_tag: None,
                };
            }
            subject = subject.or_else(|| headers.text("Subject"));
            let date = report.facts.report_date.unwrap_or_else(Timestamp::now);
            quotation = quotation.or_else(|| Some(quote(to, date, &report.own_words())));
        }
        Item {
            original_key: format!(
                "mail-{}-{}",
                self.case.id,
                Timestamp::now().as_microsecond()
            ),
            subject: self.subject(party, subject.as_deref()),
            to: to.to_owned(),
            is_confidential: self.case.confidential().is_some(),
            case: Some(CaseMail {
                case: self.case.id.to_string(),
                notice: None,
                message: Some(CaseMessage {
                    party,
                    kind: MessageKind::Written,
                    addressee: to.to_owned(),
                    quotation: quotation.unwrap_or_default(),
                    ..CaseMessage::default()
                }),
                thread,
                answer_within: Some(
                    self.casework
                        .config
                        .index
                        .cases
                        .time_to_answer(self.case.category()),
                ),
                omissions: Vec::new(),
                snapshot: self.snapshot.stored(),
            }),
            ..Item::default()
        }
    }

    /// Only the customer is told in the subject whom the case is about.
    fn subject(&self, party: Party, answered: Option<&str>) -> String {
        let category = self.case.category().name();
        let mut subject = match answered.map(|subject| text::clip(subject, LONGEST_SUBJECT)) {
            Some(answered) if text::strip_word(answered, "re:").is_some() => answered.to_owned(),
            Some(answered) => format!("Re: {answered}"),
            None if party == Party::Customer => {
                format!("Abuse case: {category}, {}", self.case.offender().name())
            }
            None => "Abuse case".to_owned(),
        };
        let token = format!("[case {}]", self.case.id);
        if !subject.contains(&token) {
            subject += &format!(" {token}");
        }
        subject.replace(char::is_control, " ")
    }

    fn quotation_of(&self, reply: &Reply) -> String {
        let table = self.casework.table.read_at_length();
        let found = own_mail::messages_with(&table, &[reply.message])
            .first()
            .map(|&message| table.handle(message));
        drop(table);
        let whole = found.and_then(|handle| Some(self.read(&handle).ok()?.response_in_full()));
        quote(
            &reply.from,
            reply.date,
            whole.as_deref().unwrap_or(&reply.excerpt),
        )
    }

    fn read(&self, handle: &Handle) -> Result<Report, Refusal> {
        let bytes = handle.read().map_err(Refusal::trouble)?;
        Ok(self
            .casework
            .config
            .index
            .read_corrected(Ok(bytes), self.decisions)
            .report)
    }

    /// Gives the item what the checks of a notice need: whom it must not name, and what must still hold when it leaves.
    fn screened(&self, mut item: Item) -> Result<Item, Refusal> {
        let config = self.casework.config;
        let key = composing::redaction_key(&config.redaction_key_file).map_err(Refusal::trouble)?;
        let mut exhibits = Exhibits::for_customer(self.case.offender().customer(), config, &key);
        exhibits
            .premises
            .set_reports(self.reports.iter().copied(), self.decisions);
        for (handle, place) in &self.samples {
            // A report that has just been moved only makes the check of names a little weaker.
            if let Ok(report) = self.read(handle) {
                exhibits.add(&report, &Vec::from_iter(report.events.get(*place)));
            }
        }
        let gathered = exhibits.gathered();
        if let Some(message) = item.case.as_mut().and_then(|mail| mail.message.as_mut()) {
            message.complainants = [gathered.complainants, self.complainants.clone()].concat();
        }
        item.screening = Some(Screening {
            summary: "Your text, and nothing of the reports".into(),
            warnings: Vec::new(),
            their_words: String::new(),
            ..gathered.screening
        });
        Ok(item)
    }
}

fn quote(writer: &str, date: Timestamp, words: &str) -> String {
    if words.trim().is_empty() {
        return String::new();
    }
    let lines = text::safe_lines(text::clip(words, LONGEST_QUOTATION)).replace('\n', "\n> ");
    format!(
        "On {}, {} wrote:\n> {lines}",
        in_utc(date),
        text::safe(writer)
    )
}
