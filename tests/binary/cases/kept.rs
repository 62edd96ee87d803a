//! What a subcommand could not write to the desk reaches it later, even where no console is ever opened.

use super::notices::{desk_sending_to, open_shops_case};
use crate::support::{
    ran,
    smtp::{Script, Server},
};

#[test]
fn a_note_that_met_a_lock_is_written_by_the_next_subcommand() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "database = \"~/shared.sqlite\"\n");
    let id = open_shops_case(&home);
    let desk = rusqlite::Connection::open(home.path("shared.sqlite")).unwrap();
    desk.execute_batch("BEGIN IMMEDIATE").unwrap();
    home.run(&format!("case {id} note phoned"))
        .is(0, "kept only on this machine");
    drop(desk);

    home.run("cases").is(0, &id);
    let mut on_other_host = home.command(&format!("case {id} show"));
    on_other_host.env("XDG_DATA_HOME", home.path("other-data"));
    ran(&mut on_other_host).is(0, "noted: phoned");
}
