//! The state directory: that this user can write it, or can make it.

use std::path::Path;

use rustix::fs::{Access, access};
use trunkline_control::config::NodeConfig;

use super::report::Report;

pub(super) fn check(config: &NodeConfig, is_running: bool, report: &mut Report) {
    let (directory, shown) = (&config.state_dir, config.state_dir.display());
    if is_running {
        return report.ok("state", format!("a node is running in {shown}"));
    }
    let nearest = directory.ancestors().find(|path| path.exists()).unwrap_or(Path::new("."));
    let remedy = "set `state_dir` to a directory that the node's user can write";
    if !nearest.is_dir() {
        report.problem("state", format!("{} is not a directory", nearest.display()), remedy);
    } else if let Err(error) = access(nearest, Access::WRITE_OK | Access::EXEC_OK) {
        report.problem("state", format!("cannot write in {}: {error}", nearest.display()), remedy);
    } else {
        let verb = if nearest == directory { "written" } else { "made" };
        report.ok("state", format!("{shown} can be {verb}"));
    }
}
