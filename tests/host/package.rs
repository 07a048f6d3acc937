//! The manual pages and the completions follow the command line.

use std::process::Command;

use crate::{assert_has, ends_with, trunkline};

fn commands() -> Vec<String> {
    let help = ends_with(0, trunkline().arg("-h"));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").map(str::to_owned).collect();
    assert!(names.contains(&"doctor".to_owned()), "{help}");
    names
}

#[test]
fn each_command_has_a_manual_page() {
    let directory = tempfile::tempdir().unwrap();
    ends_with(0, trunkline().arg("manual").arg(directory.path()));
    let page = |name: &str| std::fs::read_to_string(directory.path().join(name)).unwrap();
    for command in commands() {
        assert_has(&page("trunkline.1"), &format!("trunkline-{command}(1)").replace('-', "\\-"));
        assert_has(&page(&format!("trunkline-{command}.1")), ".SH SYNOPSIS");
    }
}

#[test]
fn bash_completes_each_command() {
    let script = r#"eval "$("$0" completions bash)"; COMP_WORDS=(trunkline ""); COMP_CWORD=1
        _trunkline trunkline "" trunkline; echo " ${COMPREPLY[*]} ""#;
    let mut bash = Command::new("bash");
    let offered = ends_with(0, bash.args(["-c", script, env!("CARGO_BIN_EXE_trunkline")]));
    commands().iter().for_each(|command| assert_has(&offered, &format!(" {command} ")));
}
