//! In what state the console leaves the terminal.

use crate::support::pty::Console;

#[track_caller]
pub fn assert_ends_restored(console: &mut Console) {
    console.wait_for_exit();
    console.until("the normal screen", |output| {
        let screen = output.parser.screen();
        !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste()
    });
    assert!(is_in_line_mode(console));
}

pub fn is_in_line_mode(console: &Console) -> bool {
    format!("{:?}", console.master.get_termios().unwrap().local_flags).contains("ICANON")
}
