//! `trunkline decode`.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::support::{ends_with, json, trunkline};

/// MTP3 messages between point codes 1 and 2: a call on CIC 5 that meets a busy user, a damaged
/// message, and one of SCCP.
const FRAMES: [&str; 5] = [
    "85024000000500010020010a000208060410440221f30a040413332100",
    "850180000005000c0200028091",
    "850240000005001000",
    "850240000006000c0900028090",
    "83024000000900",
];

fn capture(frames: &[&str]) -> Vec<u8> {
    let mut file = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65535, 141].map(u32::to_le_bytes).concat();
    for (second, frame) in (0..).zip(frames) {
        let len = frame.len() as u32 / 2;
        file.extend([second, 0, len, len].map(u32::to_le_bytes).as_flattened());
        file.extend(hex::decode(frame).unwrap());
    }
    file
}

fn file(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn decode(file: &NamedTempFile, options: &[&str]) -> Command {
    let mut command = trunkline(&["decode"]);
    command.args(options).arg(file.path());
    command
}

#[test]
fn json_goes_to_standard_output_and_the_rest_to_standard_error() {
    let (stdout, stderr) = ends_with(0, &mut decode(&file(&capture(&FRAMES)), &["--json"]));
    let objects: Vec<Value> = stdout.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let [iam, release, _] = &objects[..] else { panic!("{stdout}") };
    let texts = ["protocol", "message", "called", "calling"].map(|key| &iam[key]);
    assert_eq!(texts, ["isup", "IAM", "4420123F", "3312"]);
    assert_eq!(["frame", "opc", "dpc", "cic", "cause"].map(|key| &release[key]), [2, 2, 1, 5, 17]);
    assert!(
        stderr.contains("frame 4: damaged ISUP from 1 to 2 at offset 3: a pointer"),
        "{stderr}"
    );
    assert!(stderr.ends_with("damaged 1\nnot decoded: SCCP: 1\n"), "{stderr}");
}

#[test]
fn each_option_gives_its_view() {
    let file = file(&capture(&FRAMES));
    for (options, part) in [
        (&[][..], "REL  cause 17 (user busy)\n"),
        (&["--full"], "    digits: 4420123F\n"),
        (&["--calls"], "calls 1, answered 0, answer ratio 0.0%\n"),
        (&["--calls", "--json"], r#""causes":{"17":1}"#),
        (&["--ladder"], "|<--- REL cause 17 ---|"),
        (&["--ladder", "--svg", "-"], "</svg>\n"),
        (&["--profile", "q767"], "0 of 3 messages"),
    ] {
        let (stdout, _) = ends_with(0, &mut decode(&file, options));
        assert!(stdout.contains(part), "{options:?}:\n{stdout}");
    }
    let picture = NamedTempFile::new().unwrap();
    let (stdout, _) =
        ends_with(0, &mut decode(&file, &["--svg", picture.path().to_str().unwrap()]));
    assert_eq!(stdout, "");
    assert!(std::fs::read_to_string(picture.path()).unwrap().contains("IAM</tspan> 4420123F"));
}

#[test]
fn filters_are_read_as_operators_write_them() {
    let file = file(&capture(&FRAMES));
    for (option, value, count) in [
        ("--number", "+44 20", 3),
        ("--number", "999", 0),
        ("--cic", "1-4,5", 3),
        ("--cic", "6-31", 0),
        ("--pc", "0-0-2", 3),
        ("--point-code", "3", 0),
        ("--cause", "16,17", 3),
        ("--cause", "16", 0),
    ] {
        let (stdout, _) = ends_with(0, &mut decode(&file, &["--json", option, value]));
        assert_eq!(stdout.lines().count(), count, "{option} {value}");
    }
}

#[test]
fn a_cut_capture_on_standard_input_gives_what_it_has() {
    let whole = capture(&FRAMES[..3]);
    let cut = file(&whole[..whole.len() - 2]);
    let (stdout, stderr) = ends_with(0, trunkline(&["decode", "-"]).stdin(cut.reopen().unwrap()));
    assert_eq!(stdout.lines().count(), 2);
    let warning = "warning: standard input ends after frame 2, at byte 98: it is cut off\n";
    assert!(stderr.ends_with(warning), "{stderr}");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let file = file(&capture(&[FRAMES[0]; 5000]));
    let mut command = decode(&file, &["--json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn one_message_is_explained() {
    let release = json(&mut trunkline(&["decode", "--hex", "05:00 0x0C", "0200\n028090"]));
    assert_eq!([&release["cic"], &release["cause"]], [5, 16]);
    assert!(release.get("frame").is_none() && release.get("opc").is_none());

    let mut bicc = trunkline(&["decode", "--protocol", "bicc", "--hex", "-"]);
    let (stdout, _) = ends_with(0, bicc.stdin(file(b"70110100 0900\n").reopen().unwrap()));
    assert!(stdout.starts_with("BICC ANM: answer (0x09), CIC 70000\n"), "{stdout}");
}

#[test]
fn bad_usage_and_bad_input_say_what_is_wrong() {
    let letter = file(b"Dear colleague, the trace follows by post.");
    let letter = letter.path().to_str().unwrap();
    let ansi = "0100 011020010a 03060d 038090a2 0703102143658709 0a0703132143658709 00";
    for (arguments, part) in [
        (&[letter][..], "it is neither pcap nor pcapng"),
        (&["-"], "standard input: it is empty"),
        (&["no-such.pcap"], "cannot read no-such.pcap"),
        (&[], "required"),
        (&[letter, "--calls", "--ladder"], "cannot be used with"),
        (&[letter, "--cic", "9-1"], "a range such as 1-31"),
        (&["--hex", "05000900", "--cic", "5"], "cannot be used with"),
        (&["--hex", "05 0z"], "'z' in \"0z\" is not a hexadecimal digit"),
        (&["--hex", "05000c0900028090"], "damaged ISUP at offset 3"),
        (&["--json", "--hex", "05000c0900028090"], "damaged ISUP at offset 3"),
        (&["--hex", ansi], "ANSI ISUP, which is not decoded"),
    ] {
        let (stdout, stderr) = ends_with(2, trunkline(&["decode"]).args(arguments));
        assert!(stdout.is_empty() && stderr.contains(part), "{arguments:?}: {stdout}{stderr}");
    }
}
