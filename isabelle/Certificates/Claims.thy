section \<open>What the clauses of a claim mean\<close>

theory Claims
  imports Triples Scheduling
begin

text \<open>Each clause speaks of the computations of \<open>(\<rho>, p)\<close> that start in \<open>P\<close> and whose environment
  obeys \<open>R\<close>. A postcondition and a guarantee are stated with @{const valid_rel}.\<close>

definition throughout :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's config set \<Rightarrow> bool"
  where "throughout \<rho> R P p \<Phi> \<longleftrightarrow>
    (\<forall>sq \<in> Env R \<inter> Input P \<inter> computations \<rho> p. \<forall>e \<in> set sq. config_of e \<in> \<Phi>)"

definition invariant :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's set \<Rightarrow> bool"
  where "invariant \<rho> R P p I \<longleftrightarrow> throughout \<rho> R P p {(q, s). s \<in> I}"

definition can_reach :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's set \<Rightarrow> bool"
  where "can_reach \<rho> R P p Q \<longleftrightarrow>
    (\<exists>sq \<in> Env R \<inter> Input P \<inter> computations \<rho> p. \<exists>e \<in> set sq. state_of e \<in> Q)"

definition deadlock_free :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> bool"
  where "deadlock_free \<rho> R P p \<longleftrightarrow> throughout \<rho> R P p {(q, s). q = Skip \<or> available \<rho> q s}"

definition terminates :: "scheduling \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> bool"
  where "terminates S \<rho> R P p \<longleftrightarrow>
    (\<forall>sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P. \<exists>i. prog_of (sq i) = Skip)"

definition reaches :: "scheduling \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's set \<Rightarrow> bool"
  where "reaches S \<rho> R P p Q \<longleftrightarrow>
    (\<forall>sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P. \<exists>i. state_of (sq i) \<in> Q)"

definition leads_to ::
    "scheduling \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's set \<Rightarrow> 's set \<Rightarrow> bool"
  where "leads_to S \<rho> R P p A Q \<longleftrightarrow>
    (\<forall>sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P.
      \<forall>i. state_of (sq i) \<in> A \<longrightarrow> (\<exists>j \<ge> i. state_of (sq j) \<in> Q))"

definition stabilises :: "scheduling \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's set \<Rightarrow> bool"
  where "stabilises S \<rho> R P p Q \<longleftrightarrow>
    (\<forall>sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P. \<exists>i. \<forall>j \<ge> i. state_of (sq j) \<in> Q)"

text \<open>No clause says this. It is what a proof of a temporal formula comes down to.\<close>

definition settles_in :: "scheduling \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's set list \<Rightarrow> bool"
  where "settles_in S \<rho> R P p Qs \<longleftrightarrow> (\<forall>sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P.
    \<exists>Q \<in> set Qs. \<exists>i. \<forall>j \<ge> i. state_of (sq j) \<in> Q)"

subsection \<open>Faults in tests\<close>

text \<open>A step that faults sets a flag in the state, and a claim has the invariant that the flag is
  clear. The test of a conditional, a loop or a jump cannot set a flag, because its step leaves the
  state alone. So a model in which a test can be undefined keeps that fact in the test's own set:
  on flagged states, which no faultless computation visits, the set says where the test is defined.
  The function \<open>flagged\<close> sets the flag.\<close>

fun test_of :: "'s com \<Rightarrow> 's set"
  where
    "test_of (Cond C _ _) = C"
  | "test_of (While C _ _) = C"
  | "test_of (CJump C _ _) = C"
  | "test_of _ = UNIV"

definition tests_defined :: "('s \<Rightarrow> 's) \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> bool"
  where "tests_defined flagged \<rho> R P p \<longleftrightarrow>
    throughout \<rho> R P p {(q, s). \<forall>x u. redex_at q x u \<longrightarrow> flagged s \<in> test_of u}"

subsection \<open>Arrays\<close>

text \<open>An array of \<open>n\<close> cells is a function of which only the values at \<open>0..<n\<close> matter. A computed
  index reads through \<open>element\<close>; outside the bounds the read is a fault, and its value is moot.\<close>

definition element :: "int \<Rightarrow> (int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a"
  where "element n a i = (if 0 \<le> i \<and> i < n then a i else a 0)"

text \<open>Where indices are deeply nested, proofs read an array in this form, which has the index only
  once. No statement uses it.\<close>

primrec selected :: "'a \<Rightarrow> (int \<times> 'a) list \<Rightarrow> int \<Rightarrow> 'a"
  where
    "selected x [] i = x"
  | "selected x (c # cs) i = (if i = fst c then snd c else selected x cs i)"

declare selected.simps [simp del]

lemma selected_cases:
  "selected x [] i = x" "selected x ((k, y) # cs) i = (if i = k then y else selected x cs i)"
  by (simp_all add: selected.simps)

lemma throughoutI:
  assumes "\<And>s0 q s. s0 \<in> P \<Longrightarrow> reachable \<rho> R (p, s0) (q, s) \<Longrightarrow> (q, s) \<in> \<Phi>"
  shows "throughout \<rho> R P p \<Phi>"
  unfolding throughout_def
  using assms[OF _ computation_reachable] by (auto simp: all_set_conv_all_nth Input_def)

lemma can_reach_iff: "can_reach \<rho> R P p Q \<longleftrightarrow> \<not> invariant \<rho> R P p (- Q)"
  by (simp add: can_reach_def invariant_def throughout_def)

theorem out_of_reach:
  assumes "invariant \<rho> R P p I" "\<And>s. s \<in> I \<longrightarrow> s \<notin> Q"
  shows "\<not> can_reach \<rho> R P p Q"
  using assms unfolding can_reach_def invariant_def throughout_def by blast

end
