//! Route tables in CSV, and `route`.

use crate::support::{File, ends_with, json, trunkline};

fn with_table(octets: impl AsRef<[u8]>) -> File {
    let file = File::example_with("routes = 'routes.csv'", "");
    std::fs::write(file.beside("routes.csv"), octets).unwrap();
    file
}

#[test]
fn a_table_is_read_however_it_was_saved() {
    let plain = "prefix,trunks\n0044,east\n4420,west\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{plain}").encode_utf16().flat_map(order).collect()
    };
    let saved: [Vec<u8>; _] = [
        plain.into(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        plain.replace('\n', "\r").replace(',', "\t").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        b"Routes for Z\xfcrich;;\n\n PREFIX ;Trunk;Comment\n'0044;east;\n;;\n+44 20;\"west\";London".into(),
    ];
    for octets in saved {
        let file = with_table(&octets);
        for (number, prefix, trunk) in [("00441", "0044", "east"), ("+44 201", "4420", "west")] {
            let route = json(&mut file.command(&["route", number]))["route"].take();
            assert_eq!([&route["prefix"], &route["trunk"]], [prefix, trunk], "{octets:?}");
        }
    }
}

#[test]
fn a_spoilt_prefix_or_a_conflict_is_refused_by_its_row() {
    for (rows, said) in [
        (
            "1,east\n\n4.42E+11,west",
            "routes.csv:4: prefix: a spreadsheet has turned it into the number 4.42E+11",
        ),
        ("1,east\n2,east\n44,east", "routes.csv:4: prefix: prefix \"44\" is also on line 45 of"),
        ("1,wset", "routes.csv:2: trunks:"),
        ("1,east,west", "routes.csv:2: the row has more cells"),
    ] {
        let file = with_table(format!("prefix,trunks\n{rows}"));
        let (_, error) = ends_with(2, &mut trunkline(&["check", &file.path]));
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn route_explains_the_choice_with_the_state_of_a_running_node() {
    let file = with_table("prefix,trunks,from,strip\n4420,east,west,\n442,west|east,,2");
    let text = |number| ends_with(0, &mut file.command(&["route", number])).0;
    assert_eq!(
        text("44207"),
        "the route for 4420 is passed over: it is for calls from west\nthe route for 442 takes 44207\n  \
         trunk \"west\": it can take the call\n  trunk \"east\": it can take the call\nthe call goes out as 207, on trunk \"west\"\n"
    );
    assert!(text("99").contains("cause 3 "));
    ends_with(2, &mut file.command(&["route", "4x"]));
    let _node = file.run();
    assert!(
        text("44207").contains("trunk \"west\": it is paused")
            && text("44207").contains("cause 34")
    );
}
