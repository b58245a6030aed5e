//! The grammar of what stands at the top level of a file, and of the declarations of variables.

use std::rc::Rc;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, opt};
use nom::multi::{many_till, many0, many0_count};
use nom::sequence::{preceded, separated_pair, terminated};

use super::declare::Heading;
use super::expressions::expression;
use super::formulas::{Postponed, formula};
use super::inlines::Inline;
use super::names::{Meaning, Names};
use super::scheduling::priority;
use super::starts::Spelling;
use super::statements::sequence;
use super::terminals::{
    Parsed, Rule, State, Tokens, after, any_of, at, braced_tokens, commas, enclosed, expect,
    expected, field_name, list, locally, name, parenthesised, spanned, token_if, word,
};
use super::tokens::Token;
use super::traces::trace;
use super::{fail, is_listed};
use crate::language::syntax::stream::{checked, provided};
use crate::promela::Result;
use crate::promela::tree::{
    ChannelType, Expr, Owner, ProctypeId, Scalar, Size, Spec, Start, Type, Variable, VariableId,
};

const SCALARS: [(&str, Scalar); 9] = [
    ("bit", Scalar::Bit),
    ("bool", Scalar::Bool),
    ("byte", Scalar::Byte),
    ("pid", Scalar::Byte),
    ("short", Scalar::Short),
    ("int", Scalar::Int),
    ("unsigned", Scalar::Unsigned(0)),
    ("mtype", Scalar::Mtype),
    ("chan", Scalar::Chan),
];

/// These change how Spin stores or shows a variable.
const VISIBILITIES: &str = "hidden show local";

pub fn file(tokens: Vec<Token>) -> Result<Spec> {
    let names = Names::announcing_proctypes(&tokens)?;
    let input = Tokens::of(tokens, State::default());
    *input.names() = names;
    let postponed = input.clone().read_all(many0(provided(|it: &Tokens| !it.is_at_end(), unit)))?;
    postponed.into_iter().flatten().for_each(|formula| formula.read(&input));
    let mut spec = std::mem::take(&mut input.names().spec);
    let has_claim = spec.formulas.iter().any(|formula| formula.body.is_ok());
    spec.counts_claim = (has_claim || spec.progress_label.is_some())
        && spec.expressions().any(|expr| *expr == Expr::ProcessCount);
    Ok(spec)
}

fn unit(input: Tokens) -> Parsed<Option<Postponed>> {
    let sees_proctype = |input: &Tokens| is_listed("active proctype init", &input.peek().text);
    let declaration = alt((
        word(";").map(drop),
        typedef,
        inline,
        trace,
        provided(sees_proctype, proctype),
        provided(sees_mtype_names, mtype_names),
        provided(sees_declaration, variables(Owner::Global)).map(drop),
        expected("a declaration, such as `byte x` or a `proctype`"),
    ));
    alt((formula, declaration.map(|()| None))).parse(input)
}

fn typedef(input: Tokens) -> Parsed<()> {
    let line = || terminated(variables(Owner::Field), many0_count(word(";")));
    let fields = (line(), many_till(line(), word("}")))
        .map(|(first, (others, _))| [first, others.concat()].concat());
    checked(
        (word("typedef"), name, expect("{"), fields),
        |(keyword, name, _, fields), input: &Tokens| {
            input.names().add_record(keyword.span, name, fields)
        },
    )
    .parse(input)
}

fn inline(input: Tokens) -> Parsed<()> {
    let definition = after("inline", (name, list(name.map(|it| it.text)), braced_tokens));
    checked(definition, |(name, parameters, body), input: &Tokens| {
        input.names().declare(&name, Meaning::Inline(Rc::new(Inline { parameters, body })))
    })
    .parse(input)
}

fn proctype(input: Tokens) -> Parsed<()> {
    let first = input.peek().span;
    let active = opt(after("active", opt(at("[", size(0)))))
        .map(|active| active.map_or(0, |count| count.map_or(1, |it| it.value)));
    let mut heading =
        alt((word("init").map(|init| (1, init)), separated_pair(active, expect("proctype"), name)));
    let (input, (active, name)) = heading.parse(input)?;
    let opened = input.names().open_proctype(&name);
    let (input, id) = input.lift(opened)?;
    let (input, parameters) = cond(!name.is("init"), parenthesised(parameters(id))).parse(input)?;
    let span = input.since(first);
    let (input, priority) = priority(input)?;
    input.names().open_body(id, input.sees("provided"));
    let (input, (provided, _, body, end)) =
        (opt(after("provided", parenthesised(expression))), expect("{"), sequence, expect("}"))
            .parse(input)?;
    let parameters = parameters.unwrap_or_default();
    let heading = Heading { name: name.text, active, parameters, priority, provided };
    input.names().close_proctype(heading, body, [span, end.span]);
    Ok((input, ()))
}

fn parameters(proctype: ProctypeId) -> impl Rule<Vec<VariableId>> {
    let group =
        move || provided(|input: &Tokens| !input.sees(")"), variables(Owner::Local(proctype)));
    let groups = opt((group(), many0(after(";", group())), opt(word(";"))));
    checked(groups, |groups, input: &Tokens| {
        let all = groups.map_or(Vec::new(), |(first, others, _)| [first, others.concat()].concat());
        input.names().check_parameters(&all).map(|()| all)
    })
}

fn sees_mtype_names(input: &Tokens) -> bool {
    let after = input.ahead(if input.ahead(1).is(":") { 3 } else { 1 });
    input.sees("mtype") && (after.is("=") || after.is("{"))
}

fn mtype_names(input: Tokens) -> Parsed<()> {
    let kind = opt(after(":", name)).map(|kind| kind.unwrap_or_default().text);
    let names = many_till(terminated(name, many0_count(word(","))), word("}"));
    let whole = (word("mtype"), kind, opt(word("=")), expect("{"), names);
    checked(whole, |(keyword, kind, _, _, (names, _)), input: &Tokens| {
        input.names().add_mtypes(keyword.span, kind, &names)
    })
    .parse(input)
}

/// The type that the next token names.
fn named_type(input: &Tokens) -> Option<Type> {
    match (SCALARS.iter().find(|(word, _)| input.sees(word)), input.meaning()) {
        (Some((_, scalar)), _) => Some(Type::Scalar(*scalar)),
        (_, Some(Meaning::Record(record))) => Some(Type::Record(record)),
        _ => None,
    }
}

pub fn sees_declaration(input: &Tokens) -> bool {
    named_type(input).is_some() || is_listed(VISIBILITIES, &input.peek().text)
}

fn ty(input: Tokens) -> Parsed<Type> {
    let Some(ty) = named_type(&input) else { return expected("a type").parse(input) };
    let kind = cond(input.sees("mtype"), opt(after(":", name)));
    kind.map(|_| ty).parse(input.skip(1))
}

/// `byte a, b[2] = 1`.
pub fn variables(owner: Owner) -> impl Rule<Vec<VariableId>> {
    move |input| {
        let (input, (visibility, ty)) = (opt(any_of(VISIBILITIES)), ty).parse(input)?;
        let is_hidden = visibility.is_some_and(|it| it.is("hidden"));
        commas(|input| variable(ty, owner, is_hidden, input)).parse(input)
    }
}

fn variable(ty: Type, owner: Owner, is_hidden: bool, input: Tokens) -> Parsed<VariableId> {
    let own_name = if owner == Owner::Field { field_name } else { name };
    let is_width = |input: &Tokens| matches!(input.peek().number, Some(1..=31));
    let bits = alt((token_if(is_width), expected("a number of bits from 1 to 31")));
    let width = cond(ty == Type::Scalar(Scalar::Unsigned(0)), preceded(expect(":"), bits));
    let (input, (name, bits, length)) = (own_name, width, opt(at("[", size(1)))).parse(input)?;
    // Spin keeps a hidden `unsigned` in a byte, whatever its width.
    let unsigned = |bits: i64| Scalar::Unsigned(if is_hidden { 8 } else { bits as u32 });
    let ty = bits.and_then(|it| it.number).map_or(ty, |bits| Type::Scalar(unsigned(bits)));

    let value = |input| start(ty, length.as_ref(), &name, input);
    let value = locally(|state| state.starting = (owner == Owner::Global).then_some(ty), value);
    let (input, given) = opt(after("=", value)).parse(input)?;
    let (start, spelling) = given.unwrap_or((Start::Values(Vec::new()), Spelling::Other));
    let span = input.since(name.span);
    let variable = Variable { name: name.text.clone(), ty, length, start, owner, span };
    let added = input.names().add_variable(&name, variable, spelling);
    input.lift(added)
}

/// What follows the `=` of a declaration.
fn start(
    ty: Type,
    length: Option<&Size>,
    name: &Token,
    input: Tokens,
) -> Parsed<(Start, Spelling)> {
    if let Type::Record(_) = ty {
        return input.lift(fail(name.span, "a record takes its start values from its `typedef`"));
    }
    let cells = checked(enclosed(["{", "}"], commas(expression)), |mut values: Vec<Expr>, _| {
        let Some(length) = length else {
            return fail(name.span, "only an array has a list of start values");
        };
        values.truncate(length.value);
        Ok((Start::Values(values), Spelling::List))
    });
    let is_channel = |input: &Tokens| ty == Type::Scalar(Scalar::Chan) && input.sees("[");
    alt((
        provided(is_channel, channel_type).map(|it| (Start::Channel(it), Spelling::Other)),
        at("{", cells),
        single_value,
    ))
    .parse(input)
}

fn single_value(input: Tokens) -> Parsed<(Start, Spelling)> {
    let open = (0..).take_while(|distance| input.ahead(*distance).is("(")).count();
    let (rest, value) = expression(input.clone())?;
    let is_numeral = rest.offset() - input.offset() == 2 * open + 1 && value.is_constant();
    let spelling = if is_numeral { Spelling::Numeral } else { Spelling::Other };
    Ok((rest, (Start::Values(vec![value]), spelling)))
}

fn channel_type(input: Tokens) -> Parsed<ChannelType> {
    let written = separated_pair(size(0), expect("of"), enclosed(["{", "}"], commas(ty)));
    checked(written, |(capacity, types): (Size, Vec<Type>), input: &Tokens| {
        if types.contains(&Type::Scalar(Scalar::Unsigned(0))) {
            return fail(input.last_span(), "a message cannot have a field of type `unsigned`");
        }
        let fields = types.into_iter().flat_map(|ty| input.names().scalars_of(ty)).collect();
        Ok(ChannelType { capacity, fields })
    })
    .parse(input)
}

/// A constant in square brackets.
fn size(least: usize) -> impl Rule<Size> {
    checked(spanned(enclosed(["[", "]"], expression)), move |(written, span), input: &Tokens| {
        input.names().size(written, least, span)
    })
}
