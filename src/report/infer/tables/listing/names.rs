//! What the name of a column, a JSON key or an XML element says that it holds.

use std::{borrow::Cow, sync::LazyLock};

use hashbrown::HashMap;

/// Whose address, port or URL a column holds. The likeliest offender comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Source,
    Unstated,
    /// The offender in a list of infections, and the target in a list of attacks.
    Victim,
    /// The offender in a list of sites, and the target in a list of attacks.
    Server,
    /// The offender only in a list that has no other address.
    Controller,
    Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Address,
    Port,
    Url,
    Domain,
    Time,
    Zone,
    /// The kind of event, as in `classification.type`.
    Type,
    /// The name of a piece of malware.
    Malware,
    /// Words that may hint at the kind of event.
    Remark,
    /// A table with such a column is a bill.
    Money,
}

#[rustfmt::skip]
const SIDES: &[(Side, &[&str])] = &[
    (Side::Target, &[
        "dst", "dest", "destination", "target", "targeted", "attacked", "to", "d", "local", "our", "my",
        "sensor", "monitor", "honeypot", "sinkhole", "reporter", "reporting", "resolver", "gateway", "hop", "router",
        "feed", "original", "official", "legitimate", "genuine", "copyrighted", "evidence", "screenshot",
        "reference", "info", "documentation", "ziel", "destino", "destinazione", "cible", "doel",
        "назначения", "цель", "宛先", "送信先", "目的", "目标",
    ]),
    (Side::Source, &[
        "src", "source", "client", "c", "remote", "attacker", "attacking", "offending", "offender",
        "abuser", "peer", "abusive", "origin", "originating", "from", "infected", "affected", "reported", "your",
        "bot", "scanner", "infringing", "phishing", "malicious", "quell", "quelle", "angreifer", "origen",
        "origem", "origine", "atacante", "sorgente", "bron", "источник", "источника", "送信元", "攻撃元", "源",
    ]),
    (Side::Controller, &["c2", "cc", "cnc", "controller"]),
    (Side::Victim, &["victim", "opfer", "victime", "víctima", "vítima"]),
    (Side::Server, &["server", "s"]),
];

/// The first role that has one of a name's words is that name's.
#[rustfmt::skip]
const ROLES: &[(Role, &[&str])] = &[
    (Role::Money, &[
        "price", "amount", "subtotal", "vat", "cost", "fee", "qty", "quantity", "preis", "betrag", "prix",
        "montant", "precio", "importe", "preço", "цена",
    ]),
    (Role::Address, &["ip", "ips", "ipv4", "ipv6", "ipaddr", "ipaddress", "ipadresse", "rhost", "アドレス"]),
    (Role::Port, &["port", "pt", "puerto", "porta", "poort", "порт", "ポート", "端口"]),
    (Role::Url, &["url", "urls", "uri", "link", "links", "enlace", "lien", "ссылка"]),
    (Role::Zone, &["tz", "timezone", "zone", "zeitzone"]),
    (Role::Time, &[
        "timestamp", "time", "ts", "datetime", "date", "seen", "firstseen", "lastseen", "first", "last",
        "detected", "observed", "start", "when", "utc", "gmt", "zeit", "zeitstempel", "zeitpunkt", "uhrzeit",
        "datum", "horodatage", "heure", "fecha", "hora", "data", "ora", "tijd", "tijdstip", "czas", "время",
        "дата", "日時", "時刻", "时间",
    ]),
    (Role::Address, &["addr", "address", "addresses", "host", "adresse", "dirección", "endereço", "indirizzo", "адрес", "asset"]),
    (Role::Domain, &["domain", "fqdn", "site", "website", "domaine", "dominio", "domínio", "домен"]),
    (Role::Malware, &["malware", "infection", "family", "virus", "botnet", "schadprogramm"]),
    (Role::Type, &["type", "category", "class", "threat", "typ", "kategorie", "tipo", "categoría", "тип"]),
    (Role::Remark, &[
        "tag", "tags", "identifier", "classification", "description", "reason", "signature", "event",
        "attack", "activity", "issue", "vulnerability", "cve", "comment", "message", "alert", "rule",
    ]),
];

/// A time with one of these is when the report was made, and not when the event happened.
#[rustfmt::skip]
const OTHER_TIMES: &[&str] = &[
    "allocated", "observation", "delivered", "generated", "expiry", "expires", "expiration", "deadline",
    "due", "registered", "registration", "cert", "issue", "build", "up", "response",
];
/// A time with one of these serves only if there is no other.
const LATER_TIMES: &[&str] = &["last", "lastseen", "end", "updated", "reported", "report"];

/// A longer name is a sentence.
const MOST_WORDS: usize = 5;
pub const NAME_BYTES: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meaning {
    pub role: Role,
    pub side: Side,
    /// Of two columns with one role and side, the lower rank is the likelier.
    pub rank: usize,
}

/// Which of the lists have a word, or any of several words.
#[derive(Clone, Copy)]
struct Listed {
    /// The first of [`SIDES`] and of [`ROLES`].
    side: Option<usize>,
    role: Option<usize>,
    is_other_time: bool,
    is_later_time: bool,
    is_letter_s: bool,
    /// How many words this stands for.
    words: usize,
}

impl Listed {
    const UNKNOWN_WORD: Self = Self {
        side: None,
        role: None,
        is_other_time: false,
        is_later_time: false,
        is_letter_s: false,
        words: 1,
    };

    fn and(self, other: Self) -> Self {
        let first = |one: Option<usize>, other: Option<usize>| one.into_iter().chain(other).min();
        Self {
            side: first(self.side, other.side),
            role: first(self.role, other.role),
            is_other_time: self.is_other_time || other.is_other_time,
            is_later_time: self.is_later_time || other.is_later_time,
            is_letter_s: self.is_letter_s || other.is_letter_s,
            words: self.words + other.words,
        }
    }
}

static LISTED_WORDS: LazyLock<HashMap<&str, Listed>> = LazyLock::new(|| {
    let mut listed: HashMap<&str, Listed> = HashMap::new();
    let mut enter = |words: &[&'static str], mark: &dyn Fn(&mut Listed)| {
        for word in words {
            mark(listed.entry(word).or_insert(Listed::UNKNOWN_WORD));
        }
    };
    for (index, (_, words)) in SIDES.iter().enumerate() {
        enter(words, &|word| word.side = word.side.or(Some(index)));
    }
    for (index, (_, words)) in ROLES.iter().enumerate() {
        enter(words, &|word| word.role = word.role.or(Some(index)));
    }
    enter(OTHER_TIMES, &|word| word.is_other_time = true);
    enter(LATER_TIMES, &|word| word.is_later_time = true);
    enter(&["s"], &|word| word.is_letter_s = true);
    listed
});

/// The words of [`SIDES`], in order, by their first byte.
static SIDES_BY_INITIAL: LazyLock<Vec<Vec<&str>>> = LazyLock::new(|| {
    let mut sides = vec![Vec::new(); usize::from(u8::MAX) + 1];
    for side in SIDES.iter().flat_map(|(_, words)| words.iter()) {
        sides[usize::from(side.as_bytes()[0])].push(*side);
    }
    sides
});

pub fn meaning(name: &str) -> Option<Meaning> {
    if name.len() > NAME_BYTES {
        return None;
    }
    let spaced = spaced_lower_case(name);
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    let words = words.filter(|word| !word.is_empty());
    let listed = words.map(look_up).reduce(Listed::and)?;
    if listed.words > MOST_WORDS {
        return None;
    }
    let mut side = listed.side.map_or(Side::Unstated, |index| SIDES[index].0);
    let role = match listed.role {
        Some(index) => ROLES[index].0,
        None if listed.words == 1 && side != Side::Unstated => Role::Address,
        None => return None,
    };
    let mut rank = listed.words;
    match role {
        Role::Time if listed.is_other_time => return None,
        Role::Time => {
            side = Side::Unstated;
            rank = usize::from(listed.is_later_time);
        }
        // `s-ip` is a web server's own address, but `s_port` is a source port.
        Role::Port if listed.is_letter_s => side = Side::Source,
        _ => {}
    }
    Some(Meaning { role, side, rank })
}

/// Puts a blank where a word starts in `sourceAddress`.
fn spaced_lower_case(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return Cow::Borrowed(name);
    }
    let mut spaced = String::with_capacity(name.len() + 4);
    let mut previous = ' ';
    for c in name.chars() {
        let is_wide = |c: char| c >= '\u{2e80}';
        if (previous.is_lowercase() && c.is_uppercase()) || is_wide(previous) != is_wide(c) {
            spaced.push(' ');
        }
        if c.is_ascii() {
            spaced.push(c.to_ascii_lowercase());
        } else {
            spaced.extend(c.to_lowercase());
        }
        previous = c;
    }
    // The `s` of `URL(s)` is no word.
    if spaced.contains("(s)") {
        spaced = spaced.replace("(s)", "");
    }
    Cow::Owned(spaced)
}

/// A word such as `srcip` or `destips` counts as two, a side and a role.
fn look_up(word: &str) -> Listed {
    // This is the protocol, and no `s_ip`.
    if word == "sip" {
        return Listed::UNKNOWN_WORD;
    }
    let sides = &SIDES_BY_INITIAL[usize::from(word.as_bytes()[0])];
    let joined = sides.iter().find_map(|side| {
        let role = LISTED_WORDS.get(word.strip_prefix(side)?)?;
        role.role?;
        Some(LISTED_WORDS.get(side)?.and(*role))
    });
    joined
        .or_else(|| LISTED_WORDS.get(word).copied())
        .unwrap_or(Listed::UNKNOWN_WORD)
}
