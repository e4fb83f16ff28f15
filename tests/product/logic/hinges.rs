//! Relations, hinges and marks, as `docs/tao/logic.md` describes them.

use crate::support::{Elis, assert_values, eval};

const RELATIONS: &str = "(progn
    (defrelation in ((in *x (*x . *_))) ((in *x (*_ . *rest)) (in *x *rest)))
    (defrelation join ((join () *l *l)) ((join (*h . *t) *l (*h . *r)) (join *t *l *r)))
    t)";

/// Like `assert_values`, with the relations `in` and `join` defined.
#[track_caller]
fn assert_answers(cases: &[(&str, &str)]) {
    assert_values(&[&[(RELATIONS, "t")], cases].concat());
}

fn cycles(forms: &[&str]) -> u64 {
    let (outcome, stats) = Elis::new().args(["run", "-e", RELATIONS]).forms(forms).run_with_stats();
    outcome.status(0);
    stats["cycles"].as_u64().expect("a count of cycles")
}

#[test]
fn a_hinge_gives_its_last_goals_instance_or_value() {
    assert_answers(&[
        ("(list (&) (!) (& !) (& 1 2) (& nil 2) (! nil 3))", "(t nil t 2 nil 3)"),
        ("(in *_ (p q))", "(in p (p q))"),
        ("(& (in *n (1 2 3)) (> *n 2) (* *n *n))", "9"),
        ("(! (in z (p q)) (join *a (q) (p q)))", "(join (p) (q) (p q))"),
        ("(list (~ (in z (p))) (~ (in p (p))))", "(t nil)"),
        ("(all (*a . *b) (join *a *b (1 2)))", "((nil 1 2) ((1) 2) ((1 2)))"),
        ("(the *x (in *x (nil 1)))", "nil"),
    ]);
}

#[test]
fn a_hinge_is_not_entered_again_but_its_bindings_stay() {
    assert_answers(&[
        ("(all (*a *b) (in *a (1 2)) (& (in *b (x y))))", "((1 x) (2 x))"),
        ("(& (! (= *a 1) (= *a 2)) (= *a 2))", "nil"),
        ("(& (! (& (= *a 1) nil) (= *a 2)) *a)", "2"),
        ("(& (~ (~ (= *a 1))) (all t (= *a 2)) (the t (= *a 3)) (varp *a))", "t"),
    ]);
}

#[test]
fn lisp_forms_and_marks_undo_what_they_bind() {
    assert_answers(&[
        ("(& (= *seen `(progn (& (= *a 1)) *a)) (list *seen *a))", "(1 *a)"),
        ("(& (list (in *a (1)) *a))", "((in 1 (1)) *a)"),
        ("(& '(`(& (= *a 1) *a) `*a))", "(1 *a)"),
        ("(& (catch 'out (& (in *a (1 2)) (throw 'out t))) (varp *a))", "t"),
        ("(& (list (block out (& (in *a (1 2)) (return-from out *a))) *a))", "(1 *a)"),
        ("(& (progn (ignore-errors (& (= *a 1) (car *a))) (varp *a)))", "t"),
    ]);
}

#[test]
fn a_variable_only_inside_alternatives_is_local_to_each() {
    assert_answers(&[
        ("(defrelation apart ((apart) (! (= *v 1)) (! (= *v 2))))", "apart"),
        ("(defrelation joined ((joined) (! (= *v 1)) (! (= *v 2)) (= *v *_)))", "joined"),
        ("(list (apart) (joined))", "((apart) nil)"),
        ("(& (mapcar (lambda (k) (list (! (= *own `k)) (& (= *one `k) t))) '(1 2)))", "(((= 1 1) t) ((= 2 2) nil))"),
        ("(defun nest (n) (& (= *v `n) (if (zerop n) '(end) (list *v (nest (1- n)) *v))))", "nest"),
        ("(nest 2)", "(2 (1 (end) 1) 2)"),
    ]);
}

#[test]
fn unification_goes_through_lists_and_vectors() {
    assert_answers(&[
        ("(the (*a *b) (= #(1 (*a . *b)) #(*a (*_ 2))))", "(1 (2))"),
        ("(list (& (= #(1) #(1 2))) (& (= #(1) (1))) (& (= \"a\" a)) (& (= \"a\" \"a\") t))", "(nil nil nil t)"),
        ("(& (= *v #(*a)) (= *a b) *v)", "#(b)"),
        ("(let ((data (list 1 2))) (& (= *p (*x . `data)) (= *x 0) (eq (cdr *p) data)))", "t"),
        ("(& (= *p (a *x)) (list (groundp *p) (& (= *x b) (groundp *p))))", "(nil (a b))"),
        ("(& (= (*c *d) `(the (*x *x))) (= *c 1) (list *d *x))", "(1 *x)"),
    ]);
}

#[test]
fn marks_are_evaluated_from_the_left_and_splice() {
    assert_answers(&[
        ("(let ((n 0)) (the (`(incf n) (`@(list (incf n)) `(incf n)) . `(incf n))))", "(1 (2 3) . 4)"),
        ("(the #(a `@(list 1 2) `(+ 1 2)))", "#(a 1 2 3)"),
        ("(all *x (in `@(list *x '(p q))))", "(p q)"),
        ("(defrelation twice ((twice (`@(list *x *x) . *end) *x *end)))", "twice"),
        ("(list (the *l (twice *l a (z))) (twice (a b) a ()))", "((a a z) nil)"),
    ]);
}

#[test]
fn heads_differ_in_arity_and_may_be_dotted() {
    assert_answers(&[
        ("(defrelation r ((r)) ((r one)) ((r many *a . *more) (= *more (*a . *_))))", "r"),
        ("(list (r) (r *x) (r *x 1) (r *x 1 *y 2))", "((r) (r one) nil (r many 1 1 2))"),
        ("(& (= *arguments (one)) (r . *arguments))", "(r one)"),
    ]);
}

#[test]
fn a_cut_reaches_its_clause_or_its_form() {
    assert_answers(&[
        ("(defrelation pair ((pair *a *b) (in *a (1 2)) ! (in *b (x y))) ((pair no no)))", "pair"),
        ("(all (*n *a *b) (in *n (i j)) (pair *a *b))", "((i 1 x) (i 1 y) (j 1 x) (j 1 y))"),
        ("(all *a (in *a (1 2)) !)", "(1)"),
        ("(all *a (in *a (1 2)) (& !) (call !))", "(1 2)"),
    ]);
}

#[test]
fn a_goal_uses_what_its_name_is_when_it_runs() {
    assert_answers(&[
        ("(defun ask () (all *x (thing *x)))", "ask"),
        ("(defun thing (x) t)", "thing"),
        ("(ask)", "(*x)"),
        ("(defmacro thing (x) `(in ,x (1 2)))", "thing"),
        ("(ask)", "(1 2)"),
        ("(defrelation thing ((thing 3)))", "thing"),
        ("(ask)", "(3)"),
        ("(let () (assert (count 1)) (assert (new 2)) (all (*a *b) (count *a) (new *b)))", "((1 2))"),
        ("(let () (defun newer (x) (list x)) (& (= *a 1) (newer *a)))", "(1)"),
        ("(defun same () (& (= a b)))", "same"),
        ("(list (same) (assert (= a b)))", "(nil t)"),
        ("(same)", "(= a b)"),
    ]);
}

#[test]
fn a_closure_that_is_resolved_again_keeps_its_variables() {
    assert_answers(&[
        ("(defun wrap (x) x)", "wrap"),
        ("(defun change (f) (eval '(defmacro wrap (x) (list 'list x))) (funcall f))", "change"),
        ("(& (= *a 1) (progn (change (lambda () (wrap (& (! (= *own 2)) (= *b (*a)))))) *b))", "(1)"),
    ]);
}

#[test]
fn a_running_goal_sees_the_clauses_that_it_was_called_with() {
    assert_answers(&[
        ("(defrelation k ((k 1)) ((k 2)) ((k 3)) ((k 4)))", "k"),
        ("(all *x (k *x) (! (retract (k 3)) (retract (k 4)) t) (assert (k (*x))))", "(1 2 3 4)"),
        ("(asserta (k 0))", "t"),
        ("(all *x (k *x))", "(0 1 2 (1) (2) (3) (4))"),
        ("(all *x (retract (k *x)) (all t (retract (k *_))))", "(0)"),
        ("(list (k *_) (assert (k 5)) (all *x (k *x)))", "(nil t (5))"),
    ]);
}

#[test]
fn assert_keeps_variables_apart_from_symbols_and_from_each_other() {
    assert_answers(&[
        ("(& (= *symbol `'*x) (= *pair (*_ *_)) (assert (odd *symbol *pair *pair *x)))", "t"),
        ("(the (*s *b `(varp *s)) (odd *s (1 2) *b 3))", "(*x (1 2) nil)"),
        ("(the `(symbolp *s) (clause (odd *s . *_) ()))", "t"),
    ]);
}

#[test]
fn goals_held_as_data_can_be_run() {
    assert_answers(&[
        ("(all *x (in *name (in)) (*name *x (1 2)))", "(1 2)"),
        ("(all *x (in *x (1 2 3)) (call (oddp *x)) (call (~ (= *x 1))))", "(3)"),
        ("(defrelation next ((next *n *m) (in *m (`(1+ *n) `(+ *n 2)))))", "next"),
        ("(all *m (clause (next 5 *m) (*goal)) (call *goal))", "(6 7)"),
    ]);
}

#[test]
fn a_first_argument_that_cannot_match_leaves_no_choice_point() {
    assert_answers(&[
        (
            "(defrelation walk
               ((walk (a . *r)) (walk *r)) ((walk (\"b\" . *r)) (walk *r)) ((walk (#(c *_) . *r)) (walk *r))
               ((walk (#(d *_) . *_))) ((walk (\"e\" . *_))) ((walk (f . *_))) ((walk ())))",
            "walk",
        ),
        ("(let (l) (dotimes (i 5000) (setq l (list* 'a \"b\" #(c 1) l))) (& (walk `l) t))", "t"),
    ]);
}

#[test]
fn a_clause_may_have_a_large_frame() {
    assert_answers(&[
        ("(& (= *row `(all *_ (in *_ `(make-list 300)))) (assert (wide *row *row)))", "t"),
        ("(reduce #'+ (the *copy (wide `(make-list 300 :initial-element 2) *copy)))", "600"),
    ]);
}

#[test]
fn endless_choices_fill_the_stack_and_the_machine_goes_on() {
    assert_answers(&[
        ("(defrelation deep ((deep) (deep)) ((deep)))", "deep"),
        ("(& (in *x (1 2)) (handler-case (deep) (storage-condition () t)) (= *x 2))", "(= 2 2)"),
    ]);
}

#[test]
fn a_collection_at_every_chance_changes_no_answer() {
    const ANSWERS: &str = "((#(1 (a b)) (a . *_)) (#(2 (a b)) (a . *_2)))";
    assert_answers(&[
        ("(defrelation box ((box #(*x (a `@(list *y))) *x *y . *_)))", "box"),
        ("(defun ask () (all (*v *p) (in *x (1 2)) (call (box *v *x b c)) (clause (in a *p) ())))", "ask"),
        ("(ask)", ANSWERS),
        ("(let () (gc :always) (prog1 (ask) (gc :normal)))", ANSWERS),
    ]);
}

#[test]
fn bad_logic_is_an_error_that_names_the_cause() {
    for (form, fragments) in [
        ("(! (nowhere 1) t)", ["nowhere", "undefined"]),
        ("(list *x)", ["*x", "outside"]),
        ("(& (call *goal))", ["*goal", "not a goal"]),
        ("(& (in 1 . 2))", ["(in 1 . 2)", "not a goal"]),
        ("(& (in . `(make-list 257)))", ["in", "256 arguments"]),
        ("(eval `(in ,@(make-list 257)))", ["in", "256 arguments"]),
        ("(& (clause *head *_))", ["*head", "not a head"]),
        ("(defrelation r ((s 1)))", ["(s 1)", "relation r"]),
        ("(defrelation r (r 1))", ["defrelation", "not a head"]),
        ("(assert (& 1))", ["&", "name for a relation"]),
        ("(~ a b)", ["(~ a b)", "too many"]),
        ("(& (= *r `(all *_ (in *_ `(make-list 1100)))) (assert (w *r)) (w *_))", ["1023", "variables"]),
    ] {
        eval(&[RELATIONS, form]).fails_with(&fragments);
    }
}

#[test]
fn an_inference_of_naive_reverse_takes_at_most_101_cycles() {
    const REVERSE: &str = "(defrelation rev ((rev () ())) ((rev (*h . *t) *r) (rev *t *s) (join *s (*h) *r)))";
    const INFERENCES: u64 = 496;
    let rounds =
        |n: u64| cycles(&[REVERSE, &format!("(let ((l (make-list 30))) (dotimes (i {n}) (& (rev `l *_) t)))")]);
    let each = (rounds(30) - rounds(10)) / (20 * INFERENCES);
    assert!((1..=101).contains(&each), "{each} cycles");
}
