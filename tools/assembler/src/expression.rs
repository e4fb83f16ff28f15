//! The parser's cursor, and expressions. One grammar serves constants and the ALU; `lower` tells them apart.

use std::rc::Rc;

use elis_emulator::{AluOp, StackMode};

use crate::alu::Spelling;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::lexer::{Kind, Token};
use crate::source::Span;

const MAX_NESTING: usize = 32;

/// From the loosest to the tightest.
const PRECEDENCE: [&[&str]; 7] = [&["as"], &["|"], &["^"], &["&", "&~"], &["<<", ">>"], &["+", "-"], &["*", "/"]];

/// A name as it was written, but for a local label, which has its routine's name put in front.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Number(u64),
    Name(Name),
    /// `#cons`
    Tag(Name),
    Negated(Box<Expression>),
    Parenthesised(Box<Expression>),
    Infix(&'static str, Box<[Expression; 2]>),
    /// `byte(a, b)`
    Function(AluOp, Box<[Expression; 2]>),
    /// `[p]`, `[+p]`, `[p-]`, `[p+]` or `pop`
    Stack(Name, StackMode),
    /// `stack[a + b]`
    Indexed(Box<Expression>),
}

impl Expression {
    pub fn of_name(name: Name) -> Expression {
        Expression { span: name.span, form: Form::Name(name) }
    }

    /// The stack operand through `sp`, which `push` and `pop` stand for.
    pub fn top_of_stack(mode: StackMode, span: Span) -> Expression {
        Expression { form: Form::Stack(Name { text: "sp".into(), span }, mode), span }
    }
}

/// A place in one line's tokens.
pub(crate) struct Parser<'a> {
    pub rest: &'a [Token],
    /// The last token taken; before that, the line.
    pub previous: Span,
    /// The routine that local labels belong to.
    scope: Option<&'a str>,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token], line: Span, scope: Option<&'a str>) -> Parser<'a> {
        Parser { rest: tokens, previous: line, scope, nesting: 0 }
    }

    pub fn peek(&self) -> Option<&'a Kind> {
        self.rest.first().map(|token| &token.kind)
    }

    /// The next token's span, or at the end of the line the place after the last.
    pub fn here(&self) -> Span {
        self.rest.first().map_or(Span { start: self.previous.end, ..self.previous }, |token| token.span)
    }

    pub fn advance(&mut self) -> Span {
        self.previous = self.here();
        self.rest = self.rest.get(1..).unwrap_or_default();
        self.previous
    }

    pub fn sees(&self, text: &str) -> bool {
        self.rest.first().is_some_and(|token| token.is(text))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            self.advance();
        }
        seen
    }

    pub fn expect(&mut self, text: &str) -> Fallible<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek() {
            None => "the end of the line".to_owned(),
            Some(Kind::Name(name)) => format!("`{name}`"),
            Some(Kind::Field(name) | Kind::Local(name)) => format!("`.{name}`"),
            Some(Kind::Private(name)) => format!("`..{name}`"),
            Some(Kind::Number(number)) => format!("`{number}`"),
            Some(Kind::Text(_)) => "a string".to_owned(),
            Some(Kind::Mark(mark)) => format!("`{mark}`"),
        };
        Diagnostic::new(self.here(), format!("expected {what}, found {found}"))
    }

    pub fn finish(&self) -> Fallible<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// A name without dots.
    pub fn name(&mut self) -> Fallible<Name> {
        match self.peek() {
            Some(Kind::Name(text)) => Ok(Name { text: text.clone(), span: self.advance() }),
            _ => Err(self.expected("a name")),
        }
    }

    /// `name`, `name.field` or `.label`.
    pub fn path(&mut self) -> Fallible<Name> {
        match (self.peek(), self.scope) {
            (Some(Kind::Local(label)), Some(routine)) => {
                Ok(Name { text: format!("{routine}.{label}").into(), span: self.advance() })
            }
            (Some(Kind::Local(label)), None) => {
                Err(Diagnostic::new(self.here(), format!("the label `.{label}` is outside any routine")))
            }
            (Some(Kind::Private(label)), _) => {
                Err(Diagnostic::new(self.here(), format!("no enclosing macro or `repeat` has the label `..{label}`")))
            }
            _ => {
                let name = self.name()?;
                let Some(Kind::Field(field)) = self.peek() else { return Ok(name) };
                Ok(Name { text: format!("{}.{field}", name.text).into(), span: name.span.to(self.advance()) })
            }
        }
    }

    pub fn string(&mut self) -> Option<Rc<str>> {
        let Some(Kind::Text(text)) = self.peek() else { return None };
        self.advance();
        Some(text.clone())
    }

    pub fn expression(&mut self) -> Fallible<Expression> {
        self.infix(0)
    }

    /// An expression whose operators are all of precedence `loosest` or tighter.
    fn infix(&mut self, loosest: usize) -> Fallible<Expression> {
        let mut left = self.item()?;
        loop {
            let levels = PRECEDENCE.iter().enumerate().skip(loosest);
            let mut operators = levels.flat_map(|(level, marks)| marks.iter().map(move |&mark| (level, mark)));
            let Some((level, mark)) = operators.find(|(_, mark)| self.sees(mark)) else { return Ok(left) };
            self.advance();
            let right = self.infix(level + 1)?;
            left = Expression { span: left.span.to(right.span), form: Form::Infix(mark, Box::new([left, right])) };
        }
    }

    pub fn item(&mut self) -> Fallible<Expression> {
        let start = self.here();
        if self.nesting == MAX_NESTING {
            return Err(Diagnostic::new(start, format!("the expression is nested more than {MAX_NESTING} deep")));
        }
        self.nesting += 1;
        let form = self.form()?;
        self.nesting -= 1;
        Ok(Expression { form, span: start.to(self.previous) })
    }

    fn form(&mut self) -> Fallible<Form> {
        match self.peek() {
            Some(&Kind::Number(number)) => {
                self.advance();
                Ok(Form::Number(number))
            }
            Some(Kind::Name(_) | Kind::Local(_) | Kind::Private(_)) => self.named(),
            _ if self.eat("#") => Ok(Form::Tag(self.name()?)),
            _ if self.eat("-") => Ok(Form::Negated(Box::new(self.item()?))),
            _ if self.eat("(") => Ok(Form::Parenthesised(Box::new(self.until(")")?))),
            _ if self.eat("[") => self.stack_operand(),
            _ => Err(self.expected("an operand")),
        }
    }

    fn named(&mut self) -> Fallible<Form> {
        let name = self.path()?;
        if &*name.text == "pop" {
            Ok(Expression::top_of_stack(StackMode::PostDecrement, name.span).form)
        } else if &*name.text == "stack" && self.eat("[") {
            Ok(Form::Indexed(Box::new(self.until("]")?)))
        } else if self.eat("(") {
            let unknown = || Diagnostic::unknown(name.span, "ALU operation", &name.text, Spelling::functions());
            let op = Spelling::Function(&name.text).op().ok_or_else(unknown)?;
            Ok(Form::Function(op, Box::new([self.until(",")?, self.until(")")?])))
        } else {
            Ok(Form::Name(name))
        }
    }

    fn until(&mut self, mark: &str) -> Fallible<Expression> {
        let expression = self.expression()?;
        self.expect(mark)?;
        Ok(expression)
    }

    fn stack_operand(&mut self) -> Fallible<Form> {
        let modes = "a stack operand is `[p]`, `[+p]`, `[p-]` or `[p+]`; for an offset, write `stack[p + 1]`";
        let increments_first = self.eat("+");
        let pointer = self.name().map_err(|error| error.help(modes))?;
        let mode = match increments_first {
            true => StackMode::PreIncrement,
            false if self.eat("-") => StackMode::PostDecrement,
            false if self.eat("+") => StackMode::PostIncrement,
            false => StackMode::Stay,
        };
        self.expect("]").map_err(|error| error.help(modes))?;
        Ok(Form::Stack(pointer, mode))
    }
}
