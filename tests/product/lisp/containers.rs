//! Arrays, hash tables and structures, and the sequence functions on them.

use crate::support::caught::assert_errors;
use crate::support::{Elis, assert_values, load};

/// Forms, each followed by `=>` and what Common Lisp prints for it, or the type of its error.
const CASES: &str = include_str!("containers.cases");

/// What the cases use. `fp` makes a vector with a fill pointer, and `fs` such a string.
const PRELUDE: &str = r#"
(defun fp (l n) (make-array (length l) :initial-contents l :fill-pointer n :adjustable t))
(defun fs (l n) (make-array (length l) :initial-contents l :fill-pointer n :element-type 'character :adjustable t))
(defmacro mv (form) `(multiple-value-list ,form))
(defun pairs (h) (let (r) (maphash (lambda (k v) (push (cons k v) r)) h) (reverse r)))
(defun collect () (gc))
(defstruct pt (x 0) y)
(defstruct (pt3 (:include pt (x 9))) (z 3 :read-only t))
(defstruct (bo (:conc-name nil) (:constructor boa (a &optional b &rest c &aux (d (list a))))
               (:predicate is-bo) (:copier nil))
  a (b 5) c d (e 'e))
(defstruct (li (:type list) :named) a (b 2))
(defstruct (li2 (:type list) :named (:include li) (:initial-offset 1)) c)
(defstruct (ve (:type vector)) a)
(defstruct (pr (:print-function (lambda (p s d) (format s "<~a>" (pr-a p))))) a)
(defstruct (pr2 (:include pr)))
(defun try (form)
  (format t "~a~%" (handler-case (prin1-to-string (eval form))
                     (type-error () "type-error") (program-error () "program-error") (error () "error"))))
"#;

#[test]
fn corner_cases_agree_with_common_lisp() {
    let cases: Vec<_> = CASES.split("\n\n").map(|case| case.split_once("\n=> ").expect("a form and a value")).collect();
    let tries: String = cases.iter().map(|(form, _)| format!("(try '{form})\n")).collect();
    let outcome = Elis::new().file("cases.lisp", format!("{PRELUDE}{tries}")).args(["run", "cases.lisp"]).run();
    let mut printed = outcome.status(0).stdout.lines();
    for (form, expected) in cases {
        assert_eq!(printed.next(), Some(expected.trim_end()), "{form}");
    }
}

#[test]
fn errors_name_the_function_and_the_value() {
    assert_errors(&[
        ("(aref #2A((1)) 0 3)", "aref: the index 3 is out of range for #2A((1))"),
        ("(setf (aref #2A((1)) 2 0) 1)", "aref: the index 2 is out of range"),
        ("(setf (aref #2A((1)) 0 nil) 1)", "aref: the index nil is out of range"),
        ("(setf (aref #(1) 0 0) 1)", "aref: #(1) is not an array of two dimensions"),
        ("(setf (aref (vector 1) 1) 1)", "aref: the index 1 is out of range"),
        ("(setf (aref 5 0) 1)", "aref: 5 is not an array"),
        ("(setf (aref (copy-seq #*1) 0) 3)", "aref: 3 is not a bit"),
        ("(let ((a (make-array 1 :adjustable t))) (adjust-array a 1 :displaced-to a))", "displaced to itself"),
        ("(gethash 1 2)", "gethash: 2 is not a hash table"),
        ("(progn (defstruct ship mass) (ship-mass 1))", "ship-mass: 1 is not a structure of the type ship"),
        ("(defstruct stream a)", "that type is built in"),
        ("(progn (defstruct link next) (let ((l (make-link))) (car (setf (link-next l) l))))", "car: #S(link :next"),
    ]);
}

#[test]
fn a_structure_with_other_slots_refuses_the_old_instances() {
    assert_values(&[
        ("(defstruct ship mass)", "ship"),
        ("(defun weigh (s) (ignore-errors (return-from weigh (ship-mass s))) 'refused)", "weigh"),
        ("(weigh (setq old (make-ship :mass 1)))", "1"),
        ("(progn (defstruct ship mass) (weigh old))", "1"),
        ("(defstruct ship crew name mass)", "ship"),
        ("(list (weigh old) (weigh (make-ship :mass 2)) old)", "(refused 2 #S(ship :mass 1))"),
    ]);
}

#[test]
fn tables_find_keys_that_move_at_every_allocation() {
    load(
        r#"(defun sums (keys)
             (mapcar (lambda (test)
                       (let ((h (make-hash-table :test test)) (sum 0))
                         (dolist (key keys) (setf (gethash key h) 1))
                         (remhash (car keys) h)
                         (dolist (key keys (list sum (hash-table-count h))) (incf sum (gethash key h 0)))))
                     '(eq equal)))
           (defun fresh-keys ()
             (list (list 1) (vector 1) (list (vector 2)) (copy-seq "a") (gensym) (expt 9 20) 1.5 2/3 7 (list 2)))
           (sums (fresh-keys))
           (print (progn (gc :always) (prog1 (sums (fresh-keys)) (gc :normal))))"#,
    )
    .prints("((9 9) (9 9))\n");
}

/// Ten times the data costs 13.7 times as much at n log n, and 100 times at n squared.
#[test]
fn sorting_and_tables_grow_no_faster_than_n_log_n() {
    let outcome = load(
        "(defun scrambled (n) (let ((x 1)) (loop repeat n collect (setq x (mod (+ (* x 75) 74) 65537)))))
         (defun cost (job keys) (gc) (let ((start (cycles))) (funcall job keys) (- (cycles) start)))
         (defun churn (test)
           (lambda (keys)
             (let ((h (make-hash-table :test test)))
               (dolist (key keys) (setf (gethash key h) key))
               (dolist (key keys) (gethash key h))
               (dolist (key keys) (remhash key h)))))
         (defun growth (job key)
           (cost job (mapcar key (scrambled 9)))
           (print (round (cost job (mapcar key (scrambled 5000))) (cost job (mapcar key (scrambled 500))))))
         (growth (lambda (keys) (sort keys #'<)) #'identity)
         (growth #'remove-duplicates #'identity)
         (growth (churn 'eql) (lambda (n) (* n 64)))
         (growth (churn 'eq) #'list)
         (growth (churn 'equal) #'princ-to-string)
         (growth (churn 'equal) (lambda (n) (multiple-value-list (floor n 256))))",
    );
    let ratios: Vec<u32> = outcome.status(0).stdout.lines().map(|line| line.parse().expect("a ratio")).collect();
    assert!(ratios.len() == 6 && ratios.iter().all(|ratio| (8..=15).contains(ratio)), "{ratios:?}");
}
