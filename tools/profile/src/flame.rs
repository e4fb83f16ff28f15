//! A profile as a flame graph.

use std::io;

use inferno::flamegraph::{self, Options};

use crate::calls::ROOT;
use crate::profiler::Profile;
use crate::tables::{COLLECTOR, sum};

/// The most boxes, one above another.
const DEPTH_LIMIT: usize = 100;
/// A box narrower than this part of the whole is drawn as part of its caller.
const NARROWEST: u64 = 10_000;

/// Characters that mean something in inferno's input, and the Unicode noncharacters that stand in for them there.
const STAND_INS: [(char, char); 4] = [(';', '\u{fdd0}'), (' ', '\u{fdd1}'), ('_', '\u{fdd2}'), ('-', '\u{fdd3}')];

impl Profile<'_> {
    /// The text of an SVG file. The collector has a box of its own.
    pub fn flame_graph(&self) -> io::Result<String> {
        let mut options = Options::default();
        options.title = format!("ELIS cycles by TAO function{}", self.remark());
        options.count_name = "cycles".into();
        options.deterministic = true;
        options.min_width = 0.0;
        let (lines, mut svg) = (self.folded(), Vec::new());
        if lines.is_empty() {
            return Err(io::Error::other("no cycles were run"));
        }
        flamegraph::from_lines(&mut options, lines.iter().map(String::as_str), &mut svg).map_err(io::Error::other)?;
        let restore = |it: char| STAND_INS.iter().find(|pair| pair.1 == it).map_or(it, |pair| pair.0);
        Ok(String::from_utf8_lossy(&svg).chars().map(restore).collect())
    }

    /// A line `outer;inner CYCLES` for each path that is drawn.
    fn folded(&self) -> Vec<String> {
        let (tree, collector) = (&self.calls, sum(&self.collector).cycles());
        let (names, subtotals) = (Vec::from_iter(tree.names.iter().map(|name| disguise(name))), tree.subtotals());
        let least = ((subtotals[ROOT] + collector) / NARROWEST).max(1);
        // The depth of each node that is drawn, and the cycles that are not in a box above it.
        let mut boxes: Vec<Option<(usize, u64)>> = vec![Some((0, subtotals[ROOT]))];
        for (node, &subtotal) in tree.nodes.iter().zip(&subtotals).skip(1) {
            let below = boxes[node.parent].as_mut().filter(|(depth, _)| *depth < DEPTH_LIMIT && subtotal >= least);
            let drawn = below.map(|(depth, cycles)| {
                *cycles -= subtotal;
                (*depth + 1, subtotal)
            });
            boxes.push(drawn);
        }
        let stack = |path| {
            let mut callers: Vec<&str> = tree.ancestry(path).map(|node| names[node.function].as_str()).collect();
            callers.reverse();
            if path == ROOT { names[tree.nodes[ROOT].function].clone() } else { callers.join(";") }
        };
        let stacks =
            boxes.iter().enumerate().filter_map(|(path, drawn)| drawn.map(|(_, cycles)| (stack(path), cycles)));
        let stacks = stacks.chain([(COLLECTOR.into(), collector)]).filter(|&(_, cycles)| cycles > 0);
        stacks.map(|(stack, cycles)| format!("{stack} {cycles}")).collect()
    }
}

/// A name that inferno will take as plain text, and that XML can hold.
fn disguise(name: &str) -> String {
    let mut text = String::new();
    for character in name.chars() {
        match STAND_INS.iter().find(|pair| pair.0 == character) {
            Some(&(_, stand_in)) => text.push(stand_in),
            None if matches!(character, '\u{fdd0}'..='\u{fdef}' | '\u{fffe}' | '\u{ffff}')
                || character.is_whitespace() =>
            {
                text.extend(character.escape_unicode());
            }
            None => text.push(character),
        }
    }
    if text.is_empty() { "||".into() } else { text }
}
