//! The `trunkline` command.

mod commands;
mod failure;
mod log;
mod output;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use trunkline_control::operator::Action;
use trunkline_dataplane::Allocator;

use crate::commands::{
    bearer_sim, check, decode, demo, doctor, load, maintain, manual, reload, route, run, show,
    trace,
};
use crate::failure::Failure;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// The signalling plane of a transit exchange.
///
/// Results go to standard output, and logs to standard error; TRUNKLINE_LOG sets their level.
/// The exit status is 0 when done, 1 when failed, and 2 for bad usage or input.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a node until SIGTERM or SIGINT; SIGHUP reloads it
    Run(run::Args),
    /// Check a node file without opening a port
    Check(check::Args),
    /// Show the state of a running node
    Show(show::Args),
    /// Have a running node take its changed files, all at once or not at all
    Reload(reload::Args),
    /// Explain where a call to a number would go
    Route(route::Args),
    /// Watch or capture the signalling of a running node
    Trace(trace::Args),
    /// Take circuits out of service, and wait for the neighbour to acknowledge
    Block(maintain::Blocking),
    /// Put blocked circuits back into service
    Unblock(maintain::Blocking),
    /// End the calls of circuits, and make them idle at both ends
    Reset(maintain::Args),
    /// Compare the states of circuits with the neighbour's
    Query(maintain::Args),
    /// Check that a blocked B-ISUP path is the same one at both ends
    CheckPath(maintain::Args),
    /// Start a node and its neighbours, and place calls
    Demo(demo::Args),
    /// Place calls through any node, as the originating and the destination exchange
    Load(load::Args),
    /// Explain a capture, or one message
    Decode(decode::Args),
    /// Simulate a bearer network, as the bearer controller of any nodes that connect
    BearerSim(bearer_sim::Args),
    /// Check this host against a node file, and say what to change
    Doctor(doctor::Args),
    /// Write the manual pages
    Manual(manual::Pages),
    /// Print the completions for a shell
    Completions(manual::Completions),
}

fn main() -> ExitCode {
    let outcome = execute(Cli::parse().command);
    log::finish();
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn execute(command: Command) -> Result<(), Failure> {
    match &command {
        Command::Run(args) => log::start_queued(args.log_json)?,
        Command::BearerSim(_) => log::start("info"),
        _ => log::start("warn"),
    }
    match command {
        Command::Run(args) => run::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Show(args) => show::run(&args),
        Command::Reload(args) => reload::run(&args),
        Command::Route(args) => route::run(&args),
        Command::Trace(args) => trace::run(&args),
        Command::Block(block) => maintain::run(Action::Block, &block.args, block.hardware),
        Command::Unblock(block) => maintain::run(Action::Unblock, &block.args, block.hardware),
        Command::Reset(args) => maintain::run(Action::Reset, &args, false),
        Command::Query(args) => maintain::run(Action::Query, &args, false),
        Command::CheckPath(args) => maintain::run(Action::Check, &args, false),
        Command::Demo(args) => demo::run(&args),
        Command::BearerSim(args) => bearer_sim::run(&args),
        Command::Load(args) => load::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Doctor(args) => doctor::run(&args),
        Command::Manual(args) => manual::write_pages(&args, Cli::command()),
        Command::Completions(args) => manual::print_completions(&args, Cli::command()),
    }
}
