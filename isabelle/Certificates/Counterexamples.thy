section \<open>Refuting a claim by a counterexample\<close>

theory Counterexamples
  imports Claims Lassos Safety
begin

text \<open>Each rule has premises that the simplifier decides, given concrete states and moves.\<close>

fun yields :: "'s config option \<Rightarrow> ('s com \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> bool"
  where
    "yields None \<Phi> \<longleftrightarrow> False"
  | "yields (Some (q, t)) \<Phi> \<longleftrightarrow> \<Phi> q t"

lemma yields_iff: "yields result \<Phi> \<longleftrightarrow> (\<exists>q t. result = Some (q, t) \<and> \<Phi> q t)"
  by (cases "(result, \<Phi>)" rule: yields.cases) auto

lemma throughout_reachable:
  assumes "throughout \<rho> R P p \<Phi>" "s \<in> P" "reachable \<rho> R (p, s) c"
  shows "c \<in> \<Phi>"
proof -
  from reachable_computation[OF assms(3)] obtain cs where cs: "cs \<in> computations \<rho> p" "cs \<in> Env R"
    "state_of (cs ! 0) = s" "config_of (last cs) = c" by blast
  then have "last cs \<in> set cs" "cs \<in> Input P" using assms(2) by (simp_all add: computations_def Input_def)
  with cs assms(1) show ?thesis unfolding throughout_def by blast
qed

subsection \<open>Finite counterexamples\<close>

lemma throughout_broken:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms) \<Psi>" "\<And>q t. \<Psi> q t \<Longrightarrow> (q, t) \<notin> \<Phi>"
  shows "\<not> throughout \<rho> R P p \<Phi>"
  using assms unfolding yields_iff by (blast dest: follow_reachable throughout_reachable)

theorem invariant_broken:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms) (\<lambda>q t. t \<notin> I)"
  shows "\<not> invariant \<rho> R P p I"
  unfolding invariant_def by (rule throughout_broken[OF assms]) simp

theorem state_reached:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms) (\<lambda>q t. t \<in> Q)"
  shows "can_reach \<rho> R P p Q"
  unfolding can_reach_iff invariant_def by (rule throughout_broken[OF assms]) simp

lemma last_stepE:
  assumes "yields (follow \<rho> R c ms) (\<lambda>q t. yields (fire \<rho> x q t) (\<Phi> t))"
  obtains q t r u where "reachable \<rho> R c (q, t)" "step \<rho> (q, t) (r, u)" "\<Phi> t r u"
  using assms unfolding yields_iff by (blast dest: follow_reachable fire_step)

theorem invariant_broken_by_step:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms) (\<lambda>q t. yields (fire \<rho> x q t) (\<lambda>r u. u \<notin> I))"
  shows "\<not> invariant \<rho> R P p I"
proof -
  from assms(2) obtain q t r u where "reachable \<rho> R (p, s) (q, t)" "step \<rho> (q, t) (r, u)" "u \<notin> I"
    by (rule last_stepE)
  with assms(1) show ?thesis
    unfolding invariant_def by (blast dest: reachable_step throughout_reachable)
qed

theorem test_undefined:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms)
    (\<lambda>q t. case lookup q x of Some u \<Rightarrow> redex u \<and> flag t \<notin> test_of u | None \<Rightarrow> False)"
  shows "\<not> tests_defined flag \<rho> R P p"
  unfolding tests_defined_def
  by (rule throughout_broken[OF assms]) (auto simp: redex_at_def split: option.splits)

theorem deadlock_reached:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms)
    (\<lambda>q t. q \<noteq> Skip \<and> list_all (\<lambda>(x, u). is_blocked t u) (redexes q))"
  shows "\<not> deadlock_free \<rho> R P p"
  unfolding deadlock_free_def
  by (rule throughout_broken[OF assms]) (simp add: available_def list_all_iff all_blocked_no_step)

theorem guarantee_broken:
  assumes "s \<in> P"
    and "yields (follow \<rho> R (p, s) ms) (\<lambda>q t. yields (fire \<rho> x q t) (\<lambda>r u. (t, u) \<notin> G))"
  shows "\<not> valid \<rho> R P p Q G"
  using assms(2) by (rule last_stepE) (use assms(1) in \<open>blast dest: valid_step\<close>)

lemma valid_rel_start: "valid_rel \<rho> R (Id_on P) p Q G \<Longrightarrow> s \<in> P \<Longrightarrow> valid \<rho> R {s} p (Q `` {s}) G"
  unfolding valid_rel_def by blast

theorem post_broken:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms)
    (\<lambda>q t. yields (fire \<rho> x q t) (\<lambda>r u. r = Skip \<and> (s, u) \<notin> Q))"
  shows "\<not> valid_rel \<rho> R (Id_on P) p Q G"
proof
  assume "valid_rel \<rho> R (Id_on P) p Q G"
  note step = valid_step[OF valid_rel_start[OF this assms(1)] singletonI]
  from assms(2) show False by (rule last_stepE) (blast dest: step)
qed

theorem post_broken_at_start:
  assumes "s \<in> P" "p = Skip" "(s, s) \<notin> Q"
  shows "\<not> valid_rel \<rho> R (Id_on P) p Q G"
  using assms by (blast dest: valid_rel_start valid_start)

subsection \<open>Fair lassos\<close>

theorem never_terminates:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) stem)
    (\<lambda>q t. t = entry 0 \<and> fair_cycle F \<rho> R q entry cycle \<and> q \<noteq> Skip)"
  shows "\<not> terminates F \<rho> R P p"
proof -
  from assms(2) obtain q where "lasso F \<rho> R p s stem q entry cycle" and busy: "q \<noteq> Skip"
    unfolding yields_iff lasso_def by blast
  then interpret lasso F \<rho> R p s stem q entry cycle by simp
  from run_admitted[OF assms(1)] finished_for_good busy show ?thesis
    unfolding terminates_def by blast
qed

theorem never_stabilises:
  assumes "s \<in> P"
    and "yields (follow \<rho> R (p, s) stem) (\<lambda>q t. t = entry 0 \<and> fair_cycle F \<rho> R q entry cycle)"
    and "\<forall>k. entry k \<notin> Q"
  shows "\<not> stabilises F \<rho> R P p Q"
proof -
  from assms(2) obtain q where "lasso F \<rho> R p s stem q entry cycle"
    unfolding yields_iff lasso_def by blast
  then interpret lasso F \<rho> R p s stem q entry cycle .
  from assms(3) have "i \<le> lap i \<and> state_of (run (lap i)) \<notin> Q" for i by (simp add: lap_ge state_lap)
  with run_admitted[OF assms(1)] show ?thesis unfolding stabilises_def by blast
qed

lemma never_again:
  assumes "s \<in> P"
    and "yields (follow \<rho> R (p, s) stem) (\<lambda>q t. t = entry 0 \<and> fair_cycle F \<rho> R q entry cycle)"
    and "n \<le> length stem"
    and "\<forall>k. list_all (\<lambda>t. t \<notin> Q) (drop n (s # map snd stem) @ map snd (cycle k))"
  obtains sq where "sq \<in> scheduled F \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
    "state_of (sq n) = (s # map snd stem) ! n" "\<forall>j \<ge> n. state_of (sq j) \<notin> Q"
proof -
  from assms(2) obtain q where "lasso F \<rho> R p s stem q entry cycle"
    unfolding yields_iff lasso_def by blast
  then interpret lasso F \<rho> R p s stem q entry cycle .
  from assms(4) states_from[of n] have "\<forall>j \<ge> n. state_of (run j) \<notin> Q"
    unfolding list_all_iff by blast
  with run_admitted[OF assms(1)] state_in_stem[OF assms(3)] show thesis by (rule that)
qed

theorem never_reaches:
  assumes "s \<in> P"
    and "yields (follow \<rho> R (p, s) stem) (\<lambda>q t. t = entry 0 \<and> fair_cycle F \<rho> R q entry cycle)"
    and "\<forall>k. list_all (\<lambda>t. t \<notin> Q) (drop 0 (s # map snd stem) @ map snd (cycle k))"
  shows "\<not> reaches F \<rho> R P p Q"
  unfolding reaches_def by (rule never_again[OF assms(1,2) le0 assms(3)]) blast

theorem never_answered:
  assumes "s \<in> P"
    and "yields (follow \<rho> R (p, s) stem) (\<lambda>q t. t = entry 0 \<and> fair_cycle F \<rho> R q entry cycle)"
    and "n \<le> length stem"
    and "\<forall>k. list_all (\<lambda>t. t \<notin> Q) (drop n (s # map snd stem) @ map snd (cycle k))"
    and "(s # map snd stem) ! n \<in> A"
  shows "\<not> leads_to F \<rho> R P p A Q"
  unfolding leads_to_def by (rule never_again[OF assms(1-4)]) (metis assms(5))

subsection \<open>Evaluation\<close>

text \<open>A concrete array is a nest of cells. An update keeps their order, so equal arrays are equal
  terms, and no proof needs extensionality.\<close>

definition cell :: "int \<Rightarrow> 'a \<Rightarrow> (int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a"
  where "cell k v a = a(k := v)"

lemma cell_apply: "cell k v a i = (if i = k then v else a i)"
  by (simp add: cell_def)

lemma cell_update: "(cell k v a)(i := w) = (if i = k then cell k w a else cell k v (a(i := w)))"
  by (auto simp: cell_def)

lemma cell_equal: "v = w \<Longrightarrow> a = b \<Longrightarrow> cell k v a = cell k w b \<longleftrightarrow> True"
  by simp

lemma insert_equal:
  "insert x A = insert y B \<longleftrightarrow> insert x A \<subseteq> insert y B \<and> insert y B \<subseteq> insert x A"
  by (rule set_eq_subset)

text \<open>A remainder is the same in each round if its divisor divides the drift.\<close>

lemma drifting_remainders:
  fixes m d :: int
  assumes "m dvd d"
  shows "(a + d) mod m = a mod m" "(d + a) mod m = a mod m"
    and "(a - d) mod m = a mod m" "(d - a) mod m = - a mod m"
  using assms by (simp_all add: mod_eq_dvd_iff)

text \<open>A cell is selected only once the index is a number.\<close>

lemmas selected_at_numbers = selected_cases(1) selected_cases(2)[where i = 0]
  selected_cases(2)[where i = 1] selected_cases(2)[where i = "- 1"]
  selected_cases(2)[where i = "numeral n"] selected_cases(2)[where i = "- numeral n"] for n

text \<open>These congruences keep the simplifier out of code that is not about to run.\<close>

lemma evaluation_congs:
  "Basic f = Basic f" "p ;; q = p ;; q" "Cond C p q = Cond C p q" "While C p q = While C p q"
  "Await C p = Await C p" "CJump C i p = CJump C i p"
  "c = d \<Longrightarrow> follow \<rho> R c ms = follow \<rho> R d ms"
  "result = other \<Longrightarrow> yields result \<Phi> = yields other \<Phi>"
  by simp_all

bundle evaluation =
  evaluation_congs [cong] if_split [split del] [[simp_depth_limit = 1000]]
  cell_apply [simp] cell_update [simp] cell_equal [simp] element_def [simp] fair_cycle_def [simp]
  insert_equal [simp] insert_Diff_if [simp] Int_insert_left [simp] drifting_remainders [simp]
  selected_at_numbers [simp]

end
