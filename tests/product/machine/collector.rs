//! The collector as programs see it: invisible however often it runs, and a full heap that is only an error.

use elis_emulator::{AddressSet, Cycles, Fast, Stop};
use elis_host::MemoryHost;

use crate::support::{Elis, Outcome, assert_prints, boot};

/// Each collection scans the whole of the system's image, and these tests ask for hundreds.
const MANY_CYCLES: u64 = 1_500_000_000;

const HOARD: &str = "(defvar *hoard* nil) (defun hoard () (setq *hoard* (cons 1 *hoard*)) (hoard))";
const FULL: &str = "the heap is full";

fn run(program: &str) -> Outcome {
    Elis::new().max_cycles(MANY_CYCLES).program(program).least_memory().run()
}

fn listen(input: &str) -> Outcome {
    Elis::new().max_cycles(MANY_CYCLES).stdin(input).least_memory().run()
}

/// The number that stands before `label` in a line from `(room)`.
fn figure(report: &str, label: &str) -> u64 {
    let (before, _) = report.split_once(label).unwrap_or_else(|| panic!("no {label:?} in {report:?}"));
    before.split_whitespace().last().expect("a number").replace(',', "").parse().expect("a number")
}

/// Asserts that the form has this value, both as usual and with a collection at every chance.
///
/// The first run also resolves the code, which would otherwise take most of the collections. The `(gc :always)` before
/// the definitions lays down the ballast, so that the code moves as well as the data.
#[track_caller]
fn assert_undisturbed(definitions: &str, form: &str, expected: &str) {
    let outcome = run(&format!(
        "(defun forced (work) (gc :always) (prog1 (funcall work) (gc :normal)))
         (forced (lambda () nil))
         {definitions}
         (defun work () {form})
         (print (work)) (room) (print (forced #'work)) (room)"
    ));
    let lines: Vec<&str> = outcome.status(0).stdout.lines().collect();
    let [usual, before, forced, after] = lines[..] else { panic!("four lines: {lines:?}") };
    assert_eq!([usual, forced], [expected; 2]);
    let collections = figure(after, " collection") - figure(before, " collection");
    assert!(collections > 10, "only {collections} collections were forced");
}

#[test]
fn lists_are_undisturbed() {
    assert_undisturbed(
        "(defun upto (n) (if (zerop n) nil (cons (list n) (upto (1- n)))))",
        "(let ((x (upto 3)))
           (list (append x (reverse x) x) (mapcar #'car x) (apply #'list 'a 'b x) (eq (car x) (car x))))",
        "(((3) (2) (1) (1) (2) (3) (3) (2) (1)) (3 2 1) (a b (3) (2) (1)) t)",
    );
}

#[test]
fn closures_and_parameters_are_undisturbed() {
    assert_undisturbed(
        "(defun collector (first &optional (second (list first)) &rest more)
           (let ((seen (list first)) (also (list second)) (kept more))
             (lambda (x &key (wrap (list x))) (setq seen (cons wrap seen) also (cons x also)) (list seen also kept))))",
        "(let ((f (collector 'a)) (g (collector 'b (list 'c) (list 'd) (list 'e))))
           (funcall f 1)
           (list (funcall g 2 :wrap (list 'w)) (funcall f 3)))",
        "((((w) b) (2 (c)) ((d) (e))) (((3) (1) a) (3 1 (a)) nil))",
    );
}

#[test]
fn bindings_exits_and_values_are_undisturbed() {
    assert_undisturbed(
        "(defvar *place* nil)
         (defun leave (tag) (let ((*place* (list 'inner *place*))) (throw tag (values (list 1) *place*))))",
        "(let ((*place* (list 'outer)) (tag (list 'tag)) (log nil))
           (list (multiple-value-list (catch tag (unwind-protect (leave tag) (setq log (list 'clean *place*)))))
                 (block found (mapcar (lambda (x) (return-from found (list x x))) (list (list 2))))
                 (handler-case (car (car (list 5))) (type-error () (list 'caught *place*)))
                 log))",
        "(((1) (inner (outer))) ((2) (2)) (caught (outer)) (clean (outer)))",
    );
}

#[test]
fn strings_vectors_and_symbols_are_undisturbed() {
    assert_undisturbed(
        "",
        r#"(let ((v (vector (list 1) (format nil "~a-~s" 'a '(b)) (make-symbol "made") nil)))
             (setf (svref v 3) (list (svref v 0) (read-from-string "(x \"y\" #(z))")))
             v)"#,
        r#"#((1) "a-(b)" #:made ((1) (x "y" #(z))))"#,
    );
}

const APPEND: &str = "(defrelation app ((app () *y *y)) ((app (*h . *t) *y (*h . *z)) (app *t *y *z)))";

#[test]
fn backtracking_is_undisturbed() {
    assert_undisturbed(
        &format!("{APPEND} (defrelation pick ((pick *x *l (*a *b)) (app *a (*x . *b) *l)))"),
        "(all (*x *rest) (pick *x (a b c) *rest))",
        "((a (nil (b c))) (b ((a) (c))) (c ((a b) nil)))",
    );
}

#[test]
fn hinges_cuts_and_marks_are_undisturbed() {
    assert_undisturbed(
        &format!(
            "{APPEND} (defrelation head ((head *l *x) (app *_ (*x . *_) *l) !))
                      (defrelation tail ((tail *r . *r)))"
        ),
        "(& (app *a *b (1 2)) (consp *a) (! (head *a 9) (head *b *c)) (~ (= *c 1)) (tail *t *a *b)
            (= *d `(list *c *a)) (catch 'out (& (= *e 7) (throw 'out t))) (varp *e) (list *t *d))",
        "(((1) (2)) (2 (1)))",
    );
}

#[test]
fn copies_of_unbound_variables_are_undisturbed() {
    assert_undisturbed(
        APPEND,
        "(mapcar (lambda (s) (list (varp (car s)) (eq (car s) (svref (cadr s) 0)) (eq (car s) (caddr s)) (cdddr s)))
                 (all (*u #(*u) *v . *a) (app *a *_ (1 2))))",
        "((t t nil nil) (t t nil (1)) (t t nil (1 2)))",
    );
}

#[test]
fn reading_resolving_and_printing_are_undisturbed() {
    let program = "(gc :always) (defun f (x) `(,x \"s\")) (assert (p (*x))) (print (the *y (p *y) (= *y (`(f 1)))))";
    run(program).prints("((1 \"s\"))\n");
}

#[test]
fn gc_refuses_an_unknown_mode() {
    run("(gc :often)").fails_with(&["gc", ":often", ":always or :normal"]);
}

#[test]
fn deep_data_survives_a_collection_at_the_stacks_limit() {
    assert_prints(
        "(defun nest (n x) (if (zerop n) x (nest (1- n) (vector (list x n)))))
         (defun depth (x n) (if (symbolp x) (list x n) (depth (car (svref x 0)) (1+ n))))
         (defun dive () (handler-case (1+ (dive)) (storage-condition () (gc) 0)))
         (let ((deep (nest 40000 'core))) (dive) (print (depth deep 0)))",
        "(core 40000)\n",
    );
}

#[test]
fn garbage_of_every_kind_is_reclaimed() {
    let outcome = run("(defun churn () (dotimes (i 3000) (make-array 200) (make-string 200) (gensym) (lambda () i)))
                       (churn) (room) (room) (churn) (room)");
    let used: Vec<u64> = outcome.status(0).stdout.lines().map(|line| figure(line, " cells in use")).collect();
    assert!(used[2] <= used[1] + 20, "{used:?}");
}

#[test]
fn a_deterministic_relation_outlasts_the_heap() {
    assert_prints(
        "(defrelation down ((down 0 done) !) ((down *n *r) (= *m `(1- *n)) (= (*s) (*r)) (down *m *s)))
         (print (the *r (down 400000 *r)))",
        "done\n",
    );
}

#[test]
fn a_program_can_keep_320k_cells_and_go_on_working() {
    run("(defvar *kept* nil)
         (dotimes (i 327680) (setq *kept* (cons i *kept*)))
         (dotimes (i 100000) (list i i i))
         (print (list (length *kept*) (car *kept*)))")
    .prints("(327680 327679)\n");
}

#[test]
fn a_larger_memory_holds_more() {
    let program = "(let ((v (make-array 1500000 :initial-element 'x))) (gc) (print (svref v 1499999)))";
    run(program).fails_with(&[FULL, "--memory"]);
    run("(make-array 8000000)").fails_with(&[FULL, "--memory"]);
    Elis::new().program(program).args(["--memory", "1M"]).run().prints("x\n");
}

#[test]
fn room_counts_the_largest_memory() {
    let program = "(defvar *big* (list (make-array 8380000) (make-array 8380000))) (room)";
    let outcome = Elis::new().max_cycles(MANY_CYCLES).program(program).run();
    let [used, free] = [" cells in use", " free"].map(|label| figure(&outcome.status(0).stdout, label));
    let (table, reserves) = ((16 << 20) / 32, 12 << 10);
    assert!(used > 8 << 20, "{used}");
    assert_eq!(used + free, (16 << 20) - table - reserves - 1);
}

#[test]
fn a_full_heap_can_be_caught_and_emptied_again_and_again() {
    let round = "(print (handler-case (hoard) (storage-condition () 'full))) (setq *hoard* nil)";
    run(&format!("{HOARD} {}", round.repeat(4))).prints(&"full\n".repeat(4));
}

#[test]
fn the_freeing_form_runs_after_the_grace_is_used_up() {
    let outcome = listen(&format!("{HOARD} {} (setf *hoard* nil) (length (make-list 100000))", "(hoard) ".repeat(32)));
    assert_eq!(outcome.stderr.lines().filter(|line| line.contains(FULL)).count(), 32, "{}", outcome.stderr);
    outcome.stdout_is("*hoard*\nhoard\nnil\n100000\n").status(1);
}

#[test]
fn cleanup_forms_cannot_use_up_the_reserve() {
    let nest = "(defun nest (n) (unwind-protect (when (> n 0) (nest (1- n))) (hoard)))";
    let outcome = listen(&format!("{HOARD} {nest} (nest 30) (setq *hoard* nil) (list 1 2)"));
    outcome.stdout_is("*hoard*\nhoard\nnest\nnil\n(1 2)\n").stderr_has(&[FULL]).status(1);
}

#[test]
fn a_runaway_relation_is_refused_and_leaves_nothing_behind() {
    run("(defrelation grow ((grow *x) (grow (a b c d . *x))))
         (print (handler-case (grow nil) (storage-condition () 'full)))
         (print (length (make-list 320000)))")
    .prints("full\n320000\n");
}

#[test]
fn collecting_is_a_small_part_of_a_program_that_conses_all_the_time() {
    let program = "(defun copy (x) (if (atom x) x (cons (copy (car x)) (copy (cdr x)))))
                   (dotimes (i 50000) (copy '((a b c) (d (e f) g) (h i j k l m n))))";
    let (mut machine, microcode) = boot();
    let mut host = MemoryHost::new().with_arguments(["eval", program]);
    let label = |name| microcode.symbols().label(name).expect("a label");
    let (start, end) = (label("collect-garbage"), label("renew-rations"));
    let (stops, mut engine) = (AddressSet::from_iter([start, end]), Fast::new());
    let mut moments = Vec::new();
    while machine.run_until(&mut engine, &mut host, Cycles(MANY_CYCLES), &stops) == Stop::Breakpoint {
        moments.push(machine.cycles().0);
    }
    assert_eq!(machine.exit_status(), Some(0));
    let collecting: u64 = moments.as_chunks().0.iter().map(|[start, end]| end - start).sum();
    assert!(moments.len() >= 4, "at least two collections");
    assert!(collecting * 20 < machine.cycles().0, "{collecting} of {:?}", machine.cycles());
}
