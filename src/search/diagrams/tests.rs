//! Saturation and sifting against the explicit exploration.

use std::time::Duration;

use super::*;
use crate::certificate::Setting;
use crate::certificate::solver::Budget;
use crate::search::explicit::{Order, start_states};
use crate::search::system::Sets;
use crate::system::instance::load;
use crate::system::model::ClaimKind;

/// Each has a claim that holds, so that the exploration goes on to the end.
const MODELS: [&str; 5] = [
    // A pipeline with locals that die.
    "var q[2]: queue<0..9, 2>; var last: 0..9 = 0;
     program p { par {
       thread { for n in 1..3 { send q[0], n; } }
       thread { loop { var v: 0..9 = 0; recv q[0], v; send q[1], v + 1; } }
       thread { loop { recv q[1], last; } } } }
     claim c for p { invariant last <= 4; }",
    // Steps of the main thread between two forks, and a nested one.
    "var x: 0..9 = 0; var b: bool;
     program p { par { thread { x := x + 1; } thread { b := !b; } } x := x + 1;
       par { thread { par { thread { x := x + 1; } thread { x := x + 2; } } }
             thread { b := x > 3; } } }
     claim c for p { post x == 5; }",
    // An environment, choices and start values.
    "var x: 0..2; var y: 0..2; var flag: bool;
     program p { par { thread { while !flag { y := any in 0..x; } } thread { wait flag; } } }
     claim c for p { rely changes(flag); post x == old(x); }",
    // A fork within a loop.
    "var n: 0..3 = 0; var a[2]: 0..3 = 0;
     program p { while n < 3 { par { thread for i in 0..1 { a[i] := n; } } n := n + 1; } }
     claim c for p { post a[0] == a[1]; }",
    // No threads.
    "var x: 0..40 = 1; program p { loop { x := x * 3 % 41; } } claim c for p { invariant x > 0; }",
];

#[test]
fn saturation_reaches_the_explored_states_in_any_order_of_the_cells() {
    let budget = Budget::new(Duration::from_secs(600));
    for text in MODELS {
        let model = load(text, &[]).unwrap();
        let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("{text}") };
        let setting = Setting::new(&model, property).unwrap();
        let system = System::new(&setting, Sets::Pointwise).unwrap();
        let starts = start_states(&system, 100).unwrap();
        let mut explorer =
            Explorer::new(&system, Order::BreadthFirst, &Default::default(), &starts, 1_000)
                .unwrap();
        assert!(explorer.advance(usize::MAX, &budget).unwrap().is_none(), "{text}");
        assert!(explorer.is_complete(), "{text}");

        // So little work cuts the first runs short, and the cells are sifted after each.
        let reached = saturated(&system, &Usage::new(&system), 10, usize::MAX).unwrap();
        let order = Vec::from_iter(reached.cells.iter().map(|cell| system.slot(*cell)));
        let explored = explorer.diagram(&order, usize::MAX).unwrap();
        let mut forest = Forest::new();
        assert_eq!(forest.plant(&reached), forest.plant(&explored), "{text}");
    }
}
