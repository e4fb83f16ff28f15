use elis_emulator::{
    AddressSource, AluOp, Branch, Condition, Destination, MemoryOp, Microword, Operand, Place, Pointer, Tag, Transfer,
};
use insta::assert_snapshot;

use super::super::floor_plan::FloorPlan;
use super::super::paths::{Path, Paths, Sink, Unit};
use super::*;

/// Calls `car` on the list `(7 8)`, and keeps the answer in a frame and in memory.
fn car() -> Bench {
    let mut bench = Bench::new(
        "routine main spoils all
                value <- 100 as cons
                call car
                stack[fp + 1] <- value
                cell.car <- stack[fp + 1]
                write cell.car at value + 2
                halt
        routine car spoils all
                read cell <- value, unless value is cons goto .atom
                value <- cell.car, return
        .atom:  return",
    );
    bench.put(100, &[("fixnum", 7), ("cons", 101), ("fixnum", 8), ("nil", 0)]);
    bench
}

fn film(theme: Theme, cycles: std::ops::Range<u64>, frame: impl Fn(Scene) -> String) -> String {
    let (mut bench, mut frames) = (car(), Vec::new());
    for cycle in 0..cycles.end {
        frames.extend(cycles.contains(&cycle).then(|| bench.look(theme, &frame)));
        if bench.machine.preview().is_ok() {
            bench.step();
        }
    }
    frames.join("\n")
}

#[test]
fn each_cycle_of_a_car() {
    assert_snapshot!(film(UNICODE, 0..10, |scene| draw(Datapath::new(scene), 58, 15)));
}

#[test]
fn in_ascii() {
    assert_snapshot!(film(ASCII, 2..4, |scene| draw(Datapath::new(scene), 58, 15)));
}

#[test]
fn with_more_room_and_with_less() {
    let sizes = [(90, 30), (48, 15), (40, 8), (30, 3)];
    assert_snapshot!(film(UNICODE, 5..6, |scene| sizes.map(|(x, y)| draw(Datapath::new(scene), x, y)).join("\n")));
}

#[test]
fn fields() {
    let both = |scene: Scene| [9, 2].map(|rows| draw(Fields::new(scene, scene.machine.address()), 58, rows)).concat();
    assert_snapshot!(film(UNICODE, 0..4, both));
}

fn random_word(random: &mut Random) -> Microword {
    loop {
        let word = Microword::from(random.next());
        let word = if random.next().is_multiple_of(2) { word.with_destination(63) } else { word };
        let word = if random.next().is_multiple_of(2) { word.with_memory(MemoryOp::None) } else { word };
        let word = if random.next().is_multiple_of(3) { word.with_alu(AluOp::Pass) } else { word };
        let is_local = word.destination() != Destination::Command.code();
        if is_local && word.decode().is_ok_and(|instruction| instruction.alu != AluOp::Halt) {
            return word;
        }
    }
}

/// The machine itself is the judge: an operand is used if some change to it changes what the cycle does.
#[test]
fn an_operand_is_lit_exactly_when_the_cycle_depends_on_it() {
    let mut machine = Machine::new(Default::default(), Memory::MAX_CELLS).unwrap();
    let mut random = Random(1982);
    for _ in 0..3000 {
        let word = random_word(&mut random).with_a(30).with_b(31).with_k(0x21);
        if matches!(word.decode().unwrap().transfer, Transfer::Store(Operand::Register(30 | 31))) {
            continue;
        }
        machine.patch(machine.address(), word);
        machine.set(Place::Q, Word(1)).unwrap();
        let mut run = |a, b| {
            machine.set(Place::Register(30), Word(a)).unwrap();
            machine.set(Place::Register(31), Word(b)).unwrap();
            let cycle = machine.preview().unwrap();
            let done = cycle.execution.unwrap();
            let tests_result = (Condition::Zero as u8..Condition::Alert as u8).contains(&(word.condition() as u8));
            let result = (tests_result && word.branch() != Branch::None).then_some(done.result);
            let value = (done.destination != Destination::None).then_some(done.value);
            let keeps = (done.q.is_some() || done.carry.is_some()).then_some(done.result);
            (Paths::of(&cycle), (value, result, keeps, done.stack, done.access, done.taken, done.next))
        };
        let values = [0, 1, 2, 0x21, 0x0100_0003, 0x2100_0405, 0x0012_3456, u32::MAX];
        let runs = values.map(|a| values.map(|b| run(a, b)));
        let pairs = || (0..values.len()).flat_map(|a| (0..values.len()).map(move |b| (a, b)));
        let a_matters = pairs().any(|(a, b)| runs[a][b].1 != runs[0][b].1);
        let b_matters = pairs().any(|(a, b)| runs[a][b].1 != runs[a][0].1);
        // An address has only the low bits, and these operations can put all of one operand above them.
        let may_lose_one = matches!(word.alu(), AluOp::WithTag | AluOp::WithDatum | AluOp::InsertHalf);
        let (a_lit, b_lit) = (pairs().any(|(a, b)| runs[a][b].0.uses_a()), pairs().any(|(a, b)| runs[a][b].0.uses_b()));
        assert!(a_lit == a_matters || a_lit && may_lose_one, "A of {word:?}");
        assert!(b_lit == b_matters || b_lit && may_lose_one, "B of {word:?}");
    }
}

/// Reads the arrowheads off the drawn picture, and holds them to the machine's own account of the cycle.
#[test]
fn arrows_point_exactly_where_the_cycle_sends_something() {
    let (mut bench, mut random, mut stalls) = (car(), Random(180), 0);
    let plan = FloorPlan::new(58, 15).unwrap();
    for _ in 0..1000 {
        let word = random_word(&mut random);
        bench.machine.patch(bench.machine.address(), word);
        let Ok(cycle) = bench.machine.preview() else { continue };
        let picture = bench.look(ASCII, |scene| draw(Datapath::new(scene), 58, 15));
        let is_lit = |path| {
            let (route, rows) = (plan.route(path), picture.lines().collect::<Vec<_>>());
            let [.., (from, _), (x, y)] = route[..] else { unreachable!() };
            rows[y as usize].as_bytes().get(x as usize) == Some(if from < x { &b'>' } else { &b'<' })
        };
        let check = |path, expected: bool| assert_eq!(is_lit(path), expected, "{path:?} in {cycle:?}\n{picture}");

        let done = cycle.execution;
        let access = done.and_then(|done| done.access).map(|access| access.operation);
        let port = access.or(cycle.under_way.map(|port| port.operation));
        check(Path::Read, port == Some(MemoryOp::Read));
        check(Path::Write, port.is_some_and(|operation| operation != MemoryOp::Read));
        check(Path::MemoryAddress, access.is_some() && word.address_source() == AddressSource::Result);
        let by_b = access.is_some() && word.address_source() == AddressSource::B;
        check(Path::B(Unit::Registers, Sink::Memory), by_b);

        let to = done.map_or(Destination::None, |done| done.destination);
        let is_mgr = matches!(to, Destination::Car(_) | Destination::Cdr(_));
        check(Path::Result(Unit::Mgrs), is_mgr);
        check(Path::Result(Unit::Stack), to == Destination::Stack);
        check(Path::Result(Unit::Registers), !is_mgr && !matches!(to, Destination::Stack | Destination::None));
        check(Path::StackAddress, done.is_some() && !matches!(cycle.instruction.transfer, Transfer::Result(_)));

        let stack = done.and_then(|done| done.stack).filter(|_| word.branch().uses_stack());
        check(Path::Call, stack.is_some_and(|stack| stack.is_write && stack.word.tag() == Tag::RETURN));
        check(Path::Return, stack.is_some_and(|stack| !stack.is_write && stack.moved.unwrap().0 == Pointer::Sp));
        let jumps = matches!(word.branch(), Branch::Jump | Branch::CallThrough);
        check(Path::Jump, jumps && done.is_some_and(|done| done.taken));
        assert_eq!(picture.contains("STALL"), cycle.is_stall());
        stalls += usize::from(cycle.is_stall());
        bench.step();
    }
    assert!(stalls > 30);
}
