//! What is wrong with a file, and the gathering of all such faults in one run.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// The most faults, or warnings, that are reported. Each may cost a search of its file.
pub(super) const MAX_FAULTS: usize = 100;

/// What is wrong with a file, where, and what to do about it. One that a check returns brings the
/// others that the check found: see [`Fault::all`].
#[derive(Clone, Debug, serde::Serialize)]
pub struct Fault {
    /// The file.
    pub file: PathBuf,
    /// The line, or the row of a worksheet, counted from 1.
    pub line: Option<usize>,
    /// The key, with the tables that it is in; or the column.
    pub key: Option<String>,
    /// The problem and its remedy.
    pub message: String,
    #[serde(skip)]
    quote: Box<str>,
    #[serde(skip)]
    others: Box<[Fault]>,
}

impl Fault {
    /// A fault of a whole file.
    pub fn of_file(file: &Path, message: impl Into<String>) -> Self {
        Self {
            file: file.to_owned(),
            line: None,
            key: None,
            message: message.into(),
            quote: "".into(),
            others: [].into(),
        }
    }

    /// This fault, and then the others that were found with it.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.others)
    }

    pub(super) fn at_line(
        file: &Path,
        line: usize,
        key: Option<String>,
        message: impl Into<String>,
    ) -> Self {
        Self { line: Some(line), key, ..Self::of_file(file, message) }
    }

    /// A fault for each problem of one line.
    pub(super) fn of_problems(file: &Path, line: usize, problems: Vec<String>) -> Self {
        let mut faults = Faults::default();
        problems.into_iter().for_each(|one| faults.push(Self::at_line(file, line, None, one)));
        faults
            .finish()
            .err()
            .unwrap_or_else(|| Self::at_line(file, line, None, "it cannot be read"))
    }

    pub(super) fn quoting(self, quote: String) -> Self {
        Self { quote: quote.into(), ..self }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))?;
        self.key.as_ref().map_or(Ok(()), |key| write!(f, ": {key}"))?;
        write!(f, ": {}", self.message)?;
        if let Some(line) = self.line.filter(|_| !self.quote.is_empty()) {
            write!(f, "\n{line:>5} | {}", self.quote)?;
        }
        self.others.iter().try_for_each(|other| write!(f, "\n{other}"))
    }
}

impl std::error::Error for Fault {}

/// The faults found so far.
#[derive(Default)]
pub(super) struct Faults(Vec<Fault>);

impl Faults {
    /// The values of all the outcomes, or else all their faults.
    pub(super) fn gather<T>(
        outcomes: impl IntoIterator<Item = Result<T, Fault>>,
    ) -> Result<Vec<T>, Fault> {
        let (mut faults, mut values) = (Self::default(), Vec::new());
        for outcome in outcomes {
            values.extend(faults.note(outcome));
            if faults.is_full() {
                break;
            }
        }
        faults.finish().map(|()| values)
    }

    pub(super) fn push(&mut self, mut fault: Fault) {
        let others = std::mem::take(&mut fault.others);
        for fault in std::iter::once(fault).chain(others) {
            match self.0.len() {
                ..MAX_FAULTS => self.0.push(fault),
                MAX_FAULTS => self.0.push(Fault::of_file(
                    &fault.file,
                    format!("there are more than {MAX_FAULTS} faults; the rest are left out"),
                )),
                _ => return,
            }
        }
    }

    /// The value of an outcome, or none once its fault is kept.
    pub(super) fn note<T>(&mut self, outcome: Result<T, Fault>) -> Option<T> {
        outcome.map_err(|fault| self.push(fault)).ok()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether no more will be kept, so that a search may as well end.
    pub(super) fn is_full(&self) -> bool {
        self.0.len() > MAX_FAULTS
    }

    pub(super) fn finish(self) -> Result<(), Fault> {
        let mut all = self.0.into_iter();
        all.next().map_or(Ok(()), |first| Err(Fault { others: all.collect(), ..first }))
    }

    /// Adds the faults of `outcome` that `is_wanted`.
    pub(super) fn note_some<T>(
        &mut self,
        outcome: Result<T, Fault>,
        is_wanted: impl Fn(&Fault) -> bool,
    ) -> Option<T> {
        let keep = |mut first: Fault| {
            let others = std::mem::take(&mut first.others);
            std::iter::once(first).chain(others).filter(is_wanted).for_each(|one| self.push(one));
        };
        outcome.map_err(keep).ok()
    }
}
