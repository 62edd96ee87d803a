//! One Received line as a hop, in the dialects of Postfix, Exim, Sendmail, qmail, Exchange, Gmail and Yahoo.

use std::net::IpAddr;

use jiff::Timestamp;

use super::{address, date as dates};
use crate::text;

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
    pub by: Option<&'a str>,
    pub protocol: Option<&'a str>,
    pub recipient: Option<&'a str>,
    pub envelope_from: Option<&'a str>,
    pub date: Option<Timestamp>,
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Word(&'a str),
    Comment(&'a str),
}

pub fn date(line: &str) -> Option<Timestamp> {
    // A comment after the date may have a semicolon of its own.
    line.rmatch_indices(';')
        .take(2)
        .find_map(|(at, _)| dates::instant(&line[at + 1..]))
}

pub fn parse(line: &str) -> Hop<'_> {
    let line = text::clip(line, 4096);
    let mut hop = Hop {
        date: date(line),
        ..Hop::default()
    };
    let tokens = tokens(line.rsplit_once(';').map_or(line, |(clauses, _)| clauses));
    let is = |at: usize, keyword: &str| matches!(tokens.get(at), Some(Token::Word(word)) if word.eq_ignore_ascii_case(keyword));
    // The word after `from` is the client's own, and may itself be `by`.
    let skip = if is(0, "from") { 2 } else { 0 };
    let after = |keyword: &str| {
        (skip..tokens.len())
            .find(|&at| is(at, keyword))
            .and_then(|at| match tokens.get(at + 1) {
                Some(Token::Word(word)) => Some(*word),
                _ => None,
            })
    };
    hop.by = after("by");
    hop.protocol = after("with");
    hop.recipient = after("for");
    hop.envelope_from = text::after_word(line, "envelope-from ")
        .and_then(|rest| rest.split([')', ' ', ';']).next());
    if skip > 0 {
        let end = (skip..tokens.len())
            .find(|&at| is(at, "by"))
            .unwrap_or(tokens.len());
        hop.read_from_clause(&tokens[1..end.max(1)]);
    }
    hop
}

impl<'a> Hop<'a> {
    fn read_from_clause(&mut self, clause: &[Token<'a>]) {
        let mut helo_stated = false;
        for (index, token) in clause.iter().enumerate() {
            match *token {
                Token::Word(word) if index == 0 => self.from = Some(word),
                Token::Word(word) if word.starts_with('[') => {
                    self.peer = self.peer.or_else(|| address::ip(word))
                }
                Token::Word(_) => {}
                Token::Comment(comment) => helo_stated |= self.read_comment(comment),
            }
        }
        let literal = self.from.and_then(address::ip);
        if self.peer.is_none() {
            // Exim writes the peer first when it has no name: `from [192.0.2.1] (helo=…)`.
            self.peer = literal
                .filter(|_| helo_stated || clause.len() == 1 || self.verified_name.is_none());
        } else if helo_stated && literal.is_none() {
            // Exim and qmail state the HELO apart, and put the looked-up name first.
            self.verified_name = self.verified_name.or(self.from);
        }
    }

    /// Takes the peer from a comment, and says whether the comment states the HELO argument.
    fn read_comment(&mut self, comment: &'a str) -> bool {
        let mut name = None;
        let mut words = comment.split_ascii_whitespace();
        while let Some(word) = words.next() {
            // All that follows is the client's to choose.
            let after_verb = ["helo", "ehlo", "lhlo"]
                .iter()
                .find_map(|verb| text::strip_word(word, verb));
            if let Some(rest) = after_verb.filter(|rest| rest.is_empty() || rest.starts_with('=')) {
                self.helo = rest.strip_prefix('=').or_else(|| words.next());
                return true;
            }
            let host = word.rsplit('@').next().unwrap_or(word);
            let (attached, literal) = host.split_at(host.find('[').unwrap_or(0));
            match address::ip(literal) {
                Some(ip) if self.peer.is_none() => {
                    self.peer = Some(ip);
                    self.is_nameless = name == Some("unknown") || self.from == Some("unknown");
                    let name = name.or(Some(attached)).filter(|name| name.contains('.'));
                    self.verified_name =
                        name.filter(|_| text::find_word(comment, "may be forged").is_none());
                }
                _ => name = name.or(Some(host)),
            }
        }
        false
    }
}

fn tokens(mut rest: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::with_capacity(12);
    loop {
        rest = rest.trim_ascii_start();
        let end = if let Some(inside) = rest.strip_prefix('(') {
            let mut depth = 1;
            let close = inside.bytes().position(|byte| {
                depth += i32::from(byte == b'(') - i32::from(byte == b')');
                depth == 0
            });
            tokens.push(Token::Comment(&inside[..close.unwrap_or(inside.len())]));
            close.map_or(rest.len(), |close| close + 2)
        } else if rest.is_empty() {
            return tokens;
        } else {
            let end = rest
                .bytes()
                .position(|byte| byte == b'(' || byte.is_ascii_whitespace())
                .unwrap_or(rest.len());
            tokens.push(Token::Word(&rest[..end]));
            end
        };
        rest = &rest[end..];
    }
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
