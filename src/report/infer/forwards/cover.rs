//! What the writer of a forward says about the mail that it holds.

use std::sync::Arc;

use crate::{
    report::{
        infer::{
            subject::{Subject, has_grievance},
            vocabulary::{Fragments, folding::lower_case},
        },
        mime::Entity,
        part_text,
    },
    text,
};

/// With these, a writer says that the mail itself is the abuse.
#[rustfmt::skip]
const DENUNCIATIONS: &[&str] = &[
    "this spam", "is spam", "'s spam", "attached spam", "following spam", "spam below",
    "spam mail", "spam email", "spam e-mail", "spam message", "this phish", "is phishing",
    "is a phish", "phishing mail", "phishing email", "phishing e-mail", "phishing message",
    "phishing attempt", "this scam", "a scam", "scam mail", "scam email", "this junk", "is fake",
    "is a fake", "this fake", "fake notice", "fake complaint", "fake dmca", "fake copyright",
    "fake abuse", "bogus", "unsolicited", "spam-mail", "phishing-mail", "ist spam", "ce spam",
    "este spam", "questo spam", "это спам",
];
/// What a desk calls the mail that it passes on.
#[rustfmt::skip]
const NOTICE_NOUNS: &[&str] = &[
    "complaint", "notice", "notification", "report", "takedown", "beschwerde", "meldung",
    "plainte", "signalement", "queja", "denuncia", "denúncia", "reclamação", "segnalazione",
    "klacht", "melding", "zgłoszenie", "skarg", "жалоб", "уведомлени",
];
/// These say, near such a noun, that it is someone else's.
#[rustfmt::skip]
const PASSING_WORDS: &[&str] = &[
    "received", "attached", "enclosed", "following", "below", "forward", "passing", "original",
    "erhalten", "folgende", "beigefügt", "anbei", "reçu", "ci-joint", "ci-dessous", "suivant",
    "recibido", "adjunt", "siguiente", "recebe", "ricevut", "allegat", "seguente", "ontvangen",
    "onderstaande", "bijgevoegd", "otrzyma", "получ", "поступил",
];
static ANY_NOTICE_NOUN: Fragments = Fragments::of(NOTICE_NOUNS);
static ANY_PASSING_WORD: Fragments = Fragments::of(PASSING_WORDS);
/// Before such a noun, these make it the reader's own, or a verb.
const DISOWNING_WORDS: &[&str] = &[
    "your", "to", "i", "we", "my", "ihre", "votre", "su", "sua", "uw", "вашу",
];
#[rustfmt::skip]
const ACKNOWLEDGEMENTS: &[&str] = &[
    "for contacting", "for reporting", "for your report", "for your message", "for your email",
    "for your e-mail", "for your notification", "received your", "has been received",
    "we have suspended", "we have removed", "has been suspended", "has been removed",
    "has been resolved", "has been closed", "has been terminated", "dank für ihre nachricht",
    "ihre meldung", "votre signalement", "gracias por contactar",
];
#[rustfmt::skip]
const HOSTING_WORDS: &[&str] = &[
    "hosted", "hosting", "you host", "resolves to", "takedown", "take down", "phishing site",
    "phishing page", "phishing website", "landing page", "gehostet", "héberg", "alojad",
    "hospedad", "ospitat",
];

/// A line with one of these starts the legal or antivirus footer.
#[rustfmt::skip]
static FOOTER_WORDS: Fragments = Fragments::of(&[
    "confidential", "disclaimer", "intended recipient", "scanned for", "scanned by", "checked by",
    "vertraulich", "confidentiel", "confidencial",
]);

/// How many words may stand between a noun and the word that says that it is passed on.
const REACH: usize = 4;

pub struct Cover {
    /// The subject, unless it is just the forwarded one, and the start of the text. In lower case.
    words: String,
}

impl Cover {
    /// `text` is what the writer of `message` put above or beside the forwarded mail.
    pub fn of(message: &Entity, text: Option<&Arc<Entity>>) -> Self {
        let subject = Subject::of(&message.headers);
        let mut words = String::new();
        if !subject.continues_thread() {
            words.push_str(&lower_case(subject.without_tags()));
            words.push_str(" .");
        }
        let opening = lower_case(&text.map(part_text::opening).unwrap_or_default());
        // Footers speak of notices and spam filters, and quotations are someone else's words.
        let lines = text::lines(without_footer(&opening));
        for line in lines.take_while(|line| line.trim_end() != "--") {
            if !line.starts_with('>') {
                text::push_words(&mut words, line);
            }
        }
        Self { words }
    }

    pub fn has_grievance(&self) -> bool {
        has_grievance(&self.words)
    }

    pub fn denounces_the_mail(&self) -> bool {
        self.has_any(DENUNCIATIONS)
    }

    pub fn acknowledges(&self) -> bool {
        self.has_any(ACKNOWLEDGEMENTS)
    }

    pub fn speaks_of_hosting(&self) -> bool {
        self.has_any(HOSTING_WORDS)
    }

    /// Whether it speaks of someone else's complaint, as in "we received the notice below".
    pub fn passes_on_a_notice(&self) -> bool {
        if !ANY_PASSING_WORD.occur_in(&self.words) {
            return false;
        }
        let starts_with_any =
            |word: &str, starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
        for sentence in self.words.split(['.', '!', '?', ':']) {
            if !ANY_NOTICE_NOUN.occur_in(sentence) || !ANY_PASSING_WORD.occur_in(sentence) {
                continue;
            }
            let words: Vec<_> = sentence.split_whitespace().collect();
            for (index, word) in words.iter().enumerate() {
                if !starts_with_any(word, NOTICE_NOUNS) || word.starts_with("reporti") {
                    continue;
                }
                let before = &words[index.saturating_sub(REACH)..index];
                let after = &words[index + 1..words.len().min(index + 3)];
                let mut just_before = before.iter().rev().take(2);
                let mut near = before.iter().chain(after);
                if !just_before.any(|word| DISOWNING_WORDS.contains(word))
                    && near.any(|word| starts_with_any(word, PASSING_WORDS))
                {
                    return true;
                }
            }
        }
        false
    }

    fn has_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.words.contains(phrase))
    }
}

fn without_footer(opening: &str) -> &str {
    let Some(found) = FOOTER_WORDS.first_in(opening) else {
        return opening;
    };
    &opening[..opening[..found].rfind('\n').unwrap_or(0)]
}
