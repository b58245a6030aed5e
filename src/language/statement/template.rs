//! Fills in the templates of theories.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use handlebars::Handlebars;

const PARTIALS: [(&str, &str); 12] = [
    ("Clauses", include_str!("../../../templates/Clauses.thy.hbs")),
    ("Definition", include_str!("../../../templates/Definition.thy.hbs")),
    ("Selections", include_str!("../../../templates/Selections.thy.hbs")),
    ("First", include_str!("../../../templates/conformance/First.thy.hbs")),
    ("Numbered", include_str!("../../../templates/conformance/Numbered.thy.hbs")),
    ("Object", include_str!("../../../templates/conformance/Object.thy.hbs")),
    ("Related", include_str!("../../../templates/conformance/Related.thy.hbs")),
    ("Rows", include_str!("../../../templates/conformance/Rows.thy.hbs")),
    ("Race", include_str!("../../../templates/every/Race.thy.hbs")),
    ("Standings", include_str!("../../../templates/every/Standings.thy.hbs")),
    ("Moments", include_str!("../../../templates/every/Moments.thy.hbs")),
    ("RaceWon", include_str!("../../../templates/every/RaceWon.thy.hbs")),
];

/// The name under which an engine knows its one template.
const WHOLE: &str = "theory";

/// Fills in a template, escaping nothing.
pub fn render(template: &'static str, data: &serde_json::Value) -> String {
    parsed(template).render(WHOLE, data).expect("the built-in templates fit their data")
}

/// Parsing takes longer than a small search, so each template is parsed once.
pub fn parsed(template: &'static str) -> Arc<Handlebars<'static>> {
    static PARSED: Mutex<BTreeMap<&str, Arc<Handlebars>>> = Mutex::new(BTreeMap::new());
    let all = || PARSED.lock().unwrap_or_else(PoisonError::into_inner);
    let known = all().get(template).cloned();
    known.unwrap_or_else(|| {
        let engine = Arc::new(engine_for(template));
        all().insert(template, engine.clone());
        engine
    })
}

/// An engine with the template, and with the partials that it includes.
fn engine_for(template: &str) -> Handlebars<'static> {
    let mut engine = Handlebars::new();
    engine.set_strict_mode(true);
    engine.set_prevent_indent(true);
    engine.register_escape_fn(handlebars::no_escape);
    let includes = |text: &str, name: &str| {
        ['}', ' '].iter().any(|next| text.contains(&format!("> {name}{next}")))
    };
    let direct = || PARTIALS.into_iter().filter(|(name, _)| includes(template, name));
    let is_included =
        |(name, _): &(&str, &str)| direct().any(|(own, text)| own == *name || includes(text, name));
    for (name, text) in PARTIALS.into_iter().filter(is_included).chain([(WHOLE, template)]) {
        let registered = engine.register_template_string(name, text);
        registered.expect("the built-in templates are well-formed");
    }
    engine
}
