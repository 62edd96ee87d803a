//! Categories and times, each given as the words that a report has.

use super::{categories, times};
use crate::report::{Category, samples};

#[test]
fn times_are_read_in_every_form() {
    for line in [
        "2026-03-02T21:04:00.25Z",
        "2026-03-02 23:04 UTC+2",
        "2026/03/03 05:04:00 GMT +8",
        "Mar  2 21:04:00 gw sshd[7]: from 192.0.2.7",
        "192.0.2.7 - - [02/Mar/2026:22:04:00 +0100] \"GET /\"",
        "Mon Mar  2 22:04:00 CET 2026",
        "March 2, 2026 @ 9:04 PM",
        "am 02.03.2026 um 22:04 Uhr (MEZ)",
        "02/03/2026 21:04",
        "03/02/2026 21:04",
        "le 2 mars 2026 à 21h04",
        "2026年3月3日 06時04分 JST",
        "21:04 UTC on 2 March 2026",
        "date=2026-03-02 time=21:04:00",
        "2026-03-02 21:04:00-21:30:00",
        "1772485440.123 query",
    ] {
        let found = times::find(line, Some(samples::now())).map(|time| time.instant.to_string());
        assert_eq!(found.as_deref(), Some("2026-03-02T21:04:00Z"), "{line}");
    }
}

#[test]
fn other_numbers_are_not_times() {
    for line in [
        "10.3.20.25",
        "version 1.2.25",
        "case 7712093001",
        "you may 5",
    ] {
        assert_eq!(times::find(line, Some(samples::now())), None, "{line}");
    }
}

#[test]
fn a_zone_stated_elsewhere_applies_to_a_time_without_one() {
    let time = times::find("2026-03-02 12:00 IST", None).unwrap();
    assert!(!time.has_zone);
    for text in ["All times are UTC+2.", "Timezone: +0200", "Erkannt (MESZ)"] {
        let zoned = time.clone().in_zone(&times::zone_in(text).unwrap());
        assert_eq!(zoned.instant.to_string(), "2026-03-02T10:00:00Z", "{text}");
    }
    assert_eq!(times::zone_in("Ring +44 20 7946 0321 at any time"), None);
    assert_eq!(times::zone_in("Time sent: 10:00 +0200"), None);
}

#[test]
fn the_subject_outweighs_the_body_and_padding_weighs_less() {
    let category = |subject, body| categories::weigh(subject, "", body).map(|w| w.category);
    assert_eq!(
        category("Port scan", "Often malware or a botnet."),
        Some(Category::Scan)
    );
    assert_eq!(
        category("[SPAM] Notice", "Phishing is fraud."),
        Some(Category::Phishing)
    );
    assert_eq!(
        category("Unlicensed broker", "It is a scam."),
        Some(Category::Fraud)
    );
    assert_eq!(
        category("貴社からのポートスキャン", ""),
        Some(Category::Scan)
    );
    assert_eq!(category("Sauce", "Scampi and a wafer"), None);
    let weighed = categories::weigh("Жалоба: Подбор паролей", "", "").unwrap();
    assert_eq!(weighed.words, "Подбор паролей");
}

#[test]
fn a_page_that_steals_passwords_is_phishing_although_it_misuses_a_brand() {
    let category = |subject, body| categories::weigh(subject, "", body).map(|w| w.category);
    let theft = "The page shows our trademark, and collects our members' passwords.";
    assert_eq!(category("Takedown", theft), Some(Category::Phishing));
    assert_eq!(
        category("Trademark claim", theft),
        Some(Category::Trademark)
    );
    let sale =
        "The shop shows our trademark, and collects money. We sent passwords for the evidence.";
    assert_eq!(category("Takedown", sale), Some(Category::Trademark));
}
