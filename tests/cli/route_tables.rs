//! Route tables as carriers and spreadsheets write them.

use std::path::Path;

use crate::support::{EXAMPLE, File, json};
use crate::workbook::workbook;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/tables").join(name))
        .unwrap()
}

/// A node whose only routes are a table, with further keys for that table.
fn node(table: impl AsRef<[u8]>, keys: &str) -> File {
    let trunks = EXAMPLE.split("[[route]]").next().unwrap();
    let routes = format!("routes = {{ file = 'table', {keys} }}");
    let file = File::new(&trunks.replace("workers = 1", &routes));
    std::fs::write(file.beside("table"), table).unwrap();
    file
}

/// The prefix that takes a number, and its trunks.
fn route(file: &File, number: &str) -> String {
    let route = json(&mut file.command(&["route", number]))["route"].take();
    let trunks = route["trunks"].as_array().unwrap().iter().map(|trunk| &trunk["name"]);
    let words = [&route["prefix"]].into_iter().chain(trunks);
    Vec::from_iter(words.map(|word| word.as_str().unwrap_or("none"))).join(" ")
}

#[track_caller]
fn assert_routes(file: &File, expected: &[(&str, &str)]) {
    assert_eq!(file.warnings(), "");
    for (number, taken) in expected {
        assert_eq!(route(file, number), *taken);
    }
}

#[test]
fn the_usual_headings_and_workbooks_load() {
    for name in ["dial-code.csv", "rate-columns.csv", "paren0.csv", "hash-na.csv", "book.xlsx"] {
        assert_routes(&node(sample(name), ""), &[("44207", "4420 west"), ("349", "34 east")]);
    }
    assert_routes(&node(sample("trunk12.csv"), ""), &[("44207", "4420 west east")]);
    let reversed = node("Code,Carrier 2,Carrier 1\n4420,west,east\n34,west,", "");
    assert_routes(&reversed, &[("44207", "4420 east west"), ("349", "34 west")]);
    let keys = "columns = { prefix = 'Nr', trunks = 'Weg', ignore = 'Land' }";
    assert_routes(&node("Land;Nr;Weg\nUK;44;west", keys), &[("44207", "44 west")]);
}

#[test]
fn a_cell_with_two_readings_is_one_prefix_with_a_warning_until_a_setting_chooses() {
    for (name, joined, setting) in
        [("range.csv", "44204429", "ranges"), ("multi-space.csv", "442044214422", "lists")]
    {
        let unset = node(sample(name), "");
        let warning = unset.warnings();
        for words in ["table:2: prefix:", joined, &format!("{setting} = true")] {
            assert!(warning.contains(words), "{warning}");
        }
        let whole = format!("{joined} west");
        assert_eq!(route(&unset, joined), whole);
        let one = node(sample(name), &format!("{setting} = false"));
        assert_routes(&one, &[(joined, &whole), ("44227", "none")]);
        let several = node(sample(name), &format!("{setting} = true"));
        assert_routes(
            &several,
            &[("44207", "4420 west"), ("44227", "4422 west"), ("4430", "none")],
        );
    }
    for keys in ["", "ranges = true, lists = true"] {
        let file = node("prefix,trunks\n1-212,west\n+44 20,east\n+1 (416) 555,east", keys);
        let expected =
            [("12125", "1212 west"), ("44207", "4420 east"), ("14165550", "1416555 east")];
        assert_routes(&file, &expected);
    }
    node("prefix,trunks\n4429-4420,west", "ranges = true").assert_refused("runs backward");
    let vast = node("prefix,trunks\n1000000000-9999999999,west", "ranges = true");
    vast.assert_refused("more than 100000 prefixes");
}

#[test]
fn country_codes_are_joined_to_area_codes_only_when_that_is_certain() {
    let unset = node(sample("cc-area.csv"), "");
    let warning = unset.warnings();
    assert!(
        warning.contains("20, or 4420") && warning.contains("columns.country_code"),
        "{warning}"
    );
    assert_eq!(route(&unset, "207"), "20 west");
    let joined = [("44207", "4420 west"), ("34911", "3491 east"), ("207", "none")];
    assert_routes(&node(sample("cc-area.csv"), "columns.country_code = 'Country'"), &joined);
    assert_routes(&node(sample("cc-area.csv"), "columns.country_code = ''"), &[("207", "20 west")]);
    assert_routes(&node("Country Code,Area Code,Trunk\n44,20,west\n+34,91,east", ""), &joined);
    assert_routes(&node("Country,Prefix,Trunk\n44,4420,west\nSpain,3491,east", ""), &joined);
    node("Code,Area Code,Trunk\n44,20,west", "").assert_refused("columns.country_code");
}

#[test]
fn the_rows_of_one_prefix_give_its_trunks_in_order() {
    assert_routes(&node(sample("priority-rows.csv"), ""), &[("44207", "4420 west east")]);
    let ranked = node("prefix,trunk,priority\n4420,west,10\n34,east,1\n4420,east,2", "");
    assert_routes(&ranked, &[("44207", "4420 east west")]);
    let priced = node("prefix,trunk,rate\n4420,west,0.2\n4420,east,0.1", "");
    assert!(priced.warnings().contains("table:3: prefix: prefix \"4420\" has several rows"));
    let unlike = node("prefix,trunk,strip\n4420,west,\n4420,east,2", "");
    unlike.assert_refused("table:3: prefix: prefix \"4420\" is also on line 2");
}

#[test]
fn a_row_that_begins_with_a_spreadsheets_error_never_stops_a_table_from_loading() {
    let rows = "#REF!,33,west,\n# old,34,west,\n#N/A,#N/A,west,\n#N/A,44,west,1\nUK,44,east,";
    let file = node(format!("name,prefix,trunks,strip\n{rows}"), "");
    assert_eq!(["331", "341", "441"].map(|to| route(&file, to)), ["33 west", "none", "44 east"]);
    let warning = file.warnings();
    assert!(warning.contains("table:4: ") && warning.contains("table:5: "), "{warning}");
}

#[test]
fn a_workbooks_cells_are_read_as_they_are_shown() {
    let routes = "Routes\n\nName|Prefix|Trunks\ne:#N/A|n:442079460000|west\nSpain|z:34|east";
    let book = workbook(&[("Cover", "Our routes"), ("Routes", routes)]);
    assert_routes(
        &node(&book, ""),
        &[("442079460000", "442079460000 west"), ("00349", "0034 east")],
    );
    node(&book, "worksheet = 'Rotes'").assert_refused("use one of: \"Cover\", \"Routes\"");
    node(&book[..book.len() / 2], "").assert_refused("it is damaged");

    let two = workbook(&[("Old", "Prefix|Trunks\n44|west"), ("New", "Prefix|Trunks\n44|east")]);
    node(&two, "").assert_refused("choose with `worksheet`");
    assert_routes(&node(&two, "worksheet = 'new'"), &[("441", "44 east")]);
    for (cell, words) in [
        ("d:46000", "into the date"),
        ("g:441442", "into the number"),
        ("n:4.4e17", "into the number"),
    ] {
        let book = workbook(&[("Routes", &format!("Prefix|Trunks\n{cell}|west"))]);
        node(book, "").assert_refused(words);
    }
}

#[test]
fn every_bad_row_is_reported() {
    let file = node(sample("many-bad.csv"), "");
    for (line, name) in [(2, "wset"), (3, "eats"), (4, "nrth")] {
        file.assert_refused(&format!("table:{line}: trunks: there is no trunk \"{name}\""));
    }
}
