//! The layers of `docs/architecture.md`. Rust lets any module of a crate name any other, so this
//! reads the source.

use std::fs;
use std::path::{Path, PathBuf};

/// The folders that the legs build on.
const BELOW_THE_LEGS: [&str; 8] =
    ["call", "routing", "interworking", "message", "apm", "bearer", "maintenance", "config"];

fn source(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).expect("a folder of the crate").map(|entry| entry.unwrap().path())
}

/// Each line of code under `path` that has a forbidden name. Comments do not count.
fn mentions(path: &Path, is_forbidden: &impl Fn(&str) -> bool) -> Vec<String> {
    if path.is_dir() {
        return entries(path).flat_map(|entry| mentions(&entry, is_forbidden)).collect();
    }
    let has_one = |line: &str| {
        let code = line.split("//").next().unwrap_or_default();
        code.split(|c: char| !c.is_alphanumeric() && c != '_').any(is_forbidden)
    };
    let text = fs::read_to_string(path).unwrap();
    let lines = (1..).zip(text.lines()).filter(|(_, line)| has_one(line));
    lines.map(|(number, line)| format!("{}:{number}: {}", path.display(), line.trim())).collect()
}

fn assert_lacks(folder: &str, is_forbidden: impl Fn(&str) -> bool) {
    let found = mentions(&source(folder), &is_forbidden);
    assert!(found.is_empty(), "{folder} reaches outside its layer:\n{}", found.join("\n"));
}

fn legs() -> Vec<String> {
    let folders = entries(&source("legs")).filter(|path| path.is_dir());
    let legs: Vec<_> =
        folders.map(|path| path.file_name().unwrap().display().to_string()).collect();
    assert!(legs.len() >= 3, "ISUP, BICC and B-ISUP have a folder each");
    legs
}

/// Whether a name such as `is_bisup` or `IsupLeg` has a protocol's name for one of its words.
fn names(name: &str, protocol: &str) -> bool {
    let in_type = protocol[..1].to_uppercase() + &protocol[1..];
    name.contains(&in_type) || name.split('_').any(|word| word.eq_ignore_ascii_case(protocol))
}

#[test]
fn nothing_below_the_legs_imports_one() {
    for folder in BELOW_THE_LEGS {
        assert_lacks(folder, |name| matches!(name, "AllLegs" | "Step" | "Shard" | "PathStatus"));
        let imports = mentions(&source(folder), &|name| name == "legs");
        let imports: Vec<_> = imports.iter().filter(|line| line.contains("legs::")).collect();
        assert!(imports.is_empty(), "{imports:#?}");
    }
}

#[test]
fn the_core_and_routing_name_no_protocol() {
    let protocols = [legs(), vec!["q763".into(), "q767".into(), "protocol".into()]].concat();
    for folder in ["call", "routing"] {
        assert_lacks(folder, |name| {
            name != "PROTOCOL_ERROR" && protocols.iter().any(|protocol| names(name, protocol))
        });
    }
}

#[test]
fn no_leg_imports_another_but_bicc_may_build_on_isup() {
    for leg in legs() {
        let is_allowed = |other: &String| *other == leg || (&*leg, &**other) == ("bicc", "isup");
        for other in legs().into_iter().filter(|other| !is_allowed(other)) {
            // Any leg may use the codec of any protocol, which has the same name as its leg.
            let mut found = mentions(&source(&format!("legs/{leg}")), &|name| name == other);
            found.retain(|line| line.contains("legs::") || line.contains("super::super"));
            assert!(found.is_empty(), "{leg} uses {other}: {found:#?}");
        }
        assert_lacks(&format!("legs/{leg}"), |name| matches!(name, "Step" | "Shard"));
    }
}
