//! The front end's port: each command, and each kind of answer.

use std::assert_matches;

use elis_emulator::*;

use crate::support::*;

const NEXT: u32 = 8;

/// Gives one command, and then `next` until nothing is left. Returns the reply, and the words that were left.
#[track_caller]
fn give(number: u32, request: &[u32], script: &mut Script) -> (i32, Vec<u32>) {
    let mut words = command(number, request);
    words.push(pass(Operand::Reply).to_register(0));
    let again = words.len() as u16;
    words.extend(command(NEXT, &[]));
    words.push(pass(Operand::Reply).through(Pointer::P1, StackMode::PostIncrement).to(Destination::Stack));
    words.push(
        alu(AluOp::Add, Operand::Reply, ZERO).with_condition(Condition::NotNegative).branching(Branch::Go, again),
    );

    let mut machine = machine(&words, &[(Place::MemoryCar(1), 7)]);
    assert_matches!(machine.run(&mut Fast::new(), script, LIMIT), Stop::Fault(Fault::Halt { .. }));
    let (last, left) = machine.stack()[..machine.pointer(Pointer::P1).into()].split_last().unwrap();
    assert_eq!((*last, machine.request()), (Word(0xff_ffff), &[][..]));
    (machine.register(0).signed(), left.iter().map(|word| word.0).collect())
}

fn codes(text: &str) -> Vec<u32> {
    text.chars().map(u32::from).collect()
}

#[test]
fn each_command_reaches_the_front_end_as_its_request() {
    let cases: [(u32, &[u32], &str, Request<'_>); 17] = [
        (3, &[5], "", Request::Read(Channel(5))),
        (4, &[1], "é語🙂", Request::Write(Channel::OUTPUT, "é語🙂")),
        (5, &[2], "", Request::Flush(Channel::ERROR)),
        (6, &[0], "a b", Request::Open(OpenMode::Source, "a b")),
        (6, &[3], "f", Request::Open(OpenMode::Read, "f")),
        (6, &[1], "f", Request::Open(OpenMode::Replace, "f")),
        (6, &[2], "f", Request::Open(OpenMode::Append, "f")),
        (7, &[4], "", Request::Close(Channel(4))),
        (9, &[3], "", Request::Argument(3)),
        (11, &[], "", Request::Clock),
        (12, &[], "f", Request::Probe("f")),
        (13, &[], "f", Request::Delete("f")),
        (16, &[], "f", Request::List("f")),
        (17, &[], "f", Request::Enter("f")),
        (18, &[], "f", Request::Scratch("f")),
        (19, &[], "f", Request::Edit("f")),
        (14, &[2], "f", Request::Save { cells: &[0, 7], path: "f" }),
    ];
    for (number, data, text, request) in cases {
        let mut script = Script::default();
        assert_eq!(give(number, &[data, &codes(text)].concat(), &mut script), (0, vec![]));
        assert_eq!(script.asked, [format!("{request:?}")]);
    }
}

#[test]
fn each_answer_becomes_a_reply_and_the_words_that_it_leaves() {
    let cases = [
        (Answer::Number(0x1f642), 0x1f642, vec![]),
        (Answer::Text("é語".into()), 0, codes("é語")),
        (Answer::Time(3 << 44 | 0x3f_ffff << 22 | 1), 0, vec![1, 0x3f_ffff, 3]),
        (Answer::Nothing, -1, vec![]),
        (Answer::Failed("no".into()), -2, codes("no")),
        (Answer::Interrupted, -3, vec![]),
    ];
    for (answer, reply, left) in cases {
        assert_eq!(give(3, &[0], &mut Script::new([answer])), (reply, left));
    }
}

#[test]
fn the_machine_itself_tells_its_memory_and_its_cycles() {
    let mut script = Script::default();
    assert_eq!(give(1, &[], &mut script), ((512 << 10) - 1, vec![]));
    assert_eq!(give(10, &[0; 5], &mut script), (0, vec![5, 0, 0]));
    assert!(script.asked.is_empty());
}

#[test]
fn a_bad_request_fails_with_its_reason_and_goes_no_further() {
    let cases: [(u32, &[u32], &str); 8] = [
        (99, &[1], "the front end has no command 99"),
        (24, &[1], "the request lacks the ticks, or whether input is wanted"),
        (0, &[], "the request is empty"),
        (3, &[], "the request is empty"),
        (4, &[1, 0xd800], "U+D800 is not a character"),
        (12, &[0x11_0000], "U+110000 is not a character"),
        (6, &[5, 102], "a file has no mode 5"),
        (14, &[600_000, 102], "600000 cells are more than are fitted"),
    ];
    for (number, request, reason) in cases {
        let mut script = Script::default();
        assert_eq!(give(number, request, &mut script), (-2, codes(reason)));
        assert!(script.asked.is_empty());
    }
}

#[test]
fn a_request_takes_the_datum_without_the_tag() {
    assert_eq!(run(&[pass(R0).to(Destination::Request)], &[(r(0), 0xab00_0041)]).request(), [0x41]);
}

#[test]
fn a_signal_pauses_the_machine_and_an_exit_ends_it() {
    let mut machine = machine(&[command(15, &[7]), command(0, &[3]), vec![nop()]].concat(), &[]);
    for (stop, cycles) in [(Stop::Signal(7), 2), (Stop::Exit(3), 4), (Stop::Exit(3), 4)] {
        assert_eq!((machine.run(&mut Fast::new(), &mut Unplugged, LIMIT), machine.cycles().0), (stop, cycles));
    }
    assert_eq!((machine.step(&mut Unplugged), machine.exit_status()), (Err(Stop::Exit(3)), Some(3)));
}

#[test]
fn a_command_that_is_put_off_costs_nothing_and_is_given_again() {
    for (answer, stop) in [(Answer::NotReady, Stop::InputNotReady), (Answer::OutputClosed, Stop::OutputClosed)] {
        // The command comes off the stack, to show that the pointer moves only once.
        let pop = pass(Operand::Stack).through(Pointer::Sp, StackMode::PostDecrement).to(Destination::Command);
        let start = machine(&[long(0).to(Destination::Request), pop], &[(SP, 5), (Place::Stack(5), 3)]);
        let (mut prompt, mut delayed) = (start.clone(), start.clone());
        prompt.run(&mut Step, &mut Script::new([Answer::Number(65)]), LIMIT);

        let mut script = Script::new([answer.clone(), answer, Answer::Number(65)]);
        for _ in 0..2 {
            assert_eq!(delayed.run(&mut Fast::new(), &mut script, LIMIT), stop);
            assert_eq!(delayed, on_every_engine(&start, Cycles(1)).0);
        }
        delayed.run(&mut Fast::new(), &mut script, LIMIT);
        assert_eq!((delayed.get(Place::Reply), &delayed), (Word(65), &prompt));
    }
}

#[test]
fn an_interrupt_reaches_a_loop_at_the_next_poll_and_the_command_lowers_it() {
    let wait = nop().with_condition(Condition::NoAlert).branching(Branch::Go, 0);
    let ask = |register| [command(2, &[]), vec![pass(Operand::Reply).to_register(register)]].concat();
    for kind in EngineKind::ALL {
        let mut machine = machine(&[vec![wait], ask(0), ask(1)].concat(), &[]);
        machine.run(&mut *kind.build(), &mut Script { interrupt: true, ..Script::default() }, LIMIT);
        assert_eq!(machine.cycles(), Machine::POLL_INTERVAL + Cycles(5), "{kind}");
        assert_eq!((machine.register(0), machine.register(1), machine.interrupt()), (Word(1), Word(0), false));
    }
}

#[test]
fn no_input_is_taken_until_an_interrupt_has_been_acknowledged() {
    let mut machine = machine(&[command(3, &[0]), command(3, &[0])].concat(), &[]);
    let mut script = Script::new([Answer::Interrupted, Answer::Number(65)]);
    machine.run(&mut Step, &mut script, LIMIT);
    assert_eq!((machine.get(Place::Reply).signed(), machine.interrupt(), script.asked.len()), (-3, true, 1));
}

const ATTENTION: u32 = 21;
const CTRL_C: u32 = 25;
const TIMER: u32 = 22;
const IDLE: u32 = 24;

fn keeping_reply(number: u32, request: &[u32], register: u8) -> Vec<Microword> {
    [command(number, request), vec![pass(Operand::Reply).to_register(register)]].concat()
}

#[test]
fn the_timer_raises_the_flag_once_at_its_cycle_on_every_engine() {
    for cycles in [1, 2, 1000, 65_535, 65_536, 70_000] {
        let set = command(TIMER, &[cycles]);
        let wait = nop().with_condition(Condition::NoAlert).branching(Branch::Go, set.len() as u16);
        let given = set.len() as u64 - 1;
        let words = [set, vec![wait], keeping_reply(ATTENTION, &[], 0), keeping_reply(ATTENTION, &[], 1)].concat();
        let machine = run(&words, &[]);
        assert_eq!(machine.cycles().0, given + u64::from(cycles) + 5);
        assert_eq!((machine.register(0), machine.register(1), machine.interrupt()), (Word(2), Word(0), false));
    }
}

#[test]
fn setting_the_timer_says_what_was_left_and_withdraws_only_its_own_cause() {
    let stopped =
        run(&[command(TIMER, &[500]), keeping_reply(TIMER, &[0], 0), keeping_reply(TIMER, &[0], 1)].concat(), &[]);
    assert_eq!((stopped.register(0), stopped.register(1)), (Word(498), Word(0)));
    for (again, causes) in [(command(TIMER, &[0]), 1), (Vec::new(), 3)] {
        let mut machine = machine(&[command(TIMER, &[1]), again, keeping_reply(ATTENTION, &[], 0)].concat(), &[]);
        machine.set_interrupt(true);
        assert_eq!(on_every_engine(&machine, LIMIT).0.register(0), Word(causes));
    }
}

#[test]
fn attention_and_the_timer_leave_other_commands_whole() {
    let words = [command(TIMER, &[1]), keeping_reply(3, &[0], 0), command(9, &[0]), command(ATTENTION, &[7])].concat();
    let mut machine = machine(&[words, keeping_reply(NEXT, &[], 1), command(ATTENTION, &[5, 6])].concat(), &[]);
    machine.run(&mut Step, &mut Script::new([Answer::Number(65), Answer::Text("b".into())]), LIMIT);
    assert_eq!((machine.register(0), machine.register(1), machine.request()), (Word(65), Word(98), &[5, 6][..]));
}

#[test]
fn asking_about_ctrl_c_changes_nothing() {
    let asking = [keeping_reply(CTRL_C, &[7], 0), keeping_reply(ATTENTION, &[], 1)].concat();
    for is_pressed in [false, true] {
        let mut machine = machine(&[command(TIMER, &[1]), asking.clone()].concat(), &[]);
        machine.set_interrupt(is_pressed);
        machine.run(&mut Step, &mut Script::new([]), LIMIT);
        let pressed = u32::from(is_pressed);
        assert_eq!([machine.register(0), machine.register(1)], [Word(pressed), Word(2 + pressed)]);
        assert_eq!(machine.request(), [7]);
    }
}

#[test]
fn a_dump_and_a_checkpoint_carry_the_timer_and_its_cause() {
    let start = machine(&[command(TIMER, &[3]), vec![nop(); 5], keeping_reply(ATTENTION, &[], 0)].concat(), &[]);
    for cycles in 0..8 {
        let (machine, _) = on_every_engine(&start, Cycles(cycles));
        for copy in [Machine::from_dump(&machine.dump()).unwrap(), machine.checkpoint(None).restore()] {
            assert_eq!(copy, machine);
            assert_eq!(on_every_engine(&copy, LIMIT).0.register(0), Word(2));
        }
    }
}

#[test]
fn an_interrupted_idle_says_how_long_it_was_and_is_replayed() {
    struct Woken(u32);
    impl FrontEnd for Woken {
        fn serve(&mut self, _: Cycles, _: Request<'_>) -> Answer {
            Answer::DONE
        }

        fn serve_wait(&mut self, _: Cycles, request: WaitRequest) -> Answer {
            assert_eq!(request, WaitRequest::Idle { ticks: 50, wants_input: true });
            self.0 += 1;
            WaitRequest::woken(50, WaitRequest::TICK * 15 / 2, true)
        }
    }
    let start = machine(&[keeping_reply(IDLE, &[50, 1], 0), keeping_reply(IDLE, &[50, 1], 1)].concat(), &[]);
    let mut recorder = Recorder::new(Woken(0));
    for mut machine in [start.clone(), start] {
        machine.run(&mut Step, &mut recorder, LIMIT);
        assert_eq!((machine.register(0), machine.register(1), machine.has_ctrl_c()), (Word(7), Word(0), true));
    }
    assert_eq!(recorder.inner().0, 1);
}

/// The words that load `word` at `address`.
fn loading(address: u32, word: Microword) -> Vec<Microword> {
    let bits = u64::from(word);
    command(27, &[address, (bits >> 48) as u32, (bits >> 24) as u32 & 0xff_ffff, bits as u32 & 0xff_ffff])
}

#[test]
fn a_loaded_word_replaces_one_that_has_run_and_takes_five_cycles() {
    let start = [
        long(1).to_register(0),
        alu(AluOp::Add, R1, R0).to_register(1),
        alu(AluOp::Sub, R0, Operand::Small(1)).with_condition(Condition::NotZero).branching(Branch::Go, 9),
    ];
    let again = [nop().branching(Branch::Go, 0)];
    let machine = run(&[&start[..], &loading(0, long(0x12_3456).to_register(0)), &again].concat(), &[]);
    assert_eq!((machine.register(1), machine.cycles()), (Word(0x12_3457), Cycles(3 + 5 + 1 + 3)));
}

#[test]
fn a_load_leaves_the_request_before_it_and_a_wrong_one_fails() {
    let machine = run(&[vec![long(7).to(Destination::Request)], loading(100, nop())].concat(), &[]);
    assert_eq!((machine.request(), machine.control_store()[Address::new(100)]), (&[7][..], nop()));
    for wrong in [loading(16384, nop()), command(27, &[1, 2, 3])] {
        let machine = run(&wrong, &[]);
        assert_eq!((machine.get(Place::Reply), machine.control_store().words()[0]), (Word(0xff_fffe), wrong[0]));
    }
}
