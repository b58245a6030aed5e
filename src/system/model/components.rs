//! When one program can refine another thread by thread.

use super::{Model, StmtKind};

/// Why Definition 9.4.2 cannot hold of two programs, whatever their steps are.
pub fn never_componentwise(model: &Model, refining: usize, refined: usize) -> Option<String> {
    let [ours, theirs] = [refining, refined].map(|program| &model.programs[program]);
    let is_par = |kind: &StmtKind| matches!(kind, StmtKind::Par(_));
    let blocks =
        |kind: &StmtKind| matches!(kind, StmtKind::Await(guard, _) if !guard.holds.is_true());
    let count = model.components(refined).len();
    if model.components(refined).iter().any(|component| model.reaches(component, is_par)) {
        Some(format!("`{}` is neither sequential nor one `par` of sequential threads", theirs.name))
    } else if is_par(&theirs.body.kind)
        && (!is_par(&ours.body.kind) || model.components(refining).len() != count)
    {
        Some(format!(
            "`{}` is not one `par` of as many threads as `{}` has",
            ours.name, theirs.name
        ))
    } else {
        model
            .reaches(&ours.body, blocks)
            .then(|| format!("`{}` has an `await` that can block", ours.name))
    }
}
