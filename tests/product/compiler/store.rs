//! A full control store.

use crate::support::Elis;

/// Each of these functions takes some 800 words, so a dozen fill the store.
const LARGE: &str = "
    (defun define-large (n)
      (let ((name (intern (format nil \"large-~d\" n))))
        (eval `(defun ,name (x then) ,@(make-list 90 :initial-element `(setq x (+ x ,n))) (cons (funcall then) x)))
        name))
    (defun nothing () nil)
    (defun sum-of (name) (cdr (funcall name 0 #'nothing)))
    (defun quick-p (name) (let ((start (cycles))) (sum-of name) (< (- (cycles) start) 1000)))";

#[test]
fn cold_code_gives_way_but_not_while_a_stack_waits_for_it() {
    let program = format!(
        "{LARGE}
         (defun deeply (n then) (if (zerop n) (funcall then) (car (list (deeply (1- n) then)))))
         (defun crowd () (loop for n from 10 to 25 always (= (sum-of (compile (define-large n))) (* 90 n))))
         (dolist (n '(1 2 3 4)) (compile (define-large n)))
         (defvar *gate* (make-semaphore))
         (p-sem *gate*)
         (defvar *other* (process-fork 'other (lambda () (large-1 0 (lambda () (p-sem *gate*) 'waited)))))
         (process-allow-schedule)
         (print (large-2 0 (lambda () (deeply 20000 (lambda () (large-3 0 #'crowd))))))
         (v-sem *gate*)
         (print (process-join *other*))
         (print (list (> system:*evictions* 0) (sum-of 'large-4) (quick-p 'large-4)))"
    );
    let elis = Elis::new().program(&program).max_cycles(1_000_000_000);
    elis.run().prints("((t . 270) . 180)\n(waited . 90)\n(t 360 t)\n");
}

#[test]
fn what_is_hot_now_takes_the_place_of_what_was() {
    let program = format!(
        "{LARGE}
         (print (loop for n from 1 to 18
                      for name = (define-large n)
                      always (and (loop repeat 500 always (= (sum-of name) (* 90 n))) (quick-p name))))
         (print (> system:*evictions* 0))"
    );
    Elis::new().program(&program).arg("--compile").max_cycles(1_000_000_000).run().prints("t\nt\n");
}
