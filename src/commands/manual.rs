//! `trunkline manual` and `trunkline completions`, both made from the command line's definition.

use std::path::PathBuf;

use clap::Command;
use clap_complete::Shell;

use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Pages {
    /// The directory for trunkline.1, and a page for each command
    directory: PathBuf,
}

#[derive(clap::Args)]
pub(crate) struct Completions {
    /// The shell that will read them
    shell: Shell,
}

pub(crate) fn write_pages(args: &Pages, command: Command) -> Result<(), Failure> {
    std::fs::create_dir_all(&args.directory)
        .and_then(|()| clap_mangen::generate_to(command, &args.directory))
        .map_err(|error| {
            Failure::Failed(format!("cannot write to {}: {error}", args.directory.display()))
        })
}

pub(crate) fn print_completions(args: &Completions, mut command: Command) -> Result<(), Failure> {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(args.shell, &mut command, name, &mut script);
    Ok(output::text(&String::from_utf8_lossy(&script))?)
}
