//! Stepping through a program's source, on walks that are made at random.

use elis_debugger::{Reason, Session};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{at, go, runner};

/// Calls in and out of tail position, closures, exits, several values, a collection, cuts and backtracking.
const PROGRAM: &str = "
    (defun upto (n) (if (= n 0) nil (cons n (upto (1- n)))))
    (defun sum (l total) (cond ((null l) total) (t (sum (cdr l) (+ total (car l))))))
    (defun scaled (l k) (let* ((twice (* k 2)) (f (lambda (x) (* x twice)))) (mapcar f l)))
    (defun first-big (l) (dolist (x l) (when (> x 3) (return x))))
    (defun thrown (x) (catch 'up (list (unwind-protect (throw 'up x) (car (list x))))))
    (defrelation in ((in *x (*x . *_))) ((in *x (*_ . *l)) (in *x *l)))
    (defrelation big ((big *l *x) (in *x *l) (> *x 1) ! (~ (= *x 9))))
    (defun work (n)
      (let ((l (upto n)))
        (gc)
        (list (sum (scaled l 3) 0) (first-big (reverse l)) (thrown n) (floor n 2) (all *x (in *x `l))
              (& (big (1 2 3) *y) `*y))))";
const STRIDES: [&str; 4] = ["form", "form 3", "over", "out"];

fn working() -> Session {
    at(PROGRAM, "(work 5)")
}

fn is_over(session: &Session) -> bool {
    matches!(session.reason(), Reason::FormReturned(_) | Reason::Exited(_))
}

#[test]
fn each_reverse_step_undoes_its_forward_one() {
    let check = |(cycles, forms, strides): (u64, u64, Vec<&str>)| {
        let mut session = working();
        go(&mut session, &format!("form {forms}"));
        go(&mut session, &format!("step {cycles}"));
        let mut stops = Vec::new();
        for stride in strides {
            if is_over(&session) {
                break;
            }
            let before = (session.machine().clone(), session.stop_report(), session.execute("locals"));
            prop_assert!(go(&mut session, stride) > before.0.cycles().0);
            stops.push((stride, before));
        }
        for (stride, before) in stops.into_iter().rev() {
            go(&mut session, &format!("reverse-{stride}"));
            prop_assert!(*session.machine() == before.0, "reverse-{} missed {}", stride, before.1);
            prop_assert_eq!((session.stop_report(), session.execute("locals")), (before.1, before.2));
        }
        Ok(())
    };
    runner(12).run(&(0..40u64, 0..90u64, vec(select(&STRIDES), 8)), check).unwrap();
}

/// With a frame chosen, a reverse step has to search.
fn search(session: &mut Session, command: &str) -> u64 {
    session.execute("frame").unwrap();
    go(session, command)
}

#[test]
fn the_forms_are_the_same_backwards() {
    let mut session = working();
    let mut starts = Vec::new();
    while !is_over(&session) {
        starts.push(session.machine().cycles().0);
        go(&mut session, "form");
    }
    assert!(starts.len() > 100, "{}", starts.len());
    let mut left = starts.len();
    for count in (1..).map(|count| count * count) {
        let cycle = search(&mut session, &format!("reverse-form {count}"));
        left = left.saturating_sub(count);
        assert_eq!(cycle, starts[left]);
        if left == 0 {
            break;
        }
    }
}

#[test]
fn reverse_over_passes_whole_forms_and_reverse_out_finds_the_call() {
    let mut session = working();
    let starts = |session: &mut Session, command: &str| {
        search(session, command);
        session.reason().to_string().replace("starting ", "")
    };
    go(&mut session, "break call thrown");
    go(&mut session, "continue");
    go(&mut session, "delete");
    assert_eq!(starts(&mut session, "reverse-out"), "(thrown n)");
    assert_eq!(starts(&mut session, "reverse-over"), "(first-big (reverse l))");
    assert_eq!(starts(&mut session, "reverse-over"), "(sum (scaled l 3) 0)");
    for (name, call) in [("sum", "(sum (cdr l) (+ total (car l)))"), ("in", "(in *x *l)")] {
        go(&mut session, &format!("break call {name}"));
        (0..3).for_each(|_| _ = go(&mut session, "continue"));
        go(&mut session, "delete");
        go(&mut session, "form");
        assert_eq!(starts(&mut session, "reverse-out"), call);
    }
}

#[test]
fn over_shows_what_eval_gives_and_eval_changes_nothing() {
    let check = |forms: u64| {
        let mut session = at(PROGRAM, "(sum (scaled (upto 4) 3) (length (upto 3)))");
        go(&mut session, &format!("form {forms}"));
        let (before, form) = (session.machine().clone(), session.view().form().unwrap());
        let console = session.console().to_owned();
        let value = session.execute(&format!("eval {form}")).unwrap();
        session.execute("eval (progn (defun sum () (setq *radix* 2)) (gc) (print 1))").unwrap();
        prop_assert!(*session.machine() == before && session.console() == console);
        go(&mut session, "over");
        let told = session.account().remove(0);
        prop_assert!(form.starts_with("(lambda") || told.ends_with(&format!(" {value}")), "{}: {}", value, told);
        Ok(())
    };
    runner(12).run(&(0..70u64), check).unwrap();
}

#[test]
fn any_cycle_can_be_looked_at_and_stepped_from() {
    let check = |(forms, cycles, command): (u64, u64, &str)| {
        let mut session = working();
        go(&mut session, &format!("form {forms}"));
        let cycle = go(&mut session, &format!("step {cycles}"));
        let before = session.machine().clone();
        let value = session.execute("eval (sum (upto 3) 0)");
        prop_assert_eq!(value.ok(), session.view().phase().is_none().then(|| "6".into()));
        ["backtrace", "locals", "up", "frame 0"].iter().for_each(|command| _ = session.execute(command));
        prop_assert!(*session.machine() == before);
        if session.execute(command).is_ok() {
            session.settle();
            prop_assert_eq!(session.machine().cycles().0 < cycle, command.starts_with("reverse"));
            prop_assert!(!matches!(session.reason(), Reason::Exited(_) | Reason::Start), "{}", command);
        }
        Ok(())
    };
    runner(16).run(&(1..100u64, 1..60u64, select(&["over", "out", "reverse-over", "reverse-out"])), check).unwrap();
}
