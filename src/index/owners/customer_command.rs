//! The desk's customer command, and all that it has answered. `workflow::customer_lookup` runs it.

use std::{
    fmt,
    hash::Hash,
    net::IpAddr,
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{
    answer_file::{AnswerFile, Answered},
    question::{Answer, Question},
};
use crate::disk;

/// Only [`Self::refresh`] and [`Self::keep`] touch the disk.
pub struct CustomerCommand {
    pub line: String,
    pub time_limit: Duration,
    file: Mutex<AnswerFile>,
    known: Mutex<Known>,
}

/// The cache's fingerprint is taken from this text, so the answers are not in it.
impl fmt::Debug for CustomerCommand {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "CustomerCommand({:?})", self.line)
    }
}

#[derive(Default)]
struct Known {
    is_loaded: bool,
    /// By a hash of the question, since there may be millions.
    by_question: HashMap<u128, Arc<Answer>>,
    distinct: HashSet<Arc<Answer>>,
    by_ip: HashMap<IpAddr, Arc<Answer>>,
    by_domain: HashMap<String, Arc<Answer>>,
    /// By the customer's name in lower case.
    contacts: HashMap<String, String>,
    /// By the customer's name in lower case.
    ids: HashMap<String, String>,
    /// The name that was given last with each id.
    names: HashMap<String, String>,
    renamings: usize,
}

impl Known {
    /// The first answer to a question stands, so that an event never changes its case by itself.
    fn add(&mut self, Answered { question, answer }: Answered) {
        let key = key_of(&question);
        if self.by_question.contains_key(&key) {
            return;
        }
        if let (Some(name), Some(contact)) = (&answer.name, &answer.contact) {
            self.contacts
                .insert(name.to_ascii_lowercase(), contact.clone());
        }
        if let (Some(name), Some(id)) = (&answer.name, &answer.id) {
            self.ids.insert(name.to_ascii_lowercase(), id.clone());
            let former = self.names.insert(id.clone(), name.clone());
            self.renamings += usize::from(former.is_some_and(|former| former != *name));
        }
        let answer = Arc::clone(self.distinct.get_or_insert(Arc::new(answer)));
        if answer.name.is_some() {
            // With an address in the question, the domain may be anyone's, such as a forged sender's.
            if let Some(ip) = question.ip {
                self.by_ip.insert(ip, Arc::clone(&answer));
            } else if let Some(domain) = question.domain {
                self.by_domain.insert(domain, Arc::clone(&answer));
            }
        }
        self.by_question.insert(key, answer);
    }
}

fn key_of(question: &Question) -> u128 {
    let mut hasher = Xxh3::new();
    question.hash(&mut hasher);
    hasher.digest128()
}

impl CustomerCommand {
    /// Each command line has its own file of answers in `directory`.
    pub fn new(line: String, time_limit: Duration, directory: &Path) -> Self {
        let name = format!("{:016x}.jsonl", xxh3_64(line.as_bytes()));
        Self {
            line,
            time_limit,
            file: Mutex::new(AnswerFile::at(directory.join(name))),
            known: Mutex::default(),
        }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn file(&self) -> MutexGuard<'_, AnswerFile> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the answers that earlier runs and other processes have kept.
    pub fn refresh(&self) -> disk::Result<()> {
        let outcome = self.file().read_more(|answered| self.known().add(answered));
        self.known().is_loaded = true;
        outcome
    }

    /// The answers count for this process even if they cannot be written.
    pub fn keep(&self, answers: Vec<Answered>) -> disk::Result<()> {
        let written = self.file().append(&answers);
        // Another process may have been answered first, and then its answers stand.
        let outcome = written.and_then(|()| self.refresh());
        for answered in answers {
            self.known().add(answered);
        }
        outcome
    }

    /// How many questions are answered. `None` until the kept answers have been read.
    pub fn answer_count(&self) -> Option<usize> {
        let known = self.known();
        known.is_loaded.then(|| known.by_question.len())
    }

    pub fn answer_to(&self, question: &Question) -> Option<Arc<Answer>> {
        let key = key_of(question);
        self.known().by_question.get(&key).cloned()
    }

    /// The contact that it gave last for this customer.
    pub fn contact_of(&self, name: &str) -> Option<String> {
        let name = name.to_ascii_lowercase();
        self.known().contacts.get(&name).cloned()
    }

    /// How often a known id has come with another name.
    pub fn renamings(&self) -> usize {
        self.known().renamings
    }

    pub fn id_of(&self, name: &str) -> Option<String> {
        self.known().ids.get(&name.to_ascii_lowercase()).cloned()
    }

    pub fn name_with_id(&self, id: &str) -> Option<String> {
        self.known().names.get(id).cloned()
    }

    pub fn customer_at(&self, ip: IpAddr) -> Option<String> {
        self.known().by_ip.get(&ip)?.name.clone()
    }

    pub fn customer_with_domain(&self, domain: &str) -> Option<String> {
        self.known().by_domain.get(domain)?.name.clone()
    }
}
