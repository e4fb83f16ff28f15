//! The cold reader: just enough of TAO's syntax for the kernel, which holds the real reader.
//!
//! What TAO's reader would read as something this one lacks is refused, never read differently.

use std::ops::RangeInclusive;

const FIXNUMS: RangeInclusive<i32> = -(1 << 23)..=(1 << 23) - 1;
const DEPTH_LIMIT: usize = 200;
const CHARACTER_NAMES: [(&str, char); 10] = [
    ("nul", '\0'),
    ("null", '\0'),
    ("backspace", '\x08'),
    ("tab", '\t'),
    ("newline", '\n'),
    ("page", '\x0c'),
    ("return", '\r'),
    ("escape", '\x1b'),
    ("space", ' '),
    ("rubout", '\x7f'),
];

/// An S-expression that is not yet laid into cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Integer(i32),
    Character(char),
    String(String),
    Symbol(String),
    Keyword(String),
    /// The elements, and what follows the dot if there is one.
    List(Vec<Form>, Option<Box<Form>>),
}

/// Text that the cold reader refuses.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}:{line}: {problem}")]
pub struct ReadError {
    file: String,
    line: usize,
    problem: String,
}

/// Every form of a file, after the line where it begins.
pub fn read_all(file: &str, text: &str) -> Result<Vec<(usize, Form)>, ReadError> {
    let mut reader = Reader { file, rest: text.trim_start_matches('\u{feff}'), line: 1 };
    let mut forms = Vec::new();
    while reader.peek_form().is_some() {
        forms.push((reader.line, reader.form(0)?));
    }
    Ok(forms)
}

struct Reader<'a> {
    file: &'a str,
    rest: &'a str,
    line: usize,
}

impl<'a> Reader<'a> {
    fn error(&self, line: usize, problem: impl Into<String>) -> ReadError {
        ReadError { file: self.file.to_owned(), line, problem: problem.into() }
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        self.line += usize::from(character == '\n');
        Some(character)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Skips blanks and comments, and shows the character after them.
    fn peek_form(&mut self) -> Option<char> {
        loop {
            match self.rest.chars().next()? {
                ';' => while self.next()? != '\n' {},
                blank if blank.is_whitespace() => drop(self.next()),
                other => return Some(other),
            }
        }
    }

    fn peek_token(&self) -> &'a str {
        let end = self.rest.find(|c: char| c.is_whitespace() || "()'\";`,".contains(c));
        &self.rest[..end.unwrap_or(self.rest.len())]
    }

    fn token(&mut self) -> &'a str {
        let token = self.peek_token();
        self.eat(token);
        token
    }

    fn form(&mut self, depth: usize) -> Result<Form, ReadError> {
        let first = self.peek_form();
        let line = self.line;
        if depth > DEPTH_LIMIT {
            return Err(self.error(line, format!("a form is nested more than {DEPTH_LIMIT} deep")));
        }
        for (prefix, operator) in [("'", "quote"), ("#'", "function")] {
            if self.eat(prefix) {
                return Ok(Form::List(vec![Form::Symbol(operator.into()), self.form(depth + 1)?], None));
            }
        }
        let form = match first {
            _ if self.eat("(") => return self.list(depth + 1),
            _ if self.eat("\"") => self.string().ok_or_else(|| "this string is never closed".into()),
            _ if self.eat("#\\") => self.character(),
            None => Err("the file ends where a form should be".into()),
            Some(')') => Err("this ) closes nothing, or stands where a form should be".into()),
            Some('`' | ',') => Err("the cold reader has no backquote".into()),
            Some(_) => atom(self.token()),
        };
        form.map_err(|problem: String| self.error(line, problem))
    }

    fn list(&mut self, depth: usize) -> Result<Form, ReadError> {
        let line = self.line;
        let (mut elements, mut tail) = (Vec::new(), None);
        loop {
            match self.peek_form() {
                None => return Err(self.error(line, "this ( is never closed")),
                _ if self.eat(")") => return Ok(Form::List(elements, tail)),
                _ if tail.is_some() => return Err(self.error(self.line, "more than one form follows a dot")),
                _ if self.peek_token() == "." && !elements.is_empty() => {
                    self.token();
                    tail = Some(Box::new(self.form(depth)?));
                }
                _ => elements.push(self.form(depth)?),
            }
        }
    }

    fn string(&mut self) -> Option<Form> {
        let mut text = String::new();
        loop {
            match self.next()? {
                '"' => return Some(Form::String(text)),
                '\\' => text.push(self.next()?),
                other => text.push(other),
            }
        }
    }

    fn character(&mut self) -> Result<Form, String> {
        let first = self.next().ok_or("the file ends where a character should be")?;
        let rest = if first.is_alphanumeric() { self.token() } else { "" };
        if rest.is_empty() {
            return Ok(Form::Character(first));
        }
        let name = format!("{first}{rest}");
        let named = CHARACTER_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
        named.map(|&(_, character)| Form::Character(character)).ok_or(format!("no character is named {name}"))
    }
}

fn atom(token: &str) -> Result<Form, String> {
    let lacks = |what: &str| Err(format!("the cold reader has no {what}: {token}"));
    let (numeral, radix) = token.strip_prefix("#x").map_or((token, 10), |digits| (digits, 16));
    let digits = numeral.strip_prefix(['+', '-']).unwrap_or(numeral);
    if !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)) {
        let number = i32::from_str_radix(numeral, radix).ok().filter(|number| FIXNUMS.contains(number));
        return number.map(Form::Integer).ok_or(format!("{token} is not a fixnum"));
    }
    if token == "." {
        Err("a dot must stand before the last form of a list".into())
    } else if token.starts_with('#') || token.contains(['|', '\\']) {
        lacks("such syntax")
    } else if digits.starts_with(|c: char| c.is_ascii_digit()) && digits.contains(['.', '/']) {
        lacks("floats or ratios")
    } else if token.starts_with('*') && !token.ends_with('*') {
        lacks("logic variables")
    } else if token.contains(char::is_uppercase) {
        lacks("upper case")
    } else {
        Ok(token.strip_prefix(':').map_or_else(|| Form::Symbol(token.into()), |name| Form::Keyword(name.into())))
    }
}

#[cfg(test)]
mod tests {
    use super::Form::{Character, Integer, Keyword, List, String, Symbol};
    use super::*;

    #[test]
    fn reads_each_kind_of_form() {
        let forms = read_all("k.tao", "-12 #x1f 1+ :key \"a\\\"b\" #\\( #\\space ; skipped\n#'f (* . 2)").unwrap();
        let symbol = |name: &str| Symbol(name.into());
        let expected = [
            Integer(-12),
            Integer(31),
            symbol("1+"),
            Keyword("key".into()),
            String("a\"b".into()),
            Character('('),
            Character(' '),
            List(vec![symbol("function"), symbol("f")], None),
            List(vec![symbol("*")], Some(Box::new(Integer(2)))),
        ];
        assert_eq!(forms, [1, 1, 1, 1, 1, 1, 1, 2, 2].into_iter().zip(expected).collect::<Vec<_>>());
    }

    #[test]
    fn a_refusal_names_the_line_and_the_cause() {
        for (text, expected) in [
            ("a\n(b\n(c)", "k.tao:2: this ( is never closed"),
            ("\n\n\"a\nb", "k.tao:3: this string is never closed"),
            ("(a\n`b)", "k.tao:2: the cold reader has no backquote"),
            ("8388608", "k.tao:1: 8388608 is not a fixnum"),
            ("(a . b c)", "k.tao:1: more than one form follows a dot"),
            ("(. b)", "k.tao:1: a dot must stand before the last form of a list"),
            ("#\\spaec", "k.tao:1: no character is named spaec"),
            ("*x", "k.tao:1: the cold reader has no logic variables: *x"),
            ("1.5", "k.tao:1: the cold reader has no floats or ratios: 1.5"),
            ("'", "k.tao:1: the file ends where a form should be"),
            (&"(".repeat(100_000), "k.tao:1: a form is nested more than 200 deep"),
        ] {
            assert_eq!(read_all("k.tao", text).unwrap_err().to_string(), expected);
        }
    }
}
