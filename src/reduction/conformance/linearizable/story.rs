//! A history without a linearization, and the moments of effect, in the source's words.

use std::collections::BTreeMap;

use super::history::{History, Order};
use super::moments::Moments;
use super::object::Object;
use crate::certificate::solver::GiveUp;
use crate::explain::story::{Bar, Story};
use crate::language::syntax::Source;
use crate::language::syntax::heading;
use crate::language::typed::Scalar;
use crate::language::typed::conformance::Values;
use crate::system::semantics::Replay;

/// So many of the results that the last call could have had are shown.
const MAX_ALTERNATIVES: usize = 4;

fn shown(object: &Object, values: &Values, numbers: &[i128]) -> String {
    let scalar = |(ty, number): (&Scalar, &i128)| match ty {
        Scalar::Bool => (*number == 1).to_string(),
        Scalar::Enum(index) => object.model.show_index(Some(*index), *number),
        _ => number.to_string(),
    };
    let scalars = values.scalars.iter().zip(numbers).map(scalar);
    scalars.fold(values.pattern.clone(), |text, scalar| text.replacen("{}", &scalar, 1))
}

/// The call of a request as in `push(1)`, and its result if it has one.
fn call(object: &Object, request: usize, result: Option<&[i128]>) -> (String, Option<String>) {
    let ((number, arguments), _) = object.requests.get_index(request).expect("it was made");
    let operation = &object.goal.operations[*number as usize - 1];
    let text = format!("{}({})", operation.name, shown(object, &operation.arguments, arguments));
    let result = result.filter(|_| !operation.result.scalars.is_empty());
    (text, result.map(|numbers| shown(object, &operation.result, numbers)))
}

fn order(object: &Object, history: &History, order: &Order) -> String {
    let one = |(at, result): &(usize, Vec<i128>)| match call(
        object,
        history.calls[*at].request,
        Some(result),
    ) {
        (text, Some(result)) => format!("{text} = {result}"),
        (text, None) => text,
    };
    Vec::from_iter(order.iter().map(one)).join(", ")
}

pub fn story(
    object: &mut Object,
    history: &History,
    replay: &Replay,
    source: &Source,
) -> Result<Story, GiveUp> {
    let alternatives = history.alternatives(object)?;
    let mut story = Story::of_run(object.model, source, object.goal.program, replay);
    for it in &history.calls {
        let returned = it.returned.map(|event| &history.events[event].1.values[..]);
        let (text, result) = call(object, it.request, returned);
        let redex = replay.fired[history.events[it.called].0].as_ref();
        story.history.push(Bar {
            thread: redex.map_or_else(String::new, |redex| redex.thread_name.clone()),
            call: text,
            result,
            start: it.called,
            end: it.returned,
        });
    }
    story.point_at(source, object.goal.span);
    let Bar { thread, call: last, result, .. } = &story.history[history.last_call()];
    let returns = result.as_ref().map_or("returns".into(), |result| format!("returns {result}"));
    story.failure = format!(
        "`linearizable` fails: `{last}` {returns} in {thread}, and no order of the calls explains that"
    );
    story.notes.push(match alternatives.is_empty() {
        true => {
            format!("in each order that explains the other results, `{last}` would block or fault")
        }
        false => format!(
            "in each order that explains the other results, `{last}` returns something else:"
        ),
    });
    let lines = alternatives.values().map(|it| format!("`{}`", order(object, history, it)));
    story.notes.extend(lines.take(MAX_ALTERNATIVES));
    let more = alternatives.len().saturating_sub(MAX_ALTERNATIVES);
    story.notes.extend((more > 0).then(|| format!("and so on, for {more} more result(s)")));
    Ok(story)
}

/// The lines of an outline that say where each operation takes effect.
pub fn outline(moments: &Moments, source: &Source) -> String {
    let moments = match moments {
        Moments::Fixed(moments) => moments,
        Moments::Unfixed => {
            return "// The operations have no fixed moments of effect: for some call, the moment lies in\n\
                    // another thread's step, or depends on what happens later.\n"
                .into();
        }
        Moments::TooMany => {
            return "// The states are too many to look for fixed moments of effect.\n".into();
        }
    };
    let mut by_operation = BTreeMap::<&str, Vec<_>>::new();
    moments.iter().for_each(|(name, span)| by_operation.entry(name).or_default().push(*span));
    let mut text = String::new();
    for (name, mut spans) in by_operation {
        spans.sort_by_key(|span| span.start);
        text += &format!("// `{name}` takes effect at\n");
        for span in spans {
            text += &format!("//   {}: {}\n", source.place(span), heading(source, span));
        }
    }
    text
}
