//! Finds the blocks of each file, and unfolds macros and `repeat`s into the lines of a [`Program`].

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use elis_emulator::CONTROL_STORE_WORDS;

use crate::diagnostic::{Diagnostic, Diagnostics, Fallible};
use crate::evaluate::Values;
use crate::expression::{Name, Parser};
use crate::lexer::{self, Kind, Line, MAX_TOKENS, Token};
use crate::overlay::{self, Layer};
use crate::program::{DIRECTIVES, Program, Sort};
use crate::source::{Expansions, Location, SourceFile, Span};
use crate::statement::KEYWORDS;

/// How deep blocks and macro calls may nest.
const MAX_DEPTH: usize = 32;
/// How many tokens a program may unfold to: over 60 for each word of the control store.
const BUDGET: usize = 1_000_000;

/// A line, with the lines up to its `end` if it opens a block.
struct Node {
    line: Line,
    body: Vec<Node>,
}

struct Macro<'a> {
    name: Name,
    parameters: Vec<Name>,
    /// What the last parameter stands for if a call leaves it out.
    default: Option<&'a [Token]>,
    body: &'a [Node],
}

/// What is replaced in the lines of one macro call, or of one turn of a `repeat`.
#[derive(Clone, Default)]
struct Bindings {
    arguments: Rc<HashMap<Rc<str>, Vec<Token>>>,
    /// The local label that stands for each `..name`.
    labels: Rc<HashMap<Rc<str>, Rc<str>>>,
    expansion: Option<usize>,
    depth: usize,
}

struct Expander<'a> {
    macros: HashMap<Rc<str>, Rc<Macro<'a>>>,
    program: Program,
    expansions: &'a mut Expansions,
    diagnostics: &'a mut Diagnostics,
    spent: usize,
    private_labels: usize,
}

/// Gives nothing if an error left the rest of the source meaningless.
pub(crate) fn expand(
    files: &[SourceFile],
    expansions: &mut Expansions,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let trees = files.iter().enumerate().map(|(index, file)| parse_blocks(index, file, diagnostics));
    let trees: Vec<Vec<Node>> = trees.collect::<Vec<Option<Vec<Node>>>>().into_iter().collect::<Option<_>>()?;
    // A line that could not be read may have declared anything, so further errors would only mislead.
    if !diagnostics.is_empty() {
        return None;
    }
    let (macros, program) = (HashMap::new(), Program::default());
    let mut expander = Expander { macros, program, expansions, diagnostics, spent: 0, private_labels: 0 };

    let layer = |(file, tree): (usize, &Vec<Node>)| Layer { file, is_overlay: tree.iter().any(marks_overlay) };
    let layers: Vec<Layer> = trees.iter().enumerate().map(layer).collect();

    // Macros, and the numbers that a `repeat` may count with, are known before any line that uses them.
    for (tree, &layer) in trees.iter().zip(&layers) {
        expander.program.layer = layer;
        for node in tree.iter().filter(|node| is_early(node)) {
            let spent = expander.spend(node.line.tokens.len(), node.line.span);
            expander.diagnostics.check(spent)?;
            let result = if opens_macro(node) { expander.define(node) } else { expander.program.add(&node.line) };
            expander.diagnostics.check(result);
        }
    }
    for (tree, &layer) in trees.iter().zip(&layers) {
        expander.program.layer = layer;
        let result = expander.unfold(tree.iter().filter(|node| !is_early(node)), &Bindings::default());
        expander.diagnostics.check(result)?;
        expander.program.close_routine();
    }
    expander.program.settle_overlays();
    (!expander.diagnostics.is_full()).then_some(expander.program)
}

fn marks_overlay(node: &Node) -> bool {
    matches!(&node.line.tokens[..], [first, kind] if first.is("record") && kind.is(overlay::RECORD))
}

fn opens_macro(node: &Node) -> bool {
    node.line.keyword() == Some("macro")
}

fn is_early(node: &Node) -> bool {
    let is_local = |token: &Token| matches!(token.kind, Kind::Local(_)) || token.is(":");
    matches!(node.line.keyword(), Some("macro" | "constant" | "tag")) && !node.line.tokens.iter().any(is_local)
}

fn parse_blocks(index: usize, file: &SourceFile, diagnostics: &mut Diagnostics) -> Option<Vec<Node>> {
    let mut open: Vec<(Line, Vec<Node>)> = Vec::new();
    let mut nodes = Vec::new();
    for (number, text) in (1..).zip(file.text().split('\n')) {
        if diagnostics.is_full() {
            return None;
        }
        let Some(line) = diagnostics.check(lexer::lex(text, Location { file: index, line: number })) else { continue };
        match line.keyword() {
            Some("macro" | "repeat" | "table") if open.len() == MAX_DEPTH => {
                diagnostics.report(Diagnostic::new(line.span, format!("blocks are nested more than {MAX_DEPTH} deep")));
                return None;
            }
            Some("macro" | "repeat" | "table") => open.push((line, std::mem::take(&mut nodes))),
            Some("end") => {
                if line.tokens.len() > 1 {
                    diagnostics.report(Diagnostic::new(line.span, "`end` must stand alone"));
                }
                let Some((line, outer)) = open.pop() else {
                    diagnostics.report(Diagnostic::new(line.span, "this `end` closes nothing"));
                    continue;
                };
                let body = std::mem::replace(&mut nodes, outer);
                nodes.push(Node { line, body });
            }
            _ if line.tokens.is_empty() => {}
            _ => nodes.push(Node { line, body: Vec::new() }),
        }
    }
    let Some((line, _)) = open.last() else { return Some(nodes) };
    diagnostics.report(Diagnostic::new(line.span, format!("this `{}` has no `end`", line.keyword()?)));
    None
}

impl<'a> Expander<'a> {
    fn define(&mut self, node: &'a Node) -> Fallible<()> {
        let mut parser = Parser::new(&node.line.tokens, node.line.span, None);
        parser.advance();
        let name = parser.name()?;
        if KEYWORDS.contains(&&*name.text) || DIRECTIVES.contains(&&*name.text) {
            return Err(Diagnostic::new(name.span, format!("`{}` is a keyword, so it cannot name a macro", name.text)));
        }
        let mut parameters: Vec<Name> = Vec::new();
        while !parser.rest.is_empty() && (parameters.is_empty() || !parser.sees("=")) {
            if !parameters.is_empty() {
                parser.expect(",")?;
            }
            let parameter = parser.name()?;
            if let Some(first) = parameters.iter().find(|other| other.text == parameter.text) {
                return Err(Diagnostic::duplicate(parameter.span, &parameter.text, first.span));
            }
            parameters.push(parameter);
        }
        let default = parser.eat("=").then_some(parser.rest);
        self.program.declare(&name, Sort::Macro)?;
        self.macros.insert(name.text.clone(), Rc::new(Macro { name, parameters, default, body: &node.body }));
        Ok(())
    }

    /// Reports a line's errors and goes on. It returns only those that end the assembly.
    fn unfold(&mut self, nodes: impl IntoIterator<Item = &'a Node>, bindings: &Bindings) -> Fallible<()> {
        for node in nodes {
            if self.diagnostics.is_full() {
                break;
            }
            let line = bindings.substitute(&node.line)?;
            self.spend(line.tokens.len(), line.span)?;
            let result = self.program.add_labels(&line);
            self.diagnostics.check(result);
            let keyword = line.keyword().unwrap_or_default();
            let result = match (keyword, self.macros.get(keyword).cloned()) {
                ("macro", _) => Err(Diagnostic::new(line.span, "a macro must be declared outside any block or label")),
                ("repeat", _) => match self.count(&line) {
                    Ok(count) => Ok(self.repeat(count, &node.body, bindings, line.span)?),
                    Err(error) => Err(error),
                },
                ("table", _) => {
                    let result = self.program.add(&line);
                    self.unfold(&node.body, &bindings.deeper(line.span)?)?;
                    result.and(self.program.close_table())
                }
                (_, Some(definition)) => match arguments(&definition, &line) {
                    Ok(arguments) => Ok(self.call(&definition, arguments, bindings, line.span)?),
                    Err(error) => Err(error),
                },
                _ => self.program.add(&line).map_err(|error| self.suggest_macro(&line).unwrap_or(error)),
            };
            self.diagnostics.check(result);
        }
        Ok(())
    }

    fn spend(&mut self, tokens: usize, span: Span) -> Fallible<()> {
        self.spent += tokens + 1;
        if self.spent <= BUDGET {
            return Ok(());
        }
        Err(Diagnostic::new(span, format!("the source unfolds to more than {BUDGET} tokens")))
    }

    fn count(&self, line: &Line) -> Fallible<i64> {
        let mut parser = Parser::new(line.split().1, line.span, None);
        parser.advance();
        let count = parser.expression()?;
        parser.finish()?;
        self.program.definitions.within(&count, "a `repeat` count", 0..=CONTROL_STORE_WORDS as i64)
    }

    fn repeat(&mut self, count: i64, body: &'a [Node], outer: &Bindings, span: Span) -> Fallible<()> {
        let mut bindings = outer.deeper(span)?;
        for _ in 0..count {
            self.spend(body.len(), span)?;
            self.bind_labels(body, &mut bindings);
            self.unfold(body, &bindings)?;
        }
        Ok(())
    }

    fn call(
        &mut self,
        definition: &Macro<'a>,
        arguments: Vec<Vec<Token>>,
        outer: &Bindings,
        span: Span,
    ) -> Fallible<()> {
        let parameters = definition.parameters.iter().map(|parameter| parameter.text.clone());
        let mut bindings = Bindings {
            arguments: Rc::new(parameters.zip(arguments).collect()),
            labels: Rc::default(),
            expansion: Some(self.expansions.add(span)),
            depth: outer.deeper(span)?.depth,
        };
        self.bind_labels(definition.body, &mut bindings);
        self.unfold(definition.body, &bindings)
    }

    /// Gives a fresh name to each `..name` that `body` itself declares.
    fn bind_labels(&mut self, body: &[Node], bindings: &mut Bindings) {
        let mut seen = HashSet::new();
        for token in body.iter().flat_map(|node| node.line.split().0) {
            if let Kind::Private(name) = &token.kind
                && seen.insert(name)
            {
                self.private_labels += 1;
                let label = format!("{name}%{}", self.private_labels);
                Rc::make_mut(&mut bindings.labels).insert(name.clone(), label.into());
            }
        }
    }

    /// A better error for a line that opens with a word that means nothing.
    fn suggest_macro(&self, line: &Line) -> Option<Diagnostic> {
        let name = line.keyword().filter(|&name| name != "stack")?;
        let known = || KEYWORDS.into_iter().chain(DIRECTIVES).chain(self.macros.keys().map(|name| &**name));
        let span = line.split().1[0].span;
        (!known().any(|other| other == name)).then(|| Diagnostic::unknown(span, "keyword or macro", name, known()))
    }
}

/// Splits a macro call at the commas outside brackets. A closing string needs no comma, just as a note does not.
fn arguments(definition: &Macro, line: &Line) -> Fallible<Vec<Vec<Token>>> {
    let tokens = &line.split().1[1..];
    let mut depth = 0;
    let pieces = tokens.split(|token| {
        depth += i32::from(token.is("(") || token.is("[")) - i32::from(token.is(")") || token.is("]"));
        depth == 0 && token.is(",")
    });
    let mut arguments: Vec<Vec<Token>> = pieces.filter(|_| !tokens.is_empty()).map(<[Token]>::to_vec).collect();
    let most = definition.parameters.len();
    let wanted = if arguments.len() < most { most - usize::from(definition.default.is_some()) } else { most };
    if arguments.len() + 1 == wanted
        && let Some(last) = arguments.last_mut().filter(|last| last.len() > 1)
        && let Some(string) = last.pop_if(|token| matches!(token.kind, Kind::Text(_)))
    {
        arguments.push(vec![string]);
    }
    if arguments.len() == wanted {
        arguments.extend(definition.default.filter(|_| wanted < most).map(<[Token]>::to_vec));
        return Ok(arguments);
    }
    let (name, plural) = (&definition.name.text, if wanted == 1 { "" } else { "s" });
    let message = format!("`{name}` takes {wanted} argument{plural}, but is given {}", arguments.len());
    Err(Diagnostic::new(line.span, message).label(definition.name.span, "declared here"))
}

impl Bindings {
    fn deeper(&self, span: Span) -> Fallible<Bindings> {
        if self.depth == MAX_DEPTH {
            let error = Diagnostic::new(span, format!("macros and blocks are nested more than {MAX_DEPTH} deep"));
            return Err(error.help("a macro cannot use itself"));
        }
        Ok(Bindings { depth: self.depth + 1, ..self.clone() })
    }

    /// An argument's tokens take the span of its parameter, so that all of a line's spans lie in one line of source.
    fn substitute(&self, line: &Line) -> Fallible<Line> {
        let expansion = self.expansion;
        let mut tokens = Vec::with_capacity(line.tokens.len());
        for token in &line.tokens {
            let placed = |kind: Kind| Token { kind, span: Span { expansion, ..token.span } };
            match &token.kind {
                Kind::Name(name) if let Some(argument) = self.arguments.get(name) => {
                    tokens.extend(argument.iter().map(|token| placed(token.kind.clone())));
                }
                Kind::Private(name) if let Some(label) = self.labels.get(name) => {
                    tokens.push(placed(Kind::Local(label.clone())));
                }
                kind => tokens.push(placed(kind.clone())),
            }
            if tokens.len() > MAX_TOKENS {
                let span = Span { expansion, ..line.span };
                return Err(Diagnostic::new(span, format!("the line unfolds to more than {MAX_TOKENS} tokens")));
            }
        }
        Ok(Line { tokens, span: Span { expansion, ..line.span } })
    }
}
