//! What is printed of a seed that failed.

use std::path::Path;

use trunkline_codec::Time;
use trunkline_codec::isup::Cic;
use trunkline_codec::mtp::PointCode;
use trunkline_lab::capture::Capture;
use trunkline_lab::decode::{Decoder, Filter, Frame, LinkType, View};

use crate::layout::{Variant, name};
use crate::world::World;

const LADDER_LINES: usize = 60;

impl World {
    /// The ladder is of what the failed check looked at. Files have all frames, and the rest.
    pub(crate) fn report(&self, seed: u64) {
        let frames = self.net.take_frames();
        let stem = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seed-{seed}"));
        let mut capture = Capture::create(&stem.with_extension("pcap")).unwrap();
        frames.iter().for_each(|(time, frame)| capture.write(*time, frame).unwrap());
        capture.finish().unwrap();
        let file =
            |place| format!("# {}\n{}", name(place), self.layout.file(place, Variant::default()));
        let story: Vec<_> = (0..self.nodes.len()).map(file).chain(self.log.clone()).collect();
        std::fs::write(stem.with_extension("txt"), story.join("\n") + "\n").unwrap();

        let ladder = self.ladder(&frames);
        let lines: Vec<_> = ladder.lines().collect();
        let skipped = lines.len().saturating_sub(LADDER_LINES);
        let shown = lines.iter().take(skipped.min(1)).chain(&lines[skipped..]);
        shown.for_each(|line| println!("{line}"));
        println!("seed {seed} failed: run it again with TRUNKLINE_SEEDS={seed}..{}", seed + 1);
        println!("its files and faults are in {0}.txt, and its frames in {0}.pcap", stem.display());
    }

    fn ladder(&self, frames: &[(Time, Vec<u8>)]) -> String {
        let (mut filter, mut text) = (Filter::default(), Vec::new());
        if let Some((place, cic)) = self.focus {
            filter.point_codes.push(PointCode(place as u32 + 1));
            filter.cics.extend(cic.map(|cic| Cic(cic)..=Cic(cic)));
        }
        let mut decoder =
            Decoder::new(filter.before(View::Ladder.sink(&mut text, std::io::sink())));
        for (number, (time, bytes)) in (1..).zip(frames) {
            let (link, time) = (LinkType::ETHERNET, Some(*time - Time::ZERO));
            decoder.frame(&Frame { link, interface: 0, number, time, bytes }).unwrap();
        }
        decoder.finish().unwrap();
        String::from_utf8_lossy(&text).into_owned()
    }
}
