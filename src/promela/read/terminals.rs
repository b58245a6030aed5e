//! The input of the Promela grammar, its terminals, and the combinators that all its parts use.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use nom::branch::alt;
use nom::combinator::success;
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::names::{Meaning, Names};
use super::tokens::Token;
use super::{MAX_NESTING, fail, is_listed};
use crate::language::syntax::stream::{Error, Stream, checked, message, provided};
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::tree::Type;

const KEYWORDS: &str = "active assert atomic bit bool break byte chan D_proctype d_step do else \
    empty eval false fi for full goto hidden if init inline int len local ltl mtype nempty never \
    nfull od of pid printf printm proctype provided return run select short show skip timeout \
    true typedef unsigned xr xs _ _pid _nr_pr unless priority _priority get_priority set_priority \
    trace notrace enabled pc_value _last np_";

/// What the importer leaves out: the words, and the name of the feature.
const UNSUPPORTED: [(&str, &str); 2] = [
    ("c_code c_decl c_expr c_state c_track", "embedded C code"),
    ("D_proctype", "a deterministic proctype"),
];

pub type Tokens = Stream<Token, State>;
pub type Parsed<T> = IResult<Tokens, T, Error>;

/// A parser of this grammar.
pub trait Rule<T>: Parser<Tokens, Output = T, Error = Error> {}

impl<T, P: Parser<Tokens, Output = T, Error = Error>> Rule<T> for P {}

#[derive(Clone, Default)]
pub struct State {
    names: Rc<RefCell<Names>>,
    pub in_formula: bool,
    pub in_never_claim: bool,
    pub in_trace: bool,
    /// While the start value of a global is read, its type.
    pub starting: Option<Type>,
    /// Inside parentheses, the end of a line ends nothing.
    parentheses: usize,
    depth: usize,
}

/// The refusal, if the token starts something that is not supported.
fn refusal(token: &Token) -> Option<Diagnostic> {
    let (_, feature) = UNSUPPORTED.iter().find(|(words, _)| is_listed(words, &token.text))?;
    Some(Diagnostic::new(token.span, format!("`{}` is not supported: {feature}", token.text)))
}

impl Tokens {
    pub fn of(mut tokens: Vec<Token>, state: State) -> Tokens {
        let span = tokens.last().map(|last| last.span).unwrap_or_default();
        tokens.push(Token { span, ..Token::default() });
        Stream::new(tokens, state)
    }

    /// No parser may run while the result is held.
    pub fn names(&self) -> RefMut<'_, Names> {
        self.state.names.borrow_mut()
    }

    /// What the next token stands for.
    pub fn meaning(&self) -> Option<Meaning> {
        self.names().meaning(&self.peek().text).cloned()
    }

    pub fn peek(&self) -> &Token {
        self.ahead(0)
    }

    pub fn sees(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    pub fn spells(&self, texts: &[&str]) -> bool {
        texts.iter().enumerate().all(|(distance, text)| self.ahead(distance).is(text))
    }

    /// Whether the next token is this one, and belongs to the same statement as the last.
    pub fn continues_with(&self, text: &str) -> bool {
        let line_ends_it = self.state.parentheses == 0 && !self.state.in_formula;
        self.sees(text) && !(line_ends_it && self.peek().starts_line)
    }

    pub fn sees_name(&self) -> bool {
        let token = self.peek();
        token.is_word() && !is_listed(KEYWORDS, &token.text) && refusal(token).is_none()
    }

    /// The span of the token that was read last.
    pub fn last_span(&self) -> Span {
        self.previous().map(|last| last.span).unwrap_or_default()
    }

    /// From `first` to the last token that was read.
    pub fn since(&self, first: Span) -> Span {
        Span { start: first.start, end: self.last_span().end.max(first.end) }
    }

    /// Says that the next token stands where `wanted` should.
    pub fn mismatch(&self, wanted: &str) -> Diagnostic {
        let token = self.peek();
        let found = match &*token.text {
            "" => "the end".into(),
            text => format!("`{text:.40}`"),
        };
        let mismatch = Diagnostic::new(token.span, format!("expected {wanted}, found {found}"));
        refusal(token).unwrap_or(mismatch)
    }

    /// What the parser makes of all these tokens.
    pub fn read_all<T>(self, mut parser: impl Rule<T>) -> Result<T> {
        match parser.parse(self.clone()) {
            Ok((rest, found)) if rest.is_at_end() => Ok(found),
            Ok((rest, _)) => Err(rest.mismatch("nothing more")),
            Err(error) => Err(message(error).unwrap_or_else(|| self.mismatch("something else"))),
        }
    }
}

/// The next token, if the input there passes the test.
pub fn token_if(test: impl Fn(&Tokens) -> bool) -> impl Rule<Token> {
    move |input: Tokens| match test(&input) {
        true => Ok((input.clone().skip(1), input.peek().clone())),
        false => input.no_match(),
    }
}

/// The token with this text, if it comes next.
pub fn word(text: &'static str) -> impl Rule<Token> {
    token_if(move |input| input.sees(text))
}

/// A keyword that has a meaning in a process only.
pub fn in_process(keyword: &'static str) -> impl Rule<Token> {
    checked(word(keyword), move |token: Token, input: &Tokens| {
        match input.names().body.is_some() && !input.state.in_never_claim {
            true => Ok(token),
            false => fail(token.span, format!("`{keyword}` is not supported outside a process")),
        }
    })
}

/// One of these words, which have spaces between them.
pub fn any_of(words: &'static str) -> impl Rule<Token> {
    token_if(move |input| is_listed(words, &input.peek().text))
}

/// The token with this text, which must come next.
pub fn expect(text: &'static str) -> impl Rule<Token> {
    alt((word(text), move |input: Tokens| input.fail(input.mismatch(&format!("`{text}`")))))
}

/// The last of some alternatives: the error that none has matched.
pub fn expected<T>(wanted: &'static str) -> impl Rule<T> {
    move |input: Tokens| input.fail(input.mismatch(wanted))
}

pub fn name(input: Tokens) -> Parsed<Token> {
    alt((token_if(Tokens::sees_name), expected("a name"))).parse(input)
}

/// To Spin, `_priority` and its like are no keywords, so a field may have their name.
pub fn field_name(input: Tokens) -> Parsed<Token> {
    alt((any_of("_priority _last _pid _nr_pr"), name)).parse(input)
}

/// What follows this word, if the word comes next.
pub fn after<T>(text: &'static str, parser: impl Rule<T>) -> impl Rule<T> {
    preceded(word(text), parser)
}

/// The parser, if this token comes next. It reads that token too.
pub fn at<T>(text: &'static str, parser: impl Rule<T>) -> impl Rule<T> {
    provided(move |input: &Tokens| input.sees(text), parser)
}

pub fn spanned<T>(mut parser: impl Rule<T>) -> impl Rule<(T, Span)> {
    move |input: Tokens| {
        let first = input.peek().span;
        let (rest, found) = parser.parse(input)?;
        let span = rest.since(first);
        Ok((rest, (found, span)))
    }
}

/// The parser in a changed state, which lasts until it returns.
pub fn locally<T>(change: impl Fn(&mut State), mut parser: impl Rule<T>) -> impl Rule<T> {
    move |mut input: Tokens| {
        let outer = input.state.clone();
        change(&mut input.state);
        let (mut rest, found) = parser.parse(input)?;
        rest.state = outer;
        Ok((rest, found))
    }
}

/// The parser, one level deeper. Every cycle of the grammar passes through here.
pub fn nested<T>(parser: impl Rule<T>) -> impl Rule<T> {
    let mut deeper = locally(|state| state.depth += 1, parser);
    move |input: Tokens| {
        if input.state.depth == MAX_NESTING {
            let message = format!("this nests more than {MAX_NESTING} levels");
            return input.fail(Diagnostic::new(input.peek().span, message));
        }
        deeper.parse(input)
    }
}

/// What stands between two brackets.
pub fn enclosed<T>([open, close]: [&'static str; 2], parser: impl Rule<T>) -> impl Rule<T> {
    delimited(expect(open), locally(|state| state.parentheses += 1, nested(parser)), expect(close))
}

pub fn parenthesised<T>(parser: impl Rule<T>) -> impl Rule<T> {
    enclosed(["(", ")"], parser)
}

pub fn commas<T>(item: impl Rule<T>) -> impl Rule<Vec<T>> {
    separated_list1(word(","), item)
}

/// `(a, b)` or `()`.
pub fn list<T>(item: impl Rule<T>) -> impl Rule<Vec<T>> {
    parenthesised(alt((at(")", success(())).map(|()| Vec::new()), commas(item))))
}

/// The tokens from `{` to its `}`, unread.
pub fn braced_tokens(input: Tokens) -> Parsed<Vec<Token>> {
    let (mut input, opening) = expect("{").parse(input)?;
    let (mut tokens, mut open) = (vec![opening], 1);
    while open > 0 {
        if input.is_at_end() {
            return input.fail(Diagnostic::new(tokens[0].span, "this `{` is never closed"));
        }
        open = open + usize::from(input.sees("{")) - usize::from(input.sees("}"));
        tokens.push(input.peek().clone());
        input = input.skip(1);
    }
    Ok((input, tokens))
}
