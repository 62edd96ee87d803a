//! The config file, the tables beside it, and their documentation.

use std::fs;

use super::{
    dirs::Dirs,
    example::EXAMPLE,
    file,
    settings::Config,
    tables,
    text_file::{TextFile, UnknownKey},
};
use crate::index::owners::Customer;

fn load(text: &str) -> Result<Config, String> {
    let source = TextFile {
        path: "my.toml".into(),
        text: text.into(),
    };
    Config::from_source(source, Dirs::default()).map_err(|error| error.to_string())
}

#[test]
fn a_mistake_names_its_file_line_and_remedy() {
    for (text, expected) in [
        (
            "\n[smtp]\nhots = \"a\"",
            "my.toml, line 3: unknown key `hots`; the nearest known key is `host`",
        ),
        (
            "[smpt]",
            "my.toml, line 1: unknown key `smpt`; the nearest known key is `smtp`",
        ),
        (
            "[desk]\nnetworks = [\n\"192.0.2.0/33\"]",
            "`192.0.2.0/33` is not a network",
        ),
        (
            "[smtp]\nsecurity = \"ssl\"",
            "line 2: unknown value `ssl`, expected one of `starttls`, `tls`, `none`",
        ),
        (
            "[smtp]\nhost = \"a\"\nusername = \"b\"",
            "line 1: [smtp] needs username and password_command together",
        ),
        (
            "[smtp]\nhelo_name = \"my desk\"",
            "line 2: `my desk` is not a host name",
        ),
        ("[queries]\na = \"named:a\"", "line 2: queries.a:"),
        (
            "[identity]\nfrom = \"nobody\"",
            "line 2: identity.from: `nobody` is not an address",
        ),
    ] {
        let error = load(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_secret_in_the_wrong_place_is_not_repeated() {
    for text in [
        "[smtp]\npassword = \"hunter2\"",
        "[smtp]\npassword_command = \"echo hunter2",
        "[smtp]\npassword_command = hunter2",
        "desk = 'postgresql://abuse:hunter2@db.desk.example/abuse'",
        "[desk]\ndatabase = 'postgresql://abuse:hunter2@db.desk.example/abuse?sslmode=disable'",
    ] {
        assert!(!load(text).unwrap_err().contains("hunter2"));
    }
}

#[test]
fn a_new_password_leaves_waiting_changes_with_their_desk() {
    let waiting_dir = |url: &str| {
        let config = load(&format!(
            "[desk]\ndatabase = '{url}'\npassword_command = 'echo hunter2'"
        ))
        .unwrap();
        assert!(!format!("{config:?}").contains("hunter2"));
        config.desk.kept_dir
    };
    let dir = waiting_dir("postgresql://abuse@db.desk.example/abuse");
    assert_eq!(
        dir,
        waiting_dir("postgresql://abuse:hunter2@db.desk.example/abuse")
    );
    assert_ne!(dir, waiting_dir("postgresql://abuse@db.desk.example/other"));
}

/// The keys of a section, as the parser lists them when it meets an unknown one.
fn known_keys(section: &str) -> Vec<String> {
    let error = toml::from_str::<file::File>(&format!("{section}\nzzz = 1"))
        .err()
        .unwrap();
    let unknown = UnknownKey::in_message(error.message()).unwrap();
    unknown.known.into_iter().map(str::to_owned).collect()
}

/// The sections whose keys are fixed. In `[queries]` and `[keys]` the user chooses them.
const SECTIONS: [&str; 16] = [
    "retention",
    "fetch.NAME",
    "oauth.NAME",
    "policy.CATEGORY",
    "measures.NAME",
    "cases",
    "identity",
    "smtp",
    "dkim",
    "desk",
    "folders",
    "compose",
    "lookup",
    "ui",
    "actions.NAME",
    "[rules]",
];

#[test]
fn a_key_without_its_section_names_that_section() {
    for section in SECTIONS {
        for key in known_keys(&format!("[{section}]")) {
            // Above the first section, `oauth` names the table of that name.
            if known_keys("").contains(&key) {
                continue;
            }
            let error = load(&format!("{key} = 1")).unwrap_err();
            assert!(error.contains(&format!("under [{section}]")), "{error}");
        }
    }
    for (text, ending) in [
        (
            "from = 1",
            "unknown key `from` here; it belongs under [identity]",
        ),
        ("[identity]\nhelo_name = 1", "it belongs under [smtp]"),
        ("archive = 1", "under [folders] or under [keys]"),
        ("[ui]\nmaildir = 1", "it belongs above the first [section]"),
        ("[desk]\ndomain = 1", "[dkim], unless you mean `domains`"),
    ] {
        let error = load(text).unwrap_err();
        assert!(error.ends_with(ending), "{error}");
    }
}

#[test]
fn the_example_and_the_docs_have_every_key() {
    let docs = include_str!("../../docs/configuration.md");
    let other_keys = ["maildir", "queries.NAME", "keys.ACTION"];
    assert_eq!(known_keys("").len(), SECTIONS.len() + other_keys.len());
    let mut key_count = other_keys.len();
    for section in SECTIONS {
        for key in known_keys(&format!("[{section}]")) {
            let section = section.trim_matches(['[', ']']);
            assert!(
                docs.contains(&format!("| `{section}.{key}` |")),
                "docs/configuration.md lacks {section}.{key}"
            );
            assert!(
                EXAMPLE.contains(&format!("#{key} = ")),
                "assets/config.toml lacks {key}"
            );
            key_count += 1;
        }
    }
    let (_, from_heading) = docs.split_once("## Keys").unwrap();
    let key_table = from_heading.split("\n## ").next().unwrap();
    assert_eq!(key_table.matches("\n| `").count(), key_count);
}

#[test]
fn the_example_is_valid_with_its_comments_removed() {
    let is_setting = |line: &&str| line.starts_with(|c: char| c == '[' || c.is_ascii_lowercase());
    let text: Vec<_> = EXAMPLE
        .lines()
        .filter_map(|line| line.strip_prefix('#'))
        .filter(is_setting)
        .collect();
    let file: file::File = toml::from_str(&text.join("\n")).unwrap();
    assert_eq!(file.smtp.unwrap().get_ref().port, Some(587));
    assert!(load(EXAMPLE).unwrap().send.transport.is_none());
}

#[test]
fn customers_are_read_as_spreadsheets_save_them() {
    let utf16: Vec<u8> =
        "\u{feff}Name\tNetworks\tContact\r\nMüller, Inc\t192.0.2.0/28 192.0.2.99\tit@m.example\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
    let files: [&[u8]; 4] = [
        "name,networks,domains,contact\n\"Müller, Inc\",\"192.0.2.0/28,\n192.0.2.99\",,it@m.example\n".as_bytes(),
        b"sep=;\r\nOur customers;;\r\n;;\r\n Contact ;NAME;Network\r\nIT <it@m.example>;M\xfcller, Inc;192.0.2.0/28, 192.0.2.99\r\n;;\r\n",
        "\u{feff}id,name,networks,contact,,\r7,\"Müller, Inc\",192.0.2.0/28; 192.0.2.99 ,it@m.example,,\r".as_bytes(),
        &utf16,
    ];
    let networks = vec![
        "192.0.2.0/28".parse().unwrap(),
        "192.0.2.99/32".parse().unwrap(),
    ];
    let expected = [Customer {
        name: "Müller, Inc".into(),
        networks,
        domains: Vec::new(),
        contact: Some("it@m.example".into()),
        ..Customer::default()
    }];
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in files {
        fs::write(&file, bytes).unwrap();
        let mut customers = tables::customers(file.path()).unwrap();
        // Only some of the files have a column of ids.
        assert!(customers[0].id.take().is_none_or(|id| id == "7"));
        assert_eq!(customers, expected);
    }
    fs::write(&file, "name,networks\nA,192.0.2.0/24\nB,oops\n").unwrap();
    assert!(
        tables::customers(file.path())
            .unwrap_err()
            .to_string()
            .contains("line 3: `oops` is not a network")
    );
}

#[test]
fn a_canned_text_that_cannot_be_read_is_named_and_stops_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("thanks.txt"), "Thank you.").unwrap();
    fs::create_dir(folder.path().join("sorry.txt")).unwrap();
    let config = load(&format!(
        "[compose]\ntemplates = '{}'",
        folder.path().display()
    ))
    .unwrap();
    assert_eq!(Vec::from_iter(config.templates.keys()), ["thanks"]);
    assert_eq!(config.notices.len(), 1);
    assert!(config.notices[0].starts_with("The text `sorry` is left out: cannot read"));
    assert!(load("").unwrap().notices.is_empty());
}
