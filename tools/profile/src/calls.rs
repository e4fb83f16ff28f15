//! The tree of calls, with the cycles spent at each node.
//!
//! Recursion is folded, so the tree is no deeper for a recursion of ten thousand calls than for one of three. A call of
//! a function that is already on the path is a *repeat*; a repeat that follows another takes its place. So a path
//! always holds every function that is under way, and ends in the one that is running, which keeps all sums exact.

use std::collections::HashMap;

use elis_emulator::Count;

/// The most calls that the tree tells apart. A program can take any number of paths through a few functions.
const CALL_LIMIT: usize = 1 << 19;

/// An index into [`CallTree::names`].
pub type Function = usize;
/// An index into [`CallTree::nodes`].
pub type Path = usize;

/// The path with no frame on it.
pub const ROOT: Path = 0;
/// Where calls go once the tree is full.
const OVERFLOW: Path = 1;

pub struct Node {
    pub parent: Path,
    pub function: Function,
    is_repeat: bool,
    pub own: Count,
}

pub struct CallTree {
    pub names: Vec<String>,
    /// A parent comes before its children.
    pub nodes: Vec<Node>,
    functions: HashMap<String, Function>,
    calls: HashMap<(Path, Function), Path>,
}

impl CallTree {
    pub fn new() -> CallTree {
        let top = |function| Node { parent: ROOT, function, is_repeat: false, own: Count::default() };
        CallTree {
            names: vec!["(no function)".into(), "(other paths)".into()],
            nodes: vec![top(0), top(1)],
            functions: HashMap::new(),
            calls: HashMap::new(),
        }
    }

    pub fn function(&mut self, name: String) -> Function {
        *self.functions.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() - 1
        })
    }

    /// Where a call of `function` leads from `caller`.
    pub fn call(&mut self, caller: Path, function: Function) -> Path {
        if self.nodes[caller].function == function {
            return caller;
        }
        if let Some(&path) = self.calls.get(&(caller, function)) {
            return path;
        }
        if caller != OVERFLOW && self.calls.len() >= CALL_LIMIT {
            return self.call(OVERFLOW, function);
        }
        let is_repeat = self.ancestry(caller).any(|node| node.function == function);
        let path = if is_repeat && self.nodes[caller].is_repeat {
            self.call(self.nodes[caller].parent, function)
        } else {
            self.nodes.push(Node { parent: caller, function, is_repeat, own: Count::default() });
            self.nodes.len() - 1
        };
        self.calls.insert((caller, function), path);
        path
    }

    /// The nodes of a path, from its end up to, but without, the root.
    pub fn ancestry(&self, path: Path) -> impl Iterator<Item = &Node> {
        let paths = std::iter::successors(Some(path), |&path| Some(self.nodes[path].parent));
        paths.take_while(|&path| path != ROOT).map(|path| &self.nodes[path])
    }

    /// For each node, its own cycles and those of all below it.
    pub fn subtotals(&self) -> Vec<u64> {
        let mut sums: Vec<u64> = self.nodes.iter().map(|node| node.own.cycles()).collect();
        for (path, node) in self.nodes.iter().enumerate().skip(1).rev() {
            sums[node.parent] += sums[path];
        }
        sums
    }

    /// For each function, its own cycles, and those during which it was under way.
    pub fn by_function(&self) -> Vec<(Count, u64)> {
        let mut sums = vec![(Count::default(), 0); self.names.len()];
        for (path, (node, subtotal)) in self.nodes.iter().zip(self.subtotals()).enumerate() {
            let (own, total) = &mut sums[node.function];
            *own += node.own;
            *total += match path {
                ROOT => node.own.cycles(),
                _ if node.is_repeat => 0,
                _ => subtotal,
            };
        }
        sums
    }

    /// Whether some calls have lost their callers.
    pub fn has_overflowed(&self) -> bool {
        self.nodes[OVERFLOW + 1..].iter().any(|node| node.parent == OVERFLOW)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Walks stacks that wander among a few functions, with a cycle at each step. It gives the true sums too.
    fn wander(functions: usize, steps: usize) -> (CallTree, Vec<(u64, u64)>) {
        let mut tree = CallTree::new();
        let known: Vec<Function> = (0..functions).map(|number| tree.function(number.to_string())).collect();
        let (mut stack, mut sums, mut seed) = (vec![(0, ROOT)], vec![(0, 0); tree.names.len()], 1982_usize);
        for _ in 0..steps {
            seed = seed * 16807 % 0x7fff_ffff;
            stack.truncate(if stack.len() > 12 { 1 + seed / 1000 % 12 } else { stack.len() });
            let function = known[seed % functions];
            let path = tree.call(stack[stack.len() - 1].1, function);
            stack.push((function, path));
            tree.nodes[path].own.runs += 1;
            sums[function].0 += 1;
            for (index, &(caller, _)) in stack.iter().enumerate().skip(1) {
                sums[caller].1 += u64::from(stack[..index].iter().all(|&(earlier, _)| earlier != caller));
            }
        }
        (tree, sums)
    }

    #[test]
    fn folding_recursion_keeps_every_sum() {
        let (tree, sums) = wander(5, 20_000);
        assert_eq!(Vec::from_iter(tree.by_function().iter().map(|&(own, total)| (own.runs, total))), sums);
        assert!((0..tree.nodes.len()).all(|path| tree.ancestry(path).count() <= 2 * 5) && !tree.has_overflowed());
    }

    #[test]
    fn a_full_tree_stops_growing_and_keeps_each_functions_own_cycles() {
        let (tree, sums) = wander(100, CALL_LIMIT * 3 / 2);
        assert!(tree.has_overflowed() && tree.nodes.len() <= CALL_LIMIT + 102);
        assert!(tree.by_function().iter().zip(sums).all(|(&(own, _), (runs, _))| own.runs == runs));
    }
}
