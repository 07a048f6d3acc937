//! Small xlsx workbooks, written as XML so that a test can say exactly what each cell is.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
/// The styles, in order: plain, a date, `0000`, and thousands set apart.
const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0000"/></numFmts>
    <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="3"/></cellXfs>
    </styleSheet>"#;

/// A cell is text, unless it begins with `n:` for a number, `d:` for a date's serial number, `z:`
/// for a number shown with four digits, `g:` for one shown with its thousands apart, or `e:` for an
/// error.
fn cell((column, row): (char, usize), text: &str) -> String {
    let (attribute, value) = match text.split_once(':') {
        Some(("n", number)) => (r#"s="0""#, number),
        Some(("d", number)) => (r#"s="1""#, number),
        Some(("z", number)) => (r#"s="2""#, number),
        Some(("g", number)) => (r#"s="3""#, number),
        Some(("e", error)) => (r#"t="e""#, error),
        _ => return format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    format!(r#"<c r="{column}{row}" {attribute}><v>{value}</v></c>"#)
}

/// Each worksheet is its name, and lines of cells with `|` between them.
pub(crate) fn workbook(worksheets: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: &str| {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    let (mut names, mut relations) = (String::new(), String::new());
    for (id, (name, lines)) in (1..).zip(worksheets) {
        names += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        relations += &format!(
            r#"<Relationship Id="r{id}" Type="{RELATION}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
        let rows = (1..).zip(lines.lines()).map(|(row, line)| {
            let cells =
                ('A'..).zip(line.split('|')).map(|(column, text)| cell((column, row), text));
            format!(r#"<row r="{row}">{}</row>"#, String::from_iter(cells))
        });
        let rows = String::from_iter(rows);
        let xml = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        add(&format!("xl/worksheets/{id}.xml"), &xml);
    }
    let root = format!(
        r#"<Relationship Id="r1" Type="{RELATION}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    add("_rels/.rels", &format!("<Relationships>{root}</Relationships>"));
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{relations}</Relationships>"));
    let book = format!(r#"<workbook xmlns:r="{RELATION}"><sheets>{names}</sheets></workbook>"#);
    add("xl/workbook.xml", &book);
    add("xl/styles.xml", STYLES);
    archive.finish().unwrap().into_inner()
}
