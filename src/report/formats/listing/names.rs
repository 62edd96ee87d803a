//! What the name of a column, a JSON key or an XML element says that it holds.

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

pub fn meaning(name: &str) -> Option<Meaning> {
    if name.len() > NAME_BYTES {
        return None;
    }
    let words = words(name);
    if words.len() > MOST_WORDS {
        return None;
    }
    let has_any = |listed: &[&str]| words.iter().any(|word| listed.contains(&word.as_str()));
    let side = SIDES.iter().find(|(_, listed)| has_any(listed));
    let mut side = side.map_or(Side::Unstated, |(side, _)| *side);
    let role = match ROLES.iter().find(|(_, listed)| has_any(listed)) {
        Some((role, _)) => *role,
        None if words.len() == 1 && side != Side::Unstated => Role::Address,
        None => return None,
    };
    let mut rank = words.len();
    match role {
        Role::Time if has_any(OTHER_TIMES) => return None,
        Role::Time => {
            side = Side::Unstated;
            rank = usize::from(has_any(LATER_TIMES));
        }
        // `s-ip` is a web server's own address, but `s_port` is a source port.
        Role::Port if has_any(&["s"]) => side = Side::Source,
        _ => {}
    }
    Some(Meaning { role, side, rank })
}

/// The lower-case words of `sourceAddress`, `src_ip` or `destips`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(name.len() + 4);
    let mut previous = ' ';
    for c in name.chars() {
        let is_wide = |c: char| c >= '\u{2e80}';
        if (previous.is_lowercase() && c.is_uppercase()) || is_wide(previous) != is_wide(c) {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase());
        previous = c;
    }
    // The `s` of `URL(s)` is no word.
    let spaced = spaced.replace("(s)", "");
    let mut words = Vec::new();
    for word in spaced.split(|c: char| !c.is_alphanumeric()) {
        if let Some(at) = end_of_side(word) {
            words.push(word[..at].to_owned());
            words.push(word[at..].to_owned());
        } else if !word.is_empty() {
            words.push(word.to_owned());
        }
    }
    words
}

/// Where a word such as `srcip` divides into a side and a role.
fn end_of_side(word: &str) -> Option<usize> {
    let is_role = |word: &str| ROLES.iter().any(|(_, listed)| listed.contains(&word));
    let mut sides = SIDES.iter().flat_map(|(_, listed)| listed.iter());
    let side = sides.find(|side| word.strip_prefix(**side).is_some_and(is_role))?;
    Some(side.len())
}
