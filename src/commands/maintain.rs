//! `trunkline block`, `unblock`, `reset`, `query` and `check-path`.

use trunkline_control::config::Span;
use trunkline_control::operator::{Action, Command, Request, Response};

use super::Target;
use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The trunk's name
    trunk: String,
    /// Circuits, such as 5 or 1-31,33-63; on B-ISUP paths, and for a reset also a channel such as
    /// 1/32 or an association such as sid:123 [default: all of the trunk's]
    range: Option<String>,
    /// How long to wait for the neighbour
    #[arg(long, value_name = "TIME", default_value = "30s")]
    wait: Span,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Args)]
pub(crate) struct Blocking {
    #[command(flatten)]
    pub(crate) args: Args,
    /// For a hardware failure: such a block ends the circuits' calls. On B-ISUP, a transmission
    /// alarm: it only keeps new calls off the paths
    #[arg(long)]
    pub(crate) hardware: bool,
}

pub(crate) fn run(action: Action, args: &Args, hardware: bool) -> Result<(), Failure> {
    let (trunk, circuits, wait_ms) =
        (args.trunk.clone(), args.range.clone(), args.wait.0.as_millis() as u64);
    let response = args.target.ask(&Request::Maintain(Command {
        action,
        trunk,
        circuits,
        hardware,
        wait_ms,
    }))?;
    if args.target.json {
        output::json(&response)?;
    }
    let (circuits, done) = match (response, action) {
        (Response::Compared { differing, .. }, _) if !differing.is_empty() => {
            let remedy = "a call that began or ended meanwhile can cause that; if a second query agrees, reset them";
            return Err(Failure::Failed(format!(
                "the neighbour has circuits {differing} in another state; {remedy}"
            )));
        }
        (Response::Checked { here, neighbour }, _) => {
            return report_check(args, [&here, &neighbour]);
        }
        (Response::Done { .. }, _) if args.target.json => return Ok(()),
        (Response::Done { .. }, _) => {
            let done = match (action, hardware) {
                (Action::Block, true) => "marked as failed",
                (Action::Unblock, true) => "marked as repaired",
                (Action::Block, _) => "blocked at both ends",
                (Action::Unblock, _) => "unblocked at both ends",
                _ => "reset at both ends",
            };
            return Ok(output::text(&format!(
                "trunk \"{}\", {}: {done}\n",
                args.trunk,
                args.range.as_deref().unwrap_or("every path")
            ))?);
        }
        (Response::Compared { circuits, .. }, _) => (circuits, "in the same state"),
        (Response::Acknowledged { circuits }, Action::Block) => (circuits, "blocked"),
        (Response::Acknowledged { circuits }, Action::Unblock) => (circuits, "unblocked"),
        (Response::Acknowledged { circuits }, _) => (circuits, "reset"),
        (other, _) => return Err(Failure::Failed(format!("the node answered {other:?}"))),
    };
    if !args.target.json {
        let subject = if circuits == 1 { "circuit is" } else { "circuits are" };
        output::text(&format!(
            "trunk \"{}\": {circuits} {subject} {done} at both ends\n",
            args.trunk
        ))?;
    }
    Ok(())
}

fn report_check(args: &Args, results @ [here, neighbour]: [&str; 2]) -> Result<(), Failure> {
    if !args.target.json {
        output::text(&format!("loopback here: {here}\nat the neighbour: {neighbour}\n"))?;
    }
    match results {
        ["passed", "passed"] => Ok(()),
        ["failed", _] | [_, "failed"] => {
            Err(Failure::Failed("the path is not consistent; compare its VPI at both ends".into()))
        }
        _ => Err(Failure::Failed(
            "the check was not performed; it needs a bearer controller at each end".into(),
        )),
    }
}
