//! The default memory is the largest, and the heap uses as much of it as the live data needs.

use crate::support::Elis;

fn numbers(elis: Elis, program: &str) -> Vec<u64> {
    let outcome = elis.max_cycles(1_500_000_000).program(program).run();
    outcome.status(0).stdout.lines().map(|line| line.parse().expect("a number")).collect()
}

#[test]
fn a_small_program_runs_as_it_does_in_the_least_memory() {
    let program = "(dotimes (i 400000) (list i i i)) (print system:%collections) (print (cycles))";
    let [least, most] = [Elis::new().least_memory(), Elis::new()].map(|elis| numbers(elis, program));
    assert_eq!(least[0], most[0]);
    assert!(least[1].abs_diff(most[1]) < 1000, "{least:?} {most:?}");
}

#[test]
fn the_heap_follows_the_live_data_up_and_down() {
    let show = "(gc) (print system:%heap-target)";
    let program = format!("{show} (defvar *big* (make-array 2000000)) {show} (setq *big* nil) {show}");
    let [before, during, after] = numbers(Elis::new(), &program)[..] else { panic!("three numbers") };
    assert!(before < 512 << 10 && (2_000_000..2_500_000).contains(&during), "{before} {during}");
    assert_eq!(after, before);
}

#[test]
fn growing_costs_about_the_same_for_each_cell() {
    let cycles = |cells| numbers(Elis::new(), &format!("(make-list {cells}) (print (cycles))"))[0];
    let (few, many) = (cycles(500_000), cycles(5_000_000));
    assert!(many < 14 * few, "{few} {many}");
}

#[test]
fn the_largest_memory_fills_with_no_advice_to_enlarge_it_and_can_be_emptied() {
    let typed =
        "(defvar *all* nil) (loop (push (make-array 8000000) *all*)) (setq *all* nil) (length (make-list 600000))";
    let outcome = Elis::new().stdin(typed).max_cycles(2_000_000_000).run();
    outcome.stdout_is("*all*\nnil\n600000\n").stderr_has(&["the heap is full", "the largest"]);
    assert!(!outcome.stderr.contains("--memory"), "{}", outcome.stderr);
}

#[test]
fn data_works_at_addresses_that_read_as_negative() {
    let program = "(defvar *ballast* (list (make-array 8300000) (make-array 8300000)))
        (defvar *table* (make-hash-table :test 'eq)) (defvar *keys* (loop for i below 50 collect (list i)))
        (dolist (key *keys*) (setf (gethash key *table*) (car key)))
        (defmacro twice (x) `(* 2 ,x)) (defun f (x) (twice x)) (f 1) (defmacro twice (x) `(* 3 ,x))
        (defrelation app ((app () *y *y)) ((app (*h . *t) *y (*h . *z)) (app *t *y *z)))
        (consult-string \"p(X, Y) :- L = [A, B], msort(L, S), msort([B, A], T), S == T, X is Y + 1.\")
        (print (list (loop for key in *keys* sum (gethash key *table*)) (f 2) (all *x (app *x *_ (1 2)))
                     (and (prolog-call (p 2 1)) 2) (< (system:%heap-used) 0)))";
    Elis::new().program(program).max_cycles(2_000_000_000).run().prints("(1225 6 (nil (1) (1 2)) 2 t)\n");
}

#[test]
fn a_prolog_file_of_twenty_thousand_clauses_needs_no_option() {
    let clauses: String = (0..20_000).map(|n| format!("edge({n}, f({n}, a)) :- true.\n")).collect();
    let elis = Elis::new().file("a.pl", clauses + "?- edge(19999, X).\n").args(["run", "a.pl"]);
    elis.max_cycles(3_000_000_000).run().prints("X = f(19999,a)\n");
}

#[test]
fn a_text_too_long_to_hash_whole_is_still_found_in_either_form() {
    let program = "(dolist (size '(65534 65535 65536 65537 200000))
          (let* ((text (make-string size :initial-element #\\a)) (table (make-hash-table :test 'equal)))
            (setf (char text 65533) #\\b (gethash text table) 1)
            (print (gethash (make-array size :element-type 'character :displaced-to text) table))))";
    assert_eq!(numbers(Elis::new(), program), [1; 5]);
}
