//! Integers of any size and ratios, against `num-bigint` and `num-rational`.

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::Ratio;

use crate::support::caught::assert_errors;
use crate::support::{Elis, assert_values, load};

const DIGIT_BITS: u32 = 32;

fn power(bits: u32) -> BigInt {
    BigInt::from(1) << bits
}

/// Zero, the limits of a fixnum, of a word's datum and of one and two digits, with their neighbours and opposites.
fn edges() -> Vec<BigInt> {
    let near = [0, 23, 24, 32, 64].into_iter().flat_map(|bits| [-1, 0, 1].map(|step| power(bits) + step));
    near.flat_map(|n| [-&n, n]).collect()
}

/// Half of the digits are those that make carries run and guesses of a quotient fail.
fn random_integer(rng: &mut Rng, most_digits: usize) -> BigInt {
    let hard = [0, 1, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFE, 0xFFFF_FFFF];
    let magnitude = (0..rng.usize(1..=most_digits)).fold(BigInt::ZERO, |n, _| {
        (n << DIGIT_BITS) + if rng.bool() { hard[rng.usize(..hard.len())] } else { rng.u32(..) }
    });
    if rng.bool() { -magnitude } else { magnitude }
}

fn integer_pairs() -> Vec<(BigInt, BigInt)> {
    let (edges, mut rng) = (edges(), Rng::with_seed(1982));
    let mut pairs: Vec<_> = edges.iter().flat_map(|a| edges.iter().map(|b| (a.clone(), b.clone()))).collect();
    pairs.extend((0..300).map(|_| (random_integer(&mut rng, 7), random_integer(&mut rng, 4))));
    pairs
}

fn truth(holds: bool) -> &'static str {
    if holds { "t" } else { "nil" }
}

/// Asserts that the forms, with `a` and `b` bound to each pair, give these values. Each value must also be `eql` to
/// its text read back, which a result that is not in its one form fails.
#[track_caller]
fn assert_agree<T: ToString>(forms: &str, pairs: &[(T, T)], expected: impl Fn(&T, &T) -> String) {
    let mut program = format!(
        "(defun try (a b wanted)
           (let ((got (list {forms}))) (unless (equal got wanted) (print (list a b got wanted)))))"
    );
    for (a, b) in pairs {
        program += &format!("(try {} {} '({}))\n", a.to_string(), b.to_string(), expected(a, b));
    }
    load(&(program + "(print 'done)")).prints("done\n");
}

#[test]
fn sums_products_and_order_are_exact() {
    let forms = "(+ a b) (- a b) (* a b) (1+ a) (1- a) (< a b) (> a b) (<= a b) (>= a b) (= a b) (eql a b) (zerop a)";
    assert_agree(forms, &integer_pairs(), |a, b| {
        let order = [a < b, a > b, a <= b, a >= b, a == b, a == b, *a == BigInt::ZERO].map(truth).join(" ");
        format!("{} {} {} {} {} {order}", a + b, a - b, a * b, a + 1, a - 1)
    });
}

#[test]
fn division_is_exact() {
    let mut pairs = integer_pairs();
    pairs.retain(|(_, b)| *b != BigInt::ZERO);
    // Long division must add the divisor back for the first two, and cannot divide to guess a digit of the third.
    pairs.push((power(95) + 3, power(93) + 1));
    pairs.push((power(127) - power(95), power(95) + 1));
    pairs.push((power(127) + power(64) - power(33), power(95) + power(32) - 1));
    assert_agree("(quotient a b) (remainder a b) (floor a b) (mod a b) (ceiling a b)", &pairs, |a, b| {
        format!("{} {} {} {} {}", a / b, a % b, a.div_floor(b), a.mod_floor(b), Integer::div_ceil(a, b))
    });
}

#[test]
fn bits_are_those_of_twos_complement() {
    assert_agree("(logand a b) (logior a b) (logxor a b) (integer-length a) (oddp a)", &integer_pairs(), |a, b| {
        format!("{} {} {} {} {}", a & b, a | b, a ^ b, a.clone().max(!a).bits(), truth(a.is_odd()))
    });
    let mut rng = Rng::with_seed(3);
    let numbers = edges().into_iter().chain((0..20).map(|_| random_integer(&mut rng, 5)));
    let shifts: Vec<_> = numbers.flat_map(|n| [0, 1, 24, 31, 32, 33, 200].map(|by| (n.clone(), by.into()))).collect();
    assert_agree("(ash a b) (ash a (- b)) (logbitp b a) (logcount a) (isqrt (abs a))", &shifts, |a, b| {
        let (by, ones) = (u64::try_from(b).expect("a small count"), a.clone().max(!a).magnitude().count_ones());
        format!("{} {} {} {ones} {}", a << by, a >> by, truth(a.bit(by)), a.magnitude().sqrt())
    });
}

#[test]
fn ratios_are_exact_and_in_lowest_terms() {
    let mut rng = Rng::with_seed(4);
    let mut ratio = || Ratio::new(random_integer(&mut rng, 2) | power(1), random_integer(&mut rng, 2) | power(2));
    let pairs: Vec<_> = (0..80).map(|_| (ratio(), ratio())).collect();
    let forms = "(+ a b) (- a b) (* a b) (/ a b) (- a a) (< a b) (floor a b) (rem a b) (expt a -3)";
    assert_agree(forms, &pairs, |a, b| {
        let (order, whole) = (truth(a < b), (a / b).floor());
        format!("{} {} {} {} 0 {order} {whole} {} {}", a + b, a - b, a * b, a / b, a % b, a.pow(-3))
    });
}

#[test]
fn integers_print_and_read_in_any_radix() {
    let mut rng = Rng::with_seed(5);
    let numbers = edges().into_iter().chain((0..75).map(|_| random_integer(&mut rng, 6)));
    let pairs: Vec<_> = numbers.zip((2..=36).cycle().map(BigInt::from)).collect();
    let forms = r#"(format nil "~vr" b a) (read-from-string (format nil "~a~dr~vr" '|#| b b a))
                   (parse-integer (format nil "~vr" b a) :radix b) (prin1-to-string a)"#;
    assert_agree(forms, &pairs, |a, b| {
        format!("\"{}\" {a} {a} \"{a}\"", a.to_str_radix(u32::try_from(b).expect("a radix")).to_uppercase())
    });
}

#[test]
fn long_products_are_exact() {
    let mut rng = Rng::with_seed(6);
    let mut pairs: Vec<_> = (0..20).map(|_| (random_integer(&mut rng, 130), random_integer(&mut rng, 90))).collect();
    let near = [23, 24, 25, 49].into_iter().flat_map(|digits| [-1, 1].map(|by| power(digits * DIGIT_BITS) + by));
    pairs.extend(near.flat_map(|n: BigInt| [(n.clone(), -&n), (power(24 * DIGIT_BITS) - 1, n)]));
    assert_agree("(* a b)", &pairs, |a, b| (a * b).to_string());
}

#[test]
fn long_integers_print_and_read_in_any_radix() {
    let mut rng = Rng::with_seed(7);
    let mut cases = Vec::new();
    for radix in [2, 7, 10, 10, 12, 16, 36] {
        let round = BigInt::from(radix).pow(rng.u32(1500..4000));
        cases.extend([random_integer(&mut rng, 700), &round - 1, &round + 1, -round].map(|n| (n, radix)));
    }
    let (mut program, mut expected) = (String::new(), String::new());
    for (n, radix) in cases {
        let digits = n.to_str_radix(radix).to_uppercase();
        program += &format!("(let ((n #{radix}r{digits})) (format t \"~{radix}r ~x~%\" n n))\n");
        expected += &format!("{digits} {n:X}\n");
    }
    Elis::new().program(&program).max_cycles(1_000_000_000).run().prints(&expected);
    assert_values(&[("(subseq (format nil \"~@:d\" (- (expt 10 400) 2)) 527)", "\"999,998\"")]);
}

/// By the methods of school, ten times the digits would cost a hundred times the cycles.
#[test]
fn a_long_integer_is_made_printed_and_read_in_less_than_square_time() {
    let cost = |program: String, expected: String| {
        let (outcome, stats) = Elis::new().program(&program).max_cycles(1_100_000_000).run_with_stats();
        outcome.prints(&expected);
        stats["cycles"].as_u64().unwrap()
    };
    let [short, long] = [10_000, 100_000].map(|exponent| {
        let n = BigInt::from(7).pow(exponent);
        let printing = cost(format!("(print (expt 7 {exponent}))"), format!("{n}\n"));
        [printing, cost(format!("(print (rem {n} 1000003))"), format!("{}\n", &n % 1_000_003))]
    });
    assert!(long[0] < 45 * short[0] && long[1] < 45 * short[1], "{short:?} and {long:?}");
}

#[test]
fn numbers_are_the_same_by_kind_and_value() {
    assert_values(&[
        ("'(10000000000. -6/4 #x-10/C 8/4 0/5)", "(10000000000 -3/2 -4/3 2 0)"),
        ("(list (eql 1/2 (/ 2 4)) (eql 1/2 1/3) (eql 1/3 2/3) (eql 1/2 'a))", "(t nil nil nil)"),
        ("(list (member 1/2 '(a 1/3 1/2)) (member 9999999 '(1)))", "((1/2) nil)"),
        ("(list (assoc 9999999 '(nil (1 . a) (9999999 . b))) (assoc 1/2 '((1))))", "((9999999 . b) nil)"),
        ("(list (& (= 1/99999999 1/99999999) t) (& (= 99999999 99999998) t))", "(t nil)"),
        (
            "(list (round 5/2) (round -7/2) (gcd (expt 6 30) (expt 10 20)) (expt -12 33))",
            "(2 -4 1048576 -410186270246002225336426103593500672)",
        ),
        ("(< (expt 2 60) (random (expt 2 100)) (expt 2 100))", "t"),
        ("(list (ash -5 (- (expt 2 40))) (ash 0 (expt 2 40)) (expt -1 (expt 3 40)))", "(-1 0 -1)"),
        ("(let ((start (get-internal-run-time))) (expt 7 999) (< start (get-internal-run-time)))", "t"),
    ]);
}

#[test]
fn what_cannot_be_done_is_refused_quickly() {
    assert_errors(&[
        ("(expt 10 1000000)", "expt: the result is too large"),
        ("(expt 3/2 (expt 10 30))", "expt: the result is too large"),
        ("(ash 1 8000000)", "ash: the result is too large"),
        ("(ash 1 (expt 2 70))", "ash: the result is too large"),
        ("(let ((n (ash 1 1048575))) (+ n n))", "+: the result is too large"),
        ("(let ((n (ash 1 600000))) (* n n))", "*: the result is too large"),
        ("(quotient (expt 2 70) 0)", "quotient: division by zero"),
        ("(car (ash 1 1000000))", "#<integer of 1,000,001 bits>"),
        ("(expt 0 -1)", "expt: division by zero"),
        ("(logand 1/2 1)", "logand: 1/2 is not an integer"),
        ("(+ (expt 2 70) 'a)", "+: a is not a number"),
        ("(read-from-string \"1/0\")", "1/0 divides by zero"),
    ]);
}

#[test]
fn operands_may_move_at_every_allocation() {
    let program = "(defun try (a b)
                     (list (+ a b) (* a b) (* 5 a) (quotient a b) (rem a b) (rem a 4294967295) (ash a -9)
                           (let ((long (1- (ash a 600)))) (* long (- b long)))))
                   (let* ((a (expt -7 71)) (b (expt 5 30)) (calm (try a b)))
                     (gc :always)
                     (let ((moved (try (+ a 0) (+ b 0)))) (gc :normal) (print (equal calm moved))))";
    Elis::new().program(program).run().prints("t\n");
}
