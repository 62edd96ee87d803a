//! The spellings in which redaction finds a recipient's name.

use base64::{Engine, engine::general_purpose::STANDARD};

use super::support::{assert_has, assert_lacks, readable, redacted, sent};
use crate::report::samples::{SPAM, edited};

/// The redacted body of a spam to `name`, whose address says nothing about that name.
fn redacted_body(name: &str, body: &str) -> String {
    let original = SPAM
        .replace("Alice Wong", &format!("\"{name}\""))
        .replace("alice.wong", "u1")
        .replace("Buy now at https://shop.example/sale", body);
    let report = sent(&redacted(original));
    report.original.unwrap().text().trim_end().to_owned()
}

#[test]
fn a_name_in_a_sentence_gives_way_to_the_mark() {
    for (name, spelling) in [
        ("Jean-Luc Moreau", "Jean-Luc Moreau"),
        ("Jean-Luc Moreau", "Moreau"),
        ("Sean O'Brien", "Sean O’Brien"),
        ("Sean O’Brien", "Sean O&rsquo;Brien"),
        ("Ingrid Solheim", "ingrid"),
        ("鈴木 花子", "鈴木花子"),
        ("鈴木 花子", "鈴木　花子"),
        ("鈴木花子", "鈴木"),
        ("王小明", "王先生"),
        ("김민준", "민준"),
    ] {
        let body = redacted_body(name, &format!("Dear {spelling}, buy"));
        assert_eq!(body, "Dear [name removed], buy", "{name} as {spelling}");
    }
}

#[test]
fn a_name_is_found_where_it_is_tied_to_other_text() {
    for spelling in [
        "SOLHEIM/INGRID MS",
        "Ingrid’s order",
        "Ms Solheim-Berg",
        "Ingrid様",
        "from Ingrids-MacBook.local",
        "from ingrids-iphone",
        "IngridSolheim",
        "https://a.example/hello/ingrid.png",
        "https://a.example/?first=ingrid&last=SOLHEIM",
    ] {
        let body = redacted_body("Ingrid Solheim", spelling).to_lowercase();
        assert_lacks(&body, &["ingrid", "solheim"]);
    }
}

#[test]
fn a_link_stays_a_link_when_a_name_leaves_it() {
    let body = redacted_body(
        "Ingrid Solheim",
        "https://a.example/Ingrid/x?n=Ingrid%20Solheim",
    );
    assert_lacks(&body, &[" ", "[", "Ingrid"]);
}

#[test]
fn longer_words_markup_and_the_senders_domain_stay() {
    for (name, body) in [
        ("Ann Lee", "Annual Année sleep"),
        ("Max Power", "<p style=\"max-width:9em\">more power</p>"),
        ("Night Watch", "https://c2watch.example/optout"),
        ("Shop Fan", "https://shop.example/sale"),
    ] {
        assert_eq!(redacted_body(name, body), body);
    }
}

#[test]
fn a_local_part_gives_the_names_that_the_header_does_not() {
    let original = edited(SPAM, &[("Alice Wong ", ""), ("Buy now", "Alice, buy now")]);
    assert_lacks(&readable(&redacted(original)), &["alice"]);
}

#[test]
fn the_name_of_a_victim_who_is_forged_as_the_sender_is_hidden() {
    for to in ["Ingrid Solheim <u1@mail.example>", "u1@mail.example"] {
        let original = SPAM
            .replace("Alice Wong <alice.wong@mail.example>", to)
            .replace(
                "Shop <news@shop.example>",
                "Ingrid Solheim <u1@mail.example>",
            )
            .replace("alice.wong", "u1")
            .replace("Buy now", "Ingrid, I have your password");
        assert_lacks(
            &readable(&redacted(original)),
            &["ingrid", "solheim", "u1@"],
        );
    }
}

#[test]
fn a_name_leaves_a_received_line_and_a_file_name() {
    let fields = "Received: by Alices-MacBook.local\nContent-Disposition: inline; filename=\"Wong.txt\"\nDate:";
    let text = readable(&redacted(edited(SPAM, &[("Date:", fields)])));
    assert_lacks(&text, &["alice", "wong"]);
}

#[test]
fn a_name_is_found_in_its_usual_forms_and_markup_and_paths_are_spared() {
    // A second recipient is called `style`, and her address is in base64 in the middle of a path.
    let encoded = STANDARD.encode(" style@mail.example").replace('=', "");
    let body = format!(
        "Dear Ms Wong, ALICE&nbsp;WONG <style>we will</style> http://style-login.example/style/ \
         http://a.example/{encoded}/next/page.html"
    );
    let original = edited(
        SPAM,
        &[
            ("Alice Wong <", "\"Wong, Alice Will\" <"),
            ("Buy now", &body),
            ("Date:", "X-Rcpt-To: style@mail.example\nDate:"),
        ],
    );
    let text = sent(&redacted(original)).original.unwrap().text();
    assert_lacks(&text.to_lowercase(), &["wong", &encoded.to_lowercase()]);
    assert_has(
        &text,
        &[
            "<style>we will</style>",
            "style-login.example/style/",
            "/next/page.html",
        ],
    );
}

#[test]
fn an_accented_name_is_found_however_it_is_escaped() {
    for spelling in [
        "Zoë Perić",
        "Zo&euml;&nbsp;Peri&cacute;",
        "Zo&#235; Peri&#x107;",
        r"Zo\u00eb Peri\u0107",
        "Zo%C3%AB%20Peri%C4%87",
    ] {
        let body = format!("Dear {spelling}, caf&eacute; &unknown; &é;");
        let original = edited(
            SPAM,
            &[
                ("Alice Wong <", "=?utf-8?Q?Zo=C3=AB_Peri=C4=87?= <"),
                ("Buy now", &body),
            ],
        );
        let text = sent(&redacted(original)).original.unwrap().text();
        assert!(
            text.starts_with("Dear [name removed], caf&eacute; &unknown; &é;"),
            "{spelling}: {text}"
        );
    }
}
