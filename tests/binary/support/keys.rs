//! What the default keys mean, so that a test reads as what the analyst does.

use super::{pty::Console, wait_until};

const ENTER: &str = "\r";
const UP: &str = "\x1b[A";
const PAGE_DOWN: &str = "\x1b[6~";
const ESCAPE: &str = "\x1b";

/// Anywhere in the console.
impl Console {
    pub fn type_text(&mut self, text: &str) -> &mut Self {
        self.press(text)
    }

    pub fn enter(&mut self) -> &mut Self {
        self.press(ENTER)
    }

    /// Types a line into the prompt that is open, and accepts it.
    pub fn answer(&mut self, line: &str) -> &mut Self {
        self.type_text(line).enter()
    }

    /// Ends the line with a line feed, which a shell takes also while the terminal is raw.
    pub fn tell_the_shell(&mut self, line: &str) -> &mut Self {
        self.type_text(line).press("\n")
    }

    pub fn clear_line(&mut self) -> &mut Self {
        self.control('u')
    }

    /// Wait for its effect before the next key, or the two are read as one key with Alt.
    pub fn escape(&mut self) -> &mut Self {
        self.press(ESCAPE)
    }

    /// Picks from a menu by the digit that it shows.
    pub fn pick(&mut self, digit: u8) -> &mut Self {
        self.press(&digit.to_string())
    }

    /// Goes back one screen, or quits from the list.
    pub fn close(&mut self) -> &mut Self {
        self.press("q")
    }

    pub fn quit(&mut self) -> &mut Self {
        self.press("Q")
    }

    /// Quits also where a letter would be typed.
    pub fn interrupt(&mut self) -> &mut Self {
        self.control('c')
    }

    pub fn suspend(&mut self) -> &mut Self {
        self.control('z')
    }

    pub fn open_help(&mut self) -> &mut Self {
        self.press("?")
    }

    /// Runs an action by its name, with any argument after it.
    pub fn run_action(&mut self, line: &str) -> &mut Self {
        self.press(":").answer(line)
    }

    #[track_caller]
    pub fn wait_for_exit(&mut self) -> &mut Self {
        wait_until("the console ends", || {
            self.child.try_wait().unwrap().is_some()
        });
        self
    }

    #[track_caller]
    pub fn stops_showing(&mut self, text: &str) -> &mut Self {
        self.until(&format!("{text} to go"), |output| {
            !output.parser.screen().contents().contains(text)
        })
    }

    fn control(&mut self, letter: char) -> &mut Self {
        let code = u8::try_from(letter).unwrap() - b'a' + 1;
        self.press(&char::from(code).to_string())
    }
}

/// In the list of reports.
impl Console {
    pub fn down(&mut self) -> &mut Self {
        self.press("j")
    }

    pub fn up(&mut self) -> &mut Self {
        self.press("k")
    }

    pub fn filter(&mut self, query: &str) -> &mut Self {
        self.press("/").answer(query)
    }

    pub fn recall_last_filter(&mut self) -> &mut Self {
        self.press("/").press(UP)
    }

    pub fn change_folder(&mut self, name: &str) -> &mut Self {
        self.run_action(&format!("folder {name}"))
    }

    pub fn open_folder_menu(&mut self) -> &mut Self {
        self.press("c")
    }

    pub fn group_by_source(&mut self) -> &mut Self {
        self.press("b").pick(1)
    }

    pub fn pivot_on_source(&mut self) -> &mut Self {
        self.press("i")
    }

    pub fn pivot_on_original(&mut self) -> &mut Self {
        self.press("=")
    }

    pub fn mark_all(&mut self) -> &mut Self {
        self.press("*")
    }

    pub fn flag(&mut self) -> &mut Self {
        self.press("F")
    }

    pub fn archive(&mut self) -> &mut Self {
        self.press("a")
    }

    pub fn trash(&mut self) -> &mut Self {
        self.press("d")
    }

    pub fn undo(&mut self) -> &mut Self {
        self.press("u")
    }

    pub fn note(&mut self, text: &str) -> &mut Self {
        self.press("N").answer(text)
    }

    pub fn edit_note(&mut self) -> &mut Self {
        self.control('e')
    }

    pub fn tag(&mut self, tag: &str) -> &mut Self {
        self.press("t").answer(tag)
    }

    pub fn open_corrections(&mut self) -> &mut Self {
        self.press("e")
    }

    pub fn open_history(&mut self) -> &mut Self {
        self.press("H")
    }

    pub fn open_outbox(&mut self) -> &mut Self {
        self.press("o")
    }

    pub fn open_first_draft(&mut self) -> &mut Self {
        self.open_outbox().enter()
    }

    pub fn open_do_not_report_list(&mut self) -> &mut Self {
        self.press("B")
    }

    pub fn export_to(&mut self, file: &str) -> &mut Self {
        self.press("E").answer(file)
    }

    pub fn pipe_to(&mut self, command: &str) -> &mut Self {
        self.press("|").answer(command)
    }

    pub fn stop_commands(&mut self) -> &mut Self {
        self.press("X")
    }

    pub fn copy_source_ip(&mut self) -> &mut Self {
        self.press("Y").pick(1)
    }

    pub fn save_first_attachment(&mut self) -> &mut Self {
        self.press("x").pick(1)
    }

    pub fn compose(&mut self) -> &mut Self {
        self.press("m")
    }

    pub fn compose_about(&mut self, file: &str) -> &mut Self {
        self.run_action(&format!("compose {file}"))
    }

    pub fn forward(&mut self) -> &mut Self {
        self.press("f")
    }

    pub fn reply(&mut self) -> &mut Self {
        self.press("r")
    }
}

/// In the form, on the review, in the outbox and in the do-not-report list.
impl Console {
    pub fn take_suggested_recipient(&mut self) -> &mut Self {
        self.enter()
    }

    pub fn go_from_recipient_to_note(&mut self) -> &mut Self {
        self.press(&"\t".repeat(2))
    }

    pub fn go_from_recipient_to_port(&mut self) -> &mut Self {
        self.press("\x1b[Z".repeat(2).as_str()).press("\x1b[C\t\t")
    }

    pub fn next_feedback_type(&mut self) -> &mut Self {
        self.control('t')
    }

    pub fn look_recipients_up(&mut self) -> &mut Self {
        self.control('l')
    }

    pub fn next_hop(&mut self) -> &mut Self {
        self.control('o')
    }

    pub fn remember_hop_as_our_relay(&mut self) -> &mut Self {
        self.control('y')
    }

    pub fn next_original(&mut self) -> &mut Self {
        self.press(PAGE_DOWN)
    }

    pub fn open_editor(&mut self) -> &mut Self {
        self.control('e')
    }

    pub fn review(&mut self) -> &mut Self {
        self.control('s')
    }

    /// Waits for the review first, since a `y` that is typed ahead of it is dropped.
    #[track_caller]
    pub fn send(&mut self) -> &mut Self {
        self.shows("y send").press("y")
    }

    pub fn toggle_redacting_the_rest(&mut self) -> &mut Self {
        self.press("r")
    }

    pub fn edit_outbox_entry(&mut self) -> &mut Self {
        self.press("e")
    }

    pub fn block(&mut self, recipient: &str) -> &mut Self {
        self.press("a").answer(recipient)
    }
}
