//! How the time of a rule grows with the cases that it acts on, and with those beside them.

use std::{fs, net::Ipv4Addr, path::PathBuf, time::Instant};

use crate::{
    figures::{FEW_RUNS, Figures, median_of, milliseconds_since, print_verdict},
    setting::Setting,
};

const REPORT: &str = include_str!("../samples/report.eml");
const DRAFTS: u32 = 100;
const CONFIG: &str = "[identity]\nfrom = \"abuse@desk.example\"\n[cases]\nclose_after = \"36000d\"\n[[rules]]\nname = \"measured\"\n";
const ASSIGN: &str = "query = \"state:open\"\ndo = [\"assign bob\"]\n";
const DRAFT: &str = "query = \"state:open type:virus\"\ndo = [\"draft-notice\"]\n";
const NOTHING: &str = "query = \"state:open type:fraud\"\ndo = [\"draft-notice\"]\n";

pub fn measure() {
    println!("\nRules, with one case for each report");
    let mut figures = Figures::default();
    let [few, many] = [4000, 32_000].map(|cases| {
        let setting = desk_with(cases);
        let assigning = time_rule(&setting, ASSIGN);
        // A run that has nothing to do shows what it costs to open the mailbox.
        let drafting = time_rule(&setting, DRAFT) - time_rule(&setting, NOTHING);
        figures.add(&format!("assigning {cases} cases"), assigning, "ms");
        figures.add(
            &format!("{DRAFTS} drafts beside {cases} cases"),
            drafting,
            "ms",
        );
        (assigning, drafting)
    });
    print_verdict("assigning 8 times the cases", many.0 / few.0, 10.0);
    print_verdict(
        "the same drafts beside 8 times the cases",
        many.1 / few.1,
        1.5,
    );
}

fn desk_with(cases: u32) -> Setting {
    let mut setting = Setting::new(PathBuf::new());
    setting.maildir = setting.path("Maildir");
    for folder in ["cur", "new", "tmp"] {
        fs::create_dir_all(setting.maildir.join(folder)).unwrap();
    }
    for number in 0..cases {
        let source = Ipv4Addr::from_bits(Ipv4Addr::new(198, 18, 0, 1).to_bits() + number);
        let kind = if number < DRAFTS {
            "Type: virus"
        } else {
            "Type: abuse"
        };
        let report = REPORT
            .replace("192.0.2.17", &source.to_string())
            .replace("Type: abuse", kind);
        fs::write(setting.maildir.join(format!("new/{number}")), report).unwrap();
    }
    setting
}

/// Each run starts on an empty desk, with the index cached.
fn time_rule(setting: &Setting, rule: &str) -> f64 {
    fs::write(setting.path("rules.toml"), format!("{CONFIG}{rule}")).unwrap();
    let run = |arguments: &[&str]| {
        let output = setting
            .arfdesk(&[arguments, &["--config", "rules.toml"]].concat())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    };
    median_of(FEW_RUNS, || {
        let _ = fs::remove_dir_all(setting.path(".local/share/arfdesk"));
        run(&["list", "--limit", "1"]);
        let started = Instant::now();
        run(&["rules", "run"]);
        milliseconds_since(started)
    })
}
