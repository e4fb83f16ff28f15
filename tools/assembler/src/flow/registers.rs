//! Finds a register that is read after a call has spoiled it, and a pointer that was hidden from the collector.
//!
//! The source tells it two things. The group `roots` has the registers that a collection updates, and the group `state`
//! those that always hold a current value, whoever wrote it last.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use elis_emulator::{AddressSource, AluOp, Branch, Condition, Destination, Instruction, MemoryOp, Operand, Transfer};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Graph, assigned, destination, may_pass, targets};
use crate::register::{Register, RegisterSet};

/// A place is an operand's code, as far as `q`'s. So each half of an MGR is one.
const PLACES: usize = Operand::Q.code() as usize + 1;
/// How deep the calls of local labels are followed.
const MOST_NESTING: usize = 16;
/// How many branches are followed: many times what a full control store needs. It bounds the time that source can take.
const MOST_STEPS: usize = 1_000_000;

/// One bit for each place.
type Places = u64;

fn place(operand: Operand) -> Places {
    Register::of(operand).map_or(0, |_| 1 << operand.code())
}

fn places(registers: RegisterSet) -> Places {
    let has = |operand: &Operand| Register::of(*operand).is_some_and(|register| registers.contains(register));
    (0..PLACES as u8).map(Operand::from_code).filter(has).fold(0, |all, operand| all | place(operand))
}

fn each(mut places: Places) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let next = (places != 0).then(|| places.trailing_zeros() as usize)?;
        places &= places - 1;
        Some(next)
    })
}

/// What a place holds, from the best to the worst. Where paths meet, the worse stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holds {
    Good,
    /// What the caller left there.
    Given,
    /// Perhaps a pointer to where an object lay before a collection.
    Moved,
    Spoiled,
    MovedAndSpoiled,
}

#[derive(Clone, Copy)]
struct State {
    /// Each with the address of the call that is to blame.
    places: [(Holds, u16); PLACES],
    /// The places that may have been given a pointer. Any root or MGR may hold one too.
    pointers: Places,
}

impl State {
    fn all(holds: Holds) -> State {
        State { places: [(holds, 0); PLACES], pointers: 0 }
    }

    fn set(&mut self, places: Places, holds: Holds, blame: usize) {
        each(places).for_each(|place| self.places[place] = (holds, blame as u16));
    }

    fn holding(&self, wanted: impl Fn(Holds) -> bool) -> Places {
        (0..PLACES).filter(|&place| wanted(self.places[place].0)).fold(0, |all, place| all | 1 << place)
    }

    /// Returns whether that changed anything.
    fn join(&mut self, other: &State) -> bool {
        let mut is_changed = other.pointers & !self.pointers != 0;
        self.pointers |= other.pointers;
        for (own, other) in self.places.iter_mut().zip(other.places).filter(|(own, other)| other.0 > own.0) {
            (*own, is_changed) = (other, true);
        }
        is_changed
    }
}

/// What a call does, as its caller sees it.
#[derive(Clone, Copy, Default)]
struct Effect {
    takes: Places,
    /// These hold results afterwards.
    gives: Places,
    spoils: Places,
    keeps: Places,
    collects: bool,
}

impl Effect {
    /// Any register may hold a result, so none is in doubt.
    const UNKNOWN: Effect =
        Effect { takes: 0, gives: Places::MAX >> (64 - PLACES), spoils: 0, keeps: 0, collects: false };
}

/// What is known after following some paths.
#[derive(Default)]
struct Run {
    /// As each word is reached.
    states: BTreeMap<usize, State>,
    returned: Option<State>,
    collects: bool,
}

struct Flow<'a> {
    graph: &'a Graph<'a>,
    roots: Places,
    mgrs: Places,
    state: Places,
    /// The places that a collection leaves behind. There are none unless the source names its roots.
    hidden: Places,
    /// Microcode of the first release has the group `heap` in place of `state`. Its `spoils all` often stands for a
    /// smaller set that only a comment gives, so nothing can be concluded from it.
    is_first_release: bool,
    /// By the address that is called.
    effects: HashMap<usize, Effect>,
    nesting: usize,
    steps: usize,
}

pub(super) fn check(graph: &Graph<'_>, warnings: &mut Diagnostics) {
    let group = |name| graph.linked.symbols.group(name).map(places);
    let sp = place(Operand::Pointer(elis_emulator::Pointer::Sp));
    let (roots, state) = (group("roots"), group("state").or(group("heap")).unwrap_or(0) | sp);
    let mut flow = Flow {
        graph,
        roots: roots.unwrap_or(0),
        mgrs: places((0..4).map(Register::Mgr).collect()),
        state,
        hidden: roots.map_or(0, |roots| places(RegisterSet::ALL) & !roots & !state),
        is_first_release: group("state").is_none() && group("heap").is_some(),
        effects: HashMap::new(),
        nesting: 0,
        steps: 0,
    };
    let everywhere = graph.instructions().map(|(address, _)| (address, State::all(Holds::Good))).collect();
    for (address, state) in flow.run(everywhere, false).states {
        flow.reads(address, state, |place, (holds, blame), is_pointer| {
            if holds >= Holds::Spoiled || (holds == Holds::Moved && is_pointer) {
                warnings.report(warning(graph, address, place, holds, blame.into()));
            }
        });
    }
}

impl Flow<'_> {
    /// Follows the paths until no state changes. In a local subroutine, a branch to a header is a call that returns.
    fn run(&mut self, states: BTreeMap<usize, State>, is_subroutine: bool) -> Run {
        let mut waiting: BTreeSet<usize> = states.keys().copied().collect();
        let mut run = Run { states, ..Run::default() };
        let graph = self.graph;
        while let Some(address) = waiting.pop_first().filter(|_| self.steps < MOST_STEPS) {
            let Some(instruction) = graph.instruction(address) else { continue };
            let after = self.after_word(instruction, run.states[&address]);
            let to = destination(instruction);
            let is_call = instruction.branch.is_call();
            let is_tail_call = is_subroutine && !is_call && to.is_some_and(|to| graph.header(to).is_some());

            let (mut next, mut returned) = (Vec::new(), None);
            let is_the_end = to.is_some_and(|to| graph.diverges(to) && (is_call || graph.header(to).is_some()));
            if !is_the_end && (is_call || is_tail_call || instruction.branch == Branch::Jump) {
                let effect = self.effect(instruction);
                run.collects |= effect.collects;
                let back = self.after_call(effect, after, address);
                if is_call { next.push((address + 1, back)) } else { returned = Some(back) }
            } else if instruction.branch == Branch::Return {
                returned = Some(after);
            } else if !is_the_end {
                next.extend(targets(instruction).map(|target| (target, after)));
            }
            if may_pass(instruction) {
                next.push((address + 1, after));
            }

            self.steps += next.len();
            returned.into_iter().for_each(|state| _ = run.returned.get_or_insert(state).join(&state));
            for (address, mut state) in next {
                // Unlike a routine's, a label's contract is always complete: what it does not take is of no account.
                if let Some(contract) = graph.header(address).filter(|_| !graph.starts_routine(address)) {
                    state.set(places(RegisterSet::ALL - contract.takes), Holds::Good, 0);
                }
                let is_new = !run.states.contains_key(&address);
                if run.states.entry(address).or_insert(state).join(&state) || is_new {
                    waiting.insert(address);
                }
            }
        }
        run
    }

    fn after_word(&self, instruction: &Instruction, mut state: State) -> State {
        state = self.after_transfer(instruction, state);
        if instruction.memory == MemoryOp::Read {
            state.set(place(Operand::Car(instruction.mgr)) | place(Operand::Cdr(instruction.mgr)), Holds::Good, 0);
        }
        state
    }

    fn after_transfer(&self, instruction: &Instruction, mut state: State) -> State {
        let changed = assigned(instruction).map_or(0, place);
        let sources = state.pointers | self.roots | self.mgrs;
        let is_pointer = match (instruction.transfer, carried(instruction)) {
            (Transfer::Load(_), _) | (_, Some(Operand::Stack)) => true,
            // The allocator's own pointer is state, like the frame's; a tag that is put on it tells them apart.
            (_, Some(operand)) => place(operand) & sources != 0 || instruction.alu == AluOp::WithTag,
            (_, None) => false,
        };
        state.pointers = state.pointers & !changed | if is_pointer { changed } else { 0 };
        state.set(changed, Holds::Good, 0);
        state
    }

    fn after_call(&self, effect: Effect, mut state: State, call: usize) -> State {
        let spoiled = effect.spoils & !self.state;
        let at_risk = self.hidden & !effect.keeps & state.holding(|holds| holds <= Holds::Given);
        let moved = if effect.collects { at_risk & (state.pointers | self.mgrs) } else { 0 };
        state.set(spoiled & state.holding(|holds| holds < Holds::Spoiled), Holds::Spoiled, call);
        state.set(moved & spoiled, Holds::MovedAndSpoiled, call);
        state.set(moved & !spoiled, Holds::Moved, call);
        state.set(effect.gives, Holds::Good, 0);
        state.pointers &= !effect.gives;
        state
    }

    /// Of the code that a word branches to.
    fn effect(&mut self, instruction: &Instruction) -> Effect {
        let Some(to) = destination(instruction).filter(|&to| self.graph.scope(to).is_some()) else {
            return Effect::UNKNOWN;
        };
        if let Some(&effect) = self.effects.get(&to) {
            return effect;
        }
        let effect = match self.graph.header(to) {
            Some(contract) if contract.spoils_all() && self.is_first_release => Effect::UNKNOWN,
            Some(contract) => {
                let reach = self.graph.reach_of_branch(instruction);
                Effect {
                    takes: places(contract.takes),
                    gives: places(contract.returns),
                    spoils: places(reach.writes - contract.returns),
                    keeps: places(contract.keeps),
                    collects: reach.collects,
                }
            }
            None if self.nesting == MOST_NESTING => Effect::UNKNOWN,
            None => {
                self.effects.insert(to, Effect::UNKNOWN);
                self.nesting += 1;
                let effect = self.effect_of_words(targets(instruction));
                self.nesting -= 1;
                effect
            }
        };
        self.effects.insert(to, effect);
        effect
    }

    /// A label has no header, so whatever its own words write counts as a result.
    fn effect_of_words(&mut self, starts: impl Iterator<Item = usize>) -> Effect {
        let given = State { pointers: Places::MAX, ..State::all(Holds::Given) };
        let run = self.run(starts.map(|address| (address, given)).collect(), true);
        let mut takes = 0;
        for (address, state) in run.states {
            self.reads(address, state, |place, (holds, _), _| takes |= Places::from(holds == Holds::Given) << place);
        }
        let returned = run.returned.unwrap_or(State::all(Holds::Good));
        let (gives, spoils) = (returned.holding(|it| it == Holds::Good), returned.holding(|it| it >= Holds::Spoiled));
        Effect { takes, gives, spoils, keeps: returned.holding(|it| it == Holds::Given), collects: run.collects }
    }

    /// Tells of each place that the word reads, or hands on by a contract; and whether a pointer there is put to use.
    fn reads(&mut self, address: usize, before: State, mut tell: impl FnMut(usize, (Holds, u16), bool)) {
        let Some(instruction) = self.graph.instruction(address) else { return };
        let mut tell_all = |state: &State, places: Places, as_pointers: Places| {
            each(places).for_each(|place| tell(place, state.places[place], as_pointers & 1 << place != 0));
        };
        let is_exposed = |to| to == Operand::Stack || place(to) & (self.mgrs | !self.hidden) != 0;
        let is_exposed = assigned(instruction).is_some_and(is_exposed);
        let mut as_pointers = carried(instruction).filter(|_| is_exposed).map_or(0, place);
        if instruction.memory != MemoryOp::None {
            let by_result = instruction.address_source == AddressSource::Result;
            as_pointers |= place(instruction.b) | if by_result { place(instruction.a) } else { 0 };
        }
        let stored = if let Transfer::Store(operand) = instruction.transfer { place(operand) } else { 0 };
        tell_all(&before, operands(instruction) | stored, as_pointers | stored);

        let (car, cdr) = (place(Operand::Car(instruction.mgr)), place(Operand::Cdr(instruction.mgr)));
        let written = match instruction.memory {
            MemoryOp::WriteCell => car | cdr,
            MemoryOp::WriteCar => car,
            MemoryOp::WriteCdr => cdr,
            MemoryOp::None | MemoryOp::Read => 0,
        };
        tell_all(&self.after_transfer(instruction, before), written, written);

        // Where a branch is followed, the reads are found where they stand.
        let is_cut = |to| self.graph.header(to).is_some() && (self.nesting > 0 || self.graph.diverges(to));
        let handed_on = match (instruction.branch, self.graph.scope(address)) {
            (Branch::Return, Some(scope)) if self.nesting == 0 => places(scope.contract.returns),
            (branch, _) if branch.is_call() || destination(instruction).is_some_and(is_cut) => {
                self.effect(instruction).takes
            }
            _ => 0,
        };
        tell_all(&self.after_word(instruction, before), handed_on, 0);
    }
}

/// The places that the ALU, the condition and the addresses are worked out from. A field that is not used names
/// something all the same.
fn operands(instruction: &Instruction) -> Places {
    use Condition::*;
    let has_access = instruction.memory != MemoryOp::None;
    let uses_result = instruction.transfer != Transfer::Result(Destination::None)
        || (has_access && instruction.address_source == AddressSource::Result)
        || matches!(instruction.branch, Branch::Jump | Branch::CallThrough)
        || matches!(instruction.condition, Zero | NotZero | Negative | NotNegative | Carry | NoCarry)
        || matches!(instruction.condition, Overflow | NoOverflow)
        || instruction.alu != AluOp::Pass;
    let uses_a = uses_result
        || matches!(instruction.condition, TagIs | TagIsNot | TagHas | TagHasNone)
        || matches!(instruction.branch, Branch::Dispatch | Branch::CallDispatch);
    let uses_b = instruction.alu != AluOp::Pass
        || instruction.condition == BTagIsNot
        || (has_access && instruction.address_source == AddressSource::B);
    let uses_q =
        matches!(instruction.alu, AluOp::InsertByte | AluOp::InsertHalf | AluOp::MultiplyStep | AluOp::DivideStep);
    let pointer = instruction.stack.map(|(pointer, _)| Operand::Pointer(pointer));
    let used =
        [uses_a.then_some(instruction.a), uses_b.then_some(instruction.b), uses_q.then_some(Operand::Q), pointer];
    used.into_iter().flatten().fold(0, |all, operand| all | place(operand))
}

/// The operand whose address, if it is a pointer, is still one in the result. Under tag 0 it has become a number.
fn carried(instruction: &Instruction) -> Option<Operand> {
    let is_carried = match instruction.alu {
        AluOp::Pass | AluOp::Add | AluOp::Sub => true,
        AluOp::WithTag => instruction.b != Operand::Small(0),
        _ => false,
    };
    let is_constant = matches!(instruction.a, Operand::Small(_) | Operand::K | Operand::Long);
    (is_carried && !is_constant && matches!(instruction.transfer, Transfer::Result(_))).then_some(instruction.a)
}

fn warning(graph: &Graph<'_>, read: usize, place: usize, holds: Holds, call: usize) -> Diagnostic {
    let symbols = &graph.linked.symbols;
    let name = Register::of(Operand::from_code(place as u8)).map(|it| symbols.register_name(it)).unwrap_or_default();
    let callee = graph.instruction(call).map(|instruction| symbols.describe(instruction.next)).unwrap_or_default();
    let (message, cause, help) = match holds {
        Holds::Spoiled => (
            format!("`{name}` is read after a call of `{callee}`, which spoils it"),
            "spoiled here",
            "keep it on the stack meanwhile; or, if it is a result, list it after the routine's `->`",
        ),
        _ => (
            format!("`{name}` is no root, but may hold a pointer across a call of `{callee}`, which may collect"),
            "the object may move here",
            "keep a pointer on the stack, or in a register of the group `roots`",
        ),
    };
    let read = graph.span(read);
    Diagnostic::new(read, message).label(read, "read here").label(graph.span(call), cause).help(help)
}
