//! Policy in a node file: its faults, `route`'s steps, `show routes`, the clock and ported numbers.

use std::fmt::Write;

use crate::support::{File, ends_with, json, trunkline, wait_until};

/// A node in the United Kingdom with two national trunks, and these further keys of east.
fn node(east: &str, tables: &str) -> File {
    let file = File::example_with(
        "country_code = '44'\nnetwork = 'national'\ntime_zone = 'Asia/Tokyo'",
        tables,
    );
    file.edit("[[trunk]]\nname = \"east\"\n", &format!("[[trunk]]\nname = \"east\"\n{east}\n"));
    file
}

#[test]
fn route_shows_each_step_from_the_number_that_came_to_the_one_that_leaves() {
    let east = "dialling.national_prefix = '0'\ncalling = { allowed = '4420', default = '442079460999', not_allowed = 'replace' }";
    let tables = "[portability]\nfile = 'ported.csv'\n\
        [[route]]\nprefix = '44D12'\ncategory = 'payphone'\nbar = 21\n\
        [[route]]\nprefix = '44D1'\nname = 'mobiles'\ntrunks = ['east', 'west']";
    let file = node(east, tables);
    file.write("ported.csv", "447700900123,D12\n");
    let said = ends_with(
        0,
        &mut file.command(&["route", "07700 900123", "--from", "east", "--calling", "01614960000"]),
    )
    .0;
    let steps = [
        "the called number 07700900123 (unknown) is read as 447700900123 (international)",
        "the calling number 01614960000 (unknown) is replaced by 442079460999 (international)",
        "it is ported, with the routing number D12",
        "the route for 44D12 is passed over: it is for other categories",
        "the route for 44D1, \"mobiles\", takes 44D127700900123",
        "  trunk \"east\": the call came on it",
        "    it would get called 7700900123 (national), routing number D12, calling 2079460999 (national)",
        "  trunk \"west\": it can take the call",
        "    it would get called 7700900123 (national), routing number D12, calling 2079460999 (national)",
        "the call goes out as 7700900123, on trunk \"west\"",
    ];
    assert_eq!(Vec::from_iter(said.lines()), steps);
    let barred = json(&mut file.command(&["route", "+447700900123", "--category", "payphone"]));
    assert_eq!(barred["route"]["cause"], 21);
}

#[test]
fn routes_go_by_the_time_in_the_nodes_zone() {
    let file = node(
        "",
        "[[route]]\nprefix = '442'\ntrunks = 'east'\ndays = 'mon-fri'\nhours = '22:00-06:00'",
    );
    for (time, trunk) in [
        ("2027-01-04T21:59", "west"),
        ("2027-01-04T22:00", "east"),
        ("2027-01-04T13:00Z", "east"),
        ("2027-01-09T05:59", "east"),
        ("2027-01-09T23:00", "west"),
    ] {
        assert_eq!(file.trunks_for(&format!("4420 --at {time}")), trunk, "{time}");
    }
}

#[test]
fn a_running_node_goes_by_its_clock() {
    // Six hours about now in Tokyo, which are none of those about now in UTC.
    let hour = (std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 3600 + 9) % 24;
    let (from, until) = ((hour + 21) % 24, (hour + 3) % 24);
    let barred = |prefix, from, until| {
        format!("[[route]]\nprefix = '{prefix}'\nbar = 21\nhours = '{from}:00-{until}:00'\n")
    };
    let file = node("", &(barred("441", from, until) + &barred("442", until, from)));
    let _node = file.run();
    let report = file.generate(&["--calls", "2", "--from", "east", "--prefix", "441"]);
    assert_eq!(report["failures"]["cause_21"], 2);
    assert_eq!(
        file.generate(&["--calls", "2", "--from", "east", "--prefix", "442"])["completed"],
        2
    );
}

#[test]
fn show_routes_lists_a_tables_conditions() {
    let file = node("", "");
    file.edit("[node]\n", "[node]\nroutes = 'routes.csv'\n");
    file.write("routes.csv", "Prefix,Trunk,Bar,Calling,Days,Hours,Route name\n449,,21,,,,premium\n4420,east,,+44 161|44207-44208,Sat|Sun,08:00-18:00,\n");
    let _node = file.run();
    let said = ends_with(0, &mut file.command(&["show", "routes", "44"])).0;
    let rows = Vec::from_iter(
        said.lines().skip(1).map(|row| Vec::from_iter(row.split_whitespace()).join(" ")),
    );
    let conditions = "calling 44161|44207-44208, days sat|sun, hours 08:00-18:00";
    assert_eq!(
        rows,
        ["44 west", &format!("4420 east {conditions}"), "449 premium barred, with cause 21"]
    );
    let first = json(&mut file.command(&["show", "routes", "--limit", "1"]));
    assert_eq!(
        (&first["routes"]["listed"][0]["prefix"], &first["routes"]["more"]),
        (&"34".into(), &true.into())
    );
}

#[test]
fn ported_numbers_are_reloaded_under_load() {
    let file = node("", "[portability]\nfile = 'ported.csv'\n[[route]]\nprefix = '44D'\nbar = 22");
    let write = |routing| {
        let mut text = String::from("\u{feff}Operator;MSISDN;Routing number\r\n");
        (0..50_000).for_each(|n| write!(text, "\"A; B\";+44 7700 {n:06};{routing}\r\n").unwrap());
        file.write("ported.csv", text);
    };
    write("D1");
    let _node = file.run();
    assert_eq!(json(&mut file.command(&["route", "447700049999"]))["route"]["cause"], 22);
    let load = file.load(&["--calls", "20000", "--from", "east", "--prefix", "4420"]);
    wait_until(|| file.counter("calls_in") > 0);
    write("51");
    let said = ends_with(0, &mut file.command(&["reload"])).0;
    assert!(said.contains("portability: 50000 ported numbers"), "{said}");
    assert_eq!(
        json(&mut file.command(&["route", "447700049999"]))["route"]["routing_number"],
        "51"
    );
    let report: serde_json::Value = serde_json::from_str(&load.output()).unwrap();
    assert_eq!(report["completed"], 20_000);
}

#[test]
fn one_run_names_every_fault_of_policy() {
    let east = "set_up_timeout = '1m'\nformat.called = 'dialled'\ncalling.not_allowed = 'replace'\ncauses.sent = { 200 = 1 }";
    let tables = "[portability]\nfile = 'ported.csv'\n[[gap]]\nprefix = '44'\ninterval = '0s'\n\
        [[route]]\nprefix = '1'\ntrunks = 'west'\nbar = 21\n[[route]]\nprefix = '2'\n\
        [[route]]\nprefix = '44'\ntrunks = 'east'\nhours = '08:00-18:00'";
    let file = node(east, tables);
    file.write("ported.csv", "number,rn\n447700900123,D1\n07700900124,D1\n4.477E+11,D1\n447700900125,\n447700900123,D2\n");
    let said = ends_with(2, &mut trunkline(&["check", &file.path])).1;
    for fault in [
        "longer than T7",
        "needs `international_prefix`",
        "set `default`",
        "list some in `allowed`",
        "200 is no cause",
        "lets every call through",
        "a barred call goes on no trunk",
        "`trunks` is missing",
        "put the narrower route first",
        "ported.csv:3: 07700900124 does not begin with the node's country code",
        "ported.csv:4: a spreadsheet has turned it",
        "ported.csv:5: ",
        "447700900123 has two routing numbers",
    ] {
        assert!(said.contains(fault), "{fault}: {said}");
    }
}
