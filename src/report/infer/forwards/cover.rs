//! What the writer of a forward says about the mail that it holds.

use std::sync::{Arc, LazyLock};

use strum::EnumString;

use crate::{
    report::{
        category::Category,
        infer::{
            subject::Subject,
            vocabulary::{
                categories,
                folding::lower_case,
                lexicon::{Hit, Lexicon, fold},
            },
        },
        mime::Entity,
        part_text,
    },
    text,
};

pub const WORDS: &str = include_str!("../words/forwards.txt");
static PHRASES: LazyLock<Lexicon<Phrase>> = LazyLock::new(|| Lexicon::new(WORDS));
// Every mail that is in no exact format is searched for these.
static FOOTERS: LazyLock<Lexicon<Phrase>> =
    LazyLock::new(|| Lexicon::of_meanings(WORDS, &[Phrase::Footer]));
static REPORTS: LazyLock<Lexicon<Phrase>> =
    LazyLock::new(|| Lexicon::of_meanings(WORDS, &[Phrase::Report]));
static GRIEVANCES: LazyLock<Lexicon<Phrase>> =
    LazyLock::new(|| Lexicon::of_meanings(WORDS, &[Phrase::Grievance]));

/// The word list says what each means.
#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Phrase {
    Grievance,
    Denunciation,
    Report,
    Passing,
    Disowning,
    Acknowledgement,
    Hosting,
    Footer,
}

/// How many words may stand between a noun and the word that says that it is passed on.
const REACH: usize = 4;
const CLOSE: usize = 2;

pub struct CoverNote {
    /// The subject, unless it is just the forwarded one, and the start of the text. In lower case.
    words: String,
}

impl CoverNote {
    /// `text` is what the writer of `message` put above or beside the forwarded mail.
    pub fn of(message: &Entity, text: Option<&Arc<Entity>>) -> Self {
        let subject = Subject::of(&message.headers);
        let mut words = String::new();
        if !subject.continues_thread() {
            words.push_str(&lower_case(subject.without_tags()));
            words.push_str(" .");
        }
        let opening = lower_case(&text.map(part_text::opening).unwrap_or_default());
        // Footers speak of reports and spam filters, and quotations are someone else's words.
        let lines = text::lines(without_footer(&opening));
        for line in lines.take_while(|line| line.trim_end() != "--") {
            if !line.starts_with('>') {
                text::push_words(&mut words, line);
            }
        }
        Self { words }
    }

    pub fn has_grievance(&self) -> bool {
        GRIEVANCES.has(Phrase::Grievance, &self.words)
    }

    pub fn denounces_the_mail(&self) -> bool {
        PHRASES.has(Phrase::Denunciation, &self.words)
    }

    pub fn acknowledges(&self) -> bool {
        PHRASES.has(Phrase::Acknowledgement, &self.words)
    }

    pub fn speaks_of_hosting(&self) -> bool {
        PHRASES.has(Phrase::Hosting, &self.words)
    }

    /// The kind of abuse that the writer names most.
    pub fn category(&self) -> Option<Category> {
        categories::weigh("", "", &self.words).map(|weighed| weighed.category)
    }

    /// Whether it speaks of someone else's complaint, as in "we received the report below".
    pub fn passes_on_a_report(&self) -> bool {
        let mut sentences = self.words.split(['.', '!', '?', ':']);
        REPORTS.has(Phrase::Report, &self.words)
            && sentences.any(|sentence| {
                REPORTS.has(Phrase::Report, sentence) && speaks_of_anothers_report(sentence)
            })
    }
}

/// Whether the words call a mail unwanted.
pub fn has_grievance(words: &str) -> bool {
    GRIEVANCES.has(Phrase::Grievance, &fold(words))
}

fn speaks_of_anothers_report(sentence: &str) -> bool {
    let hits = PHRASES.all(sentence);
    let all = |meaning| hits.iter().filter(move |hit| hit.meaning == meaning);
    // How many words `later` stands behind `earlier`, if it does.
    let distance = |earlier: &Hit<Phrase>, later: &Hit<Phrase>| {
        let between = sentence.get(earlier.place.end..later.place.start)?;
        Some(between.matches(' ').count())
    };
    let is_within = |distance: Option<usize>, reach| distance.is_some_and(|words| words <= reach);
    all(Phrase::Report).any(|noun| {
        let is_disowned = all(Phrase::Disowning).any(|word| is_within(distance(word, noun), CLOSE));
        let is_passed_on = all(Phrase::Passing).any(|word| {
            is_within(distance(word, noun), REACH) || is_within(distance(noun, word), CLOSE)
        });
        is_passed_on && !is_disowned
    })
}

fn without_footer(opening: &str) -> &str {
    let Some(footer) = FOOTERS.each(opening).next() else {
        return opening;
    };
    &opening[..opening[..footer.place.start].rfind('\n').unwrap_or(0)]
}
