//! The files that a node reads: its own, route tables, B-ISUP codes and saved blocks.

use std::fs;
use std::path::Path;

use trunkline_codec::bisup::{Kind, Name, Writer};
use trunkline_codec::isup::Cic;
use trunkline_control::config::{Fault, NodeConfig, format_circuits, parse_circuits, read_codes};
use trunkline_control::{Extras, Node, NodeError};

use crate::input::Input;
use crate::transit;

const READERS: [fn(&Path, &[u8]); 5] = [node_file, route_table, codes, saved_blocks, circuits];

const ROUTES: &str = "Prefix,Trunks,Weights,Strip,Prepend,From,Media,Reroute,Min_digits,Comment\n\
    +44 20,isup|bicc,3|1,,,q767,speech,34,4,\"London, inner\"\n0034,q767,,2,9,,,,,\n*,bisup,,,,,,,,\n";
const CODES: &str = "version = 1\n[messages]\nPRI = 0x42\n[parameters]\nhop_counter = 0xfd\n";
const BLOCKS: &str = r#"{"version":1,"trunks":{"east":{"maintenance":"1-5,9","hardware":""}}}"#;

pub(crate) fn run(input: &[u8]) {
    let (mut input, directory) = (Input(input), tempfile::tempdir().expect("a directory"));
    input.choose(&READERS)(directory.path(), input.0);
}

fn write(path: &Path, content: &[u8]) {
    fs::write(path, content).expect("the directory takes a file");
}

/// A refusal says something, and the line that it names is in the file.
fn check_refusal(fault: &Fault, content: &[u8]) {
    let lines = 1 + content.iter().filter(|octet| b"\r\n".contains(octet)).count();
    assert!(
        !fault.message.is_empty() && fault.line.is_none_or(|line| (1..=lines).contains(&line)),
        "{fault}"
    );
    std::hint::black_box(fault.to_string());
}

/// A node file names other files, and the fuzzer is to read none outside its directory.
/// A slash is left only after a digit, where an address has it.
fn may_name_other_directory(content: &[u8]) -> bool {
    let plain: Vec<u8> = content.iter().copied().filter(|&octet| octet != 0).collect();
    plain.windows(2).any(|pair| match pair {
        b".." | [b'\\', b'u' | b'U' | b'x'] => true,
        [before, b'/'] => !before.is_ascii_digit(),
        _ => false,
    })
}

fn node_file(directory: &Path, content: &[u8]) {
    if may_name_other_directory(content) {
        return;
    }
    let path = directory.join("node.toml");
    // Only text is checked with the drivers that this build lacks, and only a file may be UTF-16.
    let outcome = match str::from_utf8(content) {
        Ok(text) if !text.contains('\0') => NodeConfig::parse(text, &path),
        _ => {
            write(&path, content);
            NodeConfig::read(&path)
        }
    };
    let faults = outcome.map_or_else(|fault| vec![fault], |config| config.warnings);
    faults.iter().for_each(|fault| check_refusal(fault, content));
}

fn route_table(directory: &Path, content: &[u8]) {
    let table = directory.join("routes.csv");
    write(&table, content);
    let text = transit::file(0).replacen("[node]", "[node]\nroutes = 'routes.csv'", 1);
    if let Err(fault) = NodeConfig::parse(&text, &directory.join("node.toml")) {
        assert_eq!(fault.file, table, "{fault}");
        check_refusal(&fault, content);
    }
}

fn codes(directory: &Path, content: &[u8]) {
    let path = directory.join("codes.toml");
    write(&path, content);
    match read_codes(&path) {
        Ok(profile) => {
            for (name, kind) in Name::ALL.into_iter().zip(Kind::ALL.into_iter().cycle()) {
                let mut out = Writer::new(&profile, kind);
                let message = out.put(name, &[1]).message();
                assert_eq!((message.kind(), message.get(name)), (Some(kind), Some(&[1][..])));
            }
        }
        Err(fault) => check_refusal(&fault, content),
    }
}

/// A node reads its blocks first. This one then stops at a core that no machine has.
fn saved_blocks(directory: &Path, content: &[u8]) {
    write(&directory.join("blocks.json"), content);
    let text = "[node]\nname = 'n'\npoint_code = 1\nstate_dir = '.'\ncores = [1000000]";
    let config = NodeConfig::parse(text, &directory.join("node.toml")).expect("a good node file");
    let error = Node::start(&config, Extras::default()).err().expect("the node does not start");
    let is_json = serde_json::from_slice::<serde_json::Value>(content).is_ok();
    assert!(is_json || matches!(error, NodeError::Blocks(..)), "{error}");
}

fn circuits(_: &Path, content: &[u8]) {
    let Ok(ranges) = parse_circuits(&String::from_utf8_lossy(content)) else { return };
    let first_codes = |ranges: &[std::ops::RangeInclusive<Cic>]| -> Vec<Cic> {
        ranges.iter().flat_map(|range| range.start().0..=range.end().0).take(256).map(Cic).collect()
    };
    let codes = first_codes(&ranges);
    let again = parse_circuits(&format_circuits(codes.clone()));
    assert_eq!(again.as_deref().map(first_codes), Ok(codes));
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let examples = [
        include_str!("../../../examples/transit.toml"),
        include_str!("../../../examples/bicc-serving.toml"),
        include_str!("../../../examples/bisup.toml"),
        include_str!("../../../examples/dpdk-server.toml"),
        include_str!("../../../examples/q767-gateway.toml"),
        include_str!("../../../examples/raw-sctp.toml"),
        include_str!("../../../examples/osmo-stp/standby.toml"),
        include_str!("../../../examples/osmo-stp/generator.toml"),
        include_str!("every_key.toml"),
    ];
    let bare = |text: &str| {
        let lines = text.lines().filter_map(|line| line.split('#').next()).map(str::trim_end);
        lines
            .filter(|line| !line.is_empty() && !may_name_other_directory(line.as_bytes()))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let nodes = examples.map(bare).into_iter().chain([transit::file(0)]).map(|text| (0, text));
    let others =
        [(1, ROUTES), (1, &ROUTES.replace(',', ";")), (2, CODES), (3, BLOCKS), (4, "1-15, 17")]
            .map(|(reader, text)| (reader, text.to_owned()));
    let texts = nodes.chain(others).map(|(reader, text)| [&[reader], text.as_bytes()].concat());
    let utf16 = [0xfeff].into_iter().chain(ROUTES.encode_utf16()).flat_map(u16::to_le_bytes);
    texts.chain([[1].into_iter().chain(utf16).collect()]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_node_takes_the_seeds_that_were_written_for_the_fuzzer() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("node.toml");
        write(&directory.path().join("routes.csv"), ROUTES.as_bytes());
        write(&directory.path().join("codes.toml"), CODES.as_bytes());
        let naming = transit::file(0)
            .replacen("[node]", "[node]\nroutes = 'routes.csv'", 1)
            .replacen("[bisup]", "[bisup]\ncodes = 'codes.toml'", 1);
        for text in [include_str!("every_key.toml"), &naming] {
            assert_eq!(NodeConfig::parse(text, &path).err().map(|fault| fault.to_string()), None);
        }
    }
}
