//! The commented file that `arfdesk init` writes. It shows every key, so it also serves to say
//! where a misplaced key belongs.

pub const EXAMPLE: &str = include_str!("../../assets/config.toml");

/// Where `key` belongs, in words that follow "it belongs". `None` if there is no such key.
pub fn place_of(key: &str) -> Option<String> {
    let mut place = "above the first [section]".to_owned();
    let mut places = Vec::new();
    for line in EXAMPLE.lines() {
        let line = line.trim_start_matches('#');
        if line.starts_with("[actions.") {
            place = "under [actions.NAME]".to_owned();
        } else if line.starts_with("[measures.") {
            place = "under [measures.NAME]".to_owned();
        } else if line.starts_with("[policy.") {
            place = "under [policy.CATEGORY]".to_owned();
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
