//! The collector's microcode, run on the emulator over made-up heaps, with no image. Each result is compared word for
//! word with a model's, so a cell that is lost, kept needlessly, reordered or wrongly pointed at fails the test.

mod model;
mod random;
mod rig;

use elis_emulator::{EngineKind, Memory, STACK_WORDS, Word};

use crate::model::World;
use crate::rig::{Disturbance, constant, word};

/// How high `sp` can be when a collection starts: in the stack's reserve, and past that by more than any frame.
const FULL_STACK: usize = STACK_WORDS - 40;

/// Collects on the machine and in the model, compares the two, and returns the cycles that it took.
#[track_caller]
fn check(world: &World, cells: usize, engine: EngineKind, what: &str) -> u64 {
    let (after, cycles) = rig::collect(world, cells, engine);
    assert_same(&after, &world.collected(), what);
    cycles
}

#[track_caller]
fn assert_same(after: &World, expected: &World, what: &str) {
    assert_eq!(after.memory.len(), expected.memory.len(), "{what}: the cells in use");
    for address in rig::known_cells()..expected.memory.len() {
        assert_eq!(after.memory[address], expected.memory[address], "{what}: cell {address}");
    }
    assert_eq!(after.roots, expected.roots, "{what}: the root registers");
    assert_eq!(after.stack, expected.stack, "{what}: the stack");
}

/// Checks with room to recurse, with a little, and with none.
#[track_caller]
fn check_at_any_depth(mut world: World, what: &str) {
    for depth in [world.stack.len(), FULL_STACK - 60, FULL_STACK] {
        world.stack.resize(depth, Word::ZERO);
        check(&world, Memory::MIN_CELLS, EngineKind::Fast, &format!("{what}, with sp at {depth}"));
    }
}

#[test]
fn random_heaps_are_compacted_exactly() {
    for seed in 0..150 {
        check_at_any_depth(random::world(seed, 0), &format!("seed {seed}"));
    }
}

/// Random worlds that the miniature takes several windows over, half of them with no stack to mark with.
fn worlds_of_windows() -> impl Iterator<Item = (u64, World)> {
    let worlds = (0..).map(|seed| (seed, random::world(seed, 0)));
    worlds.filter(|(_, world)| (800..rig::MINIATURE_CELLS).contains(&world.memory.len())).map(|(seed, mut world)| {
        world.stack.resize(if seed % 2 == 0 { world.stack.len() } else { FULL_STACK }, Word::ZERO);
        (seed, world)
    })
}

#[test]
fn windows_compact_exactly_whatever_else_raises_an_alert() {
    for (seed, world) in worlds_of_windows().take(60) {
        for disturbance in [Disturbance::None, Disturbance::Alert] {
            let (after, _) = rig::collect_in_miniature(&world, disturbance);
            assert_same(&after, &world.collected(), &format!("seed {seed}, {disturbance:?}"));
        }
    }
}

#[test]
fn a_collection_that_is_stopped_anywhere_loses_nothing() {
    let (mut random, mut stopped, mut half_moved) = (fastrand::Rng::with_seed(1982), 0, 0);
    for (seed, world) in worlds_of_windows().take(40) {
        let (expected, (_, cycles)) = (world.collected(), rig::collect_in_miniature(&world, Disturbance::None));
        for _ in 0..12 {
            let disturbance = Disturbance::CtrlC(random.u64(..cycles) >> random.u32(..3));
            let (after, _) = rig::collect_in_miniature(&world, disturbance);
            assert_same(&after.collected(), &expected, &format!("seed {seed}, {disturbance:?}"));
            let is_stopped = after.memory.len() > expected.memory.len();
            stopped += usize::from(is_stopped);
            half_moved += usize::from(is_stopped && after.roots != world.roots);
        }
    }
    assert!(stopped > 200 && half_moved > 20, "{stopped} stopped, {half_moved} of them between windows");
}

#[test]
fn both_engines_collect_in_the_same_cycles() {
    for seed in 0..10 {
        let world = random::world(seed, 0);
        let [step, fast] = EngineKind::ALL.map(|engine| check(&world, Memory::MIN_CELLS, engine, "a random heap"));
        assert_eq!(step, fast, "seed {seed}");
    }
}

#[test]
fn addresses_that_read_as_negative_are_no_different() {
    for seed in 0..3 {
        let world = random::world(seed, Memory::MAX_CELLS / 2 - 300);
        check(&world, Memory::MAX_CELLS, EngineKind::Fast, &format!("seed {seed}"));
    }
}

/// A ring of objects, each made by `link` from the one before, with a dead cell after each.
fn ring(length: usize, link: impl Fn(&mut World, Word, Word) -> Word) -> World {
    let mut world = World::new(0);
    let first = world.cell("cons", Word::ZERO, Word::ZERO);
    let last = (0..length).fold(first, |before, _| {
        let leaf = world.cell("cons", first, word("nil", 0));
        world.cell("cons", before, leaf);
        link(&mut world, before, leaf)
    });
    world.memory[first.datum() as usize].cdr = last;
    world.roots[0] = last;
    world
}

#[test]
fn chains_far_deeper_than_the_stack_survive() {
    let length = 2 * STACK_WORDS;
    check_at_any_depth(ring(length, |world, before, leaf| world.cell("cons", before, leaf)), "a chain of cars");
    check_at_any_depth(ring(length, |world, before, leaf| world.cell("cons", leaf, before)), "a chain of cdrs");
    let vectors = ring(length, |world, before, leaf| world.block("vector", "header", &[leaf, before, leaf, leaf]));
    check_at_any_depth(vectors, "a chain of vectors");
}

#[test]
fn a_trail_of_dead_variables_shrinks_to_its_newest_entry() {
    let mut world = World::new(0);
    for _ in 0..1000 {
        let variable = world.cell("variable", word("fixnum", 1), word("nil", 0));
        world.push_trail(variable);
    }
    let (after, _) = rig::collect(&world, Memory::MIN_CELLS, EngineKind::Fast);
    assert_eq!(after.memory.len(), world.static_end + 1);
}

#[test]
fn unused_goal_arguments_hold_on_to_nothing() {
    let mut world = World::new(0);
    for slot in 0..constant("goal-arguments") {
        world.stack[slot] = world.cell("cons", Word::ZERO, Word::ZERO);
    }
    world.arity = 3;
    let (after, _) = rig::collect(&world, Memory::MIN_CELLS, EngineKind::Fast);
    assert_eq!(after.memory.len(), world.static_end + 3);
}

/// The cycles that a collection takes beyond those of an empty heap, for each of many cells.
fn cost_of_a_cell(make: impl Fn(usize) -> World) -> f64 {
    const CELLS: usize = 64_000;
    let [none, many] = [0, CELLS].map(|cells| check(&make(cells), Memory::MIN_CELLS, EngineKind::Fast, "a list"));
    (many - none) as f64 / CELLS as f64
}

/// A list of fixnums, after some dead cells, with more of them after each element.
fn list(length: usize, dead_first: usize, dead_between: usize) -> World {
    let mut world = World::new(0);
    world.skip(dead_first);
    for _ in 0..length {
        world.roots[0] = world.cell("cons", Word::ZERO, world.roots[0]);
        world.skip(dead_between);
    }
    world
}

#[test]
fn cells_cost_what_the_manual_says() {
    let costs = [
        ("static", cost_of_a_cell(World::new), 3.0),
        ("dead", cost_of_a_cell(|cells| list(0, cells, 0)), 0.5),
        ("live and staying", cost_of_a_cell(|cells| list(cells, 0, 0)), 15.5),
        ("live and moving", cost_of_a_cell(|cells| list(cells, 1, 0)), 30.5),
        ("live among dead ones", cost_of_a_cell(|cells| list(cells, 0, 1)), 51.5),
    ];
    for (kind, cost, most) in costs {
        assert!(cost <= most, "a cell that is {kind} costs {cost} cycles, not {most}: {costs:?}");
    }
}
