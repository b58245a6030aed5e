//! Compares the search with Spin, and the kernel's time with a hand-annotated proof, in one run.
//! The arguments `search`, `explore`, `field`, `specs`, `kernel`, `heavy`, `estimates` and `every`
//! pick parts; without any, all run. `baseline` runs if `BASELINE` names another `rgcert`, and `beem`
//! if `BEEM` names a checkout of that benchmark.

mod beem;
mod exploration;
mod field;
mod scheduler;
mod tools;

use tools::{Bench, Cost, PROJECT};

fn models(folders: &[&str]) -> Vec<String> {
    let files = |folder: &&str| {
        let entries = std::fs::read_dir(format!("{PROJECT}/tests/known/{folder}"))
            .expect("the models are there")
            .flatten();
        entries.map(|entry| format!("{folder}/{}", entry.file_name().display())).collect::<Vec<_>>()
    };
    let mut all: Vec<String> = folders.iter().flat_map(files).collect();
    all.sort();
    all
}

fn has_integers(model: &str) -> bool {
    std::fs::read_to_string(format!("{PROJECT}/tests/known/{model}"))
        .is_ok_and(|text| text.contains(": int"))
}

/// The median of three runs.
fn median(mut run: impl FnMut() -> Cost) -> Cost {
    let mut costs = [run(), run(), run()];
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    costs[1]
}

fn row(work: &str, cost: Cost, (peer, unit): (&str, f64), target: f64, megabytes: f64) {
    let ratio = cost.seconds / unit;
    let met = if ratio <= target && cost.megabytes <= megabytes { "yes" } else { "**no**" };
    println!(
        "| {work} | {:.2} s | {:.0} MB | {ratio:.3} {peer} | {target} {peer} | {met} |",
        cost.seconds, cost.megabytes
    );
}

const HEADING: &str =
    "\n| Work | Time | Memory | Ratio | Target | Met |\n|---|---|---|---|---|---|";

fn search(bench: &Bench) {
    let [f3, f4, p12] = [("filter", 3), ("filter", 4), ("philosophers", 12)]
        .map(|(model, n)| median(|| bench.spin(model, n)).seconds);
    println!(
        "Spin: filter N=3 (F3) {f3:.2} s; filter N=4 (F4) {f4:.2} s; \
         12 philosophers (P12) {p12:.2} s\n{HEADING}"
    );
    let (integers, finite): (Vec<String>, Vec<String>) =
        models(&["safety", "refine", "live", "data"]).into_iter().partition(|m| has_integers(m));
    for (models, target) in [(finite, 0.1), (integers, 3.0)] {
        models.iter().for_each(|model| {
            row(model, median(|| bench.search(model, None)), ("F3", f3), target, f64::INFINITY)
        });
    }
    for (model, n, peer, target) in [
        ("filter", 4, ("F4", f4), 1.0),
        ("philosophers", 12, ("P12", p12), 0.1),
        ("spinlock", 32, ("P12", p12), 1.0),
        ("philosophers", 64, ("P12", p12), 1.0),
    ] {
        row(
            &format!("{model}, N={n}"),
            median(|| bench.search(&format!("scale/{model}.rg"), Some(n))),
            peer,
            target,
            1024.0,
        );
    }
}

/// The models of `search`, with this build and with another in turn.
fn baseline(bench: &Bench, other: &str) {
    let small = models(&["safety", "refine", "live", "data"]).into_iter().map(|it| (it, None));
    let large = [("filter", 4), ("philosophers", 12), ("spinlock", 32), ("philosophers", 64)];
    let large = large.map(|(model, n)| (format!("scale/{model}.rg"), Some(n)));
    let (other, mut logarithms) = (Bench::of(other), Vec::new());
    println!("\n| Work | Time | Baseline | Ratio |\n|---|---|---|---|");
    for (model, n) in small.chain(large) {
        let pair = |_| [bench, &other].map(|it| it.search(&model, n).seconds);
        let mut pairs: [[f64; 2]; 7] = std::array::from_fn(pair);
        pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
        let ([ours, theirs], size) = (pairs[3], n.map_or(String::new(), |n| format!(", N={n}")));
        println!("| {model}{size} | {ours:.3} s | {theirs:.3} s | {:.2} |", ours / theirs);
        logarithms.push((ours / theirs).ln());
    }
    let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
    println!("\nThe geometric mean of the ratios is {mean:.2}.");
}

fn sizes(bench: &Bench) {
    println!(
        "\n| Theories | N=4 | N=8 | N=16 | N=32 | Exponent from 16 to 32 |\n\
         |---|---|---|---|---|---|"
    );
    for model in ["spinlock", "philosophers"] {
        let [a, b, c, d] = [4, 8, 16, 32].map(|n| {
            bench.search(&format!("scale/{model}.rg"), Some(n));
            bench.certificate_size() as f64 / 1000.0
        });
        println!(
            "| {model} | {a:.0} kB | {b:.0} kB | {c:.0} kB | {d:.0} kB | {:.1} |",
            (d / c).log2()
        );
    }
}

fn kernel(bench: &Bench) {
    let (peer, whole) = bench.annotated("Busy_wait_mutex");
    println!(
        "\nBusy_wait_mutex (B): {:.2} s; {whole:.1} s \
         with the start of Isabelle's front end\n{HEADING}",
        peer.seconds
    );
    let given =
        models(&["safety", "scale", "refine", "data", "live"]).into_iter().map(|model| match model
            .as_str()
        {
            "safety/peterson.rg" => (model, None, 2.0),
            "live/mutex_sets_total.rg" => (model, None, 4.0),
            _ => (model, None, 20.0),
        });
    let large = [("spinlock", 16, 100.0), ("philosophers", 16, 100.0), ("filter", 4, 100.0)];
    let large = large.map(|(model, n, target)| (format!("scale/{model}.rg"), Some(n), target));
    for (model, n, target) in given.chain(large) {
        bench.search(&model, n);
        let work = n.map_or(model.clone(), |n| format!("{model}, N={n}"));
        row(&work, bench.kernel().0, ("B", peer.seconds), target, 8192.0);
    }
}

/// The claims with the costliest certificates: the filter lock, and some of other people's models.
fn heavy(bench: &Bench) {
    let peer = bench.annotated("Busy_wait_mutex").0.seconds;
    println!("\nBusy_wait_mutex (B): {peer:.2} s\n{HEADING}");
    bench.search("scale/filter.rg", Some(5));
    row("scale/filter.rg, N=5", bench.kernel().0, ("B", peer), 40.0, 8192.0);
    for (model, claim) in field::COSTLIEST {
        bench.prove(&format!("benches/field/{model}.rg"), &format!("--claim {claim}"));
        row(&format!("{model}, {claim}"), bench.kernel().0, ("B", peer), 40.0, 8192.0);
    }
}

/// The estimate of each proved claim, beside the kernel's time for it alone on one core.
fn estimates(bench: &Bench) {
    bench.run("\"$ISABELLE\" build -b -d \"$PROJECT/isabelle\" RGCert", &[0]);
    println!("\n| Claim | Route | Estimate | Time | Ratio |\n|---|---|---|---|---|");
    for model in models(&["safety", "scale", "refine", "data", "live", "every"]) {
        bench.search(&model, None);
        for claim in bench.claims().iter().filter(|claim| claim["verdict"] == "proved") {
            let [name, route] =
                ["name", "route"].map(|key| claim[key].as_str().unwrap_or_default());
            bench.prove(&format!("tests/known/{model}"), &format!("--claim {name}"));
            let estimate = claim["kernel_seconds"].as_f64().unwrap_or(f64::NAN);
            let time = bench.kernel_on_one_core();
            println!(
                "| {model}, {name} | {route} | {estimate} s | {time:.1} s | {:.2} |",
                time / estimate
            );
        }
    }
}

/// The proofs for every N, and many sessions in one check.
fn every(bench: &Bench) {
    let [b, t] = ["Busy_wait_mutex", "Ticket_mutex"].map(|lemma| bench.annotated(lemma).0.seconds);
    println!("\nBusy_wait_mutex (B): {b:.2} s; Ticket_mutex (T): {t:.2} s\n{HEADING}");
    for (model, peer, target) in [("ticket", ("T", t), 1.0), ("german", ("B", b), 20.0)] {
        let search = bench.search(&format!("every/{model}.rg"), None);
        row(&format!("{model}, search"), search, ("s", 1.0), 10.0, f64::INFINITY);
        row(&format!("{model}, kernel"), bench.kernel().0, peer, target, 8192.0);
    }
    for model in ["arc_weak", "barrier", "cas_retry", "leapfrog", "rwlock", "seqlock"] {
        let search = bench.search(&format!("crowds/{model}.rg"), None);
        row(&format!("{model}, search"), search, ("s", 1.0), 30.0, f64::INFINITY);
        row(&format!("{model}, kernel"), bench.kernel().0, ("B", b), 20.0, 8192.0);
    }
    // The first of these runs builds the library.
    let [_, one, ten] = [1, 1, 10].map(|count| bench.check_many(count));
    println!("\nChecking ten sessions: {ten:.1} s, or {:.1} times one ({one:.1} s)", ten / one);
}

/// A long body that many threads call, with its spec and without.
fn specs(bench: &Bench) {
    let with = include_str!("long_body.rg");
    let lines: Vec<&str> = with.lines().filter(|line| !line.starts_with("  spec ")).collect();
    let [with, without] = [with, &lines.join("\n")].map(|text| bench.certify(text));
    let is_met = with.is_some_and(|with| without.is_none_or(|without| 3.0 * with <= without));
    let shown = |time: Option<f64>| time.map_or("times out".into(), |time| format!("{time:.1} s"));
    println!("\n| Work | With the spec | Without | A third, or no answer |\n|---|---|---|---|");
    let met = if is_met { "yes" } else { "**no**" };
    println!("| long_body.rg, search and kernel | {} | {} | {met} |", shown(with), shown(without));
}

fn main() {
    let parts: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    let bench = Bench::of(env!("CARGO_BIN_EXE_rgcert"));
    if let Some(other) = std::env::var("BASELINE").ok().filter(|_| is_wanted("baseline")) {
        baseline(&bench, &other);
    }
    if let Some(checkout) = std::env::var_os("BEEM").filter(|_| is_wanted("beem")) {
        beem::beem(&bench, &std::path::absolute(checkout).expect("`BEEM` is a path"));
    }
    if is_wanted("estimates") {
        estimates(&bench);
    }
    if is_wanted("search") {
        search(&bench);
        sizes(&bench);
    }
    if is_wanted("explore") {
        exploration::exploration(&bench);
    }
    if is_wanted("field") {
        field::field(&bench);
    }
    if is_wanted("specs") {
        specs(&bench);
    }
    if is_wanted("kernel") {
        kernel(&bench);
    }
    if is_wanted("heavy") {
        heavy(&bench);
    }
    if is_wanted("every") {
        every(&bench);
    }
}
