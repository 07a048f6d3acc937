//! Bounds on a workbook, checked before calamine opens it, since calamine has none of its own.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::Event;
use zip::ZipArchive;

const MAX_PACKED: usize = 128 << 20;
const MAX_UNPACKED: u64 = 512 << 20;
const MAX_PARTS: usize = 10_000;
const MAX_STRINGS: usize = 1 << 22;
/// Each style or worksheet gets its own copy of the font, format or path that it refers to. This is
/// the most that those copies could come to.
const MAX_COPIES: usize = 256 << 20;
/// What a style takes apart from them, rounded up.
const STYLE_SIZE: usize = 512;

#[derive(Default)]
struct Census {
    strings: usize,
    definitions: usize,
    longest_tag: usize,
}

/// Unpacks every part and keeps none. The sizes that the archive states are not trusted.
pub(super) fn check(octets: &[u8]) -> Result<(), String> {
    let too_large = |what: String| Err(format!("the workbook {what}; save the table as CSV"));
    if octets.len() > MAX_PACKED {
        return too_large(format!("is longer than {} MiB", MAX_PACKED >> 20));
    }
    let mut archive = ZipArchive::new(Cursor::new(octets)).map_err(damaged)?;
    if archive.len() > MAX_PARTS {
        return too_large(format!("has more than {MAX_PARTS} parts"));
    }
    let (mut census, mut room) = (Census::default(), MAX_UNPACKED + 1);
    for place in 0..archive.len() {
        let mut part = BufReader::new(archive.by_index(place).map_err(damaged)?.take(room));
        census.count(&mut part);
        io::copy(&mut part, &mut io::sink()).map_err(damaged)?;
        room = part.get_ref().limit();
        if room == 0 {
            return too_large(format!("unpacks to more than {} MiB", MAX_UNPACKED >> 20));
        }
    }
    if census.strings > MAX_STRINGS {
        return too_large(format!("has more than {MAX_STRINGS} different texts"));
    }
    if census.definitions.saturating_mul(STYLE_SIZE + 2 * census.longest_tag) > MAX_COPIES {
        return too_large("has too many styles or names".into());
    }
    Ok(())
}

pub(super) fn damaged(error: impl std::fmt::Display) -> String {
    let error = error.to_string();
    format!("it is damaged, or no xlsx workbook ({error:.200}); save it again as xlsx or CSV")
}

impl Census {
    /// Counts as far as the part is XML, which is as far as calamine would read it.
    fn count(&mut self, part: impl io::BufRead) {
        let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(part), Vec::new());
        xml.config_mut().check_end_names = false;
        loop {
            buffer.clear();
            let tag = match xml.read_event_into(&mut buffer) {
                Ok(Event::Start(tag) | Event::Empty(tag)) => tag,
                Ok(Event::Eof) | Err(_) => return,
                Ok(_) => continue,
            };
            match tag.local_name().as_ref() {
                "si" => self.strings += 1,
                "xf" | "fill" | "border" | "font" | "sheet" | "definedName" => {
                    self.definitions += 1
                }
                "name" | "rFont" | "numFmt" | "Relationship" => {
                    self.definitions += 1;
                    self.longest_tag = self.longest_tag.max(tag.len());
                }
                _ => {}
            }
        }
    }
}
