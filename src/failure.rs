//! How a command fails, and the exit status of each way.

use std::process::ExitCode;

use trunkline_control::NodeError;
use trunkline_control::config::Fault;
use trunkline_control::operator::AskError;

pub(crate) enum Failure {
    /// The command line or a file is wrong.
    Input(String),
    /// The work was tried, and did not succeed.
    Failed(String),
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Failed(message) => (message, 1),
            Self::Input(message) => (message, 2),
        };
        eprintln!("error: {message}");
        ExitCode::from(status)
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
