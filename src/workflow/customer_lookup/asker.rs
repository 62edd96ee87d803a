//! Puts questions to the customer command in batches, the newest first, and keeps the answers.

use std::{collections::BinaryHeap, time::Instant};

use hashbrown::HashSet;

use super::exchange::{Failure, exchange};
use crate::index::owners::{Answered, CustomerCommand, Question};

/// The first batch is small, so that the first answers come soon and a slow command still makes its time limit.
const FIRST_BATCH: usize = 50;
const LARGEST_BATCH: usize = 2000;
/// One question may upset a command, so a failed batch does not end the round. This many in a row do.
const MOST_FAILURES_IN_A_ROW: usize = 3;

/// `Item` stands for a question, and the greatest is asked first.
pub struct Asker<'a, Item> {
    command: &'a CustomerCommand,
    queue: BinaryHeap<Item>,
    /// What has failed in this round.
    put_off: Vec<Item>,
    batch_size: usize,
    failures_in_a_row: usize,
    /// The first reason in this round why a question has no answer.
    pub failure: Option<String>,
    /// Why answers that hold for now could not be kept.
    pub keeping_failure: Option<String>,
}

impl<'a, Item: Ord> Asker<'a, Item> {
    pub fn new(command: &'a CustomerCommand) -> Self {
        Self {
            command,
            queue: BinaryHeap::new(),
            put_off: Vec::new(),
            batch_size: FIRST_BATCH,
            failures_in_a_row: 0,
            failure: command.refresh().err().map(|error| error.to_string()),
            keeping_failure: None,
        }
    }

    pub fn add(&mut self, items: impl IntoIterator<Item = Item>) {
        self.queue.extend(items);
    }

    /// How many items are still to be tried in this round.
    pub fn left(&self) -> usize {
        self.queue.len()
    }

    pub fn has_put_off(&self) -> bool {
        !self.put_off.is_empty()
    }

    pub fn has_given_up(&self) -> bool {
        self.failures_in_a_row >= MOST_FAILURES_IN_A_ROW
    }

    /// Starts a new round with all that has failed.
    pub fn try_again(&mut self) {
        self.queue.extend(self.put_off.drain(..));
        self.failures_in_a_row = 0;
        self.failure = None;
    }

    pub fn ask_one_batch(&mut self, question_of: impl Fn(&Item) -> Question) {
        // Answers that cannot be read must not be asked for again and written over.
        if let Err(error) = self.command.refresh() {
            self.failure.get_or_insert(error.to_string());
            self.put_off.extend(self.queue.drain());
            return;
        }
        let mut items = Vec::new();
        let mut questions = Vec::new();
        let mut distinct = HashSet::new();
        while questions.len() < self.batch_size
            && let Some(item) = self.queue.pop()
        {
            let question = question_of(&item);
            if self.command.answer_to(&question).is_none() {
                items.push(item);
                if distinct.insert(question.clone()) {
                    questions.push(question);
                }
            }
        }
        if questions.is_empty() {
            return;
        }
        self.ask(questions);
        items.retain(|item| self.command.answer_to(&question_of(item)).is_none());
        self.put_off.extend(items);
        if self.has_given_up() {
            self.put_off.extend(self.queue.drain());
        }
    }

    fn ask(&mut self, questions: Vec<Question>) {
        let started = Instant::now();
        let outcomes = match exchange(self.command, &questions) {
            Ok(outcomes) => outcomes,
            Err(failure) => return self.fail(&failure, questions.len()),
        };
        let took = started.elapsed();
        if took < self.command.time_limit / 5 && questions.len() == self.batch_size {
            self.batch_size = (self.batch_size * 2).min(LARGEST_BATCH);
        }
        let mut answers = Vec::new();
        for (question, outcome) in questions.into_iter().zip(outcomes) {
            match outcome {
                Ok(answer) => answers.push(Answered { question, answer }),
                Err(failure) => {
                    self.failure.get_or_insert_with(|| failure.to_string());
                }
            }
        }
        if answers.is_empty() {
            self.failures_in_a_row += 1;
            return;
        }
        self.failures_in_a_row = 0;
        if let Err(error) = self.command.keep(answers) {
            let words = format!("the customer command's answers will be asked for again: {error}");
            self.keeping_failure = Some(words);
        }
    }

    /// Smaller batches suit a slow command, and let fewer questions fail with one that upsets it.
    fn fail(&mut self, failure: &Failure, asked: usize) {
        self.failure.get_or_insert_with(|| failure.to_string());
        self.batch_size = asked.div_ceil(2);
        self.failures_in_a_row = match failure {
            // Nobody should wait for the time limit more than once.
            Failure::TimedOut { .. } => MOST_FAILURES_IN_A_ROW,
            _ => self.failures_in_a_row + 1,
        };
    }
}
