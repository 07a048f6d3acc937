//! How a command fails, and the exit status of each way.

use std::fmt;
use std::io::Write;
use std::process::ExitCode;

use trunkline_control::NodeError;
use trunkline_control::config::Fault;
use trunkline_control::operator::{AskError, Response};

pub(crate) enum Failure {
    /// The command line or a file is wrong.
    Input(String),
    /// The work was tried, and did not succeed.
    Failed(String),
}

impl Failure {
    /// The failure in a response that is not the one that was asked for.
    pub(crate) fn from_response(response: Response) -> Self {
        match response {
            Response::Refused(problem) => Self::Input(problem),
            Response::Failed(problem) => Self::Failed(problem),
            other => Self::Failed(format!("the node gave an unexpected answer: {other:?}")),
        }
    }

    pub(crate) fn report(self) -> ExitCode {
        // The status must tell, even if standard error cannot.
        let _ = writeln!(std::io::stderr(), "error: {self}");
        ExitCode::from(if matches!(self, Self::Input(_)) { 2 } else { 1 })
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Input(message) | Self::Failed(message)) = self;
        f.write_str(message)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Input(fault.to_string())
    }
}

impl From<NodeError> for Failure {
    fn from(error: NodeError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<AskError> for Failure {
    fn from(error: AskError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Failed(error.to_string())
    }
}
