//! `arfdesk completions` and `arfdesk man`, both made from the definition of the arguments.

use std::io::Write;

use clap::CommandFactory;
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
    for render in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_description_section,
        Man::render_options_section,
    ] {
        render(&page, out)?;
    }
    writeln!(out, ".SH COMMANDS")?;
    let leaves = command.get_subcommands().flat_map(|sub| {
        if sub.has_subcommands() {
            sub.get_subcommands().collect()
        } else {
            vec![sub]
        }
    });
    for leaf in leaves {
        let mut text = Vec::new();
        let section = Man::new(leaf.clone());
        for render in [
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
        ] {
            render(&section, &mut text)?;
        }
        writeln!(
            out,
            ".SS \"{}\"",
            leaf.get_bin_name().unwrap_or(leaf.get_name())
        )?;
        for line in String::from_utf8_lossy(&text).lines() {
            writeln!(
                out,
                "{}",
                if line.starts_with(".SH") { ".sp" } else { line }
            )?;
        }
    }
    out.write_all(MAN_END.as_bytes())?;
    Ok(Exit::Success)
}
