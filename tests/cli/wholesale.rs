//! The wholesale example: its expected results, and the numbers that leave it.

use std::path::Path;
use std::process::Command;

use crate::needs::{TSHARK, lacks};
use crate::support::{File, ends_with};
use crate::trace::trace;

/// The example, on UDP ports that are free.
fn example() -> File {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/wholesale");
    let mut text = std::fs::read_to_string(example.join("node.toml")).unwrap();
    let ports = ["9899", "9901", "9902", "9903", "9904"];
    let sockets = ports.map(|_| std::net::UdpSocket::bind("127.0.0.1:0").unwrap());
    for (place, port) in ports.iter().enumerate() {
        text = text.replace(port, &format!("PORT{place}"));
    }
    for (place, socket) in sockets.iter().enumerate() {
        text =
            text.replace(&format!("PORT{place}"), &socket.local_addr().unwrap().port().to_string());
    }
    let file = File::new(&text);
    for name in ["kestrel.csv", "lindwurm.csv", "pelago.xlsx", "expected.csv"] {
        std::fs::copy(example.join(name), file.beside(name)).unwrap();
    }
    file
}

#[test]
fn its_calls_go_as_expected_until_a_sheet_changes() {
    let file = example();
    let expected = file.beside("expected.csv");
    let check = |status| {
        ends_with(status, &mut file.command(&["route", "--check", expected.to_str().unwrap()])).0
    };
    assert_eq!(check(0), "8 of 8 calls go as expected\n");
    let sheet = std::fs::read_to_string(file.beside("kestrel.csv")).unwrap();
    file.write("kestrel.csv", sheet.replace("Spain,34,$0.0070", "Spain,34,$0.0010"));
    let said = check(1);
    assert!(
        said.contains(
            "expected.csv:6: 0034910000000: `trunks` is kestrel|pelago|lindwurm, and pelago|"
        ),
        "{said}"
    );
    assert!(said.ends_with("7 of 8 calls go as expected\n"), "{said}");
}

#[test]
fn tshark_reads_each_carriers_form_of_the_numbers_and_the_records_agree() {
    if lacks(&[TSHARK]) {
        return;
    }
    let file = example();
    let node = file.run();
    let trace = trace(&file, &["-w", "calls.pcapng"]);
    let calls = ["12025550100", "493023125000", "349100000000"];
    let prefixes = calls.iter().flat_map(|number| ["--prefix", number]);
    let options = ["--calls", "3", "--window", "1", "--from", "customer"];
    assert_eq!(file.generate(&Vec::from_iter(options.into_iter().chain(prefixes)))["completed"], 3);
    node.stop();
    trace.output();
    let mut tshark = Command::new("tshark");
    tshark.args([
        "-n",
        "-Y",
        "isup.message_type == 1 && mtp3.opc == 1000 && !_ws.malformed",
        "-T",
        "fields",
    ]);
    for field in [
        "mtp3.dpc",
        "isup.called_party_nature_of_address_indicator",
        "isup.called",
        "isup.calling_party_nature_of_address_indicator",
        "isup.calling",
    ] {
        tshark.args(["-e", field]);
    }
    let read = ends_with(0, tshark.arg("-r").arg(file.beside("calls.pcapng"))).0;
    let read = Vec::from_iter(read.lines().map(|line| Vec::from_iter(line.split('\t'))));
    let expected = [
        ("2001", "4", "770112025550100", "4", "442079460000"),
        ("2002", "3", "3023125000", "4", "442079460000"),
        ("2003", "2", "00349100000000", "3", "2079460000"),
    ];
    let records = file.records();
    assert_eq!((read.len(), records.len()), (3, 3), "{read:?}");
    for ((fields, record), (dpc, nature, called, calling_nature, calling)) in
        read.iter().zip(&records).zip(expected)
    {
        assert_eq!(
            [fields[0], fields[1], fields[3], fields[4]],
            [dpc, nature, calling_nature, calling]
        );
        assert!(fields[2].starts_with(called), "{fields:?}");
        assert_eq!(
            [&record["called_out"], &record["calling_out"], &record["route"]],
            [fields[2].trim_end_matches('F'), calling, "cheapest"]
        );
    }
}
