//! Floats, against the host's: arithmetic and text bit for bit, and the elementary functions to within two places.

use fastrand::Rng;

use crate::support::{Elis, assert_values, eval};

/// The tests pass floats as their three words, so that only the tests of text rely on the reader and the printer.
const PRELUDE: &str = "
(defun from-words (top middle low)
  (let ((x (system:%block system:%tag-float 3 low)))
    (system:%set-word x 1 top) (system:%set-word x 2 middle) x))
(defun operand (x) (if (consp x) (apply #'from-words x) x))
(defun show (x)
  (if (floatp x) (format t \"~d ~d ~d~%\" (system:%word x 1) (system:%word x 2) (system:%word x 3)) (print x)))
(defun try (function cases)
  (dolist (operands cases)
    (show (handler-case (apply function (mapcar #'operand operands)) (arithmetic-error () 'error)))))
";

fn words(x: f64) -> String {
    let bits = x.to_bits();
    format!("{} {} {}", bits.cast_signed() >> 40, (bits >> 22) & 0x3_FFFF, bits & 0x3F_FFFF)
}

fn from_words(line: &str) -> Option<f64> {
    let words: Vec<i64> = line.split(' ').map(|word| word.parse().ok()).collect::<Option<_>>()?;
    Some(f64::from_bits((words[0] << 40 | words[1] << 22 | words[2]).cast_unsigned()))
}

/// What the function gives for each list of operands, a line for each.
fn apply(function: &str, cases: &[String]) -> Vec<String> {
    let program = format!("{PRELUDE}(try {function} '(({})))", cases.join(")\n("));
    let outcome = Elis::new().program(&program).max_cycles(2_000_000_000).run();
    let lines: Vec<String> = outcome.status(0).stdout.lines().map(String::from).collect();
    assert_eq!(lines.len(), cases.len(), "the results of {function}");
    lines
}

/// Asserts that each result is within so many places of the expected one, or an error where that is not finite.
fn assert_near(function: &str, places: u64, cases: impl IntoIterator<Item = (String, f64)>) {
    let (operands, expected): (Vec<String>, Vec<f64>) = cases.into_iter().unzip();
    for ((line, operands), expected) in apply(function, &operands).iter().zip(&operands).zip(expected) {
        let found = from_words(line);
        let agrees = match found {
            Some(found) => expected.is_finite() && found.to_bits().abs_diff(expected.to_bits()) <= places,
            None => line == "error" && !expected.is_finite(),
        };
        assert!(agrees, "{function} of {operands} is {line}, or {found:?}, and not {expected:?}");
    }
}

fn one(x: f64) -> String {
    format!("({})", words(x))
}

fn two(x: f64, y: f64) -> String {
    format!("{} {}", one(x), one(y))
}

fn edges() -> Vec<f64> {
    let (least, normal, place) = (f64::from_bits(1), f64::MIN_POSITIVE, f64::EPSILON);
    let small =
        [0.0, least, 3.0 * least, normal.next_down(), normal, place / 4.0, place / 2.0, (place / 2.0).next_up()];
    let large = [0.1, 0.5, 1f64.next_down(), 1.0, 1.0 + place, 1.5, 3.0, 1e23, 2f64.powi(970), f64::MAX];
    small.into_iter().chain(large).flat_map(|x| [x, -x]).collect()
}

/// A float with an exponent in the range. Half of them end in a run of zeros or ones, which makes ties and carries.
fn random(rng: &mut Rng, exponents: std::ops::RangeInclusive<i64>) -> f64 {
    let (fraction, run) = (rng.u64(..1 << 52), (1 << rng.u32(..=52)) - 1);
    let fraction = [fraction, fraction, fraction | run, fraction & !run][rng.usize(..4)];
    f64::from_bits(rng.u64(..2) << 63 | (rng.i64(exponents) + 1023).cast_unsigned() << 52 | fraction)
}

/// The edges, and floats of every size, of middling size and near 1.
fn singles(each: usize) -> Vec<f64> {
    let mut rng = Rng::with_seed(1982);
    let ranges = [-1023..=1023, -30..=30, -2..=9, -2..=0].into_iter().cycle().take(4 * each);
    edges().into_iter().chain(ranges.map(|range| random(&mut rng, range))).collect()
}

fn pairs() -> Vec<(f64, f64)> {
    let mut rng = Rng::with_seed(754);
    let mut pairs: Vec<(f64, f64)> =
        edges().into_iter().flat_map(|x| edges().into_iter().map(move |y| (x, y))).collect();
    for range in [-1023..=1023, -35..=35, 0..=1, -1023..=-1015, -540..=-505, 505..=515, 1020..=1023] {
        pairs.extend((0..150).map(|_| (random(&mut rng, range.clone()), random(&mut rng, range.clone()))));
    }
    pairs
}

fn assert_exact(function: &str, operation: fn(f64, f64) -> f64) {
    assert_near(function, 0, pairs().into_iter().map(|(x, y)| (two(x, y), operation(x, y))));
    let fixnums = [0, 1, -1, 10, 8_388_607, -8_388_608];
    let mixed = singles(5).into_iter().zip(fixnums.into_iter().cycle()).flat_map(|(x, n): (f64, i32)| {
        [(format!("{} {n}", one(x)), operation(x, n.into())), (format!("{n} {}", one(x)), operation(n.into(), x))]
    });
    assert_near(function, 0, mixed);
}

#[test]
fn sums_and_differences_are_correctly_rounded() {
    assert_exact("(lambda (x y) (+ x y))", |x, y| x + y);
    assert_exact("(lambda (x y) (- x y))", |x, y| x - y);
    assert_near("#'1+", 0, singles(5).into_iter().map(|x| (one(x), x + 1.0)));
    assert_near("#'1-", 0, singles(5).into_iter().map(|x| (one(x), x - 1.0)));
    assert_near("#'-", 0, edges().into_iter().map(|x| (one(x), -x)));
}

#[test]
fn products_quotients_and_roots_are_correctly_rounded() {
    assert_exact("(lambda (x y) (* x y))", |x, y| x * y);
    assert_exact("(lambda (x y) (/ x y))", |x, y| x / y);
    let squares = singles(50).into_iter().map(|x| x * x).filter(|x| x.is_finite());
    assert_near("#'sqrt", 0, singles(150).into_iter().chain(squares).map(|x| (one(x), x.sqrt())));
}

/// The microcode first works to a few bits beyond the last place, which does not do for these.
#[test]
fn products_and_roots_next_to_a_tie_are_correctly_rounded() {
    let mut rng = Rng::with_seed(53);
    let significand = |x: f64| u128::from(x.to_bits() & ((1 << 52) - 1) | 1 << 52);
    let near_tie = |exact: u128| (exact << exact.leading_zeros() << 53).abs_diff(1 << 127) >> 121 == 0;
    let mut factors = std::iter::repeat_with(|| (random(&mut rng, 0..=0), random(&mut rng, 0..=1)));
    let hard = factors.by_ref().filter(|&(x, y)| near_tie(significand(x) * significand(y))).take(150);
    assert_near("(lambda (x y) (* x y))", 0, hard.map(|(x, y)| (two(x, y), x * y)));

    let mut singles = factors.map(|(_, x)| x.abs());
    let hard = singles.by_ref().filter(|&x| near_tie(significand(x).pow(2))).take(100);
    assert_near("(lambda (x) (* x x))", 0, hard.map(|x| (one(x), x * x)));
    let root = |x: f64| (significand(x) << (72 + u32::from(x >= 2.0))).isqrt();
    assert_near("#'sqrt", 0, singles.filter(|&x| near_tie(root(x))).take(150).map(|x| (one(x), x.sqrt())));
}

/// Quotients just short of a short number leave a remainder so near the divisor that no next word can be guessed.
#[test]
fn quotients_with_a_word_of_ones_are_correctly_rounded() {
    let mut rng = Rng::with_seed(32);
    let significand = |x: f64| u128::from(x.to_bits() & ((1 << 52) - 1) | 1 << 52);
    let candidates = std::iter::repeat_with(|| {
        let y = random(&mut rng, 0..=0);
        (y * f64::from(rng.u32(1 << 30..1 << 31)), y)
    });
    let hard = candidates.filter(|&(x, y)| ((significand(x) << 31) % significand(y)) >> 21 == significand(y) >> 21);
    assert_near("#'/", 0, hard.take(50).map(|(x, y)| (two(x, y), x / y)));
}

#[test]
fn comparisons_agree_with_the_host() {
    let mut pairs = pairs();
    pairs.extend(singles(20).into_iter().filter(|x| x.abs() < f64::MAX).map(|x| (x, x.next_up())));
    let cases: Vec<String> = pairs.iter().map(|&(x, y)| two(x, y)).collect();
    let lines = apply("(lambda (x y) (list (< x y) (<= x y) (= x y) (>= x y) (> x y) (zerop x)))", &cases);
    for (line, (x, y)) in lines.iter().zip(pairs) {
        let answers = [x < y, x <= y, x == y, x >= y, x > y, x == 0.0].map(|it| if it { "t" } else { "nil" });
        assert_eq!(*line, format!("({})", answers.join(" ")), "{x:?} and {y:?}");
    }
}

#[test]
fn conversions_are_exact_or_correctly_rounded() {
    assert_near("(lambda (x) (float (rational x)))", 0, singles(20).into_iter().map(|x| (one(x), x + 0.0)));
    assert_near("(lambda (x) (float (truncate x)))", 0, singles(20).into_iter().map(|x| (one(x), x.trunc() + 0.0)));
    let mut rng = Rng::with_seed(53);
    let integers = (0..200).map(|_| rng.i128(..) >> rng.u32(..127)).chain((0..8).map(|n| (1 << 53) + n));
    assert_near("#'float", 0, integers.map(|n| (n.to_string(), n as f64)));
}

#[test]
fn printing_is_shortest_and_reads_back() {
    let mut floats = singles(60);
    floats.extend((-1022..=1023).step_by(31).map(|power| 2f64.powi(power)));
    let cases: Vec<String> = floats.iter().map(|&x| one(x)).collect();
    let digits = |text: &str| text.split('e').next().unwrap_or("").replace(['-', '.'], "").trim_matches('0').len();
    let mut texts = Vec::new();
    for (line, x) in apply("#'prin1-to-string", &cases).iter().zip(floats) {
        let text = line.trim_matches('"');
        assert_eq!(text.parse().map(f64::to_bits), Ok(x.to_bits()), "{x:?} prints as {text}");
        assert_eq!(digits(text), digits(&format!("{x:e}")), "{x:?} prints as {text}");
        texts.push((text.to_string(), x));
    }
    assert_near("#'identity", 0, texts);
}

#[test]
fn reading_is_correctly_rounded() {
    let mut rng = Rng::with_seed(10);
    let mut texts: Vec<String> =
        (0..150).map(|_| format!("{}.{}e{}", rng.u32(..), rng.u64(..), rng.i32(-340..290))).collect();
    let tie = "9007199254740993.";
    texts.extend([format!("{tie}0"), format!("{tie}{}1", "0".repeat(900)), format!("1{}e-1000", "0".repeat(1000))]);
    texts.extend(["2.4703282292062327e-324", "2.4703282292062328e-324", "1.7976931348623158e308"].map(String::from));
    texts.extend(["-1e-99999999999999999999", "0e999999999", "+.5", "1.e2"].map(String::from));
    assert_near("#'identity", 0, texts.into_iter().map(|text| (text.clone(), text.parse().expect("a float"))));
    assert_values(&[("'(1d0 1f1 1s2 1l3 1E7 1e-3 1e-4 -0.0)", "(1.0 10.0 100.0 1000.0 1.0e7 0.001 1.0e-4 -0.0)")]);
}

#[test]
fn elementary_functions_are_within_two_places() {
    let check = |name: &str, function: fn(f64) -> f64| {
        let hard = [std::f64::consts::PI, 1e22, 709.78, 710.4, -745.0, 355.0];
        assert_near(&format!("#'{name}"), 2, singles(40).into_iter().chain(hard).map(|x| (one(x), function(x))));
    };
    check("exp", f64::exp);
    check("log", f64::ln);
    check("sin", f64::sin);
    check("cos", f64::cos);
    check("tan", f64::tan);
    check("asin", f64::asin);
    check("acos", f64::acos);
    check("atan", f64::atan);
    check("sinh", f64::sinh);
    check("cosh", f64::cosh);
    check("tanh", f64::tanh);
    // Some hosts lose digits this near to a multiple of a right angle. The value comes from pi to 3,000 bits.
    assert_values(&[("(cos (* 6381956970095103 (expt 2 797)))", "-4.687165924254628e-19")]);
}

#[test]
fn functions_of_two_floats_are_within_two_places() {
    let pairs = || pairs().into_iter().step_by(5);
    assert_near("#'atan", 2, pairs().map(|(y, x)| (two(y, x), y.atan2(x))));
    let mut rng = Rng::with_seed(709);
    let extreme = (0..100).map(|_| random(&mut rng, -1..=1).abs()).filter(|&x| x != 1.0).map(|x| (x, 700.0 / x.ln()));
    assert_near("#'expt", 2, pairs().chain(extreme).map(|(x, y)| (two(x, y), x.powf(y))));
}

#[test]
fn exact_results_are_exact() {
    assert_values(&[
        ("(list (log 8 2) (log 1000 10) (log (expt 10 400) 10) (log 1) (exp 0))", "(3.0 3.0 400.0 0.0 1.0)"),
        ("(list (expt 10.0 22) (expt -2.0 -3) (expt 8 1/3) (expt 4 0.5))", "(1.0e22 -0.125 2.0 2.0)"),
        ("(list (sqrt 16) (sqrt 1/4) (sqrt (expt 10 400)) pi)", "(4.0 0.5 1.0e200 3.141592653589793)"),
    ]);
}

#[test]
fn errors_name_the_function_and_the_value() {
    eval(&["(* 1e308 10)"]).fails_with(&["*: floating-point overflow", "1.0e308", "10"]);
    eval(&["(/ 1.5 0.0)"]).fails_with(&["/: division by zero", "1.5"]);
    eval(&["(sqrt -1)"]).fails_with(&["sqrt", "-1", "not a real number"]);
    eval(&["(sin 'a)"]).fails_with(&["sin: a is not a number"]);
    eval(&["(log 2 1)"]).fails_with(&["log: 1 cannot be a base"]);
    eval(&["(float (expt 10 400))"]).fails_with(&["float: floating-point overflow"]);
    eval(&["(logand 1.0 1)"]).fails_with(&["logand", "1.0", "an integer"]);
    eval(&["1.8e308"]).fails_with(&["1.8e308 is too large"]);
    for call in ["%float-divide 'a 1", "%float-divide 1 'a", "%float-sqrt 'a", "%float-scale 'a 1"] {
        eval(&[&format!("(system:{call})")]).fails_with(&["a is not a number"]);
    }
    eval(&["(format nil \"~,999999f\" 1.0)"]).fails_with(&["format", "999999"]);
}

#[test]
fn floats_survive_collections() {
    let sum = "(progn (gc :always) (list (+ 0.1 0.2) (* 1.5 3) (/ 1 8.0) (sqrt 2.25)))";
    let outcome = eval(&[&format!("(equal {sum} '(0.30000000000000004 4.5 0.125 1.5))")]);
    outcome.prints("t\n");
}

#[test]
fn format_lays_floats_out() {
    assert_values(&[
        (
            r#"(format nil "~f|~,2f|~8,3@f|~4f|~3,2f" 1e10 2.675 pi pi 0.5)"#,
            r#""10000000000.0|2.67|  +3.142|3.14|.50""#,
        ),
        (r#"(format nil "~3,1,,'*f|~,1,2f|~,2f|~3f" 123.0 0.5 1/3 'a)"#, r#""***|50.0|0.33|a  ""#),
        (
            r#"(format nil "~e|~,2e|~10,2,2e|~,3,,2e" 1234.5 9.999 -0.05 pi)"#,
            r#""1.2345e+3|1.00e+1| -5.00e-02|31.42e-1""#,
        ),
        (r#"(format nil "~$|~1,3,7$|~g|~,2g" 2.5 -2.26 1.5 1e10)"#, r#""2.50| -002.3|1.5    |1.00e+10""#),
    ]);
}

#[test]
fn a_sum_keeps_the_sign_of_zero_however_it_is_called() {
    let sums = "(list (+ -0.0) (+ -0.0 -0.0) (apply #'+ '(-0.0 -0.0 -0.0)) (+ -0.0 0))";
    crate::support::assert_values(&[(sums, "(-0.0 -0.0 -0.0 0.0)")]);
}
