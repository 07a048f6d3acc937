//! The limits of `docs/limits.md`. Each command runs under a cap on its memory and processor time.

use std::fmt::Write;
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};

use rustix::fs::{CWD, FileType, Mode, mknodat};

use crate::load::text_of;
use crate::support::{EXAMPLE, File, ends_with, json, wait_until};

/// Address space in MiB, and seconds of processor time.
#[derive(Clone, Copy)]
struct Cap(u64, u64);

const SMALL: Cap = Cap(768, 10);
/// For what is found only by reading millions of rows.
const LARGE: Cap = Cap(4096, 90);
const CIRCUITS: &str = "circuits = \"1-31,33-63\"";
const SERVING: &str = "[bearer]\ndriver = 'socket'\n";

fn capped(Cap(mebibytes, seconds): Cap, command: &str, file: &File) -> Command {
    let mut capped = Command::new("timeout");
    capped.args(["--signal=KILL", "180", "prlimit", "--core=0"]);
    capped.args([format!("--as={}", mebibytes << 20), format!("--cpu={seconds}")]);
    capped.args([env!("CARGO_BIN_EXE_trunkline"), command, &file.path]).stdin(Stdio::null());
    capped
}

#[track_caller]
fn assert_fails(status: i32, mut command: Command, words: &str) {
    let (_, error) = ends_with(status, &mut command);
    assert!(error.contains(words) && error.len() < 1000, "{error:.1000}");
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    assert_fails(2, capped(SMALL, "check", &File::new(text)), words);
}

#[track_caller]
fn assert_table_refused(cap: Cap, table: &str, words: &str) {
    let file = File::example_with("routes = 'routes.csv'", "");
    fs::write(file.beside("routes.csv"), table).unwrap();
    assert_fails(2, capped(cap, "check", &file), words);
}

fn each(numbers: Range<u32>, text: impl Fn(u32) -> String) -> String {
    numbers.map(text).collect()
}

fn changed(from: &str, to: &str) -> String {
    assert!(EXAMPLE.contains(from));
    EXAMPLE.replacen(from, to, 1)
}

fn link(number: u32) -> String {
    let remote = format!("{{ addresses = '127.0.0.4', sctp_port = {} }}", number + 1);
    format!("[[link]]\nname = '{number}'\nport = 'loopback'\nrole = 'server'\nremote = {remote}\n")
}

fn trunk(number: u32, point_code: u32, keys: &str) -> String {
    format!("[[trunk]]\nname = '{number}'\npoint_code = {point_code}\nlinks = 'east'\n{keys}\n")
}

fn paths(count: u32, channels: &str) -> String {
    each(0..count, |vpci| {
        format!("[[trunk.path]]\nvpci = {vpci}\nvci = '{channels}'\nbandwidth = 1\n")
    })
}

fn make_fifo(path: &Path) {
    mknodat(CWD, path, FileType::Fifo, Mode::RUSR | Mode::WUSR, 0).unwrap();
}

#[test]
fn what_is_too_long_or_no_regular_file_is_refused_unread() {
    for (name, mebibytes, status) in [
        ("node.toml", 64, 2),
        ("routes.csv", 1024, 2),
        ("codes.toml", 64, 2),
        ("state/blocks.json", 128, 1),
    ] {
        let refused = |make: &dyn Fn(&Path), words: &str| {
            let file = File::example_with("routes = 'routes.csv'", "[bisup]\ncodes = 'codes.toml'");
            fs::create_dir(file.beside("state")).unwrap();
            for (name, text) in
                [("routes.csv", "prefix,trunks"), ("codes.toml", ""), ("state/blocks.json", "")]
            {
                fs::write(file.beside(name), text).unwrap();
            }
            fs::remove_file(file.beside(name)).unwrap();
            make(&file.beside(name));
            assert_fails(status, capped(SMALL, "run", &file), words);
        };
        let too_long =
            |path: &Path| fs::File::create(path).unwrap().set_len((mebibytes << 20) + 1).unwrap();
        refused(&too_long, &format!("longer than {mebibytes} MiB"));
        refused(&|path| std::os::unix::fs::symlink("/dev/zero", path).unwrap(), "or a device");
        refused(&make_fifo, "it is a pipe");
        refused(&|path| fs::create_dir(path).unwrap(), "it is a directory");
    }
}

#[test]
fn a_reload_that_meets_a_pipe_is_refused_and_the_next_is_taken() {
    let file = File::example();
    let (_node, text) = (file.run(), text_of(&file));
    make_fifo(&file.beside("routes.csv"));
    file.edit("workers = 1", "routes = 'routes.csv'");
    assert_fails(2, file.command(&["reload"]), "it is a pipe");
    fs::write(&file.path, text).unwrap();
    ends_with(0, &mut file.command(&["reload"]));
}

#[test]
fn a_node_file_has_only_so_many_words_and_so_much_depth() {
    assert_refused(&format!("a = [{}]", "1,".repeat(1 << 23)), "more than 16777216 words");
    assert_refused(&format!("a = {}", "[".repeat(100_000)), "max recursion depth");
}

#[test]
fn workers_ports_links_trunks_and_names_are_limited() {
    let port = |n| format!("[[port]]\nname = '{n}'\ndriver = 'udp'\naddress = '127.0.0.1:{n}'\n");
    let large_link = |number| link(number) + "send_buffer = 1073741824\n";
    let sibling = |number| trunk(number, 7, &format!("protocol = 'bicc'\ncircuits = {number}"));
    for (added, words) in [
        (each(1..65, port), "more than 64 ports"),
        (each(2..16_385, link), "more than 16384 links"),
        (each(0..64, large_link), "more than 64 GiB"),
        (each(2..16_385, |number| trunk(number, 7, CIRCUITS)), "more than 16384 trunks"),
        (each(0..4097, sibling), "more than 4096 trunks lead to this neighbour"),
    ] {
        assert_refused(&(EXAMPLE.to_owned() + &added), words);
    }
    let long = format!("name = '{}'", "a".repeat(256));
    let list = |count| format!("{:?}", vec!["a"; count]);
    for (from, to, words) in [
        ("workers = 1", "workers = 65", "from 1 to 64"),
        ("workers = 1", "apm_buffers = 4097", "from 0 to 4096"),
        ("name = \"transit\"", &long, "longer than 255 octets"),
        ("name = \"east\"", &long, "longer than 255 octets"),
        ("[\"east\"]", &list(17), "1 to 16 links"),
        ("trunks = [\"west\"]", &format!("trunks = {}", list(33)), "1 to 32 trunks"),
        ("workers = 1", &format!("routes = {}", list(1025)), "more than 1024 route tables"),
    ] {
        assert_refused(&changed(from, to), words);
    }
}

#[test]
fn circuits_paths_and_channels_are_limited() {
    let bicc = |circuits: &str| trunk(0, 7, &format!("protocol = 'bicc'\ncircuits = '{circuits}'"));
    let bisup = |number, keys: &str| trunk(number, number, &format!("protocol = 'bisup'\n{keys}"));
    let few_identifiers = format!("sids = 1\n{}", paths(32, "32-65535"));
    for (added, words) in [
        (trunk(0, 7, "circuits = '1-4294967295'"), "codes up to 4095"),
        (bicc("0-4294967295"), "more than 8388608 codes"),
        (bicc("0,4294967295"), "more than 8388608 codes"),
        (bicc("4294967296"), "\"4294967296\" is not a circuit"),
        (bisup(7, &paths(4097, "32")), "1 to 4096 paths"),
        (bisup(7, &paths(33, "32-65535")), "more than 2097024 channels"),
        (bisup(7, &format!("sids = 2097153\n{}", paths(1, "32"))), "1 to 2097152"),
        (
            each(0..5, |number| bisup(number, &few_identifiers)),
            "more than 8388608 codes or channels",
        ),
    ] {
        assert_refused(&(EXAMPLE.to_owned() + &added), words);
    }
}

#[test]
fn a_range_of_every_code_costs_a_running_node_only_its_own_circuits() {
    let file = File::example();
    fs::create_dir(file.beside("state")).unwrap();
    let saved = r#"{"version":1,"trunks":{"east":{"maintenance":"","hardware":"63-4294967295"}}}"#;
    fs::write(file.beside("state/blocks.json"), saved).unwrap();
    let mut command = Command::new("prlimit");
    command.args(["--cpu=10", env!("CARGO_BIN_EXE_trunkline"), "run", &file.path]);
    let _node = file.run_as(command.stderr(Stdio::null()));
    let _generator = file.load(&["--calls", "1", "--hold", "2m"]);
    wait_until(|| file.counter("calls_answered") == 1);
    ends_with(0, &mut file.command(&["block", "west", "0-4294967295"]));
    let listed = json(&mut file.command(&["show", "circuits", "west", "0-4294967295"]));
    assert_eq!(listed["circuits"]["total"], 62);
    let trunks = file.show("trunks");
    assert_eq!([&trunks[0]["blocked"], &trunks[1]["blocked"]], [1, 62]);
}

#[test]
fn digits_are_limited() {
    const TOO_MANY: &str = "at most 32 digits";
    let digits = "1".repeat(33);
    assert_refused(&changed("\"44\"", &format!("'{digits}'")), TOO_MANY);
    assert_refused(&changed("\"44\"", "'44'\nmax_digits = 32"), "to 31");
    assert_table_refused(SMALL, &format!("prefix,trunks\n{digits},west"), TOO_MANY);
    assert_fails(2, File::example().command(&["route", &digits]), TOO_MANY);
}

#[test]
fn a_line_or_a_row_of_a_route_table_has_an_end() {
    let table = |rest: &str| format!("prefix,trunks,comment\n51,west,{rest}");
    assert_table_refused(SMALL, &table(&"a".repeat(1 << 16)), ":2: the line is longer than 65536");
    let swallowing = |rows| table(&format!("\"London\n{}", "52,west,\n".repeat(rows)));
    assert_table_refused(SMALL, &swallowing(10_000), ":2: the row is longer than 65536");
    assert_table_refused(SMALL, &swallowing(2), ":2: a quote is left open");
    let alike = each(0..1025, |digits| format!("5,west,{digits}\n"));
    assert_table_refused(
        SMALL,
        &format!("prefix,trunks,prepend\n{alike}"),
        "more than 1024 routes",
    );
}

#[test]
fn the_prefixes_of_a_node_are_limited() {
    let table = "prefix,trunks\n".to_owned() + &"5,west\n".repeat(10_000_000);
    assert_table_refused(LARGE, &table, "more than 10000000 prefixes");
}

#[test]
fn the_different_routes_of_a_table_are_limited() {
    let rows = each(0..(1 << 20) + 1, |digits| format!("5{digits},west,{digits}\n"));
    let table = format!("prefix,trunks,prepend\n{rows}");
    assert_table_refused(Cap(SMALL.0, 30), &table, "more than 1048576 different routes");
}

#[test]
fn many_warnings_or_ranges_do_not_make_a_file_slow() {
    let hasty = |number| trunk(number, number, "circuits = 1\ntimers = { T1 = '1s', T7 = '1s' }");
    let file = File::new(&(EXAMPLE.to_owned() + &each(3000..13_000, hasty)));
    let warnings = json(&mut capped(SMALL, "check", &file))["warnings"].take();
    assert!(warnings[100]["message"].as_str().unwrap().contains("more than 100 warnings"));
    assert!(warnings[101].is_null());

    let alternate = |first| {
        let circuits = each(0..200_000, |place| format!("{},", 2 * place + first));
        trunk(first, 7, &format!("protocol = 'bicc'\ncircuits = '{circuits}'"))
    };
    let file = File::new(&[EXAMPLE, SERVING, &each(0..2, alternate)].concat());
    assert_eq!(json(&mut capped(SMALL, "check", &file))["circuits"], 400_124);
}

#[test]
fn the_largest_real_node_is_within_them() {
    let neighbour = |number| {
        link(number)
            + &trunk(number, number, "circuits = '1-4095'").replace("east", &number.to_string())
    };
    let file = File::example_with("routes = 'routes.csv'", &each(3000..4000, neighbour));
    let mut table = "prefix,trunks\n".to_owned();
    for place in 0..5_000_000 {
        writeln!(table, "{},{}", 50_000_000 + place, 3000 + place % 1000).unwrap();
    }
    fs::write(file.beside("routes.csv"), table).unwrap();
    let report = json(&mut capped(LARGE, "check", &file));
    let counts = ["links", "trunks", "circuits", "prefixes"].map(|key| report[key].clone());
    assert_eq!(counts, [1002, 1002, 4_095_124, 5_000_002]);
}
