//! Tests of the `rgcert` command as users run it. They are one program, which is linked once.

mod bad_models;
mod batches;
mod bundles;
mod failures;
mod folders;
mod kernel;
mod known;
mod lower;
mod models;
mod projects;
mod promela;
mod refinement;
mod releases;
mod report;
mod saved_files;
mod search;
mod solvers;
mod support;
mod traces;
mod tutorial;
mod verdicts;
