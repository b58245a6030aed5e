//! What one instance of a model does: its terms, its steps and its control graphs.

pub mod dependence;
pub mod format1;
pub mod instance;
pub mod model;
pub mod semantics;
pub mod transform;
