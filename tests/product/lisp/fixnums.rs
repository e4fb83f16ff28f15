//! Arithmetic on 24-bit integers. The values are Common Lisp's.

use crate::support::caught::assert_errors;
use crate::support::{assert_prints, assert_values};

#[test]
fn division_rounds_four_ways() {
    assert_values(&[
        (
            "(mapcar (lambda (a b) (multiple-value-list (floor a b))) '(7 -7 7 -7 -6) '(2 2 -2 -2 2))",
            "((3 1) (-4 1) (-4 -1) (3 -1) (-3 0))",
        ),
        (
            "(mapcar (lambda (a b) (multiple-value-list (ceiling a b))) '(7 -7 7 -7 6) '(2 2 -2 -2 2))",
            "((4 -1) (-3 -1) (-3 1) (4 1) (3 0))",
        ),
        (
            "(mapcar (lambda (a b) (multiple-value-list (truncate a b))) '(7 -7 7 -7) '(2 2 -2 -2))",
            "((3 1) (-3 -1) (-3 1) (3 -1))",
        ),
        (
            "(mapcar (lambda (a b) (multiple-value-list (round a b))) '(5 7 -5 8 -8) '(2 2 2 3 -5))",
            "((2 1) (4 -1) (-2 -1) (3 -1) (2 2))",
        ),
        ("(mod -7 2)", "1"),
        ("(mod 7 -2)", "-1"),
        ("(rem -7 2)", "-1"),
        ("(mod -6 3)", "0"),
        ("(floor 5)", "5"),
        ("(/ 12 2 -3)", "-2"),
        ("(/ -1)", "-1"),
        ("(list (gcd) (gcd -12 18) (gcd 0 -5) (lcm) (lcm 4 -6) (lcm 0 3))", "(0 6 5 1 12 0)"),
    ]);
}

#[test]
fn the_ends_of_the_range_are_exact() {
    assert_values(&[
        ("(* -4096 2048)", "-8388608"),
        ("(* 2048 -4096)", "-8388608"),
        ("(* 8388607 -1)", "-8388607"),
        ("(* -8388608 1)", "-8388608"),
        ("(* 0 -8388608)", "0"),
        ("(* 4095 2048)", "8386560"),
        ("(truncate -8388608 1)", "-8388608"),
        ("(truncate -8388608 -8388608)", "1"),
        ("(rem -8388608 -1)", "0"),
        ("(mod -8388608 8388607)", "8388606"),
        ("(- -1 8388607)", "-8388608"),
        ("(1- -8388607)", "-8388608"),
        ("(1+ 8388606)", "8388607"),
        ("(round 8388607 -8388608)", "-1"),
        ("(round 1 -8388608)", "0"),
        ("(gcd -8388608 6)", "2"),
        ("(expt -2 23)", "-8388608"),
        ("(expt 0 0)", "1"),
        ("(expt -1 8388607)", "-1"),
        ("(expt -1 -3)", "-1"),
        ("(expt 3 14)", "4782969"),
        ("(expt 2896 2)", "8386816"),
        ("(mapcar #'isqrt '(0 1 2 3 4 8 9 8386815 8386816 8388607))", "(0 1 1 1 2 2 3 2895 2896 2896)"),
        ("(ash -1 23)", "-8388608"),
        ("(ash 1 22)", "4194304"),
        ("(ash -5 -1)", "-3"),
        ("(ash -5 -100)", "-1"),
        ("(ash 0 100)", "0"),
        ("(ash 5 -8388608)", "0"),
    ]);
}

#[test]
fn integers_are_bits() {
    assert_values(&[
        ("(logand)", "-1"),
        ("(logand 12 10)", "8"),
        ("(logior 1 2 4)", "7"),
        ("(logxor -1 5)", "-6"),
        ("(lognot 0)", "-1"),
        ("(logtest 1 2)", "nil"),
        ("(logbitp 99 -1)", "t"),
        ("(logbitp 1 5)", "nil"),
        ("(mapcar #'logcount '(0 7 -1 -8388608))", "(0 3 0 23)"),
        ("(mapcar #'integer-length '(0 255 256 -256 -257))", "(0 8 9 8 9)"),
    ]);
}

#[test]
fn numbers_compare() {
    assert_values(&[
        ("(/= 1 2 1)", "nil"),
        ("(/= 1 2 3)", "t"),
        ("(/= 1)", "t"),
        ("(/= 2 2)", "nil"),
        ("(max 1 3 2)", "3"),
        ("(min 4)", "4"),
        ("(apply #'min '(3 -1 2))", "-1"),
        ("(abs -3)", "3"),
        ("(signum -9)", "-1"),
        ("(signum 0)", "0"),
        ("(plusp 0)", "nil"),
        ("(minusp -1)", "t"),
        ("(evenp -2)", "t"),
        ("(oddp -3)", "t"),
        ("(integerp 'a)", "nil"),
        (
            "(let (seen) (dotimes (i 200) (pushnew (random 5) seen)) (list (random 1) (sort seen #'<)))",
            "(0 (0 1 2 3 4))",
        ),
    ]);
}

#[test]
fn errors_name_the_function_and_the_value() {
    assert_errors(&[
        ("(+ 'a 1)", "+: a is not a number"),
        ("(mod 1 0)", "mod: division by zero"),
        ("(/ 1 0)", "/: division by zero"),
        ("(logand 'a 1)", "logand: a is not an integer"),
        ("(max 1 'a)", "max: a is not a number"),
        ("(random 0)", "random: 0 is not a positive integer"),
    ]);
}

/// Where the microcode changes course: at zero, where a factor outgrows 12 bits, and at the ends of the range.
const EDGES: [i64; 19] = [
    -8388608, -8388607, -4097, -4096, -2897, -2048, -24, -2, -1, 0, 1, 2, 23, 2048, 2896, 4095, 4096, 4194304, 8388607,
];

/// Asserts that the operator gives the exact result for each two edges, or an error where there is none.
#[track_caller]
fn assert_exact(operator: &str, exact: fn(i64, i64) -> Option<i64>) {
    let edges = EDGES.map(|edge| edge.to_string()).join(" ");
    let program = format!(
        "(dolist (a '({edges})) (dolist (b '({edges}))
           (print (list a b (handler-case ({operator} a b) (arithmetic-error () 'refused))))))"
    );
    let line = |a, b| match exact(a, b) {
        Some(result) => format!("({a} {b} {result})\n"),
        None => format!("({a} {b} refused)\n"),
    };
    assert_prints(&program, &EDGES.iter().flat_map(|&a| EDGES.map(|b| line(a, b))).collect::<String>());
}

#[test]
fn a_result_is_exact_or_refused() {
    assert_exact("plus", i64::checked_add);
    assert_exact("difference", i64::checked_sub);
    assert_exact("times", i64::checked_mul);
    assert_exact("quotient", i64::checked_div);
    assert_exact("remainder", i64::checked_rem);
    assert_exact("mod", |a, b| Some((a.checked_rem(b)? + b) % b));
    assert_exact("rem", i64::checked_rem);
    assert_exact("truncate", i64::checked_div);
    assert_exact("floor", |a, b| Some((a - (a.checked_rem(b)? + b) % b) / b));
    assert_exact("max", |a, b| Some(a.max(b)));
}

/// A variable that holds a natural fixnum takes a short way, if the other operand is a variable or a constant.
#[test]
fn variables_and_constants_are_added_and_compared_like_any_operands() {
    let program = "
(defvar *numbers* '(-8388608 -1 0 1 7 8388607 8388608 -1.5 7.0 15/2))
(dolist (operator '(+ - < > <= >= =))
  (dolist (b *numbers*)
    (let ((all (eval `(lambda (a b)
                        (list (,operator (car (list a)) b) (,operator a b) (,operator a ,b) (,operator a (car (list b)))
                              (funcall ',operator a b))))))
      (dolist (a *numbers*)
        (let ((results (funcall all a b)))
          (unless (equal (cdr results) (butlast results)) (print (list operator a b results))))))))";
    assert_prints(program, "");
}

#[test]
fn a_division_that_is_resolved_in_line_gives_both_values() {
    assert_values(&[
        ("(defun halves (a b) (floor a b))", "halves"),
        ("(defun both (a b) (append (multiple-value-list (halves a b)) (multiple-value-list (truncate a b))))", "both"),
        (
            "(list (both 7 2) (both -7 2) (both 7 -2) (both 7.5 2))",
            "((3 1 3 1) (-4 1 -3 -1) (-4 -1 -3 1) (3 1.5 3 1.5))",
        ),
        ("(both (expt 2 64) 7)", "(2635249153387078802 2 2635249153387078802 2)"),
        ("(both (- (expt 2 32)) 7)", "(-613566757 3 -613566756 -4)"),
        ("(handler-case (halves 1 0) (error (e) (princ-to-string e)))", r#""floor: division by zero, of 1""#),
    ]);
}
