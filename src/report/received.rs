//! One Received line as a hop (RFC 5321 §4.4).
//!
//! Few servers follow the grammar, so this reads the dialects of Postfix, Exim, Sendmail, qmail,
//! Exchange, Gmail and Yahoo. They differ most in how they name the peer. Below, CLAIM is what
//! the client said in its HELO, and NAME is what the receiver looked up:
//!
//! ```text
//! Postfix   from CLAIM (NAME [ADDRESS]) by RECEIVER with PROTOCOL for <RECIPIENT>; DATE
//! Exim      from NAME ([ADDRESS] helo=CLAIM) by …
//!           from [ADDRESS] (helo=CLAIM) by …
//! qmail     from NAME (HELO CLAIM) (ADDRESS) by …
//! Exchange  from CLAIM (ADDRESS) by …
//! ```

use std::net::IpAddr;

use jiff::Timestamp;

use super::{address, date as dates};
use crate::text;

const MOST_LINE_BYTES: usize = 4096;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hop<'a> {
    /// The address that connected. Never the HELO argument, which the client chooses.
    pub peer: Option<IpAddr>,
    /// The name after `from`: in most dialects the HELO argument.
    pub from: Option<&'a str>,
    /// The peer's name as the receiver looked it up.
    pub verified_name: Option<&'a str>,
    /// Whether the receiver says that it looked for a name and found none.
    pub is_nameless: bool,
    /// The HELO argument, where the dialect states it apart.
    pub helo: Option<&'a str>,
    /// The server that wrote the line.
    pub by: Option<&'a str>,
    pub protocol: Option<&'a str>,
    pub recipient: Option<&'a str>,
    pub envelope_from: Option<&'a str>,
    pub date: Option<Timestamp>,
}

pub fn date(line: &str) -> Option<Timestamp> {
    // The date follows the last semicolon, unless a comment after it has a semicolon of its own.
    memchr::memrchr_iter(b';', line.as_bytes())
        .take(2)
        .find_map(|position| dates::instant(&line[position + 1..]))
}

pub fn parse(line: &str) -> Hop<'_> {
    let line = text::clip(line, MOST_LINE_BYTES);
    let without_date = &line[..memchr::memrchr(b';', line.as_bytes()).unwrap_or(line.len())];
    let tokens = tokens(without_date);

    // The word after `from` is the client's own, and may itself be `by`, so the search for
    // keywords starts after it.
    let starts_with_from = tokens.first().is_some_and(|token| token.is_keyword("from"));
    let search_start = if starts_with_from {
        tokens.len().min(2)
    } else {
        0
    };
    let clauses = &tokens[search_start..];

    let mut hop = Hop {
        by: word_after("by", clauses),
        protocol: word_after("with", clauses),
        recipient: word_after("for", clauses),
        envelope_from: envelope_from(line),
        date: date(line),
        ..Hop::default()
    };
    if starts_with_from {
        let by = position_of("by", clauses).unwrap_or(clauses.len());
        hop.read_from_clause(&tokens[1..search_start + by]);
    }
    hop
}

fn envelope_from(line: &str) -> Option<&str> {
    let rest = text::after_word(line, "envelope-from ")?;
    rest.split([')', ' ', ';']).next()
}

/// Whether a comment states the HELO argument, which shows that the word after `from` is not it.
#[derive(PartialEq)]
enum Helo {
    Stated,
    NotStated,
}

impl<'a> Hop<'a> {
    /// Reads the tokens between `from` and `by`.
    fn read_from_clause(&mut self, clause: &[Token<'a>]) {
        let mut is_helo_stated = false;
        for (index, token) in clause.iter().enumerate() {
            match *token {
                Token::Word(word) if index == 0 => self.from = Some(word),
                Token::Word(word) if word.starts_with('[') && self.peer.is_none() => {
                    self.peer = address::ip(word);
                }
                Token::Word(_) => {}
                Token::Comment(comment) => {
                    if self.read_comment(comment) == Helo::Stated {
                        is_helo_stated = true;
                    }
                }
            }
        }

        let from_as_address = self.from.and_then(address::ip);
        if self.peer.is_none() {
            // Exim and Yahoo put the peer first when it has no name: `from [192.0.2.1] (helo=…)`.
            self.peer = from_as_address;
        } else if is_helo_stated && from_as_address.is_none() {
            // Exim and qmail state the HELO apart, and put the looked-up name first.
            self.verified_name = self.verified_name.or(self.from);
        }
    }

    /// Takes the peer, its name and the HELO argument from a comment, as far as it has them.
    fn read_comment(&mut self, comment: &'a str) -> Helo {
        let mut first_name = None;
        let mut words = comment.split_ascii_whitespace();
        while let Some(word) = words.next() {
            // All that follows the greeting is the client's to choose, so reading stops there.
            if let Some(rest) = after_greeting(word) {
                self.helo = rest.strip_prefix('=').or_else(|| words.next());
                return Helo::Stated;
            }
            // An ident user may stand before the host, and a name may touch the bracket:
            // `user@a.example[192.0.2.1]`.
            let host = word.rsplit('@').next().unwrap_or(word);
            let (touching_name, literal) = host.split_at(host.find('[').unwrap_or(0));
            match address::ip(literal) {
                Some(ip) if self.peer.is_none() => {
                    self.peer = Some(ip);
                    self.is_nameless =
                        first_name == Some("unknown") || self.from == Some("unknown");
                    self.verified_name = verified(first_name.unwrap_or(touching_name), comment);
                }
                _ => first_name = first_name.or(Some(host)),
            }
        }
        Helo::NotStated
    }
}

/// What follows the verb, if `word` is a greeting: nothing for `HELO`, and `=name` for `helo=name`.
fn after_greeting(word: &str) -> Option<&str> {
    let rest = ["helo", "ehlo", "lhlo"]
        .iter()
        .find_map(|verb| text::strip_word(word, verb))?;
    (rest.is_empty() || rest.starts_with('=')).then_some(rest)
}

/// `name`, if the receiver vouches for it. Sendmail adds "may be forged" when the name does not
/// lead back to the address.
fn verified<'a>(name: &'a str, comment: &str) -> Option<&'a str> {
    let is_verified = name.contains('.') && text::find_word(comment, "may be forged").is_none();
    is_verified.then_some(name)
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Word(&'a str),
    /// The text within parentheses.
    Comment(&'a str),
}

impl Token<'_> {
    fn is_keyword(self, keyword: &str) -> bool {
        matches!(self, Token::Word(word) if word.eq_ignore_ascii_case(keyword))
    }
}

fn position_of(keyword: &str, tokens: &[Token]) -> Option<usize> {
    tokens.iter().position(|token| token.is_keyword(keyword))
}

fn word_after<'a>(keyword: &str, tokens: &[Token<'a>]) -> Option<&'a str> {
    match tokens.get(position_of(keyword, tokens)? + 1)? {
        Token::Word(word) => Some(word),
        Token::Comment(_) => None,
    }
}

fn tokens(clauses: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::with_capacity(12);
    let mut rest = clauses.trim_ascii_start();
    while !rest.is_empty() {
        if let Some(inside) = rest.strip_prefix('(') {
            // A comment that is never closed runs to the end of the line.
            let end = closing_parenthesis(inside).unwrap_or(inside.len());
            tokens.push(Token::Comment(&inside[..end]));
            rest = inside.get(end + 1..).unwrap_or_default();
        } else {
            let ends_word = |byte: u8| byte == b'(' || byte.is_ascii_whitespace();
            let end = rest.bytes().position(ends_word).unwrap_or(rest.len());
            tokens.push(Token::Word(&rest[..end]));
            rest = &rest[end..];
        }
        rest = rest.trim_ascii_start();
    }
    tokens
}

/// Where the comment ends that `inside` is the inside of. Comments nest (RFC 5322 §3.2.2).
fn closing_parenthesis(inside: &str) -> Option<usize> {
    let mut nested = 0;
    for (position, byte) in inside.bytes().enumerate() {
        match byte {
            b'(' => nested += 1,
            b')' if nested == 0 => return Some(position),
            b')' => nested -= 1,
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peer_is_found_in_each_dialect_and_is_never_the_helo() {
        for line in [
            "from [198.51.100.9] (unknown [192.0.2.1]) by mx.example (Postfix) with ESMTP id 1",
            "from [198.51.100.9] (a.example [192.0.2.1] (may be forged)) by mx.example (8.15.2/8.15.2)",
            "from by (a.example [192.0.2.1]) by mx.example",
            "from a.example ([192.0.2.1]:4321 helo=[198.51.100.9]) by mx.example with esmtp (Exim 4.96)",
            "from [192.0.2.1] (port=4321 helo=[198.51.100.9]) by mx.example with esmtp",
            "from [192.0.2.1] (helo=198.51.100.9) by mx.example",
            "from unknown (HELO 198.51.100.9) (192.0.2.1) by mx.example with SMTP",
            "from unknown (HELO [198.51.100.9]) (user@192.0.2.1) by 0 with ESMTPA",
            "from a.example (192.0.2.1) by mx.example (10.0.0.1) with Microsoft SMTP Server",
            "from a.example (a.example. [192.0.2.1]) by mx.example with ESMTPS id x",
            "from 127.0.0.1  (EHLO a.example) (192.0.2.1) by mta.example with SMTP",
            "from 192.0.2.1 (EHLO a.example) by 10.0.0.1 with SMTPs",
            "from a.example [192.0.2.1] by mx.example",
            "from helo (a.example[192.0.2.1]) by mx.example",
            "from a.example (a.example [IPv6:::ffff:192.0.2.1]) by mx.example",
        ] {
            assert_eq!(parse(line).peer, "192.0.2.1".parse().ok(), "{line}");
        }
        assert_eq!(
            parse("by 192.0.2.1 with SMTP id x; 1 Jan 2020 00:00:00 +0000").peer,
            None
        );
        assert_eq!(
            parse("from unknown (HELO 198.51.100.9) by mx.example").peer,
            None
        );
    }
}
