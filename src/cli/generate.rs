//! `arfdesk completions` and `arfdesk man`, both made from the definition of the arguments.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use super::output::Exit;

const MAN_END: &str = r#".SH FILES
.TP
~/.config/arfdesk/config.toml
The configuration; \fBarfdesk init\fR writes a commented one. Themes and templates lie beside it.
.TP
~/.local/share/arfdesk/
Notes, tags and history, drafts, the outbox and the redaction key.
.TP
~/.cache/arfdesk/
The index and look-up caches, which can be deleted at any time.
.SH ENVIRONMENT
MAILDIR, VISUAL, EDITOR, NO_COLOR, TZ, XDG_CONFIG_HOME, XDG_DATA_HOME and XDG_CACHE_HOME are honoured.
.SH "EXIT STATUS"
0 for success; 1 if a report has an error or a message was refused; 2 for a usage, config or I/O error;
75 if a message waits in the outbox.
"#;

pub fn completions<Args: CommandFactory>(
    shell: clap_complete::Shell,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    // The generator panics on a failed write, which a buffer cannot have.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "arfdesk", &mut script);
    out.write_all(&script)?;
    Ok(Exit::Success)
}

/// One page, with a subsection for each subcommand.
pub fn man<Args: CommandFactory>(out: &mut dyn Write) -> anyhow::Result<Exit> {
    let mut command = Args::command().disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;

    writeln!(out, ".SH COMMANDS")?;
    for subcommand in command.get_subcommands() {
        write_subsections(subcommand, out)?;
    }
    out.write_all(MAN_END.as_bytes())?;
    Ok(Exit::Success)
}

/// A command that only gathers others, as `outbox` does, gets a subsection for each of those.
fn write_subsections(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    if command.has_subcommands() {
        for subcommand in command.get_subcommands() {
            write_subsections(subcommand, out)?;
        }
        return Ok(());
    }
    let page = Man::new(command.clone());
    let mut sections = Vec::new();
    page.render_synopsis_section(&mut sections)?;
    page.render_description_section(&mut sections)?;
    page.render_options_section(&mut sections)?;

    let name = command.get_bin_name().unwrap_or(command.get_name());
    writeln!(out, ".SS \"{name}\"")?;
    for line in String::from_utf8_lossy(&sections).lines() {
        // A section's heading would end the subsection, so a blank line takes its place.
        if line.starts_with(".SH") {
            writeln!(out, ".sp")?;
        } else {
            writeln!(out, "{line}")?;
        }
    }
    Ok(())
}
