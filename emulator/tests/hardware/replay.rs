//! Checkpoints and the recorder: the past runs again exactly, and the world does not notice.

use std::assert_matches;

use elis_emulator::*;

use crate::support::*;

/// A front end that never says the same thing twice.
#[derive(Default)]
struct Restless {
    calls: u32,
}

impl FrontEnd for Restless {
    fn serve(&mut self, _: Cycles, request: Request<'_>) -> Answer {
        self.calls += 1;
        match request {
            Request::Read(_) if self.calls.is_multiple_of(7) => Answer::NotReady,
            Request::Read(_) if self.calls.is_multiple_of(11) => Answer::Interrupted,
            Request::Read(_) => Answer::Number(self.calls),
            Request::Clock => Answer::Time(self.calls.into()),
            _ => Answer::DONE,
        }
    }

    fn interrupt(&mut self, _: Cycles) -> bool {
        self.calls += 1;
        true
    }
}

/// Reads, writes, asks the time and takes interrupts for ever, and keeps every reply in memory.
fn diarist() -> Machine {
    let keep = [
        pass(Operand::Reply).to(Destination::Car(0)),
        alu(AluOp::Add, R0, Operand::Small(1))
            .to_register(0)
            .accessing(MemoryOp::WriteCar, 0)
            .with_address_source(AddressSource::Result),
    ];
    let commands = [command(2, &[]), command(3, &[0]), command(4, &[1, 65]), command(11, &[]), command(8, &[])];
    let mut words: Vec<Microword> = commands.into_iter().flat_map(|words| words.into_iter().chain(keep)).collect();
    words.push(nop().branching(Branch::Go, 0));
    machine(&words, &[])
}

fn run_to(machine: &mut Machine, engine: &mut dyn Engine, front_end: &mut dyn FrontEnd, limit: Cycles) {
    while machine.cycles() < limit {
        assert_matches!(machine.run(engine, front_end, limit), Stop::Limit | Stop::InputNotReady);
    }
}

#[test]
fn every_checkpoint_runs_on_to_the_same_states_without_asking_again() {
    let (mut machine, mut recorder) = (diarist(), Recorder::new(Restless::default()));
    let poll = Machine::POLL_INTERVAL.0;
    let mut history: Vec<(Checkpoint, Machine)> = Vec::new();
    for moment in [0, 1, 5, 6, 7, 1000, poll - 1, poll, poll + 1, 2 * poll + 50] {
        run_to(&mut machine, &mut Fast::new(), &mut recorder, Cycles(moment));
        history.push((machine.checkpoint(history.last().map(|(checkpoint, _)| checkpoint)), machine.clone()));
    }
    let calls = recorder.inner().calls;
    for kind in EngineKind::ALL {
        for (index, (checkpoint, _)) in history.iter().enumerate().rev() {
            let mut again = checkpoint.restore();
            for (_, original) in &history[index..] {
                run_to(&mut again, &mut *kind.build(), &mut recorder, original.cycles());
                assert_eq!(&again, original, "{kind}, from cycle {}", checkpoint.cycles());
            }
        }
    }
    assert_eq!(recorder.inner().calls, calls);
}

#[test]
fn a_replay_that_passes_the_end_of_the_record_goes_on_live() {
    let (mut straight, mut world) = (diarist(), Restless::default());
    run_to(&mut straight, &mut Step, &mut world, LIMIT);

    let (mut again, mut recorder) = (diarist(), Recorder::new(Restless::default()));
    run_to(&mut diarist(), &mut Step, &mut recorder, Cycles(1000));
    run_to(&mut again, &mut Step, &mut recorder, LIMIT);
    assert_eq!((again, recorder.into_inner().calls), (straight, world.calls));
}

#[test]
fn a_forgotten_future_is_asked_for_anew() {
    let read = |register| [command(3, &[0]), vec![pass(Operand::Reply).to_register(register)]].concat();
    let start = machine(&[read(0), read(1), vec![nop().branching(Branch::Go, 6)]].concat(), &[]);
    let mut recorder = Recorder::new(Script::new([1, 2, 3].map(Answer::Number)));
    let outcome = |recorder: &mut Recorder<Script>| {
        let mut machine = start.clone();
        machine.run(&mut Step, recorder, LIMIT);
        (machine.register(0).0, machine.register(1).0, machine.interrupt())
    };
    recorder.inner_mut().interrupt = true;
    assert_eq!(outcome(&mut recorder), (1, 2, true));
    recorder.forget_after(Cycles(5));
    assert_eq!(outcome(&mut recorder), (1, 2, false));
    recorder.forget_after(Cycles(4));
    assert_eq!(outcome(&mut recorder), (1, 3, false));
}

#[test]
fn checkpoints_share_the_memory_that_did_not_change() {
    let mut machine = machine(&[], &[]);
    machine.memory_mut().load(0, (1..=400_000).map(Cell::from_bits)).unwrap();
    let first = machine.checkpoint(None);
    let alone = first.bytes();
    machine.set(Place::MemoryCar(1234), Word(0)).unwrap();
    let second = machine.checkpoint(Some(&first));
    assert!(first.bytes() + second.bytes() < alone + alone / 10);
    let mut used = second.restore();
    used.set(Place::MemoryCdr(400_000), Word(1)).unwrap();
    first.restore_over(&mut used);
    assert_eq!(used, first.restore());
    assert_eq!((first.restore().get(Place::MemoryCar(1234)), second.restore()), (Word(1235), machine));
}
