section \<open>The paths through an atomic body that can be taken\<close>

theory Pruning
  imports Control_Flow
begin

text \<open>Conditionals in a row multiply the paths through a body. But if a loop is left early, each
  later test is settled by that. A route says of each conditional that is met whether the way to it
  settles its test, and so makes the body a tree with one leaf for each path that is left.\<close>

datatype route = Through | Passes route | Fails route | Forks route route

function (sequential) pruned_body :: "route \<Rightarrow> 's com list \<Rightarrow> 's com"
  where
    "pruned_body r [] = Skip"
  | "pruned_body r (Skip # ps) = pruned_body r ps"
  | "pruned_body r ((p ;; q) # ps) = pruned_body r (p # q # ps)"
  | "pruned_body (Passes r) (Cond C p q # ps) = pruned_body r (p # ps)"
  | "pruned_body (Fails r) (Cond C p q # ps) = pruned_body r (q # ps)"
  | "pruned_body (Forks r r') (Cond C p q # ps) = Cond C (pruned_body r (p # ps)) (pruned_body r' (q # ps))"
  | "pruned_body r (p # ps) = p ;; pruned_body r ps"
  by pat_completeness auto
termination
  by (relation "measure (\<lambda>(_, ps). size_list (\<lambda>p. 2 * size p) ps)") simp_all

text \<open>The tests that the route takes for settled are so, in the run from \<open>s\<close>.\<close>

function (sequential) on_route :: "route \<Rightarrow> 's com list \<Rightarrow> 's \<Rightarrow> bool"
  where
    "on_route r [] s \<longleftrightarrow> True"
  | "on_route r (Skip # ps) s \<longleftrightarrow> on_route r ps s"
  | "on_route r ((p ;; q) # ps) s \<longleftrightarrow> on_route r (p # q # ps) s"
  | "on_route (Passes r) (Cond C p q # ps) s \<longleftrightarrow> s \<in> C \<and> on_route r (p # ps) s"
  | "on_route (Fails r) (Cond C p q # ps) s \<longleftrightarrow> s \<notin> C \<and> on_route r (q # ps) s"
  | "on_route (Forks r r') (Cond C p q # ps) s \<longleftrightarrow>
      (s \<in> C \<longrightarrow> on_route r (p # ps) s) \<and> (s \<notin> C \<longrightarrow> on_route r' (q # ps) s)"
  | "on_route r (p # ps) s \<longleftrightarrow> on_route r ps (effect p s)"
  by pat_completeness auto
termination
  by (relation "measure (\<lambda>(_, ps, _). size_list (\<lambda>p. 2 * size p) ps)") simp_all

lemma on_route_effect: "on_route r ps s \<Longrightarrow> effect (pruned_body r ps) s = fold effect ps s"
  by (induction r ps s rule: on_route.induct) auto

theorem flows_pruned:
  assumes "G t l = Some (Act C (pruned_body r [p]) e)" "\<And>s. on_route r [p] s" "straight p"
  shows "flows G J t (Await C p) l e"
  by (rule flows_await_like[where G = G, OF assms(1) _ assms(3)])
    (simp add: fun_eq_iff on_route_effect[OF assms(2)])

end
