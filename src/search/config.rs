//! Every limit and every amount of work in the search. None can make a verdict wrong.
//!
//! When each engine runs is in [the table](super::engines), and what a tick pays for is in
//! [the meter](crate::language::logic::meter).

/// Cells with more values than this are reasoned about by inequalities, not value by value.
pub const SMALL: i128 = 16;
/// An exploration tries all inputs of a transition if they have at most so many combinations.
pub const MAX_COMBINATIONS: usize = 1_024;
/// The symbols in a step whose formulas are too large to work on.
pub const HUGE_STEP: usize = 1_000_000;
/// The spare elements with which comparisons of whole sets can fail.
pub const SPARE_ELEMENTS: usize = 4;
/// Dead cells are not looked for in a thread with more pairs of a location and an own cell.
pub const MAX_ANALYSED: usize = 200_000;
/// Solver calls for each question that is not needed for the verdict.
pub const SIDE_EFFORT: usize = 20_000;

/// The turns. The weights are in the table of engines.
pub mod scheduler {
    use crate::language::logic::meter::{MILLISECOND, Ticks};

    /// A turn is this part of the time so far, within these bounds.
    pub const TURN_PER_CLOCK: Ticks = 8;
    pub const SHORTEST_TURN: Ticks = 2 * MILLISECOND;
    pub const LONGEST_TURN: Ticks = 40 * MILLISECOND;
    /// While clauses are being made a proof, the other engines stand still for so long.
    pub const STANDSTILL: Ticks = 600 * MILLISECOND;
    /// The engines that never give up go on for so long after IC3 has.
    pub const GRACE: Ticks = 3_000 * MILLISECOND;
}

/// What the kernel is spared.
pub mod kernel {
    use crate::language::logic::meter::{MILLISECOND, Ticks};

    /// A proof about an instance names each cell, and the kernel's time grows faster than that.
    pub const MAX_NAMED_CELLS: usize = 2_000;
    /// Once a diagram is at hand, clauses are awaited for an eighth of its time in the kernel,
    /// within these bounds. The upper one grows with the time that the diagram took.
    pub const PATIENCE_PER_ARC: Ticks = 8_000;
    pub const LEAST_PATIENCE: Ticks = 150 * MILLISECOND;
    pub const MOST_PATIENCE: Ticks = 400 * MILLISECOND;
}

/// The proof in which the kernel lists the states. Times are estimates of the kernel's.
pub mod listing {
    use std::time::Duration;

    use crate::language::logic::meter::{MILLISECOND, Ticks};

    /// Another proof is awaited for this part of the time, within these bounds.
    pub const PATIENCE_PART: u32 = 10;
    pub const LEAST_PATIENCE: Ticks = 1_000 * MILLISECOND;
    pub const MOST_PATIENCE: Ticks = 10_000 * MILLISECOND;
    /// A proof that takes no longer than this is never replaced.
    pub const CHEAP: Duration = Duration::from_secs(8);
    /// Clauses can be read, so they give way only to a listing that is so many times faster.
    pub const WORTH_OF_CLAUSES: u32 = 4;
}

/// Short counterexamples, and the runs behind warnings.
pub mod traces {
    /// The most steps that are replayed in trying to shorten one path.
    pub const SHORTENING: usize = 200_000;
    /// IC3 is not asked for a shortest trace if the one at hand is longer than this.
    pub const MAX_FRAMES: usize = 60;
    /// Nor if the system has more cells than this.
    pub const MAX_FRAMED_CELLS: usize = 400;
    /// The start states that are guessed without a solver, and the states explored from them.
    pub const GUESSED_STARTS: usize = 40;
    pub const EXPLORED: usize = 200;
}

/// Listing the states.
pub mod exploration {
    /// The steps before it first shares what it has seen. Each later stretch has four times as
    /// many.
    pub const FIRST_STEPS: usize = 8_000;
    /// The most work that goes into listing the start states.
    pub const MAX_START_STEPS: usize = 2_100_000;
    /// An unbounded integer with more values than this is taken to grow for ever.
    pub const GROWING: usize = 2_000;
    /// Beyond so many states, the other engines get more of the time.
    pub const VAST: usize = 1_000_000;
    /// The memory for the states of one exploration.
    pub const MAX_BYTES: usize = 600 << 20;
    /// The most states of a program that a monitor watches.
    pub const MAX_OBSERVED: usize = 1_000_000;
    /// The most steps that are kept for the search for lassos.
    pub const MAX_RECORDED: usize = 3_000_000;
    /// The states for which a depth-first search keeps to one way of scheduling.
    pub const SPELL: usize = 1_024;
    /// So many combinations of inputs are drawn where they are too many to try.
    pub const DRAWN: usize = 24;
    /// The most nodes that are compiled for one system. Shared subexpressions are written out.
    pub const MAX_COMPILED: usize = 4_000_000;
    /// Values from 0 up to this are numbered through an array.
    pub const DIRECT: usize = 256;
}

/// Decision diagrams.
pub mod diagrams {
    /// The algorithms recurse once for each cell.
    pub const MAX_LEVELS: usize = 2_000;
    /// The most arcs in a diagram, before it is sifted.
    pub const MAX_ARCS: usize = 600_000;
    /// The most start states for saturation.
    pub const MAX_STARTS: usize = 50_000;
    /// A diagram that asks no more of the kernel is taken as it is.
    pub const CHEAP: usize = 60_000;
    /// The arcs that sifting may move: at the end, and for each arc of a run of saturation.
    pub const SIFTING: usize = 100_000_000;
    pub const SIFTING_PER_ARC: usize = 10;
    /// The work in one run of saturation. Memory sets the limit.
    pub const FIRST_RUN: usize = 50_000;
    pub const LAST_RUN: usize = 20_000_000;
    /// What a walk adds to a level above its thread's counter. Below, it sees only one location's
    /// arcs.
    pub const WHOLE: usize = 256;
}

/// The sample of the reachable states that guides the guesses.
pub mod samples {
    /// The most values that a sample holds, over all its points; and a list of all states.
    pub const MAX_VALUES: usize = 6_000_000;
    pub const MAX_LISTED: usize = 30_000_000;
    /// The most combinations of a transition's inputs that are tried in one state.
    pub const TRIES: usize = 32;
    /// The steps from each varied start state.
    pub const SHORT_RUN: usize = 40;
}

/// The prover. Its effort is counted in calls of the embedded solver.
pub mod ic3 {
    /// The effort for each method in the first round. Each further round has three times as much.
    pub const FIRST_EFFORT: usize = 1_500;
    /// One call of the solver may use half of the effort for a whole search, and at least this.
    pub const LEAST_CONFLICTS: usize = 6_000;
    /// So many variables in circuits make a call take as long again.
    pub const VARIABLES_PER_CALL: usize = 2_000;
    /// Larger invariants are not searched for clauses that others make redundant.
    pub const MAX_PRUNED: usize = 1_200;
}

/// Cubes that are guessed from the sample.
pub mod guessing {
    /// Bounds on the search for a small cube: its parts, the nodes visited, and the cubes compared.
    pub const MAX_PARTS: usize = 5;
    pub const MAX_VISITED: usize = 4_000;
    pub const MAX_RIVALS: usize = 24;
    /// A thread's cells join a cube only if there are at most this many.
    pub const MAX_LOCALS: usize = 12;
}

/// The atoms that are mined from the program and the sample.
pub mod predicates {
    /// Beyond this many related cells, only those that occur together are compared.
    pub const MAX_COMPARED: usize = 10;
    /// Finding the equations between more cells than these takes too long.
    pub const MAX_RELATED: usize = 100;
    /// The branches of a conditional term, and the tests by which the sample is split.
    pub const MAX_BRANCHES: usize = 64;
    pub const MAX_SPLITS: usize = 6;
    /// More equations, or a larger coefficient, are taken for an accident of the sample.
    pub const MAX_EQUATIONS: usize = 24;
    pub const MAX_COEFFICIENT: i128 = 100;
    /// The most cells that are related to the number of threads at certain locations.
    pub const MAX_TALLIED: usize = 48;
}

/// Houdini, which keeps the largest inductive part of its candidates.
pub mod houdini {
    /// Beyond this many, only the facts that hold at all locations are tried.
    pub const MAX_FACTS: usize = 1_500;
    /// The sampled states on which a candidate is tried first.
    pub const MAX_POINTS: usize = 8_000;
    /// The states that are explored from one that breaks a fact. They break many more.
    pub const RUN_OFF: usize = 100;
    /// Finding such a state and running from it takes about as long as so many calls of the solver.
    pub const REFUTATION: usize = 20;
    /// A call that takes the solver longer ends the attempt.
    pub const MAX_CONFLICTS: usize = 50_000;
}

/// The further candidates of the engine `houdini`.
pub mod candidates {
    /// Their number grows with the square of the cells.
    pub const MAX_CANDIDATE_CELLS: usize = 100;
    /// Each two of at most so many counters are compared.
    pub const MAX_COUNTERS: usize = 6;
    /// So are the places of at most so many threads.
    pub const MAX_THREADS: usize = 6;
    /// Products are formed of at most so many cells.
    pub const MAX_FACTORS: usize = 8;
    /// A larger coefficient, or more terms, are taken for an accident of the sample.
    pub const MAX_MULTIPLE: i128 = 12;
    pub const MAX_TERMS: usize = 5;
    /// The symbols in a formula that is taken from the source.
    pub const MAX_STATED: usize = 60;
    /// The start states that are varied, and the further states in the sample.
    pub const STARTS: usize = 1_500;
    pub const SAMPLE: usize = 10_000;
}

/// Ranges that are smaller than the declared ones.
pub mod narrowing {
    /// An exploration that is not complete suggests a range only if it has at most so many values.
    pub const PLAUSIBLE: i128 = 64;
}

/// Guesses over a fixed list of atoms.
pub mod abstraction {
    /// Each guess starts from all cells.
    pub const MAX_CELLS: usize = 100;
    /// The start states that are varied, and the further states in the sample.
    pub const STARTS: usize = 200;
    pub const SAMPLE: usize = 6_000;
    /// The linear forms that are taken backwards, and the greatest coefficient in one.
    pub const MAX_FORMS: usize = 48;
    pub const MAX_WEIGHT: i128 = 2;
}

/// Counters that wrap.
pub mod wrapping {
    /// Smaller bounds are within reach of an exploration.
    pub const LEAST_BOUND: i128 = 256;
    /// A miniature is at least so many times smaller. So many are tried, each twice as large.
    pub const LEAST_SHRINKING: i128 = 8;
    pub const MINIATURES: usize = 3;
    /// A step that moves a base writes every counter.
    pub const MAX_CELLS: usize = 200;
}

/// Clauses about two threads.
pub mod pairs {
    /// With fewer threads the pairs are hardly smaller than the whole, and with more they are too
    /// many.
    pub const THREADS: std::ops::RangeInclusive<usize> = 4..=8;
    /// All cells, and the shared ones. Each of those makes a view for each pair.
    pub const MAX_VIEWED_CELLS: usize = 80;
    pub const MAX_SHARED: usize = 16;
    /// The states of one thread.
    pub const MAX_LOCAL_STATES: usize = 512;
    /// A thread may take private steps for ever.
    pub const MAX_PRIVATE_STEPS: usize = 64;
}

/// Z3's Horn solver, and the unrolling.
pub mod horn {
    /// Each clause names every cell, and Z3 gets nowhere with more.
    pub const MAX_ARGUMENTS: usize = 200;
}

/// The run on terms.
pub mod terms {
    /// The states of one group of threads, before any are merged.
    pub const MAX_STATES: usize = 4_000;
    /// The symbols in all lists of states, and the cells in one. The kernel could not check more.
    pub const MAX_SYMBOLS: usize = 20_000;
    pub const MAX_FOLLOWED_CELLS: usize = 100;
    /// The symbols in a term. A cell that would hold a larger one is only known by its range.
    pub const MAX_TERM: usize = 24;
    /// The cases into which the tests of one step may split a state.
    pub const MAX_CASES: usize = 64;
}

/// Symbolic execution.
pub mod symbolic {
    /// Shorter programs get better outlines from IC3.
    pub const MIN_LOCATIONS: usize = 48;
    /// The most symbols in one assertion.
    pub const MAX_ASSERTION: usize = 600;
}

/// Thread-modular proofs.
pub mod outlines {
    /// Solver calls for one attempt.
    pub const EFFORT: usize = 6_000;
    pub const EFFORT_ON_INTEGERS: usize = 24_000;
    /// With more unbounded integers the calls are too slow for the larger effort.
    pub const FEW_INTEGERS: usize = 6;
    /// With more, it is not tried at all.
    pub const MAX_INTEGERS: usize = 8;
    /// Beyond this many pairs of an action and another thread's assertion, the location rule is
    /// cheaper.
    pub const MAX_INTERFERENCES: usize = 1_500;
    /// Assertions spell a tally out case by case, which takes too long for more threads than this.
    pub const MAX_COUNTED: usize = 5;
}

/// Plans for liveness.
pub mod liveness {
    /// The plans for one clause.
    pub const MAX_PLANS: usize = 300;
    /// So many plans do without rankings that count laps.
    pub const PLAIN_PLANS: usize = 2;
    /// A sample of this size no longer doubles when a plan fails.
    pub const MAX_DOUBLED: usize = 20_000;
    /// From this size on, the survey adds no more.
    pub const MAX_SURVEYED: usize = 40_000;
    /// The most start states that are added at once.
    pub const MAX_ADDED_STARTS: usize = 2_000;
    /// The most states that are added at once because no plan was found, by whether the types are
    /// finite.
    pub const MAX_SAMPLING: [usize; 2] = [64_000, 4_000_000];
    /// Solver calls for one obligation over unbounded integers, before its step is given up.
    pub const OBLIGATION_EFFORT: usize = 40_000;
    /// Planning evaluates each candidate fact in each state.
    pub const MAX_PLANNED_STATES: usize = 600_000;
    /// How many values of terms are kept.
    pub const MAX_REMEMBERED: usize = 10_000_000;
    /// Combinations are tried of at most this many cells, with these coefficients.
    pub const MAX_COMBINED: usize = 4;
    pub const COEFFICIENTS: [i128; 7] = [0, 1, -1, 2, -2, 3, -3];
    /// A ranking by laps reads the counter, and one or two of at most so many cells of the thread.
    pub const MAX_LAP_CELLS: usize = 8;
    /// The symbols in such a ranking.
    pub const MAX_RANKING: usize = 80;
}

/// Cycles in which integers drift.
pub mod divergence {
    /// Bounds on the points from which a cycle is sought, on the nodes visited from each, and on
    /// the cycles that are tried.
    pub const MAX_ORIGINS: usize = 120;
    pub const MAX_FOLLOWED: usize = 4_000;
    pub const MAX_TRIED: usize = 40;
    /// The rounds that go into the stem, so that copies of a counter can catch up and comparisons
    /// can turn.
    pub const WARM_UPS: [usize; 3] = [0, 1, 12];
}

/// Simulations between two programs. The messages of `Limit` name the first two.
pub mod refinement {
    /// The pairs of residual terms in one game.
    pub const MAX_PAIRS: usize = 1_000_000;
    /// The cases in which a related state is chosen.
    pub const MAX_WITNESSES: usize = 64;
    /// How many sets of hidden variables are tried after a refutation.
    pub const MAX_HIDINGS: usize = 256;
}

/// Proofs for all values of the parameters.
pub mod every {
    use crate::language::logic::meter::{MILLISECOND, Ticks};

    /// How many instances a proof learns from, and how many are searched for a counterexample.
    pub const SAMPLED_INSTANCES: usize = 10;
    pub const SEARCHED_INSTANCES: usize = 24;
    pub const LINEARIZED_INSTANCES: usize = 4;
    /// An array with so many cells is best taken as a whole, and a proof that does so is awaited.
    pub const LONG_ARRAY: usize = 100;
    pub const ARRAY_PATIENCE: Ticks = 10_000 * MILLISECOND;
    /// An array with so many cells may have one for each thread.
    pub const SEVERAL_THREADS: usize = 3;
}

/// The states of small instances, from which a quantified invariant is guessed.
pub mod every_samples {
    /// For each instance: so many states breadth first, and then so many walks of so many steps.
    pub const BREADTH: usize = 2_500;
    pub const WALKS: usize = 60;
    pub const STEPS: usize = 150;
    pub const STARTS: usize = 96;
    /// The states that are added if the first samples mislead.
    pub const DEPTH: usize = 60_000;
    /// An instance with a larger value than this gets only a few walks.
    pub const SMALL: i128 = 4;
    /// About so many steps of an instance are enough to judge a guess by.
    pub const JUDGING: usize = 1_500;
    /// An instance with more cells is too large to learn from.
    pub const MAX_CELLS: i128 = 400;
    /// Of a range with more values than this, samples have only the first few.
    pub const MAX_VALUES: i128 = 16;
    pub const FIRST_FEW: i128 = 4;
}

/// The guesses of a quantified invariant.
pub mod every_guessing {
    /// So many of the samples that differ least from the bad state are looked at first.
    pub const NEAREST: usize = 64;
    /// An equation with a larger weight fits the samples by accident.
    pub const MAX_WEIGHT: i128 = 100;
    /// The literals in one cube.
    pub const MAX_LITERALS: usize = 8;
    /// Steps of the search for a cube of one size, in one table and for one choice of indices.
    pub const EFFORT: usize = 4_000;
    /// How many parts an attempt may guess, and how many it may drop.
    #[derive(Clone, Copy)]
    pub struct Patience {
        pub guesses: usize,
        pub drops: usize,
    }
    pub const BRIEF: Patience = Patience { guesses: 40, drops: 4 };
    /// More drops than these show that the samples mislead.
    pub const USUAL: Patience = Patience { guesses: 600, drops: 12 };
    pub const LONGEST: Patience = Patience { guesses: 600, drops: usize::MAX };
    /// A type with at most so many values gets an atom for each.
    pub const FEW_VALUES: i128 = 12;
    /// The symbols in an atom that is taken from the source.
    pub const MAX_ATOM: usize = 16;
    /// So many atoms are carried from a variable to its copies.
    pub const MAX_CARRIED: usize = 40;
    /// Guessing ends when less than one of so many parts of the time is left.
    pub const RESERVE: u32 = 6;
}

/// The instances of quantifiers from which an obligation is proved.
pub mod every_instances {
    /// More indices than these give too many instances.
    pub const MAX_TERMS: usize = 8;
    /// So many more are added where a state needs threads that the solver has not named.
    pub const MAX_LATE_TERMS: usize = 14;
    /// Each is compared with so many earlier ones.
    pub const MAX_COMPARED: usize = 12;
}

/// The programs that a proof for all values can follow.
pub mod every_system {
    /// A condition of more symbols than these is given up.
    pub const MAX_SIZE: usize = 300;
    /// How many cases a condition is split into, and how many ways to a return are followed.
    pub const MAX_CASES: usize = 200;
    /// Isabelle's time grows quickly with the size of an update.
    pub const MAX_UPDATE: usize = 2_000;
    /// The cells of an array with at most so many are treated one by one.
    pub const FEW: i128 = 4;
    /// So are the threads of a group with at most so many.
    pub const FEW_THREADS: i128 = 2;
    /// A local array may have so many cells.
    pub const MAX_COLUMNS: i128 = 8;
    /// How many statements a program may have once its calls are expanded.
    pub const MAX_STATEMENTS: usize = 300;
}

/// The step that is shown where a search gives up.
pub mod impasse {
    /// As many of its numbers as possible are put between each of these ends in turn.
    pub const BOUNDS: [(i128, i128); 3] = [(-8, 8), (-1, 2), (0, 0)];
}

/// Warnings about claims that hold vacuously.
pub mod vacuity {
    /// The solver calls for each question about reachable states.
    pub const EFFORT: usize = 300;
    /// An atomic body with more branches than this is not looked into.
    pub const MAX_BRANCHES: usize = 32;
}
