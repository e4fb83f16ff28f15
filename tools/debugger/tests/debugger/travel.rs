use std::fs;

use elis_debugger::{Reason, Status};
use elis_emulator::{Cycles, Machine};
use elis_host::{Disk, Host, MemoryConsole};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{BUSY, at, entered, go, on, runner};

#[test]
fn going_back_gives_the_state_that_going_forward_gave() {
    let walk = (vec(prop_oneof![1..4u64, 1..5_000u64, 1..400_000u64], 12), Just(Vec::from_iter(0..64)).prop_shuffle());
    let check = |(strides, order): (Vec<u64>, Vec<usize>)| {
        let mut session = at("", BUSY);
        session.type_in("日本語\n");
        let mut seen: Vec<(Machine, String)> = Vec::new();
        let mut commands: Vec<String> = strides.iter().map(|stride| format!("step {stride}")).collect();
        commands.extend(["step"; 12].map(String::from));
        // The first stop lies before the input is read, and the third inside the collection.
        commands.splice(0..0, ["step 0", "break gc", "continue", "step 999", "delete"].map(String::from));
        for command in commands.into_iter().chain(["continue".into()]) {
            go(&mut session, &command);
            seen.push((session.machine().clone(), session.console().into()));
            if command == "step 999" {
                prop_assert!(session.view().phase().is_some());
                while !session.machine().preview().unwrap().is_stall() {
                    go(&mut session, "step");
                }
                seen.push((session.machine().clone(), session.console().into()));
            }
        }
        prop_assert_eq!(session.console().matches("日本語").count(), 2);
        for (machine, console) in order.iter().filter_map(|&index| seen.get(index)) {
            go(&mut session, &format!("goto {}", machine.cycles()));
            prop_assert_eq!((session.machine(), session.console()), (machine, console.as_str()));
        }
        Ok(())
    };
    runner(3).run(&walk, check).unwrap();
}

#[test]
fn looking_never_changes_the_machine() {
    let looks = ["registers", "stack 50", "backtrace", "choices", "print cell[value]", "list", "breakpoints", "help"];
    let check = |strides: Vec<u64>| {
        let (mut watched, mut alone) = (at("", BUSY), at("", BUSY));
        [&mut watched, &mut alone].into_iter().for_each(|session| session.type_in("line\n"));
        for stride in strides {
            let now = go(&mut watched, &format!("step {stride}"));
            for look in looks {
                // `value` may be a number that is no address.
                prop_assert!(watched.execute(look).is_ok() || look.starts_with("print"));
            }
            go(&mut alone, &format!("goto {now}"));
            prop_assert_eq!(watched.machine(), alone.machine());
        }
        Ok(())
    };
    runner(2).run(&vec(prop_oneof![1..3_000u64, 1..100_000u64], 20), check).unwrap();
}

#[test]
fn a_run_waits_for_typing() {
    let mut session = at("", "(read-line)");
    session.execute("continue").unwrap();
    assert_eq!(session.settle(), Status::Waiting);
    session.type_in("late\n");
    session.settle();
    assert!(session.reason().to_string().contains("late"), "{}", session.reason());
}

#[test]
fn changes_survive_going_back_and_forward_over_them() {
    let mut session = at("", "(car '(a . b))");
    let start = session.machine().cycles();
    go(&mut session, "continue");
    assert_eq!(*session.reason(), Reason::FormReturned("a".into()));
    go(&mut session, "back");
    while session.machine().port().is_some() || session.stop_report().contains("stalls") {
        go(&mut session, "step");
    }
    let address = session.machine().address();
    session.execute(&format!("patch {address} value <- cell.cdr, return")).unwrap();
    assert_eq!(session.recorded().1, session.machine().cycles());
    for value in ["b", "7"] {
        for _ in 0..2 {
            go(&mut session, &format!("goto {start}"));
            assert_eq!(session.machine().control_store()[address], session.microcode().words()[address.index()]);
            go(&mut session, "continue");
            assert_eq!(*session.reason(), Reason::FormReturned(value.into()));
        }
        go(&mut session, "back");
        session.execute("set cell.cdr 7").unwrap();
    }
}

#[test]
fn files_are_written_once_and_read_again_after_a_change() {
    let folder = tempfile::tempdir().unwrap();
    let (log, data) = (folder.path().join("log"), folder.path().join("data"));
    fs::write(&data, "one\ntwo\n").unwrap();
    let form = format!(
        "(progn (with-open-file (s {log:?} :direction :output :if-exists :append :if-does-not-exist :create)
                  (princ 1 s))
                (with-open-file (s {data:?}) (list (read-line s) (mark) (read-line s))))"
    );
    let host = Host::from_parts(MemoryConsole::default(), Disk);
    let mut session = entered(on(host.with_arguments(["eval", "(defun mark () 0)", "debug", &form])));
    let returned = Reason::FormReturned(r#"("one" 0 "two")"#.into());
    for command in ["continue", "reverse-continue", "continue"] {
        go(&mut session, command);
    }
    assert_eq!(*session.reason(), returned);
    for command in ["break call mark", "reverse-continue", "set q 5", "continue"] {
        go(&mut session, command);
    }
    assert_eq!((session.reason(), fs::read_to_string(log).unwrap().as_str()), (&returned, "1"));
}

#[test]
fn a_journey_can_be_given_up_and_leaves_a_true_state() {
    let mut session = at("", "(loop (cons 1 2))");
    let end = go(&mut session, "step 9000000");
    session.execute("break fail if cycle < 0").unwrap();
    for command in ["reverse-continue", "goto 90000000"] {
        session.execute(command).unwrap();
        (0..12).for_each(|_| assert_eq!(session.run(Cycles(300_000)), Status::Running));
        session.pause();
        let there = session.machine().clone();
        assert!(*session.reason() == Reason::Paused && there.cycles().0 != end);
        go(&mut session, "goto 0");
        go(&mut session, &format!("goto {}", there.cycles()));
        assert_eq!(*session.machine(), there);
    }
}

#[test]
fn counts_follow_the_machine_both_ways() {
    let mut session = at("(defun f (x) (car x))", "(dotimes (i 5) (f nil))");
    let car = session.microcode().symbols().label("car").unwrap();
    let start = session.machine().cycles();
    go(&mut session, "continue");
    assert_eq!((session.counts().runs(car), session.counts().span()), (5, start..session.machine().cycles()));
    go(&mut session, "break car");
    go(&mut session, "reverse-continue");
    assert_eq!(session.counts().runs(car), 4);
}

#[test]
fn spills_switches_and_sleeps_are_gone_through_again_exactly() {
    let definitions = "(defun deep (n) (if (= n 0) (progn (sleep 2) 0) (1+ (deep (- n 1))))) (current-process)";
    let form = "(let ((other (process-fork 'other #'deep '(9000) :quantum 0))) (+ (deep 8000) (process-join other)))";
    let (mut session, mut seen) = (at(definitions, form), Vec::new());
    for command in ["break switch", "break slide-down", "break refill-segment"] {
        session.execute(command).unwrap();
    }
    while !matches!(session.reason(), Reason::FormReturned(_)) {
        go(&mut session, "continue");
        seen.push((session.machine().clone(), session.view().process(), session.view().frames().count()));
    }
    assert_eq!(*session.reason(), Reason::FormReturned("17000".into()));
    for name in ["main", "other"] {
        assert!(seen.iter().any(|(_, process, frames)| process.as_deref() == Some(name) && *frames > 7000), "{name}");
    }
    for (machine, ..) in seen.iter().rev().skip(1) {
        go(&mut session, "reverse-continue");
        assert_eq!(session.machine(), machine);
    }
}

#[test]
fn a_sleeping_machine_runs_on_and_one_that_wants_only_a_line_waits() {
    let mut session =
        at("(process-fork 'other (lambda () (sleep 3) (princ 'woke) (receive-mail (make-mailbox))))", "(read-line)");
    session.execute("continue").unwrap();
    assert_eq!((session.settle(), session.console()), (Status::Waiting, "#<process other>\nwoke"));
    session.type_in("line\n");
    session.settle();
    assert!(session.reason().to_string().contains("line"), "{}", session.reason());
}
