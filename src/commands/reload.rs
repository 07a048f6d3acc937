//! `trunkline reload`.

use trunkline_control::operator::{Request, Response};

use super::Target;
use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only print what would change
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    target: Target,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let response = args.target.ask(&Request::Reload { dry_run: args.dry_run })?;
    let Response::Reloaded { changes, warnings } = &response else {
        return Err(Failure::from_response(response));
    };
    if args.target.json {
        return Ok(output::json(&response)?);
    }
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    let outcome = match (changes.is_empty(), args.dry_run) {
        (true, _) => "nothing has changed",
        (false, true) => "this was a dry run: nothing was changed",
        (false, false) => "reloaded",
    };
    let lines = changes.iter().map(String::as_str).chain([outcome, ""]);
    Ok(output::text(&lines.collect::<Vec<_>>().join("\n"))?)
}
