//! What processes share stays whole when two race for it, with a switch every few polls.

use crate::support::{Elis, Outcome, eval};

fn race(program: &str) -> Outcome {
    Elis::new().file("race.tao", include_str!("race.tao")).program(&format!("(load \"race\")\n{program}")).run()
}

#[test]
fn a_name_gets_one_symbol_and_a_symbol_keeps_its_properties() {
    let program = r#"
        (let* ((names (loop for i below 200 collect (format nil "n~d" i))) (own (make-oblist 'own ()))
               (made (race (lambda (who) (mapcar (lambda (name) (intern name own)) names)))))
          (print (list (equal (car made) (cadr made)) (length (oblist-symbols own)))))
        (print (distinct (joined (race (lambda (who) (loop repeat 200 collect (symbol-name (gensym)))) 1))))
        (race (lambda (who)
                (loop for i from who below 120 by 2 do (setf (get 'shared i) t) (remprop 'shared (- i 60)))))
        (print (length (symbol-plist 'shared)))"#;
    race(program).prints("(t 200)\n400\n120\n");
}

#[test]
fn a_table_loses_no_entry_as_it_grows_and_its_keys_move() {
    let program = r#"
        (dolist (test '(eq equal equalp))
          (let ((table (make-hash-table :test test)) (keys (loop for i below 300 collect (list i))))
            (print (race (lambda (who)
                           (loop for key in keys
                                 when (eql (mod (car key) 2) who)
                                   count (progn (setf (gethash key table) key)
                                                (when (eql (mod (car key) 50) 0) (gc))
                                                (when (eql (mod (car key) 3) 0) (remhash key table))
                                                (eq (gethash key table) key))))))
            (print (list (hash-table-count table) (count-if (lambda (key) (gethash key table)) keys)))))
        (let ((table (make-hash-table)) (going t))
          (print (race (lambda (who)
                         (let ((torn 0))
                           (if (eql who 0)
                               (dotimes (i 1500 (setq going nil)) (setf (gethash i table) i) (remhash (1- i) table))
                               (loop while going
                                     do (maphash (lambda (key value) (unless (eql key value) (incf torn))) table)
                                     finally (return torn))))))))"#;
    race(program).prints("(100 100)\n(200 200)\n(100 100)\n(200 200)\n(100 100)\n(200 200)\n(nil 0)\n");
}

#[test]
fn each_clause_is_added_copied_and_retracted_whole() {
    let program = r#"
        (race (lambda (who) (dotimes (i 60) (& (= *n `(+ (* 2 i) who)) (assert (job *n (*x *x)))))))
        (print (list (length (all *n (job *n *_))) (loop for i below 120 count (all t (job `i *_)))))
        (print (race (lambda (who) (loop repeat 5 sum (length (all *n (clause (job *n (`who *y)) *_) (eql *y who)))))))
        (let ((taken (joined (race (lambda (who) (all *n (retract (job *n *_))))))))
          (print (list (length taken) (distinct taken) (all *n (job *n *_)))))"#;
    race(program).prints("(120 120)\n(600 600)\n(120 120 nil)\n");
}

#[test]
fn so_is_each_of_prologs_and_its_reader_keeps_its_own_state() {
    let program = r#"
        (consult-string "add(W) :- forall(between(1, 40, I), (N is 2 * I + W, assertz(job(N, f(X, X))))).
          seen(W, N) :- findall(x, (between(1, 5, _), clause(job(_, f(W, Y)), true), Y == W), L), length(L, N).
          take(L) :- findall(N, retract(job(N, _)), L).
          sum(N) :- findall(X, job(X, _), L), length(L, N).")
        (race (lambda (who) (& (prolog-call (add `who)))))
        (print (the *n (prolog-call (sum *n))))
        (print (race (lambda (who) (the *n (prolog-call (seen `who *n))))))
        (let ((taken (joined (race (lambda (who) (the *l (prolog-call (take *l))))))))
          (print (list (length taken) (distinct taken))))
        (defun atoms (who) (loop for i below 100 collect (system:atom-named (format nil "a~d" i))))
        (print (distinct (joined (race #'atoms))))
        (defun numbers (who)
          (loop repeat 30
                count (with-input-from-string (in (if (eql who 0) "f(- 1). " "f(-1). "))
                        (integerp (svref (system:read-term in) 1)))))
        (print (race #'numbers))"#;
    race(program).prints("80\n(400 400)\n(80 80)\n100\n(0 30)\n");
}

#[test]
fn code_is_resolved_whole_and_is_never_left_out_of_date() {
    let program = r#"
        (defvar *expansions* 0)
        ;; Each expansion has a frame of another size.
        (defmacro padded (x)
          (let ((names (loop repeat (incf *expansions*) collect (gensym))))
            `(let ,(mapcar (lambda (name) (list name x)) names) (car (list ,@names)))))
        (defun fresh (x) (padded x))
        (defrelation new ((new *x *y) (= *y `(padded *x))))
        (print (race (lambda (who) (list (fresh who) (the *y (new `who *y))))))
        ;; A macro that is defined again while a function that uses it is being resolved.
        (defvar *begun* nil)
        (defmacro version () (setq *begun* t) (dotimes (i 100000 1)))
        (defun user () (version))
        (race (lambda (who) (if (eql who 0) (user) (progn (loop until *begun*) (defmacro version () 2)))) 5000)
        (print (user))"#;
    race(program).prints("((0 0) (1 1))\n2\n");
}

#[test]
fn streams_and_files_lose_nothing_and_tear_no_line() {
    let program = r#"
        (let ((out (make-string-output-stream)))
          (race (lambda (who) (dotimes (i 100) (format out "~a ~a~%" who i) (print (list who i) out))))
          (let ((lines (lines-of (get-output-stream-string out))))
            (print (list (distinct lines) (count-if (lambda (line) (eql (count #\space line) 1)) lines)))))
        (with-open-file (out "lines" :direction :output :if-exists :supersede) (dotimes (i 200) (print i out)))
        (with-open-file (in "lines")
          (let ((lines (joined (race (lambda (who) (loop for line = (read-line in nil) while line collect line))))))
            (print (list (length lines) (reduce #'+ (mapcar #'parse-integer lines))))))
        (let ((path (probe-file "lines")))
          (print (race (lambda (who)
                         (loop repeat 30 count (with-open-file (in "lines") (equal (probe-file "lines") path)))))))
        (print (length system:*open-files*))
        (print (race (lambda (who) (loop repeat 200 always (< (cycles) (cycles))))))"#;
    race(program).prints("(400 400)\n(200 19900)\n(30 30)\n1\n(t t)\n");
}

#[test]
fn a_library_arrives_once_and_whole() {
    let program = r#"
        (print (race (lambda (who) (consult-string (format nil "fact~d(here)." who)) t)))
        (print (count t (race (lambda (who) (require 'reps)))))
        (print (mapcar #'car system:*libraries*))"#;
    race(program).prints("(t t)\n1\n(\"reps\" \"prolog\" \"terms\" \"processes\")\n");
}

#[test]
fn a_module_is_loaded_once_while_others_wait_unless_its_loader_is_killed() {
    let program = r#"
        (defvar *loads* 0)
        (with-open-file (out "slow.tao" :direction :output :if-exists :supersede)
          (dolist (form '((provide 'slow) (incf *loads*) (dotimes (i 5000)) (defun ready () t))) (print form out)))
        (print (list (race (lambda (who) (require 'slow) (ready))) *loads*))
        (with-open-file (out "stuck.tao" :direction :output) (print '(when (eql (incf *loads*) 2) (loop)) out))
        (let ((first (process-fork "first" #'require '(stuck))))
          (loop until (eql *loads* 2))
          (process-kill first)
          (print (list (require 'stuck) *loads*)))"#;
    race(program).prints("((t t) 1)\n(t 3)\n");
}

#[test]
fn two_that_load_one_prolog_file_get_its_clauses_once() {
    let program = r#"
        (with-open-file (out "facts.pl" :direction :output) (dotimes (i 20) (format out "fact(~d).~%" i)))
        (race (lambda (who) (load "facts.pl")))
        (print (length (all *n (prolog-call (fact *n)))))"#;
    race(program).prints("20\n");
}

#[test]
fn random_gives_each_number_of_its_sequence_once() {
    let alone = eval(&["(loop repeat 400 sum (random 8388608))"]);
    race("(print (reduce #'+ (race (lambda (who) (loop repeat 200 sum (random 8388608))))))").prints(&alone.stdout);
}

/// Cause 1 is Ctrl-C, which here comes while another process is resolving a function.
#[test]
fn ctrl_c_lets_a_short_change_finish_but_breaks_into_an_endless_one() {
    for (before, after, printed) in [("", "", "whole"), ("(dotimes (i 20000))", "(loop)", "")] {
        let program = format!(
            "(defmacro struck () {before} (system:answer-interrupts 1) {after} (princ 'whole) nil)
             (defun work () (struck) (loop))
             (process-join (process-fork 'worker #'work))"
        );
        race(&program).stdout_is(printed).status(130);
    }
}
