//! Who runs when, and how processes wait for each other.

use crate::support::{Elis, assert_prints, assert_values, eval, load};

const TOOLS: &str = "(progn (defvar *seen* nil)
    (defun see (x) (without-interrupts (push x *seen*)) x)
    (defun seen () (prog1 (reverse *seen*) (setq *seen* nil)))
    (defun spin (ticks) (let ((end (+ (cycles) (* ticks 111111)))) (loop while (< (cycles) end))))
    (defmacro fork (name &body body) `(process-fork ',name (lambda () ,@body) nil))
    t)";

#[track_caller]
fn assert_runs(cases: &[(&str, &str)]) {
    assert_values(&[&[(TOOLS, "t")], cases].concat());
}

#[test]
fn join_gives_the_values_or_how_it_ended() {
    assert_runs(&[
        ("(mapcar #'process-join (list (process-fork \"sum\" #'+ '(1 2)) (process-fork 'b 'list '(1))))", "(3 (1))"),
        ("(multiple-value-list (process-join (fork a (values 1 2))))", "(1 2)"),
        ("(let ((p (fork a (loop)))) (process-kill p) (multiple-value-list (process-join p)))", "(nil :killed)"),
        ("(process-join (fork a (process-kill (current-process)) 1))", "nil"),
        ("(let ((p (fork a 1))) (list (process-state p) (process-join p) (process-state p)))", "(:ready 1 :done)"),
        (
            "(list (all-processes) (make-mailbox :name 'in) (make-semaphore))",
            "((#<process \"main\">) #<mailbox in> #<semaphore 1>)",
        ),
    ]);
}

#[test]
fn a_process_has_its_own_bindings_and_its_parents_output() {
    assert_runs(&[
        ("(defvar *x* 'global)", "*x*"),
        ("(let ((*x* 'bound)) (process-join (fork a *x*)))", "global"),
        ("(let ((*x* 'bound)) (process-join (process-fork 'a #'eval '(*x*) :shared-variables '(*x*))))", "bound"),
        ("(with-output-to-string (*standard-output*) (process-join (fork a (princ 'hello))))", "\"hello\""),
        ("(process-join (fork a (read-line nil nil 'none)))", "none"),
        ("(catch 'out (process-join (fork a (handler-case (throw 'out 1) (control-error () 'apart)))))", "apart"),
        ("(defun dive (n) (let ((*x* n)) (if (zerop n) (spin 12) (dive (1- n))) *x*))", "dive"),
        (
            "(list (mapcar #'process-join (list (fork a (dive 9000)) (fork b (dive 20000)))) *x*)",
            "((9000 20000) global)",
        ),
    ]);
}

#[test]
fn equals_take_turns_by_their_quanta_and_the_higher_priority_comes_first() {
    assert_runs(&[
        ("(defun turns (name) (dotimes (i 3) (see name) (process-allow-schedule)))", "turns"),
        ("(progn (mapc #'process-join (list (fork a (turns 'a)) (fork b (turns 'b)))) (seen))", "(a b a b a b)"),
        ("(defun busy (name) (spin 20) (see name))", "busy"),
        (
            "(let ((low (process-fork 'low #'busy '(low) :priority 1)))
               (process-fork 'high #'busy '(high) :priority 3) (busy 'main) (process-join low) (seen))",
            "(high main low)",
        ),
        ("(let ((p (fork a (busy 'a)))) (set-priority 5 p) (see 'main) (seen))", "(a main)"),
        (
            "(progn (process-fork 'a #'see '(a) :priority 0) (loop until *seen* do (process-allow-schedule)) (seen))",
            "(a)",
        ),
        ("(defun counter (n ticks) (process-fork 'c (lambda () (loop (incf (car n)))) nil :quantum ticks))", "counter"),
        (
            "(let* ((a (list 0)) (b (list 0)) (both (list (counter a 4) (counter b 14))))
               (sleep 4) (mapc #'process-kill both) (round (car b) (car a)))",
            "3",
        ),
        (
            "(let ((p (fork a (see 'a)))) (without-interrupts (spin 20) (see 'main)) (process-join p) (seen))",
            "(main a)",
        ),
    ]);
}

#[test]
fn semaphores_are_taken_in_turn_and_freed_however_the_holder_ends() {
    assert_runs(&[
        ("(defvar *s* (make-semaphore))", "*s*"),
        ("(defun enter (name) (process-fork name (lambda () (critical-section *s* (see name))) nil))", "enter"),
        ("(let ((all (mapcar #'enter '(a b c)))) (p-sem *s*) (sleep 0.02) (v-sem *s*) (p-sem *s*) (seen))", "(a b c)"),
        ("(list (p-sem-with-timeout 2 *s*) (v-sem *s*) (p-sem-with-timeout 2 *s*) (v-sem *s*))", "(nil t t t)"),
        ("(multiple-value-list (critical-section *s* (values 1 2)))", "(1 2)"),
        ("(list (catch 'out (critical-section *s* (throw 'out 1))) (critical-section *s* 2))", "(1 2)"),
        (
            "(let ((p (fork a (unwind-protect (progn (p-sem *s*) (sleep 100)) (see 'cleanup)))))
               (process-allow-schedule) (enter 'b) (process-allow-schedule) (process-kill p) (p-sem *s*) (seen))",
            "(b)",
        ),
    ]);
}

#[test]
fn mail_is_kept_in_order_and_is_not_lost_with_its_receiver() {
    assert_runs(&[
        ("(defvar *m* (make-mailbox))", "*m*"),
        ("(list (send-mail *m* 1) (send-mail *m* nil) (receive-mail *m*) (receive-mail *m*))", "(1 nil 1 nil)"),
        ("(progn (fork a (sleep 0.1) (send-mail *m* 'late)) (receive-mail-with-timeout 2 *m*))", "nil"),
        ("(receive-mail-with-timeout 100000 *m*)", "late"),
        (
            "(let ((a (fork a (receive-mail *m*))) (b (fork b (receive-mail *m*))))
               (process-allow-schedule) (send-mail *m* 'one) (process-kill a) (process-join b))",
            "one",
        ),
        (
            "(progn (dolist (n '(3 1 2)) (process-fork n (lambda (n) (sleep 0 (* 2 n)) (see n)) (list n)))
                    (sleep 1/5) (seen))",
            "(1 2 3)",
        ),
    ]);
}

#[test]
fn an_interrupt_waits_for_its_process_unless_it_is_for_now() {
    assert_runs(&[
        ("(defvar *m* (make-mailbox))", "*m*"),
        (
            "(let ((p (fork a (see (receive-mail *m*)))))
               (process-allow-schedule) (process-interrupt p #'see '(later) nil) (process-allow-schedule) (see 'main)
               (process-interrupt p (lambda () (see (current-process))) nil t) (process-allow-schedule)
               (send-mail *m* 'mail) (process-join p) (list (seen) (process-interrupt p #'see '(never) t)))",
            "((main later #<process a> mail) nil)",
        ),
        (
            "(let ((p (fork a (catch 'out (loop)))))
               (spin 8) (process-interrupt p (lambda () (throw 'out 7))) (process-join p))",
            "7",
        ),
    ]);
}

#[test]
fn an_error_is_reported_with_the_name_and_ends_only_that_process() {
    let outcome = load(
        "(defun f (x) (unwind-protect (car x) (print 'cleanup))) (defun g () (1+ (g)))
         (print (multiple-value-list (process-join (process-fork \"worker\" #'f '(5)))))
         (print (process-join (process-fork 'diver #'g nil)))",
    );
    outcome.status(0).stdout_is("cleanup\n(nil #<type-error \"car: 5 is not a list\">)\nnil\n");
    outcome
        .stderr_has(&["error: in process worker: car: 5 is not a list (in f)", "in process diver: the stack is full"]);
}

#[test]
fn a_deadlock_says_who_waits_for_what() {
    let program = "(let ((s (make-semaphore :name 'fork)) (m (make-mailbox :name 'orders)))
        (process-fork 'cook (lambda () (p-sem s) (receive-mail m)) nil)
        (process-join (process-fork 'guest #'p-sem (list s))))";
    load(program).fails_with(&["deadlock: main waits for guest to end; cook waits for mail in #<mailbox orders>; \
         guest waits for #<semaphore fork>, which cook holds"]);
    assert_values(&[("(handler-case (receive-mail (make-mailbox)) (error () 'caught))", "caught")]);
}

#[test]
fn bad_arguments_are_refused_before_anything_starts() {
    for (form, fragment) in [
        ("(process-fork 'a 5 nil)", "5 is not a function"),
        ("(process-fork 'a #'list 5)", "5 is not a list of arguments"),
        ("(process-fork 'a #'list nil :priority 'high)", "high is not a priority"),
        ("(process-fork 'a #'list nil :quantum -1)", "-1 is not a count of ticks"),
        ("(process-join 5)", "process-join: 5 is not a process"),
        ("(send-mail (make-semaphore) 1)", "is not a mailbox"),
        ("(critical-section 5)", "5 is not a semaphore"),
        ("(sleep -1)", "sleep: -1 is not a non-negative number"),
        ("(process-kill (current-process))", "the main process cannot be killed"),
    ] {
        eval(&[form]).fails_with(&[fragment]);
    }
}

#[test]
fn a_thousand_processes_pass_messages_at_a_steady_cost_on_both_engines() {
    let ring = |laps: u32, engine: &str| {
        let program = format!(
            "(let* ((first (make-mailbox)) (last first))
               (dotimes (i 1000)
                 (process-fork i (lambda (in out) (loop (send-mail out (1+ (receive-mail in)))))
                               (list last (setq last (make-mailbox)))))
               (flet ((lap (n) (send-mail first n) (receive-mail last)))
                 (let ((n (lap 0)) (start (cycles)))
                   (dotimes (i {laps}) (setq n (lap n)))
                   (format t \"~d ~d\" n (- (cycles) start)))))"
        );
        let outcome = Elis::new().program(&program).args(["--engine", engine]).run();
        let (count, cycles) = outcome.status(0).stdout.split_once(' ').unwrap();
        assert_eq!(count, (1000 * (laps + 1)).to_string());
        cycles.parse::<f64>().unwrap()
    };
    assert!((9.0..11.0).contains(&(ring(40, "fast") / ring(4, "fast"))));
    assert_eq!(ring(1, "fast"), ring(1, "step"));
}

#[test]
fn once_the_others_have_ended_a_program_pays_nothing() {
    assert_prints(
        "(defun cost () (let ((start (cycles))) (dotimes (i 20000)) (- (cycles) start)))
         (cost)
         (let ((before (cost))) (process-join (process-fork 'a #'cost nil)) (print (< (abs (- (cost) before)) 100)))",
        "t\n",
    );
}

#[test]
fn a_saved_image_starts_with_the_main_process_alone() {
    let elis = Elis::new();
    let program = "(progn (defvar *s* (make-semaphore)) (defvar *x* 'global)
        (defvar *p* (process-fork 'holder (lambda () (p-sem *s*) (loop)) nil))
        (process-join (process-fork 'saver (lambda () (let ((*x* 'bound)) (save-image \"a.image\"))) nil)))";
    elis.run_with(&["-e", program]).prints("t\n");
    let form = "(list (all-processes) (process-state *p*) (p-sem *s*) (process-join (process-fork 'a #'eval '(*x*))))";
    elis.run_with(&["--image", "a.image", "-e", form]).prints("((#<process \"main\">) :killed t global)\n");
}
