//! Random relations, in TAO or in Prolog. `trials.tao` has what they stand on.
//!
//! Every variable and argument has a level, and a term's parts are of the level below it, so no term becomes circular.
//! In a template, `$0` to `$2` are terms of those levels, `$a` and `$b` variables of the first two, `$N` a number or a
//! variable, `$G` a goal and `$C` a call.

use fastrand::Rng;

const RELATIONS: usize = 4;

struct Language {
    is_prolog: bool,
    constants: &'static [&'static str],
    goals: &'static [&'static str],
}

#[rustfmt::skip]
const TAO: Language = Language {
    is_prolog: false,
    constants: &["1", "a", "()", "2", "70000", "2.5", "8388608", "\"s\"", "#\\c", "1/3", "(1 2)", "#(f 1)", "t"],
    goals: &[
        "!", "!", "$C !", "(= $1 $1)", "(= $b $1)", "(= $2 $2)", "(show $a $b)", "(among $a (1 2.5 8388607))",
        "(varp $a)", "(consp $b)", "(not (varp $b))", "(numberp *a0) (< *a0 2)", "(integerp *a0) (> *a0 $N) !",
        "(numberp *a0) (= $a `(+ *a0 1))", "(among *a1 (1 8388607)) (= $a `(- (1+ *a1) $N))", "(eql $a $N)",
        "(= $b (`(progn (stir) 1) . $0))", "(& $G $G)", "(! (& $C) (& $G) (spend))", "(~ (& $G))", "(progn (& $G) t)",
        "(show (all $b $G (spend)))", "(call (& $C))", "(catch 'out (& $G (throw 'out (spend))))", "(spend)",
        "(let ((*n* $a)) (show *n* (ignore-errors (1+ $a))))", "(dotimes (i 2 t) (show i $a))", "(fact $0 $1)",
        "(fact $0 $1) (touch) (assert (fact $0 $1))", "(touch) (retract (fact $0 *_))", "(= $a `(changing 1))",
        "(joined $b *_ (1 2 3))", "(if (spend) t (undefined $a))", "(mapped ($0 $0 $0) $0 *out) (show *out)",
        "(= *in (1 $0)) (mapped ($0 $0 . *in) $0 (*_ . *tail)) (show *tail)", "(joined (1 $0 3) $b *all) (show *all)",
    ],
};

#[rustfmt::skip]
const PROLOG: Language = Language {
    is_prolog: true,
    constants: &["1", "a", "[]", "2", "70000", "2.5", "8388608", "b", "-1", "\"s\"", "[1,2]", "f(1)"],
    goals: &[
        "!", "!", "$C, !", "$1 = $1", "$b = $1", "$2 = $2", "show($a-$b)", "member($a, [1, 2.5, 8388607])", "var($a)",
        "nonvar($b)", "atomic($b)", "compound($b)", "atom($a)", "number(_A0), _A0 < 2", "integer(_A0), _A0 >= $N, !",
        "number(_A0), $a is _A0 + 1", "member(_A1, [1, 8388607]), $a is (_A1 + 1) * 2 - $N", "$a == $0", "$b \\== $1",
        "$b \\= $1", "$a @< $a", "($G ; $G)", "($G -> $G ; $G)", "($G -> $G)", "(var($a) -> $G ; $G)", "\\+ ($G)",
        "($G, ! ; $G)", "(number(_A0), _A0 =:= 1 -> $G ; _A0 == 2 -> $G ; $G)", "once(($G))", "call(($G, !))", "spend",
        "catch(($G, $a is $N // 1), error(E, _), show(E))", "catch(($G, throw(ball($0))), ball($a), ($G))",
        "findall($b, ($G, spend), L), show(L)", "forall(($G, spend), ($G))", "fact($0, $1)", "(fail ; true)",
        "fact($0, $1), touch, assertz(fact($0, $1))", "touch, retract(fact($0, _))",
        "(compound(_B0) -> arg(1, _B0, $a))", "append($b, _, [1, 2, 3])",
        "(spend -> true ; undefined($a))", "mapped([$0, $0, $0], $0, Out), show(Out)",
        "In = [1, $0], mapped([$0, $0|In], $0, [_|Tail]), show(Tail)",
    ],
};

/// The level of each argument. If it walks, a proper list comes before those, and it calls itself on the rest.
#[derive(Clone)]
struct Relation {
    levels: Vec<usize>,
    walks: bool,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    language: Language,
    relations: Vec<Relation>,
    /// How many of the constants, and how many variables of each level, the program keeps to.
    variety: (usize, usize),
}

impl Writer<'_> {
    fn variable(&mut self, level: usize) -> String {
        let (name, number) = (["a", "b", "c", "d"][level], self.rng.usize(..self.variety.1));
        if self.language.is_prolog { format!("_{}{number}", name.to_uppercase()) } else { format!("*{name}{number}") }
    }

    fn pair(&self, car: &str, cdr: &str) -> String {
        if self.language.is_prolog { format!("[{car}|{cdr}]") } else { format!("({car} . {cdr})") }
    }

    fn goal_of(&self, name: &str, arguments: &[String]) -> String {
        match self.language.is_prolog {
            true if arguments.is_empty() => name.into(),
            true => format!("{name}({})", arguments.join(", ")),
            false => format!("({name} {})", arguments.join(" ")),
        }
    }

    /// Of ten terms, so many are variables.
    fn term(&mut self, level: usize, variables: u32) -> String {
        match self.rng.u32(..10) {
            0 => if self.language.is_prolog { "_" } else { "*_" }.into(),
            lot if lot < variables => self.variable(level),
            _ if level == 0 || self.rng.u32(..4) == 0 => {
                self.language.constants[self.rng.usize(..self.variety.0)].into()
            }
            _ if self.rng.bool() => {
                let (car, cdr) = (self.term(level - 1, 7), self.term(level - 1, 7));
                self.pair(&car, &cdr)
            }
            _ => {
                let width = [1, 2, 2, 3, 4, 7, 11][self.rng.usize(..if level == 1 { 7 } else { 5 })];
                let parts: Vec<String> = (0..width).map(|_| self.term(level - 1, 7)).collect();
                // Only a vector of TAO's can have anything first.
                let name = if self.language.is_prolog || self.rng.bool() {
                    ["f", "f", "g"][self.rng.usize(..3)].into()
                } else {
                    self.term(0, 5)
                };
                format!("{}{}", if self.language.is_prolog { "" } else { "#" }, self.goal_of(&name, &parts))
            }
        }
    }

    fn call(&mut self, index: usize, list: Option<String>, variables: u32) -> String {
        let Relation { levels, walks } = self.relations[index].clone();
        let list = list.unwrap_or_else(|| {
            let elements: Vec<String> = (0..self.rng.usize(..4)).map(|_| self.term(0, 4)).collect();
            elements.iter().fold(self.language.constants[2].into(), |rest, element| self.pair(element, &rest))
        });
        let terms = levels.iter().map(|&level| self.term(level, variables));
        let arguments: Vec<String> = walks.then_some(list).into_iter().chain(terms).collect();
        self.goal_of(&format!("r{index}"), &arguments)
    }

    /// A call of any but a later relation spends fuel.
    fn call_from(&mut self, caller: usize) -> String {
        let callee = if caller + 1 < RELATIONS && self.rng.bool() { caller + 1 } else { self.rng.usize(..RELATIONS) };
        let call = self.call(callee, None, 8);
        match (callee > caller, self.language.is_prolog) {
            (true, _) => call,
            (false, true) => format!("spend, {call}"),
            (false, false) => format!("(spend) {call}"),
        }
    }

    fn goal(&mut self, caller: usize, depth: usize) -> String {
        let goals = self.language.goals;
        let template = if self.rng.u32(..4) == 0 { "$C" } else { goals[self.rng.usize(..goals.len())] };
        if depth == 0 && template.contains("$G") {
            return self.goal(caller, depth);
        }
        let mut pieces = template.split('$');
        let mut goal = pieces.next().expect("a first piece").to_string();
        for piece in pieces {
            goal += &match piece.as_bytes()[0] {
                b'G' => self.goal(caller, depth - 1),
                b'C' => self.call_from(caller),
                b'N' if self.rng.u32(..4) == 0 => self.variable(0),
                b'N' => ["1", "2", "2.5", "70000"][self.rng.usize(..4)].into(),
                level @ b'0'..=b'2' => self.term((level - b'0').into(), 5),
                level => self.variable((level - b'a').into()),
            };
            goal += &piece[1..];
        }
        goal
    }

    fn clause(&mut self, index: usize) -> String {
        let rest = if self.language.is_prolog { "_Rest" } else { "*rest" };
        let recurs = self.relations[index].walks && self.rng.u32(..3) > 0;
        let element = self.term(0, 8);
        let list = if recurs {
            self.pair(&element, rest)
        } else {
            [self.language.constants[2], rest][self.rng.usize(..2)].into()
        };
        let variables = self.rng.u32(3..9);
        let head = self.call(index, Some(list), variables);
        let mut goals: Vec<String> =
            (0..[0, 0, 1, 1, 2, 3][self.rng.usize(..6)]).map(|_| self.goal(index, 2)).collect();
        if recurs {
            let place = if self.rng.u32(..4) == 0 { 0 } else { goals.len() };
            goals.insert(place, self.call(index, Some(rest.into()), 7));
        }
        self.clause_of(&head, &goals)
    }

    fn clause_of(&self, head: &str, goals: &[String]) -> String {
        match self.language.is_prolog {
            true if goals.is_empty() => format!(" {head}."),
            true => format!(" {head} :- {}.", goals.join(", ")),
            false => format!(" ({head} {})", goals.join(" ")),
        }
    }

    /// A relation that makes one list from another, as `append` does.
    fn mapping(&mut self) -> String {
        let [a, b, rest, made, nil] = match self.language.is_prolog {
            true => ["_A0", "_A1", "_Rest", "_Made", "[]"].map(String::from),
            false => ["*a0", "*a1", "*rest", "*made", "()"].map(String::from),
        };
        let element = if self.rng.bool() { a.clone() } else { self.term(1, 0) };
        let head = self.goal_of("mapped", &[self.pair(&a, &rest), b.clone(), self.pair(&element, &made)]);
        let mut clauses = [
            self.clause_of(&self.goal_of("mapped", &[nil.clone(), b.clone(), nil]), &[]),
            self.clause_of(&head, &[self.goal_of("mapped", &[rest, b, made])]),
        ];
        self.rng.shuffle(&mut clauses);
        clauses.concat()
    }

    /// It shows each solution, for as long as the fuel lasts.
    fn query(&mut self, number: usize) -> String {
        let (call, is_prolog) = (self.call(number % RELATIONS, None, 7), self.language.is_prolog);
        let words = call.split(|it: char| !it.is_alphanumeric() && !"*_".contains(it));
        let variables: Vec<&str> = words.filter(|word| word.starts_with(['*', '_']) && !word.ends_with('_')).collect();
        if is_prolog {
            format!(" q{number} :- {call}, show([{}]), \\+ spend.", variables.join(", "))
        } else {
            format!("\n(and (& {call} (show {}) (not (spend))) t)", variables.join(" "))
        }
    }
}

/// The arguments of `try`: the names to compile, a list of definitions, and a list of forms that call them.
pub fn program(rng: &mut Rng) -> String {
    let language = if rng.bool() { TAO } else { PROLOG };
    let mut relation = |_| {
        let arity = [0, 1, 1, 2, 2, 3, 3, 4, 6, 10][rng.usize(..10)];
        Relation { levels: (0..arity).map(|_| [0, 1, 1, 2, 2, 3][rng.usize(..6)]).collect(), walks: rng.u32(..3) == 0 }
    };
    let relations: Vec<Relation> = (0..RELATIONS).map(&mut relation).collect();
    let variety = (rng.usize(3..=language.constants.len()), rng.usize(2..5));
    let mut writer = Writer { rng, language, relations, variety };
    let mut clauses = |index| (0..writer.rng.usize(1..6)).map(|_| writer.clause(index)).collect::<String>();
    let mut clauses: Vec<String> = (0..RELATIONS).map(&mut clauses).collect();
    clauses.push(writer.mapping());
    let queries: String = (0..16).map(|number| writer.query(number)).collect();
    if writer.language.is_prolog {
        let text = format!("{} {queries}", clauses.concat());
        let calls: String = (0..16).map(|number| format!("(and (& (prolog-call (q{number}))) t)")).collect();
        format!("'(r0 r1 r2 r3 mapped fact) '((reload \"relations.pl\" {text:?}) (prolog-facts))\n'({calls})")
    } else {
        let names = ["r0", "r1", "r2", "r3", "mapped"].iter();
        let text: String =
            names.zip(clauses).map(|(name, clauses)| format!(" (defrelation {name}{clauses})")).collect();
        format!("'(r0 r1 r2 r3 mapped joined fact) '((reload \"relations.tao\" {text:?}) (tao-facts))\n'({queries})")
    }
}
