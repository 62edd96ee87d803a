//! A morning's work in the console: the three worst offenders are told, and the queue shows what they do next.

use super::setup::{CLUB, CUSTOMERS, Complaint, SHOP, desk_with_customers};
use crate::support::wait_until;
use crate::support::{
    Home,
    pty::Console,
    smtp::{Mail, Script, Server},
};

const HOST: &str = "203.0.113.5";
const SMALL_CUSTOMERS: usize = 20;

/// Counts the keys that an analyst presses.
struct Analyst {
    console: Console,
    keys: usize,
}

impl Analyst {
    fn press(&mut self, key: char) -> &mut Console {
        self.keys += 1;
        self.console.press(&key.to_string())
    }

    fn open_queue(&mut self) -> &mut Console {
        self.press('W')
    }

    fn mark_and_move_down(&mut self) -> &mut Console {
        self.press(' ')
    }

    fn notify(&mut self) -> &mut Console {
        self.press('f')
    }

    fn send(&mut self) -> &mut Console {
        self.press('y')
    }

    /// Waits until the offender's row has all these words.
    #[track_caller]
    fn sees_row(&mut self, offender: &str, words: &[&str]) {
        let is_the_row = |line: &str| {
            let cells: Vec<_> = line.split_whitespace().collect();
            cells.contains(&offender) && words.iter().all(|word| cells.contains(word))
        };
        self.console
            .until(&format!("{offender} with {words:?}"), |output| {
                output.parser.screen().contents().lines().any(is_the_row)
            });
    }
}

/// The time to answer is so short that it passes while the queue is open.
fn desk_with_2000_new_reports(server: &Server) -> Home {
    let settings = "[desk]\ncustomers = \"~/customers.csv\"\n[cases]\nanswer_within = \"3s\"\n";
    let home = Home::sending_to(server.port, settings);
    let mut customers = format!("{CUSTOMERS}Host,{HOST},it@host.example\n");
    for number in 0..SMALL_CUSTOMERS {
        let address = format!("203.0.113.{}", 100 + number);
        customers += &format!("Small{number},{address},it@small{number}.example\n");
        Complaint::about(&address).deliver_several_to(40, &home);
    }
    home.write("customers.csv", customers);
    Complaint::about(SHOP).deliver_several_to(600, &home);
    Complaint::about(CLUB).deliver_several_to(400, &home);
    Complaint::about(HOST).deliver_several_to(200, &home);
    home
}

fn answer_to(notice: &Mail) -> String {
    let mut lines = notice.text.lines();
    let message_id = lines.find_map(|line| line.strip_prefix("Message-ID: "));
    format!(
        "From: it@shop.example\nTo: abuse@desk.example\nSubject: Re: complaints\nDate: {}\n\
         Message-ID: <answer@shop.example>\nIn-Reply-To: {}\n\nWe have paused the list.\n",
        jiff::Timestamp::now().strftime("%a, %d %b %Y %H:%M:%S +0000"),
        message_id.unwrap()
    )
}

#[test]
fn the_three_worst_get_one_notice_each_and_the_queue_shows_what_they_do() {
    let server = Server::start(Script::default());
    let home = desk_with_2000_new_reports(&server);
    let mut analyst = Analyst {
        console: home.console(""),
        keys: 0,
    };
    analyst.console.shows("2,000 reports");

    analyst.open_queue().shows("23 need you");
    for _ in 0..3 {
        analyst.mark_and_move_down();
    }
    analyst.notify().shows("y send");
    analyst.send();
    assert!(analyst.keys < 20, "it took {} keys", analyst.keys);

    analyst.console.shows("remind,");
    wait_until("all three have left", || server.mail().len() == 3);
    let mut notices = server.mail();
    notices.sort_by_key(|notice| notice.to.clone());
    let recipients: Vec<_> = notices.iter().map(|notice| notice.to.join(" ")).collect();
    assert_eq!(
        recipients,
        ["it@club.example", "it@host.example", "it@shop.example"]
    );
    for (notice, own_source) in notices.iter().zip([CLUB, HOST, SHOP]) {
        let text = &notice.text;
        assert!(
            text.contains("text/csv") && text.contains("Subject: Last chance"),
            "{text}"
        );
        assert!(
            !text.contains("alice.wong") && !text.contains("Alice Wong"),
            "{text}"
        );
        for source in [CLUB, HOST, SHOP] {
            assert_eq!(text.contains(source), source == own_source, "{text}");
        }
    }

    home.deliver("answer", &answer_to(&notices[2]));
    Complaint::about(HOST)
        .hours_ago(0)
        .deliver_several_to(2, &home);
    analyst.sees_row("Shop", &["answered", "600"]);
    analyst.sees_row("Club", &["overdue", "400"]);
    analyst.sees_row("Host", &["202", "2!"]);
    analyst.console.shows("1 carried on");
    analyst
        .console
        .filter("state:answered")
        .shows("We have paused the list.");
    analyst
        .console
        .run_action("filter customer:Host")
        .shows("2 reports since our notice");
    assert_eq!(server.mail().len(), 3);
}

#[test]
fn the_table_of_cases_is_brief_only_on_a_terminal() {
    let home = desk_with_customers("");
    Complaint::about(SHOP).deliver_to(&home);
    for (width, expected) in [
        (80, "ID STATE OFFENDER CATEGORY NEXT"),
        (
            160,
            "ID STATE OFFENDER CATEGORY OWNER REPORTS PRIORITY NEXT",
        ),
    ] {
        let mut terminal = Console::start(&home.command("cases"), width, 24);
        let screen = terminal.shows("notify").output().parser.screen().contents();
        let heading = screen.lines().next().unwrap().split_whitespace();
        assert_eq!(Vec::from_iter(heading).join(" "), expected);
    }
    home.console("cases --format csv").shows("snoozed_until");
    home.run("cases").is(0, "SNOOZED UNTIL");
}
