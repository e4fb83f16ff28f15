//! Finds a path that returns with the stack out of balance.
//!
//! A path starts where a call may, and counts the words above the return address. It is given up where that count is
//! not to be known: where `sp` is loaded or compared, and in the loops of a routine that has one which pushes and one
//! which pops.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use elis_emulator::{AluOp, Branch, Condition, Destination, Instruction, Operand, Pointer, StackMode, Transfer};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Graph, assigned, destination, may_pass, targets};

const SP: Operand = Operand::Pointer(Pointer::Sp);
/// How far back a path is searched for the start of a loop.
const LONGEST_LOOP: usize = 256;
/// Ten times what a full control store needs. It bounds the time that any source can take.
const MOST_STEPS: usize = 200_000;

/// A path, as it comes to a word.
#[derive(Clone, Copy)]
struct Step {
    address: usize,
    depth: i64,
    /// An index into the steps.
    before: Option<usize>,
}

struct Paths<'a> {
    graph: &'a Graph<'a>,
    steps: Vec<Step>,
    seen: HashSet<(usize, i64)>,
    /// For each routine, the words of its loops that pop, and of those that push.
    loops: HashMap<usize, [HashSet<usize>; 2]>,
}

pub(super) fn check(graph: &Graph<'_>, warnings: &mut Diagnostics) {
    let loops = Paths::follow(graph, &HashSet::new()).loops;
    let unknowable =
        loops.into_values().filter(|kinds| !kinds.iter().any(HashSet::is_empty)).flatten().flatten().collect();
    let paths = Paths::follow(graph, &unknowable);
    for (index, step) in paths.steps.iter().enumerate() {
        let is_return = |it: &Instruction| it.branch == Branch::Return && change(it).is_some();
        if graph.instruction(step.address).is_some_and(is_return) && step.depth != 0 && !warnings.is_full() {
            warnings.report(paths.explain(index));
        }
    }
}

impl<'a> Paths<'a> {
    /// Breadth first, so that a slip is shown by its shortest path.
    fn follow(graph: &'a Graph<'a>, unknowable: &HashSet<usize>) -> Paths<'a> {
        let mut paths = Paths { graph, steps: Vec::new(), seen: HashSet::new(), loops: HashMap::new() };
        for address in starts(graph) {
            paths.add(Step { address, depth: 0, before: None });
        }
        for index in 0.. {
            let Some(&step) = paths.steps.get(index) else { break };
            let Some(instruction) = graph.instruction(step.address) else { continue };
            let Some(change) = change(instruction).filter(|_| !unknowable.contains(&step.address)) else { continue };
            let mut go_to =
                |address, more| paths.add(Step { address, depth: step.depth + change + more, before: Some(index) });
            if !instruction.branch.is_call() {
                targets(instruction).for_each(|address| go_to(address, 0));
            } else if let Some(more) = destination(instruction).map_or(Some(0), |to| change_of_call(graph, to)) {
                go_to(step.address + 1, more);
            }
            if may_pass(instruction) {
                go_to(step.address + 1, 0);
            }
        }
        paths
    }

    fn add(&mut self, step: Step) {
        let is_live = self.graph.instruction(step.address).is_some() && !self.graph.diverges(step.address);
        if !is_live || self.steps.len() == MOST_STEPS || self.seen.contains(&(step.address, step.depth)) {
            return;
        }
        // One turn of a loop that changes the depth is enough to show it.
        let recent = || self.path(step.before).take(LONGEST_LOOP);
        match recent().filter(|earlier| earlier.address == step.address).collect::<Vec<Step>>()[..] {
            [] => {}
            [once] => {
                let words: Vec<usize> = recent().map(|it| it.address).take_while(|&it| it != step.address).collect();
                let kinds = self.loops.entry(self.routine(step)).or_default();
                kinds[usize::from(step.depth > once.depth)].extend(words.into_iter().chain([step.address]));
            }
            _ => return,
        }
        self.seen.insert((step.address, step.depth));
        self.steps.push(step);
    }

    /// From this step back to the start.
    fn path(&self, last: Option<usize>) -> impl Iterator<Item = Step> {
        std::iter::successors(last.map(|index| self.steps[index]), |step| step.before.map(|index| self.steps[index]))
    }

    fn routine(&self, step: Step) -> usize {
        self.graph.scope(step.address).map_or(0, |scope| scope.routine)
    }

    /// The blame goes to the last word that left the stack in balance, and the warning to where its routine is left.
    fn explain(&self, index: usize) -> Diagnostic {
        let path: Vec<Step> = self.path(Some(index)).collect();
        let depth = path[0].depth;
        let blamed = path.iter().position(|step| step.depth.signum() != depth.signum()).unwrap_or_default();
        let routine = self.routine(path[blamed]);
        let inside = path[..=blamed].iter().rev().take_while(|&&step| self.routine(step) == routine);
        let exit = self.graph.span(inside.last().map_or(path[0].address, |step| step.address));

        let (fault, cause) = match depth.cmp(&0) {
            Ordering::Greater => ("too many", "this stays on the stack"),
            _ => ("too few", "this takes more than was pushed"),
        };
        let (name, count) = (&self.graph.linked.drafts[routine].name.text, depth.abs());
        let words = if count == 1 { "word" } else { "words" };
        Diagnostic::new(exit, format!("`{name}` can return with the stack out of balance: {count} {words} {fault}"))
            .label(exit, "the return would not find its address")
            .label(self.graph.span(path[blamed].address), cause)
    }
}

/// What is called, and each routine that no other goes to or falls into: that is called through a word.
fn starts(graph: &Graph<'_>) -> Vec<usize> {
    let routine = |address| graph.scope(address).map(|scope| scope.routine);
    let (mut called, mut joined) = (Vec::new(), HashSet::new());
    for (address, instruction) in graph.instructions() {
        if instruction.branch.is_call() {
            called.extend(targets(instruction));
        }
        let branches = targets(instruction).filter(|_| !instruction.branch.is_call());
        let next = branches.chain(graph.goes_on(instruction).then_some(address + 1));
        joined.extend(next.filter(|&next| routine(next) != routine(address)));
    }
    let routines = graph.linked.symbols.routines.iter();
    let entries = routines.flat_map(|it| it.range().take(it.entries.unwrap_or(1).into()));
    called.extend(entries.filter(|address| !joined.contains(address)));
    called
}

/// How far a call has moved `sp` once it is over. A routine that starts by popping its return address means to move it,
/// and can be followed if it runs straight to a `jump`.
fn change_of_call(graph: &Graph<'_>, start: usize) -> Option<i64> {
    let first = graph.instruction(start).filter(|_| !graph.diverges(start));
    if change(first?).is_none_or(|change| change >= 0) {
        return Some(0);
    }
    let mut total = 1;
    for address in start..start + LONGEST_LOOP {
        let instruction = graph.instruction(address)?;
        total += change(instruction)?;
        if instruction.branch != Branch::None {
            return (instruction.branch == Branch::Jump).then_some(total);
        }
    }
    None
}

/// How far the word moves `sp`, apart from a call or a return. There is no telling if it loads or compares it.
fn change(instruction: &Instruction) -> Option<i64> {
    let constant = match instruction.b {
        Operand::Small(number) => Some(i64::from(number)),
        Operand::K => Some(instruction.k.into()),
        Operand::Long => Some(i64::from((instruction.long().0 << 8) as i32 >> 8)),
        _ => None,
    };
    if assigned(instruction) == Some(SP) {
        let is_relative = instruction.a == SP && matches!(instruction.transfer, Transfer::Result(_));
        return match instruction.alu {
            AluOp::Add if is_relative => constant,
            AluOp::Sub if is_relative => constant.map(|number| -number),
            _ => None,
        };
    }
    let is_test = instruction.transfer == Transfer::Result(Destination::None) && instruction.alu != AluOp::Pass;
    let is_equality = matches!(instruction.condition, Condition::Zero | Condition::NotZero);
    if is_test && is_equality && (instruction.a == SP || instruction.b == SP) {
        return None;
    }
    Some(match instruction.stack {
        Some((Pointer::Sp, StackMode::PreIncrement | StackMode::PostIncrement)) => 1,
        Some((Pointer::Sp, StackMode::PostDecrement)) => -1,
        _ => 0,
    })
}
