//! Rate sheets as carriers write them.

use std::path::Path;

use trunkline_control::config::NodeConfig;

use crate::support::File;
use crate::workbook::workbook;

/// A node in which `west` has this sheet, with further keys for it.
fn node(sheet: impl AsRef<[u8]>, keys: &str) -> File {
    let table = format!("[[rate_sheet]]\ntrunks = 'west'\nfile = ['sheet']\n{keys}\n");
    let file = File::example_with("", &table);
    file.write("sheet", sheet);
    file
}

/// Each case is a number, a time in UTC, and the prefix and the rate that apply.
#[track_caller]
fn assert_rates(file: &File, cases: &[(&str, &str, &str)]) {
    assert_eq!(file.warnings(), "");
    let config = NodeConfig::read(Path::new(&file.path)).unwrap();
    for &(number, time, expected) in cases {
        let at = humantime::parse_rfc3339_weak(&format!("{time}:00")).unwrap();
        let rate = config.rates().find("west", &number.parse().unwrap(), at);
        let found = rate.map_or("none".into(), |rate| {
            format!("{} {}", rate.prefix, rate.amount.as_deref().unwrap_or("blocked"))
        });
        assert_eq!(found, expected, "{number} at {time}");
    }
}

const LATER: &str = "2030-01-01 00:00";

#[test]
fn one_rate_is_read_from_every_usual_form() {
    let book = workbook(&[("A-Z", "Rates\nPrefix|Price|Start Date\nn:4420|n:0.0045|d:45730")]);
    let cells = "Code|Rate|Effective Date|Effective Time\n4420|n:0.0045|d:45730|d:0";
    let timed = workbook(&[("A-Z", cells)]);
    for (sheet, keys) in [
        (&b"Code,Rate,Effective Date\n4420,0.0045,2025-03-14"[..], ""),
        (b"Code,Rate,Start,Sent\n4420,0.0045,2025-03-14,2025-03-07", "columns.ignore = 'Sent'"),
        (&timed, ""),
        (b"Offer\n\nVorwahl;Preis (EUR);G\xfcltig ab\r\n+44 20;0,0045;14.03.2025", ""),
        (b"Dial Codes\tUSD/min\tValid From\n4419, 4420\t$0.0045\t3/14/2025", ""),
        (b"Country Code,City Code,Rate,Eff Date\n44,20..29,4.5E-3,14-Mar-25", ""),
        (b"Effective date: 14 March 2025\nPrefix,Cost\n4420-4429,.0045\nEnd of list", ""),
        (b"Prefix,Rate\n004420,0.0045", "international_prefix = '00'\neffective = '2025-03-14'"),
        (b"Nr,Peak,Off-peak,Ab\n4420,0.0045,0.001,45730", NAMED),
        (b"Code,Rate,Effective\n4420,0.0045,2025-03-14 01:00", "time_zone = 'Europe/Madrid'"),
        (&book, ""),
    ] {
        let cases =
            [("44207", "2025-03-13 23:59", "none"), ("44207", "2025-03-14 00:00", "4420 0.0045")];
        assert_rates(&node(sheet, keys), &cases);
    }
}

const NAMED: &str = "columns = { prefix = 'Nr', rate = 'Peak', effective = 'Ab' }";

#[test]
fn a_prefix_may_be_blocked_deleted_changed_or_end() {
    let sheet = "Code,Current Rate,New Rate,Effective Date,End Date,Status,Blocked,Comment
        4,,0.5
        41,0.1,0.2,2025-06-01,,Increase
        42,,0.1,2025-06-01,,Code deleted
        43,,0.1,,2025-05-31
        44,,0.1,,,Blocked
        45,,0.1,,,,Y
        46,,0.1,,,,N,closed
        47,,not offered";
    let (before, after) = ("2025-05-31 23:59", "2025-06-01 00:00");
    let file = node(sheet, "");
    assert_rates(&file, &[("41", before, "41 0.1"), ("41", after, "41 0.2")]);
    assert_rates(&file, &[("42", before, "42 0.1"), ("42", after, "4 0.5")]);
    assert_rates(&file, &[("43", before, "43 0.1"), ("43", after, "4 0.5")]);
    for prefix in ["44", "45", "46", "47"] {
        assert_rates(&file, &[(prefix, after, &format!("{prefix} blocked"))]);
    }
    for status in ["D", "Block removed", "Not active"] {
        let warning = node(format!("Code,Rate,Status\n44,0.1,{status}"), "").warnings();
        assert!(
            warning.contains(&format!("sheet:2: Status: \"{status}\" is no known")),
            "{warning}"
        );
    }
}

#[test]
fn a_later_file_amends_an_earlier_one() {
    let file = node("Code,Rate,Effective\n44,0.1,2025-01-01\n34,0.1,2025-01-01", "");
    file.edit("['sheet']", "['sheet', 'notice']");
    file.write("notice", "Code,Rate\n44,0.2");
    assert_rates(&file, &[("441", LATER, "44 0.2"), ("341", LATER, "34 0.1")]);
    file.write("notice", "Code,Rate,Effective\n44,0.2,2024-01-01");
    assert!(file.warnings().contains("list the oldest file first"));
    file.write(
        "notice",
        "Code,Rate,Effective,Status\n44,1,2090-01-01,Increase\n447,1,2090-01-01,Increase",
    );
    assert!(file.warnings().contains("notice:3: prefix \"447\" changes its rate at 2090-01-01"));
}

#[test]
fn a_cell_with_two_readings_is_refused_until_a_setting_or_another_row_chooses() {
    let dated = "Code,Rate,Effective\n44,0.1,01/02/2025";
    node(dated, "").assert_refused("sheet:2: Effective: \"01/02/2025\" may be 2025-02-01 or");
    let january = "2025-01-15 00:00";
    assert_rates(&node(dated, "date_order = 'dmy'"), &[("44", january, "none")]);
    assert_rates(&node(format!("{dated}\n34,1,1/31/2025"), ""), &[("44", january, "44 0.1")]);
    for (rows, said, keys, rate) in [
        ("4420;1,234", "set decimal", "decimal = ','", "4420 1.234"),
        ("4419-21;1", "set ranges", "ranges = true", "4420 1"),
        ("33 44;1", "set lists", "lists = true", "44 1"),
        ("01144;1", "set international_prefix", "international_prefix = '011'", "44 1"),
    ] {
        let sheet = format!("Code;Rate\n{rows}");
        node(&sheet, "").assert_refused(said);
        assert_rates(&node(&sheet, keys), &[("44207", LATER, rate)]);
    }
}

#[test]
fn what_would_misprice_calls_is_refused() {
    let long = format!("Code,Rate\n44,0.{}1", "0".repeat(60_000));
    for (sheet, said) in [
        ("Code,Rate\n44,0.1\n44,0.2", "sheet:3: prefix \"44\" has another rate from the same date"),
        ("Code,Rate\n44,0,1", "sheet:2: the row has more cells"),
        ("Code,Rate\n44,", "sheet:2: Rate: \"\" is no rate"),
        ("Code,Rate\n44,-0.1", "below zero"),
        ("Code,Rate\n,0.1", "sheet:2: Code: it is empty"),
        ("Code,Rate\n4.42E+11,0.1", "a spreadsheet has turned it"),
        ("Code,Rate,Effective\n44,0.1,########", "is no date"),
        ("Code,Rate,Effective,Expires\n44,0.1,2025-02-01,2025-01-01", "ends before it begins"),
        ("Code,Rate,Date\n44,0.1,2025-02-01", "the column \"Date\" may say when rates hold"),
        ("Code,Rate,Desde\n44,0.1,\n34,0.1,01/02/2025", "sheet:3: Desde: \"01/02/2025\" may say"),
        ("Code,Rate,Action\n44,0.1,Delete", "name the column with `columns.status`"),
        ("Code,Rate,Price\n44,0.1,0.2", "choose with `columns.rate`"),
        ("Code,Peak Rate,Off-peak Rate\n44,0.1,0.2", "name the column of rates"),
        ("Code,Rate,Currency\n44,0.1,EUR\n34,0.1,USD", "in EUR and USD"),
        ("Code,Rate,Currency\n44,0.1,Swiss francs", "is no currency"),
        ("Code,Rate\n", "it has no rates"),
        ("44,0.1", "no line is a header"),
        (&long, "too long for a rate"),
    ] {
        node(sheet, "").assert_refused(said);
    }
    let file = node("Code,Rate\n44,x\n4x,1\n34,1\n33,?", "time_zone = 'Mars'");
    for said in ["no such time zone", "sheet:2: Rate", "sheet:3: Code", "sheet:5: Rate"] {
        file.assert_refused(said);
    }
}

#[test]
fn sheets_in_two_currencies_need_an_exchange_rate() {
    let east = "[[rate_sheet]]\ntrunks = 'east'\nfile = 'dollars'\n\
        [[route]]\nprefix = '1'\ntrunks = ['west', 'east']\nleast_cost = true";
    let file = node("Code,Rate (EUR)\n1,0.010", east);
    file.write("dollars", "Code,Rate\n1,$0.011");
    file.assert_refused("set `exchange_rate` to the value of 1 USD in EUR");
    file.edit("file = 'dollars'", "file = 'dollars'\nexchange_rate = 0.9");
    assert_eq!(file.trunks_for("1212"), "east west");
}
