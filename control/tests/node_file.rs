//! Node files that are refused, and how; and those that are read however they were saved.

use std::path::Path;

use trunkline_control::config::NodeConfig;

const EXAMPLE: &str = include_str!("../../examples/transit.toml");

/// With `from` changed to `to`, the example is refused at the last line of `to`.
#[track_caller]
fn assert_refused(from: &str, to: &str, key: &str, words: &str) {
    let at = EXAMPLE.find(from).expect("the example has that text");
    let fault =
        NodeConfig::parse(&EXAMPLE.replacen(from, to, 1), "node.toml".as_ref()).expect_err(to);
    let line = format!("{}{to}", &EXAMPLE[..at]).lines().count();
    assert_eq!((fault.line, fault.key.as_deref()), (Some(line), Some(key)), "{fault}");
    assert!(fault.to_string().starts_with(&format!("node.toml:{line}: {key}: ")), "{fault}");
    assert!(fault.message.contains(words) && fault.message.contains("; "), "{fault}");
}

#[test]
fn unknown_keys_and_words_are_refused_with_the_nearest_known_one() {
    assert_refused("workers = 1", "wrokers = 1", "node.wrokers", "did you mean `workers`");
    assert_refused("workers = 1", "colour = 1", "node.colour", "use one of: name, point_code");
    assert_refused(
        "driver = \"udp\"",
        "driver = \"tcp\"",
        "port.driver",
        "use one of: udp, raw, dpdk",
    );
    assert_refused("udp_port = 9901", "upd_port = 9901", "link.remote.upd_port", "`udp_port`");
    assert_refused(
        "trunks = [\"east\"]",
        "trunks = 'east'\n[timers]\nt99 = '1s'",
        "timers.t99",
        "no such timer",
    );
}

#[test]
fn dangling_and_repeated_names_are_refused() {
    assert_refused(
        "port = \"loopback\"",
        "port = \"lopback\"",
        "link.port",
        "did you mean `loopback`",
    );
    assert_refused("links = [\"west\"]", "links = [\"south\"]", "trunk.links", "no link \"south\"");
    assert_refused("trunks = [\"west\"]", "trunks = []", "route.trunks", "name 1 to 32 trunks");
    assert_refused("name = \"west\"", "name = \"east\"", "link.name", "rename one");
    assert_refused("prefix = \"34\"", "prefix = \"44\"", "route.prefix", "also on line");
}

#[test]
fn overlapping_and_impossible_circuits_are_refused() {
    let circuits = "circuits = \"1-31,33-63\"";
    assert_refused(
        circuits,
        "circuits = \"1-31,20-40\"",
        "trunk.circuits",
        "overlap at circuit 20",
    );
    assert_refused(circuits, "circuits = \"9-1\"", "trunk.circuits", "runs backward");
    assert_refused(circuits, "circuits = \"4000-4096\"", "trunk.circuits", "12 bits");
    let second = format!(
        "{circuits}\n[[trunk]]\nname = 'b'\npoint_code = 500\nlinks = 'east'\ncircuits = '63-70'"
    );
    assert_refused(circuits, &second, "trunk.circuits", "trunk \"east\" has circuit 63");
}

#[test]
fn values_of_the_wrong_form_are_refused() {
    assert_refused("point_code = 1000", "point_code = 16384", "node.point_code", "0-125-0");
    assert_refused("workers = 1", "workers = 0", "node.workers", "from 1 to 64");
    assert_refused("workers = 1", "workers = 'two'", "node.workers", "without quotes");
    assert_refused("workers = 1", "workers = 2\ncores = [1, 1]", "node.cores", "a different core");
    assert_refused(
        "address = \"127.0.0.1:9899\"",
        "address = \"127.0.0.1\"",
        "port.address",
        "a UDP port",
    );
    assert_refused("[\"127.0.0.2\"]", "[\"::2\"]", "link.remote.addresses", "IP version");
    assert_refused(
        "prefix = \"44\"",
        "prefix = \"4x\"",
        "route.prefix",
        "'x' is not an address signal",
    );
    assert_refused(
        "trunks = [\"east\"]",
        "trunks = 'east'\n[timers]\nt7 = 20",
        "timers.t7",
        "with its unit",
    );
    assert_refused("[node]", "version = 2", "version", "reads version 1");
}

#[test]
fn a_missing_key_is_named_at_its_table() {
    let fault =
        NodeConfig::parse(&EXAMPLE.replacen("role = \"server\"", "", 1), "n".as_ref()).unwrap_err();
    assert_eq!(
        (fault.key.as_deref(), &*fault.message),
        (Some("link"), "`role` is missing; add it")
    );
}

#[test]
fn a_timer_outside_its_range_is_taken_with_a_warning() {
    let config =
        NodeConfig::parse(&format!("{EXAMPLE}[timers]\nT7 = '2s'\nt9 = '2m'"), "n".as_ref())
            .unwrap();
    let warnings: Vec<_> = config.warnings.iter().map(|warning| &*warning.message).collect();
    assert_eq!(warnings, ["the Recommendation gives 20s to 30s for T7"]);
}

#[test]
fn the_file_is_read_with_any_byte_order_mark_and_line_end() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("node.toml");
    let text =
        format!("\u{feff}{}", EXAMPLE.replace("\"transit\"", "\"tránsito\"").replace('\n', "\r\n"));
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &little] {
        std::fs::write(&path, bytes).unwrap();
        let config = NodeConfig::read(&path).unwrap();
        assert_eq!((&*config.name, config.state_dir), ("tránsito", directory.path().join("state")));
    }
    std::fs::write(&path, b"[node]\nname = 'tr\xe1nsito'").unwrap();
    assert!(NodeConfig::read(&path).unwrap_err().to_string().contains(":2: this is not UTF-8"));
}

#[test]
fn every_example_is_in_order() {
    fn check_all(directory: &Path) -> usize {
        let check = |path: std::path::PathBuf| match path.extension() {
            _ if path.is_dir() => check_all(&path),
            Some(extension) if extension == "toml" => {
                NodeConfig::parse(&std::fs::read_to_string(&path).unwrap(), &path).unwrap();
                1
            }
            _ => 0,
        };
        directory.read_dir().unwrap().map(|entry| check(entry.unwrap().path())).sum()
    }
    assert!(check_all(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")) > 0);
}
