//! The text of a Word document, and each sheet of an Excel workbook as a table (ECMA-376). No macro or formula is run.

mod document;
mod workbook;

use roxmltree::Document;

use super::{member::Unpacked, problem::Problem};
use crate::report::xml;

/// Gives the file at a path in the zip archive, if there is one.
type FileAt<'a> = &'a mut dyn FnMut(&str) -> Result<Option<String>, Problem>;

/// Any other kind of document has no members.
pub fn read(file_name: &str, file_at: FileAt) -> Result<Unpacked, Problem> {
    if let Some(body) = file_at("word/document.xml")? {
        return Ok(document::read(file_name, &body, file_at)?.into());
    }
    match file_at("xl/workbook.xml")? {
        Some(index) => workbook::read(file_name, &index, file_at),
        None => Ok(Unpacked::default()),
    }
}

fn parse(text: &str) -> Result<Document<'_>, Problem> {
    xml::parse(text.trim_start_matches('\u{feff}')).map_err(|_| Problem::UnreadableXml)
}

/// The target of each relationship in a `.rels` file, by its id.
fn relationships(
    path: &str,
    file_at: FileAt,
) -> Result<hashbrown::HashMap<String, String>, Problem> {
    let Some(text) = file_at(path)? else {
        return Ok(Default::default());
    };
    let list = parse(&text)?;
    let pairs = list.descendants().filter_map(|node| {
        Some((
            node.attribute("Id")?.to_owned(),
            node.attribute("Target")?.to_owned(),
        ))
    });
    Ok(pairs.collect())
}

/// The `r:id` of an element, whichever namespace the edition of the standard gives it.
fn relationship_id<'a>(node: roxmltree::Node<'a, '_>) -> Option<&'a str> {
    let mut attributes = node.attributes();
    attributes
        .find(|attribute| attribute.name() == "id")
        .map(|attribute| attribute.value())
}
