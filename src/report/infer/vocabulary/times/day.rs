//! A day: year first, slashed, dotted, or with the month's name in one of the main languages.

use std::sync::LazyLock;

use hashbrown::HashMap;
use jiff::civil::Date;

use super::tokens::Cursor;

/// Each month's names. The first three or four letters of a name stand for it too.
#[rustfmt::skip]
const MONTHS: [&[&str]; 12] = [
    &["january", "januar", "jänner", "janvier", "enero", "janeiro", "gennaio", "januari", "января", "stycznia"],
    &["february", "februar", "février", "febrero", "fevereiro", "febbraio", "februari", "февраля", "lutego"],
    &["march", "märz", "mrz", "mars", "marzo", "março", "maart", "марта", "marca"],
    &["april", "avril", "abril", "aprile", "апреля", "kwietnia"],
    &["may", "mai", "mayo", "maio", "maggio", "mei", "мая", "maja"],
    &["june", "juni", "juin", "junio", "junho", "giugno", "июня", "czerwca"],
    &["july", "juli", "juillet", "julio", "julho", "luglio", "июля", "lipca"],
    &["august", "août", "agosto", "augustus", "августа", "sierpnia"],
    &["september", "septembre", "septiembre", "setembro", "settembre", "сентября", "września"],
    &["october", "oktober", "octobre", "octubre", "outubro", "ottobre", "октября", "października"],
    &["november", "novembre", "noviembre", "novembro", "ноября", "listopada"],
    &["december", "dezember", "décembre", "diciembre", "dezembro", "dicembre", "декабря", "grudnia"],
];
static MONTH_BY_WORD: LazyLock<HashMap<&str, i8>> = LazyLock::new(|| {
    let mut months = HashMap::new();
    for (month, names) in (1..).zip(MONTHS) {
        for name in names {
            let short_ends = name.char_indices().map(|(at, _)| at).skip(3).take(2);
            for end in short_ends.chain([name.len()]) {
                months.entry(&name[..end]).or_insert(month);
            }
        }
    }
    months
});
const ORDINAL_ENDINGS: &[&str] = &["st", "nd", "rd", "th", "er", "º"];
/// As in `3 de marzo de 2025` and `3rd of March`.
const PARTICLES: &[&str] = &["de", "del", "of"];

pub struct Day {
    pub year: Option<i16>,
    month: i8,
    day: i8,
    /// Whether day and month may be the other way round, as in `03/04/2025`.
    is_ambiguous: bool,
}

impl Day {
    fn new(year: Option<i16>, month: i8, day: i8) -> Self {
        Self {
            year,
            month,
            day,
            is_ambiguous: false,
        }
    }

    /// Every date that this could be.
    pub fn readings(&self, mail_year: Option<i16>) -> Vec<Date> {
        let years = match (self.year, mail_year) {
            (Some(year), _) => year..=year,
            (None, Some(year)) => year - 1..=year + 1,
            (None, None) => return Vec::new(),
        };
        let mut dates = Vec::new();
        for year in years {
            dates.extend(Date::new(year, self.month, self.day));
            if self.is_ambiguous {
                dates.extend(Date::new(year, self.day, self.month));
            }
        }
        dates
    }
}

/// Moves the cursor only if a day stands at it.
pub fn read(cursor: &mut Cursor) -> Option<Day> {
    for form in [
        year_first,
        compact,
        year_last,
        number_then_name,
        name_then_number,
    ] {
        let mut ahead = *cursor;
        if let Some(day) = form(&mut ahead) {
            *cursor = ahead;
            return Some(day);
        }
    }
    None
}

/// Moves the cursor only if a year follows.
pub fn read_year(cursor: &mut Cursor) -> Option<i16> {
    let mut ahead = *cursor;
    skip_separators(&mut ahead);
    let year = full_year(ahead.digits())?;
    *cursor = ahead;
    Some(year)
}

fn full_year(digits: &str) -> Option<i16> {
    let year = digits.parse().ok()?;
    (digits.len() == 4 && (1990..2100).contains(&year)).then_some(year)
}

fn skip_separators(cursor: &mut Cursor) {
    cursor.take_while(|c| c.is_whitespace() || matches!(c, '.' | ',' | '-' | '/'));
    if cursor.take_word(PARTICLES) {
        cursor.skip_blanks();
    }
}

fn month_name(cursor: &mut Cursor) -> Option<i8> {
    let word = cursor.letters();
    if word.len() < 3 {
        return None;
    }
    let has_capital = !word.bytes().all(|byte| byte.is_ascii_lowercase());
    let month = if has_capital {
        MONTH_BY_WORD.get(word.to_lowercase().as_str())
    } else {
        MONTH_BY_WORD.get(word)
    };
    month.copied()
}

/// `2025-03-04`, `2025/Mar/04` or `2025年3月4日`.
fn year_first(cursor: &mut Cursor) -> Option<Day> {
    let year = full_year(cursor.digits())?;
    cursor.take("-/.年년")?;
    cursor.skip_blanks();
    let month = cursor.small_number().or_else(|| month_name(cursor))?;
    cursor.take("-/.月월")?;
    cursor.skip_blanks();
    let day = cursor.small_number()?;
    cursor.take("日일");
    Some(Day::new(Some(year), month, day))
}

/// `20250304T`. Without the `T` it is more often a case number.
fn compact(cursor: &mut Cursor) -> Option<Day> {
    let digits = cursor.digits();
    if digits.len() != 8 || !cursor.rest().starts_with('T') {
        return None;
    }
    let year = full_year(&digits[..4])?;
    let month = digits[4..6].parse().ok()?;
    let day = digits[6..].parse().ok()?;
    Some(Day::new(Some(year), month, day))
}

/// `04.03.2025`, which always has the day first, or `03/04/25`, which may not.
fn year_last(cursor: &mut Cursor) -> Option<Day> {
    let day = cursor.small_number()?;
    let separator = cursor.take("./-")?;
    let month = cursor.small_number()?;
    cursor.take("./-").filter(|&second| second == separator)?;
    let digits = cursor.digits();
    let year = if digits.len() == 2 {
        // `1.2.25` is a version or the start of an address, unless a time of day follows.
        let mut ahead = *cursor;
        let has_clock = ahead.take(" ").is_some()
            && ahead.small_number().is_some()
            && ahead.take(":").is_some();
        if separator != '/' && !has_clock {
            return None;
        }
        2000 + digits.parse::<i16>().ok()?
    } else {
        full_year(digits)?
    };
    Some(Day {
        is_ambiguous: separator != '.',
        ..Day::new(Some(year), month, day)
    })
}

/// `4 March 2025`, or a web server's `04/Mar/2025`.
fn number_then_name(cursor: &mut Cursor) -> Option<Day> {
    let day = cursor.small_number()?;
    cursor.take_word(ORDINAL_ENDINGS);
    skip_separators(cursor);
    let month = month_name(cursor)?;
    let year = read_year(cursor);
    // In `line 7 Mar  4 07:30:00`, the day is the number after the month.
    let mut ahead = *cursor;
    ahead.skip_blanks();
    if year.is_none() && ahead.small_number().is_some() && ahead.take(":h").is_none() {
        return None;
    }
    Some(Day::new(year, month, day))
}

/// `March 4th, 2025`, or syslog's `Mar  4`.
fn name_then_number(cursor: &mut Cursor) -> Option<Day> {
    let month = month_name(cursor)?;
    skip_separators(cursor);
    let day = cursor.small_number()?;
    cursor.take_word(ORDINAL_ENDINGS);
    Some(Day::new(read_year(cursor), month, day))
}
