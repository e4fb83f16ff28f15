//! What tools rely on: limits, stop addresses, patches, the account of a cycle, and the seam for engines.

use elis_emulator::*;

use crate::support::*;

/// Counts in `r0` for ever, in rounds of five cycles of which two are stalls.
fn counter() -> Machine {
    let read = alu(AluOp::Add, R0, Operand::Small(1)).to_register(0).accessing(MemoryOp::Read, 0);
    machine(&[read, pass(Operand::Car(0)).to_register(1), nop().branching(Branch::Go, 0)], &[])
}

fn stops(addresses: &[u32]) -> AddressSet {
    addresses.iter().copied().map(Address::new).collect()
}

#[test]
fn a_limit_is_exact_even_in_the_middle_of_a_stall() {
    let poll = Machine::POLL_INTERVAL.0;
    for limit in (0..20).chain(505..520).chain(poll - 5..poll + 5) {
        let (machine, stop) = on_every_engine(&counter(), Cycles(limit));
        let (rounds, rest) = (limit / 5, limit as usize % 5);
        assert_eq!((stop, machine.cycles().0), (Stop::Limit, limit));
        assert_eq!(machine.counters().stalls.0, 2 * rounds + [0, 0, 1, 2, 2][rest]);
        assert_eq!(machine.address().index(), [0, 1, 1, 1, 2][rest]);
    }
}

#[test]
fn a_run_in_slices_on_changing_engines_is_the_same_as_one_run() {
    let (whole, _) = on_every_engine(&counter(), Cycles(1000));
    let mut engines = EngineKind::ALL.map(EngineKind::build);
    for slice in 1..12 {
        let mut machine = counter();
        for (turn, limit) in (0..1000).step_by(slice).chain([1000, 3]).enumerate() {
            assert_eq!(machine.run(&mut *engines[turn % 2], &mut Unplugged, Cycles(limit)), Stop::Limit);
        }
        assert_eq!(machine, whole, "in slices of {slice}");
    }
}

#[test]
fn a_run_stops_once_for_each_arrival_at_a_stop_address() {
    for kind in EngineKind::ALL {
        let (mut machine, mut engine) = (counter(), kind.build());
        let mut go = |addresses: &[u32], limit: u64| {
            (machine.run_until(&mut *engine, &mut Unplugged, Cycles(limit), &stops(addresses)), machine.cycles().0)
        };
        assert_eq!(go(&[], 100), (Stop::Limit, 100));
        assert_eq!(go(&[1], 999), (Stop::Breakpoint, 101), "{kind}: before the word's stalls");
        assert_eq!(go(&[1], 999), (Stop::Breakpoint, 106), "{kind}: and not during them");
        assert_eq!(go(&[0, 2], 999), (Stop::Breakpoint, 109));
        assert_eq!(go(&[0], 110), (Stop::Breakpoint, 110), "{kind}: in the limit's last cycle");
        assert_eq!(go(&[7], 200), (Stop::Limit, 200));
    }
}

#[test]
fn a_patch_takes_effect_at_once_and_in_that_machine_alone() {
    for kind in EngineKind::ALL {
        let (mut original, mut engine) = (counter(), kind.build());
        original.run(&mut *engine, &mut Unplugged, Cycles(100));
        let mut patched = original.clone();
        patched.patch(Address::new(0), patched.control_store()[Address::new(0)].with_b(Operand::Small(3).code()));
        for (machine, count) in [(&mut patched, 80), (&mut original, 40)] {
            machine.run(&mut *engine, &mut Unplugged, Cycles(200));
            assert_eq!(machine.register(0), Word(count), "{kind}");
        }
    }
}

#[test]
fn a_halted_machine_goes_on_when_it_is_patched() {
    let (mut machine, mut engine) = (machine(&[nop(), HALT, long(7).to_register(0)], &[]), Fast::new());
    let halt = |address| Stop::Fault(Fault::Halt { address: Address::new(address) });
    assert_eq!(machine.run(&mut engine, &mut Unplugged, LIMIT), halt(1));
    machine.patch(Address::new(1), nop());
    assert_eq!((machine.run(&mut engine, &mut Unplugged, LIMIT), machine.register(0)), (halt(3), Word(7)));
}

#[test]
fn a_step_reports_the_whole_datapath() {
    let word = alu(AluOp::Sub, R2, R1).to(Destination::Cdr(2)).accessing(MemoryOp::WriteCdr, 2);
    let mut machine = machine(&[word.branching(Branch::Call, 1), pass(Operand::Car(2))], &[(r(2), 12), (r(1), 5)]);
    let cycle = machine.step(&mut Unplugged).unwrap();
    let (sp, cell) = (Some((Pointer::Sp, 1)), Cell { car: Word(0), cdr: Word(7) });
    let expected = Execution {
        a: Word(12),
        b: Word(5),
        result: Word(7),
        flags: Flags::default(),
        q: None,
        carry: None,
        destination: Destination::Cdr(2),
        value: Word(7),
        stack: Some(StackUse { address: 1, is_write: true, word: Word::new(Tag::RETURN, 1), moved: sp }),
        access: Some(Access { operation: MemoryOp::WriteCdr, mgr: 2, address: 5, cell }),
        taken: true,
        next: Address::new(1),
    };
    assert_eq!((cycle.number, cycle.address, cycle.execution), (Cycles(0), Address::new(0), Some(expected)));
    assert_eq!(cycle.writes().collect::<Vec<Place>>(), [SP, Place::Stack(1), Place::Cdr(2), Place::MemoryCdr(5)]);

    let stall = machine.step(&mut Unplugged).unwrap();
    assert!(stall.is_stall() && stall.writes().next().is_none());
    assert_eq!(stall.under_way, Some(Port { ready: Cycles(3), address: 5, operation: MemoryOp::WriteCdr, mgr: 2 }));
}

/// An engine from outside the crate, which also counts the cycles that it saves the reference.
#[derive(Default)]
struct Metered {
    inner: Fast,
    cycles: Cycles,
}

impl Engine for Metered {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        self.inner.prepare(store, stops);
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        let start = core.cycles;
        self.inner.advance(core, limit);
        self.cycles += core.cycles - start;
    }
}

#[test]
fn the_fast_engine_leaves_the_reference_only_the_cycles_before_a_poll_or_the_limit() {
    let (mut machine, mut engine) = (counter(), Metered::default());
    machine.run(&mut engine, &mut Unplugged, LIMIT);
    assert!(LIMIT - engine.cycles <= Cycles(6), "it ran {}", engine.cycles);
}

#[test]
fn engines_are_known_by_name() {
    assert_eq!(["step", "fast"].map(|name| name.parse::<EngineKind>()), EngineKind::ALL.map(Ok));
    assert_eq!("turbo".parse::<EngineKind>(), Err("the engines are `step` and `fast`"));
}
