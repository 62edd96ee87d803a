//! Reads a log of our own, to report those who attacked us. Each line is judged as the lines in a complaint are.

use std::{
    collections::{HashMap, HashSet},
    net::IpAddr,
    sync::{Arc, LazyLock},
};

use jiff::Timestamp;

use super::{
    letter::{Letter, ip_tokens},
    prose::{
        labels,
        roles::{self, Mention, Role, Topic},
    },
    vocabulary::{
        categories,
        lexicon::Lexicon,
        times::{self, FoundTime},
    },
};
use crate::{
    report::{address, category::Category, limits::Budget, mime::Entity, options::Options},
    sorting::Sorting,
    text,
};

/// A letter is read only so far, so a long log is read as several.
const LINES_AT_ONCE: usize = 400;
const LONGEST_LINE: usize = 2000;

const WORDS: &str = include_str!("words/logs.txt");
static CUES: LazyLock<Lexicon<Cue>> = LazyLock::new(|| Lexicon::new(WORDS));

/// The word list says what each means.
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
enum Cue {
    Admitted,
    Bookkeeping,
    Login,
    Firewall,
    Web,
    Tcp,
    Udp,
}

#[derive(Default)]
pub struct Log {
    /// The source with the most lines comes first.
    pub sources: Vec<LoggedSource>,
    /// The lines that accuse no outside address.
    pub lines_left_out: usize,
    /// `None` if the lines do not say.
    pub category: Option<Category>,
}

pub struct LoggedSource {
    pub ip: IpAddr,
    pub lines: Vec<LogLine>,
    /// Whether a login from it has succeeded, so that it may be one of our own users.
    pub was_admitted: bool,
}

impl LoggedSource {
    /// Whether all that it did was to fetch a few ordinary pages.
    pub fn is_a_visitor(&self) -> bool {
        const FEW: usize = 100;
        let is_visit = |line: &LogLine| {
            let request = line
                .text
                .split_once("\"GET ")
                .and_then(|(_, request)| request.split_once("\" "));
            request.is_some_and(|(target, status)| {
                let is_plain = !target.contains(['?', '%', ';', '$']) && !target.contains("/.");
                is_plain && status.starts_with(['2', '3'])
            })
        };
        self.lines.len() < FEW && self.lines.iter().all(is_visit)
    }
}

pub struct LogLine {
    pub text: String,
    pub time: Option<FoundTime>,
    pub port: Option<u16>,
    /// `tcp` or `udp`, if the line or its service says which.
    pub protocol: Option<&'static str>,
}

impl Log {
    pub fn read(log: &str, options: &Options, now: Timestamp) -> Self {
        let lines: Vec<_> = log
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map(|line| text::clip(line, LONGEST_LINE))
            .collect();
        let mut reader = Reader {
            options,
            now,
            sources: HashMap::new(),
            admitted: HashSet::new(),
            kinds: HashMap::new(),
        };
        for some in lines.chunks(LINES_AT_ONCE) {
            reader.take(&Entity::from_text(some.join("\n")));
        }
        let mut sources = Vec::new();
        for (ip, lines) in reader.sources {
            sources.push(LoggedSource {
                ip,
                lines,
                was_admitted: reader.admitted.contains(&ip),
            });
        }
        sources.order_by(|source| (std::cmp::Reverse(source.lines.len()), source.ip));
        let used: usize = sources.iter().map(|source| source.lines.len()).sum();
        let commonest = reader
            .kinds
            .into_iter()
            .max_by_key(|&(category, count)| (count, category.name()));
        let named =
            || categories::weigh("", "", text::clip(log, 64 << 10)).map(|weighed| weighed.category);
        Self {
            sources,
            lines_left_out: lines.len().saturating_sub(used),
            category: commonest.map(|(category, _)| category).or_else(named),
        }
    }
}

struct Reader<'a> {
    options: &'a Options,
    now: Timestamp,
    sources: HashMap<IpAddr, Vec<LogLine>>,
    admitted: HashSet<IpAddr>,
    /// How many lines show each kind of attack.
    kinds: HashMap<Category, usize>,
}

impl Reader<'_> {
    fn take(&mut self, text: &Arc<Entity>) {
        let letter = Letter::of(text, &mut Budget::default());
        let mentions = roles::mentions(letter, Topic::Other);
        let line_of = |mention: &Mention| letter.line_number(mention.place.start);
        for on_one_line in mentions.chunk_by(|one, next| line_of(one) == line_of(next)) {
            // Of equals, the last is the maximum, so the search runs backwards.
            let suspects = on_one_line
                .iter()
                .rev()
                .filter(|mention| mention.role > Role::Controller && mention.network.is_none())
                .filter(|mention| !is_greeting(letter, mention));
            // When our own machine is the source, the other address on the line has done nothing.
            if let Some(mention) = suspects
                .max_by_key(|mention| mention.role)
                .filter(|mention| self.is_outside(mention.ip))
            {
                self.take_line(letter, mention);
            }
        }
    }

    fn is_outside(&self, ip: IpAddr) -> bool {
        let mut own = self.options.own_networks.iter().chain(&self.options.relays);
        !address::is_private(ip) && !own.any(|network| network.contains(&ip))
    }

    fn take_line(&mut self, letter: &Letter, mention: &Mention) {
        let line = letter.line_at(mention.place.start);
        let cues: Vec<Cue> = CUES
            .each(&letter.folded[line.place.clone()])
            .map(|hit| hit.meaning)
            .collect();
        let has = |cue| cues.contains(&cue);
        if has(Cue::Bookkeeping) && !has(Cue::Web) && !has(Cue::Login) {
            return;
        }
        if has(Cue::Admitted) && !has(Cue::Login) {
            self.admitted.insert(mention.ip);
        }
        let kinds = [
            (Cue::Login, Category::LoginAttack),
            (Cue::Web, Category::WebAttack),
            (Cue::Firewall, Category::Scan),
        ];
        if let Some((_, category)) = kinds.into_iter().find(|&(cue, _)| has(cue)) {
            *self.kinds.entry(category).or_default() += 1;
        }
        let joined = ip_tokens::port_after(&letter.folded[mention.place.end..line.place.end]);
        let labelled = || {
            labels::labelled_port(letter, line, labels::Label::SourcePort).map(|port| port.number)
        };
        self.sources.entry(mention.ip).or_default().push(LogLine {
            text: letter.written(line).trim_end().to_owned(),
            time: times::find(letter.text(line), Some(self.now)).filter(|time| time.has_clock),
            port: joined
                .and_then(|digits| digits.parse().ok())
                .or_else(labelled),
            protocol: [(Cue::Udp, "udp"), (Cue::Tcp, "tcp")]
                .into_iter()
                .find(|&(cue, _)| has(cue))
                .map(|(_, name)| name),
        });
    }
}

/// Whether the address is only what a client called itself in HELO, which is anything that it likes.
fn is_greeting(letter: &Letter, mention: &Mention) -> bool {
    let line = letter.line_at(mention.place.start);
    let before =
        letter.folded[line.place.start..mention.place.start].trim_end_matches(['[', '<', '=', ' ']);
    let after = letter.folded[mention.place.end..line.place.end].trim_start_matches(']');
    // Exim writes `(GREETING) [ADDRESS]`.
    before.ends_with("helo")
        || before.ends_with("ehlo")
        || (before.ends_with('(') && after.starts_with(") ["))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_word_list_is_well_formed() {
        super::super::vocabulary::lexicon::assert_well_formed::<super::Cue>(super::WORDS);
    }
}
