//! A complaint rate in words with a tone, and as values for programs.

use serde_json::{Value, json};

use super::document::Tone;
use crate::{
    index::rates::{Level, Rate},
    text::{counted, thousands},
};

/// A public interface. They go after all other keys, and only when `desk.volumes` is set.
pub const KEYS: [&str; 5] = [
    "sent",
    "complaints",
    "rate_percent",
    "rate_level",
    "without_volume",
];

/// One for each of [`KEYS`].
pub fn values(rate: Option<Rate>) -> [Value; KEYS.len()] {
    let Some(rate) = rate else {
        return Default::default();
    };
    let level = rate.level().map(|level| match level {
        Level::Low => "low",
        Level::High => "high",
        Level::Critical => "critical",
    });
    [
        json!((rate.sent > 0).then_some(rate.sent)),
        json!(rate.complaints),
        json!(cut_percent(rate, 6)),
        json!(level),
        json!(rate.without_volume),
    ]
}

/// The percentage, cut and not rounded, so that it never shows a limit that the rate has not reached.
fn cut_percent(rate: Rate, decimals: u32) -> Option<f64> {
    let scale = 10_u32.pow(decimals);
    let scaled = u128::from(rate.complaints) * 100 * u128::from(scale);
    Some(scaled.checked_div(rate.sent.into())? as f64 / f64::from(scale))
}

fn percentage(rate: Rate) -> Option<String> {
    let percent = cut_percent(rate, 2)?;
    if percent == 0.0 && rate.complaints > 0 {
        return Some("<0.01%".to_owned());
    }
    Some(format!("{percent:.2}%"))
}

pub fn tone(rate: Rate) -> Tone {
    match rate.level() {
        None => Tone::Dim,
        Some(Level::Low) => Tone::Plain,
        Some(Level::High) => Tone::Warning,
        Some(Level::Critical) => Tone::Error,
    }
}

/// For a column, as in "~0.42% !!". The tilde says that some complaints are left out, and the marks work without colour.
pub fn brief(rate: Rate) -> String {
    let Some(percentage) = percentage(rate) else {
        return "no volume".to_owned();
    };
    let doubt = if rate.without_volume > 0 { "~" } else { "" };
    let marks = match rate.level() {
        Some(Level::Critical) => "!!",
        Some(Level::High) => "!",
        Some(Level::Low) | None => "",
    };
    format!("{doubt}{percentage} {marks:<2}")
}

/// As in "0.42% of 51,000 mails were reported as spam". `None` if the volume is unknown.
pub fn for_customer(rate: Rate) -> Option<String> {
    let sent = thousands(rate.sent as usize);
    let mut words = format!("{} of {sent} mails sent were reported", percentage(rate)?);
    if matches!(rate.level(), Some(Level::High | Level::Critical)) {
        words += "; mailbox providers expect less than 0.1%";
    }
    Some(words)
}

/// As in "0.42% of 51,000 sent, 0.3% or more".
pub fn words(rate: Rate) -> String {
    let left_out = counted(rate.without_volume as usize, "complaint");
    let Some(percentage) = percentage(rate) else {
        return format!("unknown: no volume for {left_out}");
    };
    let mut words = format!("{percentage} of {} sent", thousands(rate.sent as usize));
    words += match rate.level() {
        Some(Level::Critical) => ", 0.3% or more",
        Some(Level::High) => ", 0.1% or more",
        Some(Level::Low) | None => "",
    };
    if rate.without_volume > 0 {
        words += &format!("; leaves out {left_out} with no volume");
    }
    words
}
