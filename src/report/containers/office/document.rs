//! A Word document as plain text.

use hashbrown::HashMap;
use roxmltree::Node;

use super::{FileAt, parse, relationship_id, relationships};
use crate::report::containers::{member::Member, problem::Problem};

pub fn read(file_name: &str, body: &str, file_at: FileAt) -> Result<Member, Problem> {
    let mut writer = Writer {
        text: String::new(),
        targets: relationships("word/_rels/document.xml.rels", file_at)?,
    };
    writer.add(parse(body)?.root_element(), false);
    Ok(Member {
        name: Some(format!("{file_name}.txt")),
        content_type: "text/plain; charset=utf-8",
        data: writer.text.into(),
    })
}

struct Writer {
    text: String,
    /// Each is written once, which keeps the text no longer than the files.
    targets: HashMap<String, String>,
}

impl Writer {
    /// The row of a table becomes a line with tabs. The depth is bounded by that of the XML.
    fn add(&mut self, node: Node, is_in_cell: bool) {
        let name = node.tag_name().name();
        let start = self.text.len();
        match name {
            // Deleted words, tab stops and the second rendering of a text box are not part of the text.
            "del" | "pPr" | "Fallback" => return,
            "t" => self.text.push_str(node.text().unwrap_or_default()),
            "tab" | "br" | "cr" if is_in_cell => self.text.push(' '),
            "tab" => self.text.push('\t'),
            "br" | "cr" => self.text.push('\n'),
            "noBreakHyphen" => self.text.push('-'),
            _ => {}
        }
        for child in node.children().filter(Node::is_element) {
            self.add(child, is_in_cell || name == "tc");
        }
        match name {
            "p" if is_in_cell => self.text.push(' '),
            "p" | "tbl" => self.text.push('\n'),
            "tc" => self.end_with('\t', ' '),
            "tr" => self.end_with('\n', '\t'),
            "hyperlink" if !self.text[start..].contains('/') => {
                if let Some(target) = relationship_id(node).and_then(|id| self.targets.remove(id)) {
                    self.text.extend([" <", &target, ">"]);
                }
            }
            _ => {}
        }
    }

    fn end_with(&mut self, separator: char, replaced: char) {
        if self.text.ends_with(replaced) {
            self.text.pop();
        }
        self.text.push(separator);
    }
}
