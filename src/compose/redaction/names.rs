//! The ways in which a sender may write the name that a header gives.

const MOST_WORDS: usize = 6;
/// Two short names written together may well be a word, as `Al So` is.
const SHORTEST_JOINED_NAME: usize = 8;
/// These follow a name without a space in Japanese, Chinese and Korean.
const HONORIFICS: [&str; 8] = ["様", "さん", "殿", "先生", "女士", "小姐", "님", "씨"];

/// Whether a character is of a script that puts no space around a name: Thai, kana, Han or Hangul.
pub fn is_unspaced(character: char) -> bool {
    matches!(
        character,
        '\u{0e00}'..='\u{0e7f}'
            | '\u{3005}'
            | '\u{3040}'..='\u{30ff}'
            | '\u{3400}'..='\u{9fff}'
            | '\u{ac00}'..='\u{d7af}'
            | '\u{f900}'..='\u{faff}'
            | '\u{20000}'..='\u{3ffff}'
    )
}

pub fn words(name: &str) -> Vec<&str> {
    let pieces = name.split(|c: char| !c.is_alphanumeric() && !is_unspaced(c) || c == '・');
    pieces.filter(|word| !word.is_empty()).collect()
}

/// The spellings of several words, which mean the person wherever they stand. A space stands for any punctuation.
pub fn full_spellings(name: &str) -> Vec<String> {
    let words = words(name);
    if words.len() < 2 {
        return Vec::new();
    }
    let mut first_word_last = words.clone();
    first_word_last.rotate_left(1);
    let mut last_word_first = words.clone();
    last_word_first.rotate_right(1);

    let mut spellings = Vec::new();
    for order in [words, first_word_last, last_word_first] {
        spellings.push(order.join(" "));
        let joined = order.concat();
        if joined.len() >= SHORTEST_JOINED_NAME || joined.chars().all(is_unspaced) {
            spellings.push(joined);
        }
    }
    // `Anna-Lena` and `O'Brien` are each one name.
    for piece in name.split_whitespace().take(MOST_WORDS) {
        let parts = self::words(piece);
        if parts.len() > 1 {
            spellings.push(parts.join(" "));
        }
    }
    spellings
}

/// The given names and surnames, each on its own.
pub fn single_names(name: &str) -> Vec<String> {
    let mut names = Vec::new();
    for word in words(name).into_iter().take(MOST_WORDS) {
        if word.chars().all(is_unspaced) {
            names.extend(unspaced_names(word));
        } else {
            names.push(word.to_owned());
        }
    }
    names
}

/// Nothing shows where the surname ends in `山田太郎`, so it is cut at each likely place.
fn unspaced_names(word: &str) -> Vec<String> {
    const LONGEST_SURNAME: usize = 3;
    let mut honorifics = HONORIFICS.iter();
    let name = honorifics
        .find_map(|honorific| word.strip_suffix(honorific))
        .unwrap_or(word);
    let mut pieces = vec![name];
    if name.chars().count() > 2 {
        for (cut, _) in name.char_indices().skip(1).take(LONGEST_SURNAME) {
            pieces.push(&name[..cut]);
            pieces.push(&name[cut..]);
        }
    }
    let mut names = Vec::new();
    for piece in pieces {
        match piece.chars().count() {
            0 => {}
            // One character is a name only where an honorific follows.
            1 => names.extend(HONORIFICS.map(|honorific| format!("{piece}{honorific}"))),
            _ => names.push(piece.to_owned()),
        }
    }
    names
}

/// Whether a word, or some word of a phrase, is likelier to be the person than an ordinary word.
pub fn is_distinctive(phrase: &str) -> bool {
    const COMMON: &str = "abuse admin and billing body class contact customer dear desk email hello help html info \
                          list mail member mrs news office postmaster recipient recipients reply sales service \
                          subscriber support team test the user valued webmaster";
    let is_common = |word: &str| {
        let mut common = COMMON.split(' ');
        common.any(|common| common.eq_ignore_ascii_case(word))
    };
    phrase.contains(char::is_alphabetic) && !phrase.split(' ').all(is_common)
}
