//! A time of day: `21:04:11.25`, `9:04 PM`, `21h04` or `21時04分`.

use jiff::civil::Time;

use super::tokens::Cursor;

/// Moves the cursor only if a time of day stands at it.
pub fn read(cursor: &mut Cursor) -> Option<Time> {
    let mut ahead = *cursor;
    let time = compact(&mut ahead).or_else(|| separated(&mut ahead))?;
    *cursor = ahead;
    Some(time)
}

/// ISO 8601's basic form, `210411Z`. Without the zone it would be just a number.
fn compact(cursor: &mut Cursor) -> Option<Time> {
    let mut ahead = *cursor;
    let digits = ahead.digits();
    if digits.len() != 6 || !ahead.rest().starts_with(['Z', '+']) {
        return None;
    }
    let pair = |at: usize| digits[at..at + 2].parse().ok();
    let time = Time::new(pair(0)?, pair(2)?, pair(4)?, 0).ok()?;
    *cursor = ahead;
    Some(time)
}

fn separated(cursor: &mut Cursor) -> Option<Time> {
    let mut hour = cursor.small_number()?;
    cursor.take(":h時时시")?;
    let minute = cursor.small_number()?;
    cursor.take("分분");
    let mut second = 0;
    let mut ahead = *cursor;
    ahead.take(":");
    if let Some(number) = ahead.small_number() {
        // A leap second counts as the one before it.
        second = number.min(59);
        ahead.take("秒초");
        *cursor = ahead;
        if ahead.take(".,").is_some() && !ahead.digits().is_empty() && ahead.take(".").is_none() {
            *cursor = ahead;
        }
    }
    if let Some(offset) = half_of_day(cursor, hour) {
        hour = hour % 12 + offset;
    }
    Time::new(hour, minute, second, 0).ok()
}

/// The hours that `AM` or `p.m.` adds.
fn half_of_day(cursor: &mut Cursor, hour: i8) -> Option<i8> {
    if hour > 12 {
        return None;
    }
    let mut ahead = *cursor;
    ahead.skip_blanks();
    let half = ahead.take("aApP")?;
    let is_dotted = ahead.take(".").is_some();
    if !ahead.take_word(&["m"]) {
        return None;
    }
    if is_dotted {
        ahead.take(".");
    }
    *cursor = ahead;
    Some(if "pP".contains(half) { 12 } else { 0 })
}
