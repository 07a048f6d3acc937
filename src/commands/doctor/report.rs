//! What the checks found, as text and as JSON.

use std::fmt;
use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};

/// Where the package puts the scripts of `scripts/host`.
const INSTALLED_SCRIPTS: &str = "/usr/lib/trunkline";

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    /// The node will run, but slower or less evenly than it could.
    Warning,
    /// The node will not start, or will not carry calls.
    Problem,
}

#[derive(Serialize)]
struct Finding {
    check: &'static str,
    status: Status,
    found: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    remedy: Option<String>,
}

#[derive(Default)]
pub(super) struct Report(Vec<Finding>);

impl Report {
    pub(super) fn ok(&mut self, check: &'static str, found: String) {
        self.0.push(Finding { check, status: Status::Ok, found, remedy: None });
    }

    pub(super) fn warning(&mut self, check: &'static str, found: String, remedy: &str) {
        self.0.push(Finding { check, status: Status::Warning, found, remedy: Some(remedy.into()) });
    }

    pub(super) fn problem(&mut self, check: &'static str, found: String, remedy: &str) {
        self.0.push(Finding { check, status: Status::Problem, found, remedy: Some(remedy.into()) });
    }

    pub(super) fn problems(&self) -> usize {
        self.0.iter().filter(|finding| finding.status == Status::Problem).count()
    }

    pub(super) fn warnings(&self) -> usize {
        self.0.iter().filter(|finding| finding.status == Status::Warning).count()
    }

    pub(super) fn to_json(&self, name: &str, is_ok: bool) -> Value {
        json!({
            "ok": is_ok,
            "name": name,
            "problems": self.problems(),
            "warnings": self.warnings(),
            "findings": self.0,
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for Finding { check, status, found, remedy } in &self.0 {
            let status = match status {
                Status::Ok => "ok",
                Status::Warning => "warning",
                Status::Problem => "PROBLEM",
            };
            writeln!(f, "{status:9}{check:12}{found}")?;
            if let Some(remedy) = remedy {
                writeln!(f, "{:21}-> {remedy}", "")?;
            }
        }
        writeln!(f, "problems {}, warnings {}", self.problems(), self.warnings())
    }
}

/// The remedy of running one of the host scripts, from the package or else from a checkout.
pub(super) fn run_script(command: &str) -> String {
    let is_installed = Path::new(INSTALLED_SCRIPTS).is_dir();
    format!("run {}/{command}", if is_installed { INSTALLED_SCRIPTS } else { "scripts/host" })
}
