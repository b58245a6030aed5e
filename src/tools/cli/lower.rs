//! `rgcert lower`: prints a model again, with the jump form of one of its programs.

use super::arguments::Lower;
use crate::Error;
use crate::input::read_source;
use crate::language::syntax::{Diagnostic, Diagnostics, Span};
use crate::stack::on_large_stack;
use crate::system::instance;
use crate::system::model::Model;
use crate::system::transform::{Lowered, plain_model};

pub fn lower(arguments: &Lower) -> Result<String, Error> {
    let source = read_source(&arguments.file)?;
    let printed = on_large_stack(|| printed(&source.text, arguments));
    let printed =
        printed.map_err(|error| Error::Usage(format!("cannot start a thread: {error}")))?;
    printed.map_err(|error| Error::Model(error.render(&source, "error")))
}

fn printed(source: &str, arguments: &Lower) -> Result<String, Diagnostics> {
    let (model, name) = (instance::load(source, &arguments.defines)?, &arguments.program);
    if let Some((_, parameter)) = model.stated.parameters().next() {
        let message = format!("`lower` needs a value for the parameter `{}`", parameter.name);
        let advice = format!("give one with -D {}=VALUE", parameter.name);
        return Err(Diagnostic::new(parameter.span, message).hint(advice).into());
    }
    let names = || model.programs.iter().map(|it| &*it.name).filter(|name| !name.contains('\''));
    let missing = || {
        Diagnostic::unlocated(format!("--program: there is no program `{name}`"))
            .suggest(name, names())
    };
    let program = names().position(|known| known == name).ok_or_else(missing)?;
    model.stated.needs_bodies(program, "lower")?;
    let span = model.programs[program].span;
    let Some(plain) = plain_model(&model, program) else {
        return jump_form(source, &arguments.defines, &model, program, arguments);
    };
    // The user has not seen this text, so its errors point at the program that it was made from.
    let model = read_back(&plain, span)?;
    jump_form(&plain, &[], &model, 0, arguments)
        .map_err(|errors| Diagnostic::new(span, errors.all()[0].message.clone()).into())
}

fn jump_form(
    source: &str,
    defines: &[(String, String)],
    model: &Model,
    program: usize,
    arguments: &Lower,
) -> Result<String, Diagnostics> {
    let lowered = Lowered::new(model, program, arguments.halt)?;
    if arguments.listing {
        return Ok(lowered.listing());
    }
    let text = lowered.text(source, defines)?;
    read_back(&text, model.programs[program].span)?;
    Ok(text)
}

/// What is printed is larger than its source, and may break a limit that the source keeps.
fn read_back(text: &str, span: Span) -> Result<Model, Diagnostic> {
    instance::load(text, &[]).map_err(|errors| {
        Diagnostic::new(span, format!("the jump form cannot be read back: {}", errors.all()[0]))
    })
}
