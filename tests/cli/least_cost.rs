//! Least-cost routes: the order of their trunks, effective dates, and reloads.

use std::fs;
use std::time::{Duration, SystemTime};

use crate::support::{File, ends_with, json, trunkline, wait_until};

const SHEETS: &str = "
[[rate_sheet]]
trunks = 'east'
file = 'east.csv'

[[rate_sheet]]
trunks = 'west'
file = 'west.csv'
";
const WRITTEN_ROUTES: &str = "[[route]]\nprefix = \"44\"\ntrunks = [\"west\"]\n\n\
    [[route]]\nprefix = \"34\"\ntrunks = [\"east\"]\n";
const EVERYTHING: &str = "[[route]]\nprefix = ''\ntrunks = ['east', 'west']\nleast_cost = true\n";

/// A node with these routes, and these rows in the sheets of `east` and `west`.
fn node(routes: &str, east: &str, west: &str) -> File {
    let file = File::example_with("", SHEETS);
    file.edit(WRITTEN_ROUTES, routes);
    write_sheet(&file, "east.csv", east);
    write_sheet(&file, "west.csv", west);
    file
}

fn write_sheet(file: &File, name: &str, rows: &str) {
    file.write(name, format!("Code,Rate,Effective,Expires\n{rows}"));
}

fn in_seconds(seconds: u64) -> String {
    humantime::format_rfc3339_seconds(SystemTime::now() + Duration::from_secs(seconds)).to_string()
}

#[test]
fn trunks_are_ordered_by_the_rate_of_each_ones_own_longest_match() {
    let east = "44,0.02\n447,0.09\n449,blocked\n34,0.01\n33,0.05";
    let file = node(EVERYTHING, east, "4,0.03\n4477,0.2\n4420,0.01\n33,0.050");
    assert_eq!(file.warnings(), "");
    for (number, trunks) in [
        ("441", "east west"),
        ("44207", "west east"),
        ("4471", "west east"),
        ("44770", "east west"),
        ("4490", "west"),
        ("349", "east"),
        ("331", "east west"),
        ("861", ""),
    ] {
        assert_eq!(file.trunks_for(number), trunks, "{number}");
    }
    assert_eq!(json(&mut file.command(&["route", "861"]))["route"]["cause"], 3);
}

#[test]
fn a_number_with_no_rate_does_not_fall_back_on_a_shorter_route() {
    let routes = "[[route]]\nprefix = ''\ntrunks = 'east'\n[[route]]\nprefix = '4420'\n\
        trunks = 'west'\n[[route]]\nprefix = '44'\ntrunks = ['west', 'east']\nleast_cost = true\n";
    let file = node(routes, "442,0.01", "442,0.02");
    let found = ["331", "4471", "4421", "44207"].map(|number| file.trunks_for(number));
    assert_eq!(found, ["east", "", "east west", "west"]);
}

#[test]
fn a_route_table_has_a_column_for_least_cost() {
    let file = node("", "4,0.01\n3,0.01", "4,0.02\n3,0.02");
    file.edit("workers = 1", "routes = 'routes.csv'");
    let header = "Prefix,Trunks,Least cost";
    file.write("routes.csv", format!("{header}\n44,west,yes\n44,east,TRUE\n34,west east,"));
    assert_eq!([file.trunks_for("441"), file.trunks_for("341")], ["east west", "west east"]);
    file.write("routes.csv", format!("{header}\n44,west,maybe"));
    file.assert_refused("routes.csv:2: least_cost: \"maybe\" is neither yes nor no");
    file.write("routes.csv", format!("{header}\n0044,west,yes"));
    let warning = "routes.csv:2: prefix: none of its trunks has a rate for prefix \"0044\"";
    assert!(file.warnings().contains(warning));
}

#[test]
fn a_route_that_rates_cannot_order_is_refused() {
    let weighted = node(&format!("{EVERYTHING}weights = [1, 1]\n"), "44,1", "44,1");
    weighted.assert_refused("route.least_cost: both rates and `weights`");
    let file = node(EVERYTHING, "44,1", "44,1");
    file.edit("trunks = 'west'", "trunks = 'east'");
    file.assert_refused("trunk \"west\" has no rates; name it in a [[rate_sheet]]");
    file.assert_refused("trunk \"east\" has a sheet already");
}

#[test]
fn a_running_node_takes_up_rates_on_their_date_from_the_sheets_that_it_loaded() {
    let file = node(EVERYTHING, "44,0.01", "44,0.02");
    let _node = file.run();
    let (cut, end) = (in_seconds(5), in_seconds(8));
    write_sheet(&file, "west.csv", &format!("44,0.02\n44,0.005,{cut},{end}"));
    let (changes, _) = ends_with(0, &mut file.command(&["reload"]));
    assert_eq!(changes, "trunk \"west\": rates changed\nreloaded\n");
    file.write("west.csv", "an operator is editing this");
    fs::remove_file(file.beside("east.csv")).unwrap();
    assert_eq!(file.trunks_for("441"), "east west");
    wait_until(|| file.trunks_for("441") == "west east");
    wait_until(|| file.trunks_for("441") == "east west");
    assert!(!file.has_alarm("rates"));
}

#[test]
fn a_reload_says_which_rates_and_routes_changed() {
    let file = node(EVERYTHING, "44,0.01", "44,0.02\n33,0.01,2090-01-01");
    let _node = file.run();
    let reload = |options: &[&str]| ends_with(0, file.command(&["reload"]).args(options)).0;
    assert_eq!(reload(&[]), "nothing has changed\n");
    write_sheet(&file, "east.csv", "44,0.03");
    let changes = "trunk \"east\": rates changed\nprefixes: 0 added, 0 removed, 1 changed\n";
    assert!(reload(&["--dry-run"]).starts_with(changes));
    assert_eq!(file.trunks_for("441"), "east west");
    assert!(reload(&[]).starts_with(changes));
    assert_eq!(file.trunks_for("441"), "west east");
    file.edit("prefix = ''", "prefix = '4'");
    assert_eq!(reload(&[]), "least-cost routes: changed\nreloaded\n");
}

#[test]
fn a_reload_that_would_leave_no_routes_warns_in_its_answer_and_the_log() {
    let file = node(EVERYTHING, "44,0.01", "44,0.02");
    let log = fs::File::create(file.beside("log")).unwrap();
    let node = file.run_as(trunkline(&["run", "--with-parent", &file.path]).stderr(log));
    let warnings = |options: &[&str]| ends_with(0, file.command(&["reload"]).args(options)).1;
    assert_eq!(warnings(&[]), "");
    write_sheet(&file, "east.csv", "44,0.01,,2020-01-01");
    write_sheet(&file, "west.csv", "44,blocked");
    assert!(warnings(&["--dry-run"]).contains("leave no routes"));
    file.edit(EVERYTHING, "");
    assert!(warnings(&[]).contains("leave no routes"));
    node.stop();
    let log = fs::read_to_string(file.beside("log")).unwrap();
    assert_eq!(log.matches("leave no routes").count(), 1, "{log}");
}
