//! The commented file that `arfdesk init` writes. It shows every key, so it also serves to say
//! where a misplaced key belongs.

pub const EXAMPLE: &str = include_str!("../../assets/config.toml");

/// Where `key` belongs, in words that follow "it belongs". `None` if there is no such key.
pub fn place_of(key: &str) -> Option<String> {
    let mut place = "above the first [section]".to_owned();
    let mut places = Vec::new();
    for line in EXAMPLE.lines() {
        let line = line.trim_start_matches('#');
        if line.starts_with("[policy.") {
            place = "under [policy.CATEGORY]".to_owned();
        } else if line.starts_with('[')
            && let Some((section, _)) = line.split_once('.')
        {
            place = format!("under {section}.NAME]");
        } else if line.starts_with('[') {
            place = format!("under {line}");
        } else if line.split_once(" = ").is_some_and(|(name, _)| name == key)
            && !places.contains(&place)
        {
            places.push(place.clone());
        }
    }
    (!places.is_empty()).then(|| places.join(" or "))
}

/// One key that is set. `section` is as the example spells it, and empty above the first one.
pub struct Setting {
    pub section: &'static str,
    pub key: &'static str,
    /// A string or a number, which JSON and TOML write alike.
    pub value: serde_json::Value,
}

/// The example, with these keys set and their sections switched on.
pub fn filled_example(settings: &[Setting]) -> String {
    let mut filled = String::new();
    let mut section = "";
    for line in EXAMPLE.lines() {
        let bare = line.trim_start_matches('#');
        if bare.starts_with('[') {
            section = bare.trim_matches(['[', ']']);
        }
        let key = bare.split_once(" = ").map(|(key, _)| key);
        let mut here = settings
            .iter()
            .filter(|setting| setting.section == section)
            .peekable();
        if bare.starts_with('[') && here.peek().is_some() {
            filled += bare;
        } else if let Some(Setting { key, value, .. }) =
            here.find(|setting| Some(setting.key) == key)
        {
            filled += &format!("{key} = {value}");
        } else {
            filled += line;
        }
        filled.push('\n');
    }
    filled
}
