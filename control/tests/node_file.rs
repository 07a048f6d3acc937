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

/// The last lines of the example's `[node]`, of its first trunk and of its first route.
const NODE: &str = "workers = 1";
const TRUNK: &str = "circuits = \"1-31,33-63\"";
const ROUTE: &str = "trunks = [\"west\"]";

/// With `added` after the line `after`, the example is refused at the last line of `added`.
#[track_caller]
fn assert_addition_refused(after: &str, added: &str, key: &str, words: &str) {
    assert_refused(after, &format!("{after}\n{added}"), key, words);
}

/// The example with `added` after the line `after`, which must be taken.
#[track_caller]
fn with_addition(after: &str, added: &str) -> NodeConfig {
    let text = EXAMPLE.replacen(after, &format!("{after}\n{added}"), 1);
    NodeConfig::parse(&text, "node.toml".as_ref()).unwrap_or_else(|fault| panic!("{fault}"))
}

#[track_caller]
fn assert_taken(after: &str, added: &str) {
    let warnings = with_addition(after, added).warnings;
    assert!(warnings.is_empty(), "{added}: {warnings:?}");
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
fn a_country_code_has_one_to_three_digits_and_no_place_on_a_national_trunk() {
    for (table, key) in [(NODE, "node.country_code"), (TRUNK, "trunk.country_code")] {
        for code in ["1", "'44'", "'+353'"] {
            assert_taken(table, &format!("country_code = {code}"));
        }
        for code in ["''", "'044'", "4420", "'uk'", "-1"] {
            let added = format!("country_code = {code}");
            assert_addition_refused(table, &added, key, "not a country code");
        }
    }
    let national = "network = 'national'\ncountry_code = 44";
    assert_taken(NODE, national);
    assert_addition_refused(TRUNK, national, "trunk.country_code", "under [node]");
}

#[test]
fn the_hop_counter_fits_five_bits() {
    for hops in [1, 31] {
        let config = with_addition(NODE, &format!("hop_counter = {hops}"));
        assert_eq!(config.blueprint.plan.settings.hop_counter, Some(hops));
    }
    for added in ["hop_counter = 0", "hop_counter = 32"] {
        assert_addition_refused(NODE, added, "node.hop_counter", "from 1 to 31");
    }
}

#[test]
fn no_route_leads_to_a_trunk_that_takes_only_incoming_calls() {
    assert_taken(TRUNK, "direction = 'outgoing'");
    let words = "use one of: both, incoming, outgoing";
    assert_addition_refused(TRUNK, "direction = 'in'", "trunk.direction", words);
    let added = "[[trunk]]\nname = 'in'\npoint_code = 500\nlinks = 'east'\ncircuits = '70'\n\
                 direction = 'incoming'";
    assert_taken(ROUTE, added);
    let routed = format!("{added}\n[[route]]\nprefix = '1'\ntrunks = ['west', 'in']");
    assert_addition_refused(ROUTE, &routed, "route.trunks", "\"in\" takes only incoming calls");
}

#[test]
fn unsupported_services_are_known_ones() {
    assert_taken(TRUNK, "unsupported = 'uus'");
    assert_taken(TRUNK, "unsupported = ['clip', 'terminal-portability']");
    for (value, words) in
        [("['cug', 'subadress']", "did you mean `subaddress`"), ("'fax'", "use one of: clip, colp")]
    {
        let added = format!("unsupported = {value}");
        assert_addition_refused(TRUNK, &added, "trunk.unsupported", words);
    }
}

#[test]
fn a_delay_has_a_unit_and_fits_its_parameter() {
    assert_taken(TRUNK, "delay = '65535ms'");
    assert_addition_refused(TRUNK, "delay = '65536ms'", "trunk.delay", "at most 65s");
    assert_addition_refused(TRUNK, "delay = 20", "trunk.delay", "with its unit");
}

#[test]
fn a_continuity_check_with_no_bearer_is_taken_with_a_warning() {
    assert_taken(TRUNK, "continuity_check = 0");
    let config = with_addition(TRUNK, "continuity_check = 10");
    let [warning] = &config.warnings[..] else { panic!("{:?}", config.warnings) };
    assert_eq!(warning.key.as_deref(), Some("trunk.continuity_check"));
    assert!(warning.message.contains("no continuity check is made"), "{warning}");
    let key = "trunk.continuity_check";
    assert_addition_refused(TRUNK, "continuity_check = true", key, "a whole number");
}

#[test]
fn only_isup_can_request_the_calling_number() {
    assert_taken(TRUNK, "request_calling = true");
    assert_taken(TRUNK, "protocol = 'q767'\nrequest_calling = false");
    let added = "protocol = 'q767'\nrequest_calling = true";
    assert_addition_refused(TRUNK, added, "trunk.request_calling", "Q.767 has no INR");
}

#[test]
fn weights_fit_the_trunks_of_their_route() {
    let route = "[[route]]\nprefix = '1'\ntrunks = ['east', 'west']";
    assert_taken(ROUTE, &format!("{route}\nweights = [3, 0]"));
    for weights in ["[]", "1", "[1, 2, 3]", "[0, 0]"] {
        let added = format!("{route}\nweights = {weights}");
        assert_addition_refused(ROUTE, &added, "route.weights", "one for each, and not all zero");
    }
}

#[test]
fn a_call_is_rerouted_only_on_causes() {
    assert_taken(ROUTE, "reroute = 34");
    assert_taken(ROUTE, "reroute = [1, 127]");
    for added in ["reroute = 0", "reroute = [34, 128]"] {
        assert_addition_refused(ROUTE, added, "route.reroute", "from 1 to 127");
    }
}

#[test]
fn the_lengths_of_a_number_leave_a_digit_to_send() {
    assert_taken(ROUTE, "strip = 2\nmin_digits = 3\nmax_digits = 3");
    for (added, key, words) in [
        ("strip = 200", "route.strip", "choose from 0 to"),
        ("min_digits = 200", "route.min_digits", "choose from 0 to"),
        ("strip = 2\nmin_digits = 2", "route.min_digits", "choose from 3 to"),
        ("max_digits = 0", "route.max_digits", "choose from 1 to"),
        ("max_digits = 200", "route.max_digits", "choose from 1 to"),
        ("strip = 2\nmax_digits = 2", "route.max_digits", "choose from 3 to"),
        ("min_digits = 8\nmax_digits = 7", "route.max_digits", "choose from 8 to"),
    ] {
        assert_addition_refused(ROUTE, added, key, words);
    }
}

#[test]
fn a_route_that_an_earlier_one_hides_is_refused() {
    let routes = |first: &str, second: &str| {
        [first, second]
            .map(|keys| format!("[[route]]\ntrunks = 'west'\n{keys}\nprefix = '1'"))
            .join("\n")
    };
    for (narrow, wide) in [
        ("from = 'east'", ""),
        ("media = 'speech'", ""),
        ("from = 'east'", "from = ['east', 'west']"),
        ("media = 'audio'", "media = ['speech', 'audio']"),
        ("from = 'east'\nmedia = 'speech'", "from = 'east'"),
    ] {
        assert_taken(ROUTE, &routes(narrow, wide));
        let words = "put the narrower route first";
        assert_addition_refused(ROUTE, &routes(wide, narrow), "route.prefix", words);
    }
    assert_taken(ROUTE, &routes("from = 'east'", "media = 'speech'"));
}

#[test]
fn the_only_bearer_driver_is_none() {
    assert_taken(ROUTE, "[bearer]\ndriver = 'none'");
    let added = "[bearer]\ndriver = 'megaco'";
    assert_addition_refused(ROUTE, added, "bearer.driver", "use one of: none");
    let added = "[bearer]\ndrivr = 'none'";
    assert_addition_refused(ROUTE, added, "bearer.drivr", "did you mean `driver`");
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
