//! The threads that a node cannot do without. A panic in any of them ends the process.

use std::cell::Cell;
use std::io::{self, Write};
use std::sync::Once;
use std::thread::JoinHandle;
use std::time::Duration;

/// How long a panic's message may take to be written.
const REPORT_TIMEOUT: Duration = Duration::from_secs(2);

thread_local! {
    /// The thread's name in its node, if it is a node's.
    static ROLE: Cell<Option<String>> = const { Cell::new(None) };
}

/// While this lives, a panic in the thread that made it names the thread and aborts the process,
/// even in a build that unwinds. A node that has lost a thread must be restarted, not left half alive.
pub struct AbortOnPanic(Option<String>);

impl AbortOnPanic {
    /// Marks this thread, under a name.
    pub fn new(role: impl Into<String>) -> Self {
        static HOOK: Once = Once::new();
        HOOK.call_once(install_hook);
        Self(ROLE.replace(Some(role.into())))
    }
}

impl Drop for AbortOnPanic {
    fn drop(&mut self) {
        ROLE.set(self.0.take());
    }
}

fn install_hook() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let Some(role) = ROLE.try_with(Cell::take).ok().flatten() else { return report(panic) };
        // Standard error may be a pipe that nobody reads.
        let _ = std::thread::Builder::new().spawn(|| {
            std::thread::sleep(REPORT_TIMEOUT);
            std::process::abort()
        });
        report(panic);
        let _ = writeln!(io::stderr(), "fatal: thread \"{role}\" has panicked, so the node stops");
        std::process::abort()
    }));
}

/// Starts a thread that is [`AbortOnPanic`].
pub fn spawn<T: Send + 'static>(
    name: impl Into<String>,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    let name = name.into();
    std::thread::Builder::new().name(name.clone()).spawn(|| {
        let _abort_on_panic = AbortOnPanic::new(name);
        work()
    })
}
