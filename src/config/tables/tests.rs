//! The tables as people keep them.

use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use tempfile::NamedTempFile;

use super::*;

fn saved(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

fn spelled(networks: &[IpNet]) -> String {
    let networks: Vec<String> = networks.iter().map(IpNet::to_string).collect();
    networks.join(" ")
}

#[test]
fn a_code_page_is_detected_and_the_guess_is_told() {
    for (encoding, name) in [
        (WINDOWS_1251, "Северная торговая компания"),
        (WINDOWS_1250, "Łódzkie Zakłady Przemysłu Odzieżowego"),
        (WINDOWS_1252, "Société Générale d'Hébergement"),
        (SHIFT_JIS, "株式会社さくら商事"),
        (GBK, "北京网络科技有限公司"),
    ] {
        let text = format!("name;networks\r\n{name};192.0.2.0/24\r\n");
        let file = saved(encoding.encode(&text).0);
        assert_eq!(customers(file.path()).unwrap()[0].name, name);
        let notice = sheet::encoding_notice(file.path()).unwrap();
        let expected = format!("guessed {}, in which line 2 has `{name}`", encoding.name());
        assert!(notice.contains(&expected), "{notice}");
        assert_eq!(sheet::encoding_notice(saved(text).path()), None);
    }
}

#[test]
fn a_row_in_a_code_page_does_not_garble_the_utf8_rows() {
    let file = saved(b"name,domains\nK\xc3\xb6ln,a.example\nM\xfcller,b.example\n");
    let rows = customers(file.path()).unwrap();
    assert_eq!([&rows[0].name, &rows[1].name], ["Köln", "Müller"]);
}

#[test]
fn ranges_and_netmasks_cover_exactly_their_addresses() {
    for (cell, expected) in [
        ("192.0.2.0 - 192.0.2.255", "192.0.2.0/24"),
        ("192.0.2.7–192.0.2.9", "192.0.2.7/32 192.0.2.8/31"),
        ("192.0.2.16-31 192.0.2.99", "192.0.2.16/28 192.0.2.99/32"),
        ("192.0.2.4 to 192.0.2.7", "192.0.2.4/30"),
        ("2001:db8:: - 2001:db8::ffff", "2001:db8::/112"),
        ("192.0.2.0/255.255.255.128", "192.0.2.0/25"),
        ("192.0.2.0 255.255.255.0", "192.0.2.0/24"),
        ("192.0.2.0 netmask 255.255.255.0", "192.0.2.0/24"),
        ("192.0.2.0 0.0.0.63", "192.0.2.0/26"),
        ("192.0.2.0 / 27", "192.0.2.0/27"),
        ("192.0.2.1 192.0.2.9", "192.0.2.1/32 192.0.2.9/32"),
    ] {
        assert_eq!(spelled(&networks::parse(cell).unwrap()), expected, "{cell}");
    }
}

#[test]
fn a_wrong_range_or_netmask_is_refused_with_its_cause() {
    for (cell, expected) in [
        ("192.0.2.9 - 192.0.2.1", "ends before it starts"),
        ("192.0.2.9 - 2001:db8::", "is not a network, or a range"),
        ("192.0.2.9 -", "is not a network, or a range"),
        ("192.0.2.0 255.0.255.0", "is not a netmask"),
        ("192.0.2.0 0.0.0.0", "is not a netmask"),
        ("192.0.2.0, 255.255.255.0", "put it after its address"),
    ] {
        let error = networks::parse(cell).unwrap_err();
        assert!(error.contains(expected), "{cell}: {error}");
    }
}

#[test]
fn everyday_headings_name_the_columns() {
    for text in [
        "Customer,IP Range,Email\nShop,192.0.2.0 - 192.0.2.15,it@shop.example",
        "Company;IP Addresses;Subnet Mask;E-Mail\nShop;192.0.2.0;255.255.255.240;it@shop.example",
        "Client,Start IP,End IP,Email,Abuse Email\nShop,192.0.2.0,192.0.2.15,x,it@shop.example",
        "customer_name,IPv6,IPv4,email\nShop,,192.0.2.0/28,it@shop.example",
        "customer,name,ip,networks,email,contact\n7,Shop,x,192.0.2.0/28,x,it@shop.example",
    ] {
        let expected = Customer {
            name: "Shop".into(),
            networks: vec!["192.0.2.0/28".parse().unwrap()],
            domains: Vec::new(),
            contact: Some("it@shop.example".into()),
            ..Customer::default()
        };
        let file = saved(text);
        assert_eq!(customers(file.path()).unwrap(), [expected], "{text}");
        let contact = &contacts(file.path()).unwrap()[0];
        assert_eq!(contact.address, "it@shop.example");
        assert_eq!(spelled(&contact.networks), "192.0.2.0/28");
    }
}

#[test]
fn a_column_for_each_address_family_adds_up() {
    let file = saved("Customer,IPv4,IPv6\nShop,192.0.2.0/28,2001:db8::/48");
    let networks = &customers(file.path()).unwrap()[0].networks;
    assert_eq!(spelled(networks), "192.0.2.0/28 2001:db8::/48");
}
