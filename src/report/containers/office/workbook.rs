//! Each sheet of an Excel workbook as CSV.

use jiff::{SignedDuration, civil::date};
use roxmltree::Node;

use super::{FileAt, parse, relationship_id, relationships};
use crate::report::{
    containers::{
        member::{Member, Unpacked},
        problem::Problem,
    },
    limits,
    xml::is_named,
};

/// A cell further to the right is left out, as it is in any other table.
const MOST_COLUMNS: usize = 256;
/// The numbers of Excel's own formats for dates and times (ECMA-376 part 1, §18.8.30).
const DATE_FORMATS: [std::ops::RangeInclusive<u32>; 3] = [14..=22, 27..=36, 45..=47];

/// What the cells of all sheets refer to.
struct Workbook {
    strings: Vec<String>,
    /// For each style, whether it shows a number as a date.
    date_styles: Vec<bool>,
    counts_from_1904: bool,
    /// How many more bytes its tables may take.
    room: usize,
}

pub fn read(file_name: &str, index: &str, file_at: FileAt) -> Result<Unpacked, Problem> {
    let index = parse(index)?;
    let mut workbook = Workbook {
        strings: file_at("xl/sharedStrings.xml")?
            .map_or(Ok(Vec::new()), |text| shared_strings(&text))?,
        date_styles: file_at("xl/styles.xml")?.map_or(Ok(Vec::new()), |text| date_styles(&text))?,
        counts_from_1904: index
            .descendants()
            .any(|node| matches!(node.attribute("date1904"), Some("1" | "true"))),
        room: limits::EXPANDED_BYTES,
    };
    let paths = relationships("xl/_rels/workbook.xml.rels", file_at)?;
    let mut unpacked = Unpacked::default();
    for sheet in index
        .descendants()
        .filter(|node| is_named(*node, "sheet"))
        .take(limits::ARCHIVE_MEMBERS)
    {
        let path = relationship_id(sheet)
            .and_then(|id| paths.get(id))
            .ok_or(Problem::Damaged)?;
        let path = path
            .strip_prefix('/')
            .map_or_else(|| format!("xl/{path}"), str::to_owned);
        let table = file_at(&path).and_then(|text| workbook.table(&text.ok_or(Problem::Damaged)?));
        match table {
            Ok(table) if table.is_empty() => {}
            Ok(table) => unpacked.members.push(Member {
                name: Some(format!(
                    "{file_name} ({}).csv",
                    sheet.attribute("name").unwrap_or_default()
                )),
                content_type: "text/csv; charset=utf-8",
                data: table.into(),
            }),
            Err(problem) => {
                unpacked.problem = Some(problem);
                break;
            }
        }
    }
    Ok(unpacked)
}

fn shared_strings(text: &str) -> Result<Vec<String>, Problem> {
    let list = parse(text)?;
    let items = list
        .root_element()
        .children()
        .filter(|node| is_named(*node, "si"));
    Ok(items.map(text_in).collect())
}

/// The text of a string, without the readings that Japanese puts above it.
fn text_in(node: Node) -> String {
    let is_shown = |piece: &Node| {
        is_named(*piece, "t") && !piece.parent().is_some_and(|parent| is_named(parent, "rPh"))
    };
    node.descendants()
        .filter(is_shown)
        .filter_map(|piece| piece.text())
        .collect()
}

fn date_styles(text: &str) -> Result<Vec<bool>, Problem> {
    let styles = parse(text)?;
    let format_of = |node: Node| node.attribute("numFmtId")?.parse::<u32>().ok();
    let shows_date = |node: &Node| {
        let code = node
            .attribute("formatCode")
            .unwrap_or_default()
            .to_ascii_lowercase();
        code.contains("yy") || code.contains("h:m")
    };
    let own_formats: hashbrown::HashSet<u32> = styles
        .descendants()
        .filter(shows_date)
        .filter_map(format_of)
        .collect();
    let is_date = |format: u32| {
        own_formats.contains(&format) || DATE_FORMATS.iter().any(|range| range.contains(&format))
    };
    let list = styles.descendants().find(|node| is_named(*node, "cellXfs"));
    let of_cells = list
        .into_iter()
        .flat_map(|list| list.children().filter(Node::is_element));
    Ok(of_cells
        .map(|style| format_of(style).is_some_and(is_date))
        .collect())
}

impl Workbook {
    fn table(&mut self, sheet: &str) -> Result<Vec<u8>, Problem> {
        let sheet = parse(sheet)?;
        let mut rows = Vec::new();
        for row in sheet.descendants().filter(|node| is_named(*node, "row")) {
            let mut cells = Vec::new();
            for cell in row.children().filter(|node| is_named(*node, "c")) {
                let column = cell
                    .attribute("r")
                    .and_then(column_of)
                    .unwrap_or(cells.len());
                // Only the cells that are kept are paid for, so no other may copy a shared string.
                if !(cells.len()..MOST_COLUMNS).contains(&column) {
                    continue;
                }
                if let Some(value) = self.value(cell).filter(|value| !value.is_empty()) {
                    // An empty cell takes memory here, and a comma in the table.
                    let size = value.len() + (column + 1 - cells.len()) * size_of::<String>();
                    self.room = self.room.checked_sub(size).ok_or(Problem::TooLarge)?;
                    cells.resize(column, String::new());
                    cells.push(value);
                }
            }
            if !cells.is_empty() {
                rows.push(cells);
            }
        }
        let mut table = csv::WriterBuilder::new()
            .flexible(true)
            .from_writer(Vec::new());
        for row in rows {
            table.write_record(row).map_err(|_| Problem::Damaged)?;
        }
        table.into_inner().map_err(|_| Problem::Damaged)
    }

    fn value(&self, cell: Node) -> Option<String> {
        let kind = cell.attribute("t").unwrap_or("n");
        if kind == "inlineStr" {
            return Some(text_in(cell));
        }
        let written = cell.children().find(|node| is_named(*node, "v"))?.text()?;
        let style = cell
            .attribute("s")
            .and_then(|style| style.parse::<usize>().ok());
        match kind {
            "s" => self.strings.get(written.parse::<usize>().ok()?).cloned(),
            "n" if style.and_then(|style| self.date_styles.get(style)) == Some(&true) => {
                let time = written.parse().ok().and_then(|days| self.time(days));
                time.or_else(|| Some(written.to_owned()))
            }
            _ => Some(written.to_owned()),
        }
    }

    /// A time is stored as days, with no zone.
    fn time(&self, days: f64) -> Option<String> {
        let start = if self.counts_from_1904 {
            date(1904, 1, 1)
        } else {
            date(1899, 12, 30)
        };
        let seconds = SignedDuration::try_from_secs_f64((days * 86_400.0).round()).ok()?;
        let time = start.at(0, 0, 0, 0).checked_add(seconds).ok()?;
        let format = match days {
            ..1.0 => "%T",
            _ if days.fract() == 0.0 => "%F",
            _ => "%F %T",
        };
        Some(time.strftime(format).to_string())
    }
}

/// The column of a reference such as `AB12`, counted from zero.
fn column_of(reference: &str) -> Option<usize> {
    const MOST_LETTERS: usize = 3;
    let letters = reference
        .bytes()
        .take_while(u8::is_ascii_uppercase)
        .take(MOST_LETTERS);
    letters
        .fold(0, |column, letter| {
            column * 26 + usize::from(letter - b'A') + 1
        })
        .checked_sub(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table_of(shared_string: String, cells: &str) -> String {
        let mut workbook = Workbook {
            strings: vec![shared_string],
            date_styles: vec![true],
            counts_from_1904: false,
            room: limits::EXPANDED_BYTES,
        };
        let table = workbook.table(&format!("<row>{cells}</row>"));
        String::from_utf8(table.unwrap()).unwrap()
    }

    /// To copy the string for each cell would take many minutes.
    #[test]
    fn cells_that_are_left_out_cost_nothing() {
        let far_cells = r#"<c r="ZZ1" t="s"><v>0</v></c>"#.repeat(100_000);
        let cells = format!("<c><v>7</v></c>{far_cells}");
        assert_eq!(table_of("a".repeat(32 << 20), &cells), "7\n");
    }

    #[test]
    fn a_number_that_is_styled_as_a_date_but_cannot_be_one_is_kept() {
        let cells = r#"<c s="0"><v>46084.5</v></c><c s="0"><v>1772529240</v></c>"#;
        assert_eq!(
            table_of(String::new(), cells),
            "2026-03-03 12:00:00,1772529240\n"
        );
    }
}
