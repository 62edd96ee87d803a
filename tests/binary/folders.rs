//! The whole archive: which folders count, and that moving mail between them changes no answer.

use std::{collections::BTreeSet, fs};

use crate::support::{Home, REPORT, report};

/// Puts a message into a folder of the Maildir, and makes the folder if need be.
fn file(home: &Home, folder: &str, name: &str, message: &str) {
    let folder = home.path("Maildir").join(folder);
    for directory in ["cur", "new", "tmp"] {
        fs::create_dir_all(folder.join(directory)).unwrap();
    }
    fs::write(folder.join("new").join(name), message).unwrap();
}

/// A report whose complainant is nobody else's.
fn complaint(number: usize, sender: usize) -> String {
    report(number, sender).replace("alice.wong", &format!("person{number}"))
}

fn mbox_of(numbers: &[usize]) -> String {
    let mut mbox = String::new();
    for &number in numbers {
        let message = complaint(number, 1);
        mbox += &format!("From fbl@mail.example Tue Mar  3 09:14:00 2026\n{message}\n");
    }
    mbox
}

/// One distinct report in each folder, the newest in the first.
fn with_folders(folders: &[&str]) -> Home {
    let home = Home::new();
    for (index, folder) in folders.iter().enumerate() {
        let number = folders.len() - index;
        file(&home, folder, &number.to_string(), &complaint(number, 1));
    }
    home
}

#[test]
fn archiving_makes_the_desk_forget_nothing() {
    let home = Home::new();
    for number in 0..300 {
        let sender = if number < 250 { 1 } else { 2 };
        home.deliver(&number.to_string(), &complaint(number, sender));
    }
    let suppressed = |flags: &str| {
        let ran = home.run(&format!("suppressions Maildir {flags} --format json"));
        BTreeSet::from_iter(ran.is(0, "").column("address"))
    };
    let stats = || home.run("stats Maildir --by source-ip --all-folders --format json");
    let people = suppressed("");
    let figures = stats();
    assert_eq!(people.len(), 300);
    assert_eq!(figures.column("count"), ["250", "50"]);

    home.console("Maildir")
        .shows("300 reports")
        .filter("ip:192.0.2.1")
        .shows("250 of 300")
        .mark_all()
        .archive()
        .shows("250 messages moved to Archive");

    assert_eq!(suppressed(""), people);
    assert_eq!(stats().out, figures.out);
    assert_eq!(suppressed("--this-folder").len(), 50);
    let inbox = home.run("stats Maildir --by source-ip --format json");
    assert_eq!(inbox.column("count"), ["50"]);
}

#[test]
fn all_folders_leaves_out_sent_drafts_trash_and_junk() {
    let counted = ["", ".Archive", ".Archive.2025", ".Cases.Spam"];
    let left_out = [".Sent", ".Drafts", ".Trash", ".Trash.2025", ".Junk"];
    let home = with_folders(&[counted.as_slice(), &left_out].concat());
    let listed = home.run("list Maildir --all-folders --format json");
    let counted_names = ["Inbox", "Archive", "Archive/2025", "Cases/Spam"];
    assert_eq!(listed.column("folder"), counted_names);
    for subcommand in ["events --all-folders", "suppressions"] {
        let ran = home.run(&format!("{subcommand} --format json"));
        assert_eq!(ran.json().len(), counted.len(), "{ran:?}");
    }
    let named = home.run("list Maildir/.Junk --format json");
    assert_eq!(named.column("folder"), ["Junk"]);
    let widened = home.run("list Maildir/.Junk --all-folders --format json");
    assert_eq!(
        widened.column("folder"),
        [counted_names.as_slice(), &["Junk"]].concat()
    );
}

#[test]
fn nested_folders_count_and_can_be_asked_for() {
    let home = with_folders(&["", "Archive", "Cases/2026/March", "Trash"]);
    let listed = home.run("list Maildir --all-folders --format json");
    assert_eq!(
        listed.column("folder"),
        ["Inbox", "Archive", "Cases/2026/March"]
    );
    for path in listed.column("path") {
        assert!(home.path(&path).is_file(), "{path}");
    }
    let archived = home.run("list Maildir --all-folders --query folder:Archive --format json");
    assert_eq!(archived.column("folder"), ["Archive"]);
}

#[test]
fn identical_copies_count_once() {
    let home = Home::new();
    for folder in ["", ".Archive", ".Cases", ".Trash"] {
        file(&home, folder, "copy", &complaint(1, 1));
    }
    file(&home, ".Cases", "other", &complaint(2, 1));
    let stats = home.run("stats --by source-ip --all-folders --format json");
    assert_eq!(stats.column("count"), ["2"]);
    assert_eq!(stats.column("incidents"), ["2"]);
    let suppressions = home.run("suppressions --format json");
    assert_eq!(suppressions.column("reports"), ["1", "1"]);
    for subcommand in ["list", "events"] {
        let ran = home.run(&format!("{subcommand} --all-folders --format json"));
        assert_eq!(ran.json().len(), 2, "{ran:?}");
    }
    // A message is found by any folder that it lies in.
    let cases = home.run("list --all-folders --query folder:Cases --format json");
    assert_eq!(cases.json().len(), 2);
}

#[test]
fn a_tree_of_mboxes_and_message_files_is_read_whole() {
    let home = Home::new();
    home.write("old/Inbox", mbox_of(&[6, 5]));
    home.write("old/Inbox.sbd/2025", mbox_of(&[4, 3]));
    home.write("old/saved/a.eml", complaint(2, 1));
    home.write("old/saved/March/b.eml", complaint(1, 1));
    home.write("old/Trash", mbox_of(&[8, 7]));
    let listed = home.run("list old --all-folders --format json").is(0, "");
    assert_eq!(
        listed.column("folder"),
        [
            "Inbox",
            "Inbox",
            "Inbox/2025",
            "Inbox/2025",
            "saved",
            "saved/March"
        ]
    );
    assert_eq!(home.run("suppressions old --format json").json().len(), 6);
    home.console("old").shows("6 reports").shows("read-only");
}

#[test]
fn only_a_terminal_is_told_which_folders_were_left_out() {
    let home = with_folders(&["", ".Archive", ".Trash"]);
    for arguments in [
        "list",
        "events",
        "stats --by type",
        "suppressions --this-folder",
    ] {
        assert_eq!(home.run(arguments).is(0, "").err, "", "{arguments}");
        home.console(arguments)
            .shows("left out 2 folders (Archive, Trash); --all-folders");
    }
    home.console("list --all-folders")
        .shows("left out 1 folder (Trash)");
}

#[test]
fn the_flag_before_a_subcommand_is_refused_and_not_passed_over() {
    let home = with_folders(&["", ".Archive"]);
    let ran = home.run("--all-folders list").is(2, "after the subcommand");
    assert_eq!(ran.out, "");
}

#[test]
fn list_has_its_new_columns_last() {
    let csv = with_folders(&[""]).run("list --format csv").out;
    let lines: Vec<_> = csv.lines().collect();
    assert!(
        lines[0].ends_with(",flagged,category,folder,confidential,unsorted"),
        "{csv}"
    );
    assert!(lines[1].ends_with(",spam,Inbox,,other"), "{csv}");
}

#[test]
fn the_console_opens_on_all_folders_when_asked() {
    let home = with_folders(&["", ".Archive", ".Cases", ".Trash"]);
    home.console("Maildir --all-folders")
        .shows("All folders")
        .shows("3 reports")
        .shows("Cases");
}

#[test]
fn a_folder_that_is_made_while_the_menu_is_open_appears_in_it() {
    let home = with_folders(&[""]);
    let mut console = home.console("Maildir");
    console
        .shows("1 report")
        .open_folder_menu()
        .shows("1  Inbox");
    file(&home, ".Cases", "new", &complaint(7, 1));
    console.shows("2  Cases").pick(2).shows("Offer 7.");
}

#[test]
fn a_pivot_finds_the_archived_reports() {
    let home = with_folders(&["", ".Archive", ".Cases", ".Trash"]);
    home.console("Maildir")
        .shows("2 earlier reports")
        .pivot_on_source()
        .shows("Offer 3.")
        .shows("Offer 2.");
}

#[test]
fn a_folder_that_does_not_come_back_with_its_maildir_is_forgotten() {
    let home = with_folders(&["", ".Cases"]);
    let mut console = home.console("Maildir --all-folders");
    console.shows("2 reports");
    fs::rename(home.path("Maildir"), home.path("old")).unwrap();
    console.shows("cannot list").shows("2 reports");
    fs::remove_dir_all(home.path("old/.Cases")).unwrap();
    fs::rename(home.path("old"), home.path("Maildir")).unwrap();
    console.shows("1 report ").stops_showing("Offer 1.");
}

#[test]
fn a_table_by_day_is_in_date_order_and_csv_has_the_largest_first() {
    let home = Home::new();
    for (number, day) in ["01", "02", "02"].into_iter().enumerate() {
        let dated = complaint(number, 1).replace("Tue, 03 Mar", &format!("{day} Mar"));
        file(&home, "", &number.to_string(), &dated);
    }
    let first_day = |format: &str| {
        let output = home.run(&format!("stats Maildir --by day --format {format}"));
        let text = output.out;
        let start = text.find("2026-03-").unwrap();
        text[start..][.."2026-03-01".len()].to_owned()
    };
    assert_eq!(first_day("table"), "2026-03-01");
    assert_eq!(first_day("csv"), "2026-03-02");
}

#[test]
fn a_table_of_some_days_says_that_they_are_the_busiest() {
    let home = Home::new();
    for (number, day) in ["01", "01", "02"].into_iter().enumerate() {
        let dated = complaint(number, 1).replace("Tue, 03 Mar", &format!("{day} Mar"));
        file(&home, "", &number.to_string(), &dated);
    }
    let remark = |flags: &str| home.run(&format!("stats Maildir --by day {flags}")).err;
    assert!(remark("--limit 1").contains("the busiest 1 of 2 days"));
    assert_eq!(remark("--limit 2"), "");
    assert_eq!(remark("--limit 1 --format csv"), "");
}

#[test]
fn a_directory_whose_last_mail_is_removed_is_not_said_to_have_gone() {
    let home = Home::new();
    home.write("saved/a.eml", REPORT);
    let mut console = home.console("saved");
    console.shows("Last chance");
    fs::remove_file(home.path("saved/a.eml")).unwrap();
    console.shows("saved holds no mail now");
    home.write("saved/b.eml", REPORT.replace("Last chance", "Final offer"));
    console.shows("saved is listed again").shows("Final offer");
}

#[test]
fn hard_links_are_listed_under_the_same_folder_whichever_is_read_first() {
    let home = Home::new();
    home.deliver("a", REPORT);
    file(&home, ".Archive", "a", "");
    let link = home.path("Maildir/.Archive/new/a");
    fs::remove_file(&link).unwrap();
    fs::hard_link(home.path("Maildir/new/a"), link).unwrap();
    for _ in 0..20 {
        let _ = fs::remove_dir_all(home.path("cache"));
        let listed = home.run("list --all-folders --format json");
        assert_eq!(listed.column("folder"), ["Inbox"]);
    }
}

#[test]
fn the_panes_read_their_mail_again_when_its_maildir_is_back() {
    let home = Home::new();
    home.deliver("a", &report(1, 1));
    home.deliver("b", &report(2, 2));
    let mut console = home.console("");
    console.shows("Loop/1.0");
    fs::rename(home.path("Maildir"), home.path("away")).unwrap();
    console.shows("Maildir").press("j").shows("unreadable");
    fs::rename(home.path("away"), home.path("Maildir")).unwrap();
    console.shows("Loop/1.0");
}
