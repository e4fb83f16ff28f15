//! Words as Lisp text.
//!
//! Resolved code prints as the form it stands for, with `$2` for the variable in slot 2 of the frame and `$2^` for the
//! one boxed there. A word that is not what its tag says prints as that tag's name and its datum.

use elis_emulator::{Address, Word};

use crate::view::View;

/// How deep data is followed, whether or not that prints anything.
pub(crate) const DEPTH_LIMIT: usize = 40;
/// How many variables, each bound to the next, are followed in one go.
const CHAIN_LIMIT: usize = 1000;
pub(crate) const ELLIPSIS: &str = "...";
/// The lists of two that are written with a prefix.
pub(crate) const PREFIXES: [(&str, &str); 4] =
    [("quote", "'"), ("function", "#'"), ("tao-mark", "`"), ("tao-splice", "`@")];

impl View<'_> {
    /// The word on one line. What is past `limit` characters is left out, and `...` follows.
    pub fn print(&self, word: Word, limit: usize) -> String {
        self.print_with(word, &[], limit)
    }

    /// The same for a pattern's text, with the value of each of these variables in the place of its name.
    pub(crate) fn print_with(&self, word: Word, values: &[(Word, Word)], limit: usize) -> String {
        let mut printer = Printer { view: *self, values, line: Line::new(limit) };
        let outcome = printer.word(word, 0);
        printer.line.finish(outcome)
    }

    /// What a logic variable is bound to, or the unbound one at the end of its chain.
    pub(crate) fn dereference(&self, word: Word) -> Word {
        let next = |&word: &Word| {
            let cell = self.follow(word).filter(|_| self.kind(word) == "variable")?;
            Some(cell.car).filter(|&value| self.kind(value) != "unbound")
        };
        std::iter::successors(Some(word), next).take(CHAIN_LIMIT).last().unwrap_or(word)
    }
}

/// There is no room for more.
pub(crate) struct Full;

/// Text with room for so many more characters.
pub(crate) struct Line {
    text: String,
    room: usize,
}

impl Line {
    pub fn new(room: usize) -> Line {
        Line { text: String::new(), room }
    }

    pub fn room(&self) -> usize {
        self.room
    }

    pub fn last(&self) -> Option<char> {
        self.text.chars().next_back()
    }

    /// Control characters are escaped: a program's text must not drive the terminal.
    pub fn put(&mut self, text: &str) -> Result<(), Full> {
        for character in text.chars() {
            if character.is_control() {
                self.put(&character.escape_default().to_string())?;
            } else {
                self.room = self.room.checked_sub(1).ok_or(Full)?;
                self.text.push(character);
            }
        }
        Ok(())
    }

    /// Takes the text, with a sign of what did not fit.
    pub fn finish(&mut self, outcome: Result<(), Full>) -> String {
        std::mem::take(&mut self.text) + if outcome.is_err() { ELLIPSIS } else { "" }
    }
}

struct Printer<'a> {
    view: View<'a>,
    values: &'a [(Word, Word)],
    line: Line,
}

impl Printer<'_> {
    fn put(&mut self, text: &str) -> Result<(), Full> {
        self.line.put(text)
    }

    /// The value of the variable that this word names, if it is bound.
    fn value_of(&self, name: Word) -> Option<Word> {
        let &(_, value) = self.values.iter().find(|&&(other, _)| other == name)?;
        Some(self.view.dereference(value)).filter(|&value| self.view.kind(value) != "variable")
    }

    /// A value is data, in which a variable's name stands for itself.
    fn as_data(&mut self, print: impl FnOnce(&mut Self) -> Result<(), Full>) -> Result<(), Full> {
        let values = std::mem::take(&mut self.values);
        print(self).map(|()| self.values = values)
    }

    fn word(&mut self, word: Word, depth: usize) -> Result<(), Full> {
        if let Some(value) = self.value_of(word) {
            return self.as_data(|printer| printer.word(value, depth));
        }
        if depth > DEPTH_LIMIT {
            return self.put(ELLIPSIS);
        }
        let (view, depth) = (self.view, depth + 1);
        let kind = view.kind(word);
        let Some(cell) = view.follow(word) else { return self.put(&format!("#<{kind} moving>")) };
        if let Some(last) = view.cons(word).and(view.cons(cell.cdr)).filter(|last| view.kind(last.cdr) == "nil")
            && let Some((_, prefix)) = PREFIXES.iter().find(|(name, _)| view.is_named(cell.car, name))
        {
            return self.sequence(prefix, [last.car], "", "", depth);
        }
        if matches!(kind, "form" | "call")
            && let Some(frame) = view.frames().next().filter(|&frame| view.is_prolog(frame))
        {
            let goal = view.goal_texts(frame.function).find(|&(code, _)| code == word);
            let goal = goal.map(|(_, text)| format!(" of {}", view.print_goal(frame.function, text, self.line.room)));
            return self.put(&format!("#<code{}>", goal.unwrap_or_default()));
        }
        match (kind, view.block(word), view.name_of(word)) {
            ("cons" | "pattern" | "call", ..) => {
                self.put("(")?;
                self.word(cell.car, depth)?;
                self.rest(cell.cdr, kind == "call", depth)
            }
            ("form", ..) if view.plain_body(word) != word => {
                self.sequence("#<compiled ", [view.plain_body(word)], "", ">", depth)
            }
            ("form", ..) if view.kind(cell.car) == "micro" => {
                self.put(&format!("({}", view.layout.operator(Address::new(cell.car.datum()))))?;
                self.rest(cell.cdr, false, depth)
            }
            ("variable", ..) if view.kind(cell.car) != "unbound" => self.word(view.dereference(word), depth),
            ("ratio", ..) => self.sequence("", [cell.car, cell.cdr], "/", "", depth),
            ("vector" | "vector-pattern", Some(words), _) => self.sequence("#(", words, " ", ")", depth),
            ("record", Some(words), _) => self.sequence("#<", words, " ", ">", depth),
            (.., Some(name)) => self.sequence(&format!("#<{kind} "), [name], "", ">", depth),
            _ => self.put(&self.atom(word).unwrap_or_else(|| match kind {
                "" => format!("#<{word:?}>"),
                _ => format!("#<{kind} {}>", word.datum()),
            })),
        }
    }

    /// What follows the first element of a list. The count that ends a call says nothing new.
    fn rest(&mut self, mut rest: Word, is_call: bool, depth: usize) -> Result<(), Full> {
        loop {
            if let Some(value) = self.value_of(rest) {
                return self.as_data(|printer| printer.rest(value, false, depth));
            }
            rest = self.view.dereference(rest);
            let Some(cell) = self.view.follow(rest) else { return self.sequence(" . ", [rest], "", ")", depth) };
            match self.view.kind(rest) {
                "cons" | "pattern" => self.sequence(" ", [cell.car], "", "", depth)?,
                "nil" => return self.put(")"),
                "fixnum" if is_call => return self.put(")"),
                _ => return self.sequence(" . ", [rest], "", ")", depth),
            }
            rest = cell.cdr;
        }
    }

    fn sequence(
        &mut self,
        open: &str,
        words: impl IntoIterator<Item = Word>,
        between: &str,
        close: &str,
        depth: usize,
    ) -> Result<(), Full> {
        self.put(open)?;
        for (index, word) in words.into_iter().enumerate() {
            self.put(if index == 0 { "" } else { between })?;
            self.word(word, depth)?;
        }
        self.put(close)
    }

    /// After the sign, each digit is two words: its low 24 bits and its high 8. One too long to show gives its size.
    fn bignum(&self, word: Word) -> Option<String> {
        const MOST_DIGITS_SHOWN: usize = 256;
        let mut words = self.view.block(word)?;
        let sign = if words.next()?.datum() == 0 { "" } else { "-" };
        let digits = std::iter::from_fn(|| Some(words.next()?.datum() | words.next()?.datum() << 24));
        let digits: Vec<u32> = digits.take(MOST_DIGITS_SHOWN + 1).collect();
        Some(if digits.len() > MOST_DIGITS_SHOWN {
            format!("#<bignum of over {} bits>", MOST_DIGITS_SHOWN * 32)
        } else {
            format!("{sign}{}", num_bigint::BigUint::new(digits))
        })
    }

    /// The text of a well-formed word that has no parts to print.
    fn atom(&self, word: Word) -> Option<String> {
        let (view, datum) = (self.view, word.datum());
        // A number has its arm here or, like a ratio, in `word`. One without shows as its tag and datum.
        Some(match view.kind(word) {
            "fixnum" => word.signed().to_string(),
            // A bare program need not name the tag that the ALU gives to numbers.
            "" if word.tag().0 == 0 => word.signed().to_string(),
            "float" => {
                let part = |name| Some(u64::from(view.field(word, name)?.datum()));
                let upper = part("float-top")? << view.constant("float-middle-bits")? | part("float-middle")?;
                format!("{:?}", f64::from_bits(upper << view.constant("float-low-bits")? | part("float-low")?))
            }
            "bignum" => self.bignum(word)?,
            "nil" if datum == 0 => "nil".into(),
            "unbound" if datum == 0 => "#<unbound>".into(),
            "character" => match char::from_u32(datum)? {
                ' ' => "#\\space".into(),
                '\n' => "#\\newline".into(),
                other => format!("#\\{other}"),
            },
            "symbol" | "global" => {
                let flags = i64::from(view.field(word, "symbol-flags")?.datum());
                let colon = if flags & view.constant("flag-keyword")? == 0 { "" } else { ":" };
                format!("{colon}{}", view.symbol_name(word)?)
            }
            "string" => format!("\"{}\"", view.text(word, self.line.room)?.replace('\\', "\\\\").replace('"', "\\\"")),
            "local" => format!("${}", word.signed()),
            "boxed" => format!("${}^", word.signed()),
            "fresh" => format!("*${}", i64::from(datum) & view.constant("fresh-slot-mask")?),
            "variable" => format!("*_{datum}"),
            kind @ ("micro" | "return") => format!("#<{kind} {}>", view.describe(Address::new(datum))),
            _ => return None,
        })
    }
}
