//! The console in a pty: from the list to a sent report, and how it treats the terminal.

use std::{fs, process::Command};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{
    Home, REPORT, SPAM,
    pty::Console,
    report,
    smtp::{Fault, Script, Server},
    wait_until,
};

const CONTACTS: &str = "[desk]\ncontacts = \"~/contacts.csv\"\ncustomers = \"~/customers.csv\"";

fn desk(server: &Server) -> Home {
    let home = Home::sending_to(server.port, CONTACTS);
    home.write(
        "contacts.csv",
        "contact,networks\nabuse@isp.example,192.0.2.0/25\nabuse@other.example,192.0.2.128/25\n",
    );
    home.write(
        "customers.csv",
        "name,networks,contact\nShop,192.0.2.17,it@shop.example\n",
    );
    home
}

#[track_caller]
fn assert_ends_restored(console: &mut Console) {
    wait_until("the console ends", || {
        console.child.try_wait().unwrap().is_some()
    });
    console.until("the normal screen", |output| {
        let screen = output.parser.screen();
        !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste()
    });
    assert!(is_in_line_mode(console));
}

#[test]
fn from_the_list_to_compose_to_y() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    home.deliver("1.spam", SPAM);
    let mut command = home.command("Maildir");
    let mut console = Console::start(command.env("EDITOR", "sed -i s/typed/edited/"), 80, 24);
    console
        .shows("Last chance")
        .press("m")
        .shows("abuse@isp.example")
        .press("\r\x14\t\ttyped note")
        .shows("typed note");
    console
        .press("\x05")
        .shows("edited note")
        .press("\x13")
        .shows("y send")
        .shows("fraudulent");
    assert!(server.mail().is_empty());
    console.press("y").shows("Sent to abuse@isp.example");

    let [mail] = server.mail().try_into().unwrap();
    assert!(
        mail.to == ["abuse@isp.example"]
            && mail.text.contains("edited note")
            && mail.text.contains(&SPAM.replace('\n', "\r\n"))
    );
    home.write("got.eml", &mail.text);
    home.run("check got.eml").is(0, "got.eml: ok");
    assert_eq!(
        home.run("show got.eml --format json")
            .column("feedback_type"),
        ["fraud"]
    );
    assert_eq!(
        (home.names(""), home.names(".Sent").len()),
        (vec!["cur/1.spam:2,P".to_owned()], 1)
    );
    console
        .press("H")
        .shows("alice  sent fraud report to abuse@isp.example")
        .press("qq");
    assert_ends_restored(&mut console);
}

#[test]
fn a_refusal_shows_the_servers_words_and_loses_nothing_typed() {
    let server = Server::failing("RCPT", Fault::Reply("550 5.1.1 nobody here"));
    let home = desk(&server);
    home.deliver("1", SPAM);
    let mut console = home.console("Maildir");
    console
        .shows("Last chance")
        .press("m\r\t\tmy words\x13")
        .shows("y send")
        .press("y")
        .shows("550 5.1.1 nobody here");
    assert_eq!(home.names(""), ["new/1"]);
    server.recover();
    console
        .press("o")
        .shows("refused")
        .press("e")
        .shows("my words")
        .press("\x15new@isp.example\r")
        .shows("y send")
        .press("y")
        .shows("Sent to new@isp.example");
    assert!(matches!(server.mail().as_slice(), [mail] if mail.text.contains("my words")));
    home.run("outbox list").is(0, "empty");
}

#[test]
fn a_waiting_entry_is_retried_while_the_console_runs() {
    let server = Server::failing("MAIL", Fault::Reply("451 later"));
    let home = desk(&server);
    home.run(crate::sending::SEND).is(75, "451");
    let entry = home.path(format!(
        "data/arfdesk/outbox/{}.json",
        home.run("outbox list --format json").column("id")[0]
    ));
    let mut stored: serde_json::Value = serde_json::from_slice(&fs::read(&entry).unwrap()).unwrap();
    assert!(stored["next_attempt"].as_str() > stored["created"].as_str());
    server.recover();
    let mut console = home.console("Maildir");
    console.shows("outbox 1");
    stored["next_attempt"] = stored["created"].clone();
    fs::write(&entry, stored.to_string()).unwrap();
    console.shows("Sent to abuse@isp.example");
}

#[test]
fn marked_messages_get_one_report_each_but_none_to_a_blocked_recipient() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    [1, 2, 200]
        .iter()
        .for_each(|&sender| home.deliver(&sender.to_string(), &report(sender, sender)));
    let mut console = home.console("Maildir");
    console
        .shows("3 reports")
        .press("B")
        .until("the empty list", |output| {
            output
                .parser
                .screen()
                .contents()
                .to_lowercase()
                .contains("do-not-report")
        })
        .until("the panes to go", |output| {
            !output.parser.screen().contents().contains("alice")
        })
        .press("aother.example\r")
        .shows("alice")
        .press("q*m\r")
        .shows("1 blocked")
        .shows("do-not-report")
        .press("y")
        .shows("2 of 2 messages sent");
    assert!(
        server
            .mail()
            .iter()
            .all(|mail| mail.to == ["abuse@isp.example"] && !mail.text.contains("Loop/1.0"))
    );
    home.run("compose --type abuse --original spam.eml --to a@mx.other.example --send")
        .is(1, "do-not-report");
    assert_eq!(server.mail().len(), 2);
}

#[test]
fn forward_goes_to_the_customer_redacted_and_reply_to_the_reporter() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    home.deliver("1", REPORT);
    let mut console = home.console("Maildir");
    console
        .shows("yes, by source IP: Shop")
        .press("f\x13")
        .shows("y send")
        .press("y")
        .shows("Sent to it@shop.example");
    console
        .press("rThanks\x13")
        .shows("y send")
        .press("y")
        .shows("Sent to fbl@mail.example");
    let [forward, reply] = server.mail().try_into().unwrap();
    assert!(
        forward.text.contains("Feedback-Type: abuse")
            && !forward.text.to_lowercase().contains("wong")
    );
    assert!(reply.text.contains("In-Reply-To: <r1@mail.example>") && reply.text.contains("Thanks"));
    assert_eq!(home.names(""), ["cur/1:2,PR"]);
}

#[test]
fn a_draft_outlives_a_hang_up() {
    let home = Home::new();
    home.deliver("1", SPAM);
    let mut console = home.console("Maildir");
    console
        .shows("Last chance")
        .press("m\t\thalf a thought")
        .shows("half a thought");
    kill_process(console.pid(), Signal::HUP).unwrap();
    assert_ends_restored(&mut console);
    home.console("Maildir")
        .shows("1 draft")
        .press("o\r")
        .shows("Source-IP")
        .shows("half a thought");
}

#[test]
fn the_demo_delivers_a_report_to_itself_and_leaves_nothing_behind() {
    let home = Home::new();
    let files = || fs::read_dir(home.path("")).unwrap().count();
    let (before, mut console) = (files(), home.console("--demo"));
    console
        .shows("Bargain Barn")
        .press(":folder Junk\rm\r\r")
        .shows("y send")
        .press("y")
        .shows("delivered to the demo's Inbox");
    console
        .press(":folder Inbox\r/reporter:abuse@desk\r")
        .shows("1 of ")
        .shows("arfdesk/");
    kill_process(console.pid(), Signal::TERM).unwrap();
    assert_ends_restored(&mut console);
    assert_eq!(files(), before);
}

#[test]
fn an_empty_maildir_says_so_and_a_terminal_that_goes_away_ends_the_process() {
    let home = Home::new();
    home.console("Maildir")
        .shows("There are no messages in Maildir");
    // This is not the process's controlling terminal, so no signal tells it of the hang-up.
    let pair = portable_pty::native_pty_system()
        .openpty(Default::default())
        .unwrap();
    let open = || {
        fs::File::options()
            .read(true)
            .write(true)
            .open(pair.master.tty_name().unwrap())
            .unwrap()
    };
    let mut child = home
        .command("Maildir")
        .stdin(open())
        .stdout(open())
        .spawn()
        .unwrap();
    wait_until("the terminal is raw", || {
        !format!("{:?}", pair.master.get_termios().unwrap().local_flags).contains("ICANON")
    });
    drop(pair);
    wait_until("the console ends", || child.try_wait().unwrap().is_some());
}

#[test]
fn the_console_follows_a_resize_copies_and_keeps_escapes_out() {
    let home = Home::new();
    home.deliver("1", &REPORT.replace("Buy now", "\x1b]0;owned\x07"));
    let mut console = home.console("Maildir");
    console
        .shows("␛]0;owned␇")
        .press("|cat\r")
        .shows("Ran cat")
        .press("qY1");
    console.until("OSC 52", |output| {
        output
            .bytes
            .windows(24)
            .any(|bytes| bytes == b"\x1b]52;c;MTkyLjAuMi4xNw==\x07")
    });
    assert!(
        !console
            .output()
            .bytes
            .windows(4)
            .any(|bytes| bytes == b"\x1b]0;")
    );
    console
        .output()
        .parser
        .screen_mut()
        .set_size(24.try_into().unwrap(), 80.try_into().unwrap());
    console
        .master
        .resize(portable_pty::PtySize {
            rows: 24,
            cols: 80,
            ..Default::default()
        })
        .unwrap();
    console.shows("[2 Report]");
}

#[test]
fn a_pipe_that_waits_for_the_terminal_can_be_stopped_and_skips_the_other_messages() {
    let home = Home::new();
    [1, 2, 3]
        .iter()
        .for_each(|&sender| home.deliver(&sender.to_string(), &report(sender, sender)));
    let mut console = home.console("Maildir");
    console
        .shows("3 reports")
        .press("*|echo >>runs; cat /dev/tty\r")
        .shows("X stops it");
    wait_until("the command runs", || {
        fs::read(home.path("runs")).is_ok_and(|runs| !runs.is_empty())
    });
    console.press("X").shows("at 1 of 3 messages");
    assert_eq!(fs::read(home.path("runs")).unwrap(), b"\n");
}

fn is_in_line_mode(console: &Console) -> bool {
    format!("{:?}", console.master.get_termios().unwrap().local_flags).contains("ICANON")
}

/// Starts the console as a job of an interactive shell, and gives the console's process.
fn start_from_a_shell(home: &Home) -> (Console, Pid) {
    let arfdesk = home.command("");
    let mut shell = Command::new("sh");
    shell.arg("-i").current_dir(home.path(""));
    for (name, value) in arfdesk.get_envs() {
        shell.env(name, value.unwrap_or_default());
    }
    shell.env("ARFDESK", arfdesk.get_program());
    let mut console = Console::start(&shell, 100, 30);
    console
        .press("sh -c 'echo $$ >pid; exec \"$ARFDESK\" Maildir'\n")
        .shows("Last chance");
    let pid = fs::read_to_string(home.path("pid")).unwrap();
    (console, Pid::from_raw(pid.trim().parse().unwrap()).unwrap())
}

/// Types `fg`, and checks that the console draws itself again and takes a key without Enter.
#[track_caller]
fn assert_comes_back(console: &mut Console) {
    console.press("fg\n").shows("Last chance");
    assert!(!is_in_line_mode(console));
    console.press("?").shows(":suspend").press("q");
    console.shows("Last chance");
}

#[test]
fn a_stopped_console_gives_the_shell_its_terminal_and_takes_it_again() {
    let home = Home::new();
    home.deliver("1", SPAM);
    let (mut console, pid) = start_from_a_shell(&home);
    let wait_for_the_shell = |console: &mut Console| {
        console.until("the shell's screen", |output| {
            let screen = output.parser.screen();
            !screen.alternate_screen() && screen.contents().contains("Stopped")
        });
        assert!(is_in_line_mode(console));
        console.press("printf '\\033[2J%s\\n' $((6 * 7))nd\n");
        console.until("a cleared screen", |output| {
            let contents = output.parser.screen().contents();
            contents.contains("42nd") && !contents.contains("Stopped")
        });
    };

    kill_process(pid, Signal::TSTP).unwrap();
    wait_for_the_shell(&mut console);
    assert_comes_back(&mut console);

    console.press("\x1a");
    wait_for_the_shell(&mut console);
    console.press("bg; echo $((6 * 8))th\n").shows("48th");
    assert!(is_in_line_mode(&console));
    assert_comes_back(&mut console);

    // This signal cannot be caught, so it is the shell that restores line mode.
    kill_process(pid, Signal::STOP).unwrap();
    console
        .shows("Stopped")
        .press("stty sane; printf '\\033[2J%s\\n' $((6 * 9))th\n")
        .shows("54th");
    assert!(is_in_line_mode(&console));
    assert_comes_back(&mut console);
}

#[test]
fn ctrl_z_does_not_stop_a_console_that_no_shell_would_continue() {
    let home = Home::new();
    home.deliver("1", SPAM);
    let mut console = home.console("Maildir");
    console
        .shows("Last chance")
        .press("\x1a?")
        .shows(":suspend");
}

/// The test's terminal adds up characters, so it gives ❤️ one cell where we set two aside.
#[test]
fn a_symbol_of_disputed_width_shifts_nothing_and_leaves_nothing_behind() {
    let home = Home::new();
    let disputed = "❤\u{fe0f}কাｶﾞ👍🏽\u{605}";
    home.deliver("1", &format!("Subject: odd\n\n{disputed}{disputed}end\n"));
    let mut console = home.console("Maildir");
    console.shows("<U+0605>end");
    console.until("every row of the panes to end in a border", |output| {
        let mut rows = output.parser.screen().rows(0, 160);
        rows.any(|row| row.contains("<U+0605>end") && row.ends_with(['│', '┃']))
    });
    console.press("?").shows(":suspend");
    console.until("nothing of the message", |output| {
        let contents = output.parser.screen().contents();
        !contents.contains(|c| disputed.contains(c)) && !contents.contains("0605")
    });
}

#[test]
fn a_guessed_encoding_is_told_in_the_console_and_by_subcommands() {
    let server = Server::start(Script::default());
    let home = desk(&server);
    let table = b"Customer;IP Range\nSoci\xe9t\xe9 G\xe9n\xe9rale;192.0.2.10 - 192.0.2.20\n";
    fs::write(home.path("customers.csv"), table).unwrap();
    home.deliver("1", REPORT);
    let notice = "customers.csv is not UTF-8; guessed windows-1252";
    home.run("list Maildir").is(0, notice);
    home.console("Maildir")
        .shows("by source IP: Société Générale")
        .shows(notice);
}
