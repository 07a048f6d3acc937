//! The compiled table of least-cost routes, against a search of every route and every rate.

use std::fmt::Write;
use std::path::Path;
use std::time::SystemTime;

use fastrand::Rng;
use trunkline_codec::isup::{DigitString, Medium};
use trunkline_control::config::NodeConfig;
use trunkline_exchange::TrunkId;

const TRUNKS: u16 = 4;
/// Rates begin and end with these years.
const YEARS: std::ops::Range<u32> = 2021..2025;
const NODE: &str = "
    node = { name = 'node', point_code = 100 }
    port = [{ name = 'port', driver = 'udp', address = '127.0.0.1:9899' }]
    link = [{ name = 'link', port = 'port', role = 'server', remote.addresses = '127.0.0.2' }]
";

struct Row {
    prefix: String,
    /// One digit, `blocked` or `deleted`.
    rate: String,
    years: std::ops::Range<u32>,
}

struct Written {
    prefix: String,
    from: Option<u16>,
    usual: Vec<u16>,
    temporary: Vec<u16>,
    is_least_cost: bool,
}

fn digits(random: &mut Rng, lengths: std::ops::RangeInclusive<usize>) -> String {
    (0..random.usize(lengths)).map(|_| random.char('1'..='3')).collect()
}

fn random_sheet(random: &mut Rng) -> Vec<Row> {
    let mut rows = Vec::from_iter((0..random.usize(1..40)).map(|_| {
        let start = random.u32(YEARS);
        let rate = match random.u8(..8) {
            0 => "blocked".into(),
            1 => "deleted".into(),
            rate => rate.to_string(),
        };
        Row { prefix: digits(random, 1..=4), rate, years: start..start + random.u32(1..5) }
    }));
    rows.sort_by_key(|row| (row.prefix.clone(), row.years.start));
    rows.dedup_by_key(|row| (row.prefix.clone(), row.years.start));
    random.shuffle(&mut rows);
    rows
}

/// Of one prefix's routes the narrower come first, so that none is shadowed.
fn random_routes(random: &mut Rng) -> Vec<Written> {
    let mut routes = Vec::from_iter((0..random.usize(1..10)).map(|_| {
        let mut usual = Vec::from_iter(0..TRUNKS);
        random.shuffle(&mut usual);
        usual.truncate(random.usize(1..=usual.len()));
        let temporary = usual.split_off(random.usize(1..=usual.len()));
        let from = random.bool().then(|| random.u16(..2));
        let is_least_cost = random.u8(..3) > 0;
        Written { prefix: digits(random, 0..=3), from, usual, temporary, is_least_cost }
    }));
    routes.sort_by_key(|route| (route.prefix.clone(), route.from.is_none(), route.from));
    routes.dedup_by_key(|route| (route.prefix.clone(), route.from));
    routes
}

fn load(directory: &Path, sheets: &[Vec<Row>], routes: &[Written]) -> NodeConfig {
    let mut text = NODE.to_owned();
    for (id, rows) in sheets.iter().enumerate() {
        let mut sheet = "Code,Rate,Effective,Expires\n".to_owned();
        for Row { prefix, rate, years } in rows {
            writeln!(sheet, "{prefix},{rate},{}-01-01,{}-12-31", years.start, years.end - 1)
                .unwrap();
        }
        std::fs::write(directory.join(id.to_string()), sheet).unwrap();
        text += &format!("[[trunk]]\nname = '{id}'\npoint_code = {}\n", id + 1);
        text += "links = 'link'\ncircuits = '1'\n";
        text += &format!("[[rate_sheet]]\ntrunks = '{id}'\nfile = '{id}'\n");
    }
    let names = |ids: &[u16]| Vec::from_iter(ids.iter().map(u16::to_string));
    for Written { prefix, from, usual, temporary, is_least_cost } in routes {
        text += &format!("[[route]]\nprefix = '{prefix}'\nleast_cost = {is_least_cost}\n");
        for (key, ids) in
            [("trunks", &usual[..]), ("temporary", temporary), ("from", from.as_slice())]
        {
            if !ids.is_empty() {
                writeln!(text, "{key} = {:?}", names(ids)).unwrap();
            }
        }
    }
    NodeConfig::parse(&text, &directory.join("node.toml")).unwrap()
}

fn rate<'a>(sheet: &'a [Row], number: &str, year: u32) -> Option<&'a str> {
    let latest = |len| {
        let rows =
            sheet.iter().filter(|row| row.prefix == number[..len] && row.years.contains(&year));
        rows.max_by_key(|row| row.years.start).map(|row| &*row.rate)
    };
    let longest = (1..=number.len()).rev().filter_map(latest).find(|rate| *rate != "deleted");
    longest.filter(|rate| *rate != "blocked")
}

/// The usual trunks and the temporary ones.
fn search(
    routes: &[Written],
    (number, from): (&str, u16),
    rates: &[Option<&str>],
) -> [Vec<u16>; 2] {
    let takes = |route: &&Written| {
        number.starts_with(&route.prefix) && route.from.is_none_or(|only| only == from)
    };
    let Some(route) = routes.iter().rev().filter(takes).max_by_key(|route| route.prefix.len())
    else {
        return Default::default();
    };
    [route.usual.clone(), route.temporary.clone()].map(|mut trunks| {
        if route.is_least_cost {
            trunks.retain(|&id| rates[usize::from(id)].is_some());
            trunks.sort_by_key(|&id| rates[usize::from(id)]);
        }
        trunks
    })
}

fn look_up(config: &NodeConfig, number: &DigitString, from: u16) -> [Vec<u16>; 2] {
    let (candidates, _) = config.blueprint.plan.routes().candidates(number.signals());
    let found = candidates.iter().find(|(_, route)| route.takes(TrunkId(from), Medium::SPEECH));
    found.map_or_else(Default::default, |(_, route)| {
        let mut usual = Vec::from_iter(route.trunks.iter().map(|id| id.0));
        let temporary = usual.split_off(usual.len() - usize::from(route.temporary));
        [usual, temporary]
    })
}

#[test]
fn the_compiled_table_agrees_with_a_search_of_every_route_and_rate() {
    let directory = tempfile::tempdir().unwrap();
    for seed in 0..50 {
        let random = &mut Rng::with_seed(seed);
        let sheets = Vec::from_iter((0..TRUNKS).map(|_| random_sheet(random)));
        let routes = random_routes(random);
        let mut config = load(directory.path(), &sheets, &routes);
        for year in YEARS {
            let time: SystemTime =
                humantime::parse_rfc3339(&format!("{year}-01-01T00:00:00Z")).unwrap();
            config = config.at(time).unwrap();
            for _ in 0..100 {
                let (number, from) = (digits(random, 1..=5), random.u16(..3));
                let (called, case) =
                    (number.parse().unwrap(), format!("seed {seed}: {number} in {year}"));
                let rates = Vec::from_iter(sheets.iter().map(|sheet| rate(sheet, &number, year)));
                let expected = search(&routes, (&number, from), &rates);
                assert_eq!(look_up(&config, &called, from), expected, "{case}");
                for (id, expected) in rates.into_iter().enumerate() {
                    let found = config.rates().find(&id.to_string(), &called, time);
                    assert_eq!(found.and_then(|rate| rate.amount).as_deref(), expected, "{case}");
                }
            }
        }
    }
}
