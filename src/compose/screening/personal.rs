//! Finds what in free text points to a person, without knowing who: names, phone numbers and street addresses.

use std::{ops::Range, sync::LazyLock};

use regex::{Match, Regex};

use super::{WITHHELD, hosts::addresses_in, pattern};
use crate::{compose::redaction::NAME_MARK, sorting::Sorting};

/// Up to four capitalised words, with the particles that surnames have.
const NAME: &str = r"\p{Lu}[\p{L}'’-]*\.?(?: +(?:(?:van|von|der|den|de|da|di|del|dos|la|le|bin|al) +)*\p{Lu}[\p{L}'’-]+){0,3}";
const TITLE: &str = r"(?i:mr|mrs|ms|miss|mx|dr|prof|herr|frau|monsieur|madame|mme|sr|sra|señor|señora|sig|signor|signora|dhr|mevrouw|heer|pan|pani|panie)\.? +";
const GREETING: &str = "dear|hi|hello|hey|greetings|welcome(?: back)?|congratulations|thanks|thank you|attn:?|good (?:morning|afternoon|evening|day)\
    |hallo|liebe[rs]?|sehr geehrte[rs]?|guten (?:tag|morgen)|bonjour|salut|cher|chère|hola|estimad[oa]|querid[oa]|olá|oi|prezad[oa]|car[oa]\
    |ciao|gentile|egregio|buongiorno|beste|geachte|hoi|hej|hei|witaj|cześć|dzień dobry|szanown[ya]|drog[ia]|dobrý den|vážen[ýá]\
    |уважаем(?:ый|ая)|здравствуйте|привет|добрый день|дорог(?:ой|ая)|шановн(?:ий|а)|вітаю|merhaba|sayın|sevgili";
const CLOSING: &str = concat!(
    r"--|(?:\w+ ){0,2}regards|(?:yours )?(?:sincerely|faithfully)|best(?: wishes)?|(?:many )?thanks|thank you|cheers",
    r"|mfg|[\w ]*gr(?:ü|ue|u)(?:ß|ss)en?|gruß|cordialement|salutations|(?:un )?saludos?|atentamente|atenciosamente",
    r"|cumprimentos|(?:cordiali |distinti )?saluti|[\w ]*groet(?:en)?|[\w ]*hälsningar|mvh|pozdrawiam|z poważaniem",
    "|с уважением|з повагою|saygılarımla",
);
/// A greeting with only these words greets nobody in particular.
const NOBODY: &str = "abuse account admin all and client cliente colleague colleagues customer customers damen desk everyone friend friends herren klant kunde kundin \
    madam madame member monsieur security sir sirs subscriber support team there user valued";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The name of someone who is addressed.
    Greeted,
    /// The name of the writer.
    Signer,
    Phone,
    Street,
    /// The number under which a sender knows someone.
    Account,
}

/// In each pattern, `found` is the detail.
static PATTERNS: LazyLock<Vec<(Kind, Regex)>> = LazyLock::new(|| {
    let rest_of_line = r"[^\n]{0,60}";
    let sources = [
        (Kind::Greeted, format!(r"(?m)(?:^|[.!>] )[ \t*>]*(?i:{GREETING}),? +(?:{TITLE})*(?<found>{NAME})")),
        (Kind::Greeted, format!(r"\b{TITLE}(?<found>{NAME})")),
        (Kind::Greeted, r"(?m)^[ \t]*(?:尊敬的|亲爱的)?(?<found>[\u{3040}-\u{9fff}\u{ac00}-\u{d7af}]{1,4}[ \u{3000}]?[\u{3040}-\u{9fff}\u{ac00}-\u{d7af}]{1,4}?) ?(?:様|さま|さん|先生|女士|고객님|님)".to_owned()),
        (Kind::Signer, format!(r"(?m)^[ \t]*(?i:{CLOSING})[,.!]?\s+(?:{TITLE})?(?<found>{NAME})[ \t\r]*(?:,|$)")),
        (Kind::Signer, format!(r"(?i:my name is|mein name ist|je m'appelle|me llamo|meu nome é|mi chiamo|mijn naam is|nazywam się|меня зовут) +(?<found>{NAME})")),
        (Kind::Signer, r"(?m)(?:\A|\n\s*\n)[ \t]*(?<found>\p{Lu}\p{Ll}+(?:[ -]\p{Lu}\p{Ll}+){1,2})[ \t\r]*$".to_owned()),
        (Kind::Phone, r"(?:^|[^\w:./=+-])(?<found>(?:\+[1-9]|\(?0)[\d ()./-]{6,18}\d)\b".to_owned()),
        (Kind::Phone, r"(?:^|[^\w:./=-])(?<found>(?:1[ .-])?(?:\(\d{2,3}\) ?|\d{3}[ .-])\d{3,5}[ .-]\d{4})\b".to_owned()),
        (Kind::Phone, r"(?i)(?:\b(?:tel|tél|telefon\w*|teléfono|phone|mobile?|móvil|cell|handy|fax|тел\w*)|電話|电话|전화)[.:：\s]+(?<found>[+(]?\d[\d ()./-]{5,18}\d)".to_owned()),
        (Kind::Street, format!(r"\b(?<found>\d{{1,5}}[A-Za-z]?,? (?:\p{{Lu}}[\p{{L}}.']* ){{1,3}}(?:Street|St|Road|Rd|Avenue|Ave|Lane|Ln|Drive|Close|Way|Court|Boulevard|Blvd|Place|Terrace|Crescent|Gardens|Square|Row|Grove)\b{rest_of_line})")),
        (Kind::Street, format!(r"\b(?<found>\p{{Lu}}[\p{{L}}-]*(?:er )?(?i:straße|strasse|str\.|weg|gasse|platz|allee|damm|gatan|vägen|straat|laan|gracht|plein|kade|vej|gade|veien| sokak| sok\.| caddesi| cad\.) (?:No:? ?)?\d{{1,4}}{rest_of_line})")),
        (Kind::Street, format!(r"\b(?<found>\d{{1,4}}(?: ?bis)?,? (?i:rue|avenue|boulevard|impasse|allée|chemin|quai) {rest_of_line})")),
        (Kind::Street, format!(r"\b(?<found>(?:Calle|Avenida|Avda\.|Paseo|Rua|Travessa|Via|Viale|Piazza|Corso|ul\.|ulica|ул\.|улица|вул\.|проспект) [\p{{L}}' .]{{3,40}},? (?:д\. ?)?\d{{1,4}}{rest_of_line})")),
        (Kind::Street, format!(r"(?<found>〒 ?\d{{3}}-\d{{4}}{rest_of_line})")),
        (Kind::Account, r"(?i)(?:\b(?:member(?:ship)?|customer|account|client|subscriber|user|loyalty|card|policy|order|recipient)[ -]?(?:number|no\.?|id|ref\w*|#)|\b(?:kunden|mitglieds|klant|lid)-?(?:nummer|nr\.?)|\b(?:numéro|número|numero|codice) (?:de |di )?(?:client|cliente|socio|membre)|\b(?:loyalty|member|club) card|会員番号)(?: is)?[\s:：#]*(?<found>[A-Z-]{0,6}\d[\dA-Z-]{2,}(?: \d{3,6})*)".to_owned()),
    ];
    Vec::from(sources.map(|(kind, source)| (kind, pattern(&source))))
});
static DATE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\b\d\d[./-]\d\d[./-](?:19|20)\d\d\b"));
/// A subject that starts or ends by calling someone, as in "Janet, your order".
static VOCATIVE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^\p{Lu}\p{Ll}+(?: \p{Lu}\p{Ll}+)?(?<after>, )|(?<before>, )\p{Lu}\p{Ll}+(?: \p{Lu}\p{Ll}+)?(?<end>[!?.]?)$",
    )
});

#[derive(Clone, Debug)]
pub struct Detail {
    pub kind: Kind,
    pub place: Range<usize>,
}

/// The details of the wanted kinds, in the order of their starts. They may overlap.
pub fn find(text: &str, is_wanted: impl Fn(Kind) -> bool) -> Vec<Detail> {
    let mut details = Vec::new();
    for (kind, pattern) in PATTERNS.iter().filter(|(kind, _)| is_wanted(*kind)) {
        let found = pattern
            .captures_iter(text)
            .filter_map(|all| all.name("found"));
        // In "Jan 02 2027 13:58:09", the digits before the colon look like a phone number.
        let runs_into_time = |found: &Match| {
            let after = text[found.end()..].strip_prefix(':');
            *kind == Kind::Phone
                && after.is_some_and(|after| after.starts_with(|c: char| c.is_ascii_digit()))
        };
        for found in
            found.filter(|found| is_plausible(*kind, found.as_str()) && !runs_into_time(found))
        {
            details.push(Detail {
                kind: *kind,
                place: found.range(),
            });
        }
    }
    details.order_by(|detail| detail.place.start);
    details
}

fn is_plausible(kind: Kind, words: &str) -> bool {
    const PHONE_DIGITS: Range<usize> = 7..16;
    match kind {
        Kind::Greeted | Kind::Signer => {
            let is_nobody = |word: &str| {
                NOBODY
                    .split(' ')
                    .any(|nobody| nobody.eq_ignore_ascii_case(word))
            };
            !words.split([' ', '-']).any(is_nobody) && !words.starts_with("お客")
        }
        Kind::Phone => {
            let digits = words.bytes().filter(u8::is_ascii_digit).count();
            let has_ip = addresses_in(words)
                .iter()
                .any(|ip| !ip.to_string().starts_with('0'));
            PHONE_DIGITS.contains(&digits) && !has_ip && !DATE.is_match(words)
        }
        Kind::Street | Kind::Account => true,
    }
}

pub fn texts_of(kind: Kind, text: &str) -> Vec<String> {
    const MOST: usize = 20;
    let mut details = find(text, |found| found == kind);
    details.dedup_by(|later, earlier| later.place.start < earlier.place.end);
    let details = details.into_iter().take(MOST);
    details
        .map(|detail| text[detail.place].to_owned())
        .collect()
}

/// The text of a reported mail without what may be its recipient's. Whoever signs it is the sender.
pub fn withheld_from(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    let mut copied = 0;
    for Detail { kind, place } in find(text, |kind| kind != Kind::Signer) {
        if place.start >= copied {
            shown += &text[copied..place.start];
            shown += if kind == Kind::Greeted {
                NAME_MARK
            } else {
                WITHHELD
            };
        }
        copied = copied.max(place.end);
    }
    shown + &text[copied..]
}

pub fn without_vocative(subject: &str) -> String {
    let replacement = format!("${{before}}{NAME_MARK}${{after}}${{end}}");
    VOCATIVE.replace_all(subject, replacement).into_owned()
}

/// Where the first line starts that closes a letter or begins a signature.
pub fn start_of_closing(text: &str) -> Option<usize> {
    static LINE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(&format!(
            r"(?mi)^[ \t]*(?:(?:{CLOSING})[,.!]?[ \t\r]*$|sent from my )"
        ))
    });
    LINE.find(text).map(|line| line.start())
}
