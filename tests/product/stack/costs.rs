//! What spilling costs, in cycles.

use crate::support::Elis;

const TOOLS: &str = "
    (defmacro cost (form) `(let ((start (cycles))) ,form (- (cycles) start)))
    (defun depth (n) (if (zerop n) 0 (1+ (depth (1- n)))))
    (defun at (n f) (if (zerop n) (progn (gc) (cost (funcall f))) (1+ (at (1- n) f))))
    (defun words (n) (let ((frame 0)) (at n (lambda () (setq frame (system:%frame)))) frame))
    (defvar *edge* (let ((none (words 0)) (one (words 1))) (floor (- system:%stack-usual-limit none) (- one none))))
    (depth 1)";

/// The ratios that the forms work out.
fn ratios(prolog: &str, forms: &[&str]) -> Vec<f64> {
    let elis = Elis::new().file("a.tao", TOOLS).file("a.pl", prolog).args(["run", "a.pl", "a.tao"]).forms(forms);
    let outcome = elis.max_cycles(3_000_000_000).run();
    outcome.status(0).stdout.lines().map(|line| line.parse().expect(line)).collect()
}

/// How much more the form costs at the worst of these depths than at none. At `*edge*` the stack is full.
fn worst(form: &str, depths: &str) -> String {
    format!("(let ((f (lambda () {form}))) (funcall f) (/ (loop for n {depths} maximize (- (at n f) n)) (at 0 f) 1.0))")
}

#[test]
fn a_deep_call_costs_less_than_two_shallow_ones() {
    let ratio = ratios("", &["(/ (cost (depth 200000)) (cost (depth 1000)) 200.0)"])[0];
    assert!((1.0..1.7).contains(&ratio), "{ratio}");
}

#[test]
fn a_loop_across_the_boundary_does_not_thrash() {
    let forms = [
        worst("(dotimes (i 3000) (depth 8))", "from (- *edge* 20) to *edge*"),
        worst("(dotimes (i 300) (depth 100))", "from (- *edge* 100) to *edge* by 10"),
        worst("(dotimes (i 30) (depth 4000))", "from 0 to 9000 by 500"),
        worst("(prolog-call (search))", "from (- *edge* 30) to *edge* by 2"),
    ];
    let search = "search :- between(1, 5000, X), member(Y, [1, 2]), X + Y > 5001.";
    for (ratio, form) in ratios(search, &forms.each_ref().map(String::as_str)).into_iter().zip(&forms) {
        assert!(1.0 < ratio && ratio <= 1.2, "{ratio} for {form}");
    }
}

#[test]
fn backtracking_on_top_of_many_choice_points_does_not_thrash() {
    let prolog = "bit(0). bit(1).  pile(0) :- !.  pile(N) :- bit(_), M is N - 1, pile(M).
        search(N, C) :- pile(N), tao_apply(gc, [], _), tao_apply(cycles, [], S),
                        between(1, 5000, X), bit(_), X >= 5000, !, tao_apply(cycles, [], E), C is E - S.";
    let form = "(flet ((on (n) (the *c (prolog-call (search `n *c)))))
                  (on 0) (/ (loop for n from 1200 to 2400 by 7 maximize (on n)) (on 0) 1.0))";
    let ratio = ratios(prolog, &[form])[0];
    assert!((1.0..=1.2).contains(&ratio), "{ratio}");
}
