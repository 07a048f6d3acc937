//! Running the decoder over a capture in memory.

use serde_json::Value;
use trunkline_lab::decode::{Decoder, Ending, Filter, LinkType, Summary, View, read_capture};

use crate::frames::pcap;

pub(crate) struct Run {
    pub(crate) text: String,
    pub(crate) warnings: String,
    pub(crate) summary: Summary,
    pub(crate) ending: Ending,
}

impl Run {
    #[track_caller]
    pub(crate) fn new(view: View, filter: Filter, file: &[u8]) -> Self {
        Self::try_new(view, filter, file).expect("a capture")
    }

    pub(crate) fn try_new(view: View, filter: Filter, file: &[u8]) -> Option<Self> {
        let (mut text, mut warnings) = (Vec::new(), Vec::new());
        let mut decoder = Decoder::new(filter.before(view.sink(&mut text, &mut warnings)));
        let ending = read_capture(file, &mut decoder).ok()?;
        let summary = decoder.finish().unwrap();
        let [text, warnings] = [text, warnings].map(|bytes| String::from_utf8(bytes).unwrap());
        Some(Self { text, warnings, summary, ending })
    }

    #[track_caller]
    pub(crate) fn of_file(file: &[u8]) -> Self {
        Self::new(View::Json, Filter::default(), file)
    }

    pub(crate) fn of(link: LinkType, frames: &[Vec<u8>]) -> Self {
        Self::of_file(&pcap(link.0, frames))
    }

    pub(crate) fn objects(&self) -> Vec<Value> {
        self.text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The members with these keys: spaces between them, and commas between the objects.
    pub(crate) fn pick(&self, keys: &[&str]) -> String {
        let pick = |object: &Value| {
            let values = keys.iter().filter_map(|key| object.get(key));
            values.map(|value| value.to_string().replace('"', "")).collect::<Vec<_>>().join(" ")
        };
        self.objects().iter().map(pick).collect::<Vec<_>>().join(", ")
    }

    #[track_caller]
    pub(crate) fn says(&self, line: &str) {
        let account = self.summary.to_string();
        assert!(account.lines().any(|said| said.ends_with(line)), "no {line:?} in\n{account}");
    }
}
