//! The grammar of declarations.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, success};
use nom::multi::many0;
use nom::sequence::separated_pair;

use super::claims::{claim_body, spec_clauses};
use super::expressions::{expression, subscript, value};
use super::habits;
use super::statements::block;
use super::stream::provided;
use super::terminals::{
    Parsed, Rule, Tokens, advised, after, closed, commas, expect, expected, list, name, opt_after,
    spanned, token_if, word,
};
use super::tokens::is_name;
use super::tree::{
    Claim, Declaration, DeclarationKind as Kind, Declarator, Def, Name, Parameter, Proc, Spec,
    Stmt, StmtKind, Variables,
};
use super::types::ty;

const KEYWORDS: [&str; 12] = [
    "const", "param", "enum", "type", "struct", "var", "def", "proc", "block", "program", "claim",
    "import",
];

pub fn declaration(input: Tokens<'_>) -> Parsed<'_, Declaration<'_>> {
    let doc = documentation(&input);
    let at_least = advised("write `param N >= 1;`", expect(">="));
    let is_quoted =
        |input: &Tokens| input.peek().text.len() > 1 && input.peek().text.starts_with('"');
    let quoted = alt((token_if(is_quoted), expected("a path in quotes")));
    let field = separated_pair(declarator, expect(":"), ty);
    let kind = alt((
        after("const", closed(separated_pair(value_name, expect("="), expression)))
            .map(|(name, value)| Kind::Const(name, value)),
        after("param", closed(separated_pair(value_name, at_least, expression)))
            .map(|(name, least)| Kind::Param(name, least)),
        after("enum", (name, list(["{", "}"], value_name)))
            .map(|(name, values)| Kind::Enum(name, values)),
        after("type", closed(separated_pair(name, expect("="), ty)))
            .map(|(name, ty)| Kind::Type(name, ty)),
        after("struct", (function_name, list(["{", "}"], field)))
            .map(|(name, fields)| Kind::Struct(name, fields)),
        after("var", closed(variables)).map(Kind::Var),
        after("def", closed(def)).map(Kind::Def),
        after("proc", |input| proc(doc.clone(), input)).map(Kind::Proc),
        after("block", (name, block)).map(|(name, body)| Kind::Block(name, body)),
        after("program", (name, block)).map(|(name, body)| Kind::Program(name, body)),
        after("claim", (name, claim_body))
            .map(|(name, body)| Kind::Claim(Claim { name, doc: doc.clone(), body })),
        after("import", closed(quoted)).map(Kind::Import),
        no_declaration,
    ));
    spanned(kind).map(|(kind, span)| Declaration { kind, span }).parse(input)
}

/// What follows `var`, up to the semicolon.
pub fn variables(input: Tokens<'_>) -> Parsed<'_, Variables<'_>> {
    let (input, names) = commas(declarator).parse(input)?;
    input.state.file.values.borrow_mut().extend(names.iter().map(|it| it.name.text));
    let ty = alt((
        after(":", ty).map(Some),
        provided(|input: &Tokens| input.peek().text == "=", success(()).map(|()| None)),
        advised("write `var x: 0..3 = 0;`", expected("`:` and a type")),
    ));
    let (rest, (ty, init)) = (ty, opt_after("=", value)).parse(input)?;
    Ok((rest, Variables { names, ty, init }))
}

fn declarator(input: Tokens<'_>) -> Parsed<'_, Declarator<'_>> {
    (name, many0(subscript)).map(|(name, dimensions)| Declarator { name, dimensions }).parse(input)
}

/// The name of a `def` or a struct that is declared here.
fn function_name(input: Tokens<'_>) -> Parsed<'_, Name<'_>> {
    let (rest, name) = name(input)?;
    rest.state.file.functions.borrow_mut().insert(name.text);
    Ok((rest, name))
}

/// A name that is declared here as that of a value.
fn value_name(input: Tokens<'_>) -> Parsed<'_, Name<'_>> {
    let (rest, name) = name(input)?;
    rest.state.file.values.borrow_mut().insert(name.text);
    Ok((rest, name))
}

fn def(input: Tokens<'_>) -> Parsed<'_, Def<'_>> {
    let parameters = provided(|input: &Tokens| input.peek().text == "(", list(["(", ")"], name));
    let advice = "write `def NAME(a) = EXPR;`, or `proc NAME(i) { }` for statements";
    (
        function_name,
        opt(parameters).map(Option::unwrap_or_default),
        advised(advice, expect("=")),
        expression,
    )
        .map(|(name, parameters, _, body)| Def { name, parameters, body })
        .parse(input)
}

fn proc(doc: Option<String>, input: Tokens<'_>) -> Parsed<'_, Proc<'_>> {
    let is_ref = opt(provided(|input: &Tokens| is_name(input.second()), word("ref")));
    let parameter = (is_ref, value_name, opt_after(":", ty)).map(|(is_ref, name, ty)| Parameter {
        name,
        is_ref: is_ref.is_some(),
        ty,
    });
    let parameters = list(["(", ")"], parameter);
    let (rest, (name, parameters, result, (spec, body))) =
        (name, parameters, opt_after(":", ty), spec_and_body(doc)).parse(input)?;
    rest.state.file.procs.borrow_mut().insert(name.text);
    Ok((rest, Proc { name, parameters, result, spec, body }))
}

/// A body, a spec, or both.
fn spec_and_body<'a>(doc: Option<String>) -> impl Rule<'a, (Option<Spec<'a>>, Stmt<'a>)> {
    let nothing = |end: Name| Stmt { kind: Box::new(StmtKind::Skip), span: end.span };
    let body = alt((
        provided(|input: &Tokens| input.peek().text == "{", block).map(|body| (true, body)),
        word(";").map(move |end| (false, nothing(end))),
        expected("`;` or the proc's body"),
    ));
    let with_spec = (spanned(after("spec", spec_clauses)), body).map(
        move |((clauses, span), (has_body, body))| {
            (Some(Spec { clauses, has_body, doc: doc.clone(), span }), body)
        },
    );
    alt((with_spec, block.map(|body| (None, body))))
}

/// The `///` comments between the last declaration and the next.
fn documentation(input: &Tokens) -> Option<String> {
    let between = &input.state.file.text[input.end()..input.peek().span.start];
    // The first line ends the previous declaration's line, if there is one.
    let lines = between.lines().skip(input.end().min(1));
    let marked = lines.filter_map(|line| line.trim().strip_prefix("///"));
    let text: Vec<&str> = marked.filter(|text| !text.starts_with('/')).map(str::trim).collect();
    Some(text.join("\n")).filter(|text| !text.trim().is_empty())
}

fn no_declaration(input: Tokens<'_>) -> Parsed<'_, Kind<'_>> {
    let first = input.peek().text;
    let error = input.mismatch("a declaration, such as `var`, `program` or `claim`");
    input.fail(match habits::opening_word(first) {
        Some(advice) => error.hint(advice),
        None => error.suggest(first, KEYWORDS),
    })
}
