//! `arfdesk case ID show`

use std::io::Write;

use jiff::ZonedDateTime;

use crate::{
    cli::{
        output::Exit,
        show::{Format, write_section},
        whole_desk::WholeDesk,
    },
    desk::cases::CaseId,
    present::{
        cases::{self, Reports},
        json, local_time,
    },
    text,
    workflow::cases::{report_files, whole_replies},
};

pub fn run(
    id: CaseId,
    format: Format,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let options = &whole.config.index;
    let decisions = whole.desk.decisions();
    let now = ZonedDateTime::now();
    let found = whole.casework().with_planner(|planner| {
        planner
            .find(id)
            .map(|(case, events)| (case.clone(), events.to_vec()))
    });
    let (case, events) = found.map_err(anyhow::Error::msg)?;
    let replies = whole_replies::read(&case, &whole.opened.table, &decisions, options);
    let deadline = report_files::stated_deadline(
        &whole.opened.table,
        &events,
        &decisions,
        options,
        now.timestamp(),
    );
    let table = whole.opened.table.read();
    let timeline = cases::whole_timeline(
        &case,
        &Reports::of(&table, &events),
        &decisions,
        &replies,
        &now,
    );
    if format == Format::Json {
        let mut object = cases::object(&table, &case, &events, options, now.timestamp());
        object["timeline"] = timeline.text().lines().collect();
        object["deadline"] = serde_json::json!(deadline);
        writeln!(out, "{}", json::line(&object))?;
        return Ok(Exit::Success);
    }
    let mut heading = vec![
        format!("Case {}", case.id),
        case.state(&options.cases, now.timestamp())
            .name()
            .to_owned(),
        case.offender().name().to_owned(),
        case.category().name().to_owned(),
    ];
    heading.extend(case.owner().map(|owner| format!("owner {owner}")));
    heading.extend(
        case.due()
            .map(|due| format!("due {}", local_time(due, &now))),
    );
    writeln!(out, "{}", text::safe(&heading.join("  ")))?;
    let step = case.next_step(&options.cases, now.timestamp());
    let next = cases::next_step(&case, &step, &[], now.timestamp()).text;
    let priority = format!("Priority {}  {next}", case.priority(&options.cases).name());
    writeln!(out, "{}\n", text::safe(priority.trim_end()))?;
    let evidence = cases::evidence(
        &table,
        &case,
        &events,
        options.volumes.as_deref(),
        deadline,
        &now,
    );
    write_section("Evidence", &evidence, out)?;
    write_section("Timeline", &timeline, out)?;
    Ok(Exit::Success)
}
