//! The promises to users: today's binary reads the files of release a2a7f1e, and answers as it did.
//!
//! | Folder | What it holds |
//! | --- | --- |
//! | `a2a7f1e` | Files of that commit, unchanged |
//! | `files` | Further files that the release reads, or that it wrote |
//! | `expected` | What the release answered in each test |
//! | `library` | Code that must still compile against the libraries |
//!
//! A failure means that the product must be fixed. To record the answers for a new test, build
//! the release and run that test with `RECORD_WITH` set to the path of its binary.

mod bearer;
mod commands;
mod expected;
mod files;
mod node;
#[path = "../cli/process.rs"]
mod process;
mod records;
mod reports;
