section \<open>The method that lists the reachable states\<close>

theory Listings
  imports Listed_Claims Replay Statement
begin

text \<open>In an obligation, these quantify over a choice, over what the environment writes, or over a
  start value.\<close>

definition each_int :: "int \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> bool) \<Rightarrow> bool"
  where "each_int lo hi P \<longleftrightarrow> (\<forall>x. lo \<le> x \<longrightarrow> x \<le> hi \<longrightarrow> P x)"

definition each_bool :: "(bool \<Rightarrow> bool) \<Rightarrow> bool"
  where "each_bool P \<longleftrightarrow> P False \<and> P True"

lemma quantifying_rules:
  shows each_intD: "lo \<le> x \<Longrightarrow> x \<le> hi \<Longrightarrow> P x \<equiv> F \<Longrightarrow> F \<longrightarrow> B \<Longrightarrow> each_int lo hi P \<longrightarrow> B"
    and each_boolD: "Q b \<equiv> F \<Longrightarrow> F \<longrightarrow> B \<Longrightarrow> each_bool Q \<longrightarrow> B"
    and guard_known: "A \<Longrightarrow> F \<longrightarrow> B \<Longrightarrow> (A \<longrightarrow> F) \<longrightarrow> B"
    and guard_assumed: "(A \<Longrightarrow> F \<longrightarrow> B) \<Longrightarrow> F \<longrightarrow> A \<longrightarrow> B"
    and guard_false: "True \<longrightarrow> False \<longrightarrow> B"
    and both_parts: "F \<longrightarrow> A \<Longrightarrow> G \<longrightarrow> B \<Longrightarrow> F \<and> G \<longrightarrow> A \<and> B"
    and premise_added: "(A \<Longrightarrow> F \<longrightarrow> B) \<Longrightarrow> A \<and> F \<longrightarrow> B"
  by (auto simp: each_int_def each_bool_def atomize_eq) (cases b; simp)+

lemma key_parts:
  shows key_left: "Key_Pair a b = Key_Pair c d \<Longrightarrow> a = c"
    and key_right: "Key_Pair a b = Key_Pair c d \<Longrightarrow> b = d"
    and key_int: "Key_Int x = Key_Int y \<Longrightarrow> x = y"
    and key_bool: "Key_Bool p = Key_Bool q \<Longrightarrow> p = q"
    and key_set: "Key_Set S = Key_Set T \<Longrightarrow> S = T"
    and key_set_shown: "key_unless ls l (Key_Set S) = Key_Set T \<Longrightarrow> S = T"
    and key_int_shown: "key_unless ls l (Key_Int x) = Key_Int y \<Longrightarrow> x = y"
    and key_bool_shown: "key_unless ls l (Key_Bool p) = Key_Bool q \<Longrightarrow> p = q"
  by (simp_all add: key_unless_def split: if_splits)

lemma computing_rules:
  shows and_true: "A \<equiv> True \<Longrightarrow> A \<and> B \<equiv> B"
    and and_false: "A \<equiv> False \<Longrightarrow> A \<and> B \<equiv> False"
    and and_nothing: "A \<equiv> C \<Longrightarrow> B \<equiv> True \<Longrightarrow> A \<and> B \<equiv> C"
    and and_again: "A \<equiv> C \<Longrightarrow> B \<equiv> C \<Longrightarrow> A \<and> B \<equiv> C"
    and and_never: "B \<equiv> False \<Longrightarrow> A \<and> B \<equiv> False"
    and or_true: "A \<equiv> True \<Longrightarrow> A \<or> B \<equiv> True"
    and or_false: "A \<equiv> False \<Longrightarrow> A \<or> B \<equiv> B"
    and implies_true: "A \<equiv> True \<Longrightarrow> A \<longrightarrow> B \<equiv> B"
    and implies_false: "A \<equiv> False \<Longrightarrow> A \<longrightarrow> B \<equiv> True"
    and then_bool: "A \<equiv> True \<Longrightarrow> if A then B else C \<equiv> B"
    and else_bool: "A \<equiv> False \<Longrightarrow> if A then B else C \<equiv> C"
    and then_int: "A \<equiv> True \<Longrightarrow> if A then x else y \<equiv> x :: int"
    and else_int: "A \<equiv> False \<Longrightarrow> if A then x else y \<equiv> y"
    and then_set: "A \<equiv> True \<Longrightarrow> if A then S else T \<equiv> S :: int set"
    and else_set: "A \<equiv> False \<Longrightarrow> if A then S else T \<equiv> T"
    and selected_none: "selected x [] i \<equiv> x"
    and selected_here: "i = j \<equiv> True \<Longrightarrow> selected x ((j, y) # cs) i \<equiv> y"
    and selected_later: "i = j \<equiv> False \<Longrightarrow> selected x ((j, y) # cs) i \<equiv> selected x cs i"
    and key_hidden: "l \<in> set ls \<equiv> True \<Longrightarrow> key_unless ls l k \<equiv> Key_Blank"
    and key_shown: "l \<in> set ls \<equiv> False \<Longrightarrow> key_unless ls l k \<equiv> k"
    and each_bool_cases: "each_bool Q \<equiv> Q False \<and> Q True"
  by (simp_all add: selected_cases key_unless_def each_bool_def)

lemma each_int_cases:
  "each_int lo hi P \<equiv> if lo \<le> hi then P lo \<and> each_int (lo + 1) hi P else True"
proof (rule eq_reflection)
  have "each_int lo hi P \<longleftrightarrow> (\<forall>x. x = lo \<or> lo + 1 \<le> x \<longrightarrow> x \<le> hi \<longrightarrow> P x)"
    unfolding each_int_def by (intro iff_allI imp_cong refl) linarith
  then have "each_int lo hi P \<longleftrightarrow> (lo \<le> hi \<longrightarrow> P lo) \<and> each_int (lo + 1) hi P"
    unfolding each_int_def by blast
  then show "each_int lo hi P \<longleftrightarrow> (if lo \<le> hi then P lo \<and> each_int (lo + 1) hi P else True)"
    by (cases "lo \<le> hi") (auto simp: each_int_def[of "lo + 1"])
qed

text \<open>A quotient is checked by multiplying, which takes the simplifier far less than dividing.\<close>

lemma known_quotient:
  fixes a b q r :: int
  assumes "b * q + r = a \<and> 0 \<le> r \<and> r < b \<equiv> True"
  shows "a div b \<equiv> q" and "a mod b \<equiv> r"
proof -
  from assms have a: "a = b * q + r" and "0 \<le> r" "r < b" by (simp_all add: atomize_eq)
  then have "(b * q + r) div b = q" "(b * q + r) mod b = r" by simp_all
  with a show "a div b \<equiv> q" and "a mod b \<equiv> r" by (simp_all only:)
qed

lemma equal_sets: "S = T \<equiv> S \<subseteq> T \<and> T \<subseteq> (S :: int set)"
  by (simp only: set_eq_subset)

lemmas numeral_rules =
  arith_simps rel_simps numeral_plus_one one_plus_numeral one_add_one add_neg_numeral_special
  diff_numeral_special mult_1_left mult_1_right minus_minus numeral_One literal_comparisons
  simp_thms

text \<open>Each path through an atomic block gets a key of its own. A state with conditionals in it would
  be copied by each later statement.\<close>

definition after_node :: "'s node option \<Rightarrow> ('s \<Rightarrow> bool) \<Rightarrow> 's \<Rightarrow> bool"
  where "after_node n Q s \<longleftrightarrow> Q (result n s)"

lemma path_by_path:
  "wp G (Edge t l b) A pc s \<longleftrightarrow>
    (enabled G (Edge t l b) pc s \<longrightarrow> after_node (G t l) (A (goto t (target (G t l) b) pc)) s)"
  "after_node None Q s \<longleftrightarrow> Q s"
  "after_node (Some (Act C p m)) Q s \<longleftrightarrow> after_body p Q s"
  "after_node (Some (Test C m n)) Q s \<longleftrightarrow> Q s"
  "after_node (Some (Join cs m)) Q s \<longleftrightarrow> Q s"
  by (simp_all add: after_node_def after_body_def)

lemma body_rules:
  "after_body Skip Q s \<longleftrightarrow> Q s"
  "after_body (Basic f) Q s \<longleftrightarrow> Q (f s)"
  "after_body (p ;; q) Q s \<longleftrightarrow> after_body p (after_body q Q) s"
  "after_body (Cond C p q) Q s \<longleftrightarrow> (if s \<in> C then after_body p Q s else after_body q Q s)"
  by (simp_all add: after_body_def)

lemma as_atom: "A \<equiv> id A :: bool"
  by simp

lemma same_branches: "B \<equiv> D \<Longrightarrow> C \<equiv> D \<Longrightarrow> if A then B else C \<equiv> D :: bool"
  by (simp only: if_cancel)

lemma list_rules:
  "list_all P [] \<longleftrightarrow> True" "list_all P (x # xs) \<longleftrightarrow> P x \<and> list_all P xs"
  by (simp_all add: list_all_iff)

lemmas merging_rules = quiet_def own_def thread_part_def handed_def entry.simps occurs_in.simps
  prod.inject fst_conv snd_conv list_rules

lemmas listing_rules = path_by_path merging_rules steadily_def timely_def leaves_open.simps id_apply
  hastens_def soundly_def opens.simps inner.simps sound_def
  all_checks_def test_check_def step_check_def end_check_def in_states_def ended_at_def empty_iff

text \<open>All that is needed of an environment, if steps are merged. \<open>E\<close> describes its steps.\<close>

definition grafts_well :: "('s, 'c) merging \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where "grafts_well M E s s' r \<longleftrightarrow> s = r \<or> (common M s = common M s' \<and> at_fault M s = at_fault M s' \<longrightarrow>
    at_fault M r = at_fault M s \<and> owns M r = owns M s \<and> owns M (graft M s' r) = owns M s' \<and>
    common M (graft M s' r) = common M r \<and> at_fault M (graft M s' r) = at_fault M r \<and>
      E s' (graft M s' r))"

definition grafts :: "'s rel \<Rightarrow> ('s, 'c) merging \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> bool"
  where "grafts R M E \<longleftrightarrow> (\<forall>s s' r. (s, r) \<in> R \<longrightarrow> grafts_well M E s s' r)"

lemma graftsI: "(\<And>s s' r. disturbed R s r (grafts_well M E s s')) \<Longrightarrow> grafts R M E"
  by (simp add: grafts_def disturbed_def)

lemma grafts_adapts: "grafts R M E \<Longrightarrow> latches M = [] \<Longrightarrow> pipes M = [] \<Longrightarrow> adapts R M"
  unfolding grafts_def grafts_well_def adapts_def by metis

lemma grafts_within: "grafts R M E \<Longrightarrow> disturbs_within (grafted R M) E"
  unfolding grafts_def grafts_well_def disturbs_within_def grafted_def by fastforce

text \<open>The first rules take footprints apart into demands on single statements, and the second
  evaluate those. As congruence rules, the third keep the two stages apart.\<close>

lemmas pipe_rules = use_of_def pipe_use.distinct sole_user.simps

lemmas footprint_rules = footprints_def overt_def behaves.simps keeps_to_def unnoticed_def
  tests_within_def acts_within_def watching_def watches.simps returns_to.simps never_back_def
  piped_def serves.simps fits.simps place.simps confined.simps keeps.simps condition.simps
  body.simps inner.simps target.simps node_test.simps merging_rules pipe_rules list.map
  thread.inject thread.distinct literal_comparisons eq_num_simps simp_thms(1-33) if_True if_False

lemma kept_unless: "(if P then y else x) = (x :: int) \<longleftrightarrow> (P \<longrightarrow> y = x)"
  by simp

lemmas sight_rules = sight_def own_sight_def reach_def whole_def owns_def grafts_well_def
  with_ports_def supplied_def ports_def port.simps contents_def numbered_def counts_from.simps
  kept_unless merging_rules pipe_rules condition.simps body.simps opens.simps list.inject
  list.sel(3) id_apply empty_iff

lemma footprint_atoms:
  "determines W F \<equiv> determines W F" "everywhere P \<equiv> everywhere P" "decides W p H \<equiv> decides W p H" .

lemma footprint_intros:
  shows determinesI: "(\<And>s r. W s = W r \<Longrightarrow> F s = F r) \<Longrightarrow> determines W F"
    and decidesI: "(\<And>s r x. W s = W r \<Longrightarrow>
      after_body p (\<lambda>u. H s u = x) s = after_body p (\<lambda>u. H r u = x) r) \<Longrightarrow> decides W p H"
    and everywhereI: "(\<And>s. P s) \<Longrightarrow> everywhere P"
  unfolding decides_def determines_def everywhere_def after_body_def by metis+

text \<open>A \<open>choose\<close> is a tree of conditionals. Each test says that a branch on its left is open, and
  that the choice names one of those or none on its right is open. Instead of trying each value of
  the choice, the method takes each open branch. For the formula \<open>F\<close> of a subtree, \<open>X\<close> says that
  some branch is open, \<open>W\<close> is the demand on those that are, and \<open>Z\<close> is the demand if none is.\<close>

definition by_branches :: "bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool"
  where "by_branches X W Z F \<longleftrightarrow> (if X then W \<longrightarrow> F else Z \<longrightarrow> F)"

lemma branching_rules:
  shows one_branch: "A \<longrightarrow> F \<Longrightarrow> by_branches X (X \<longrightarrow> A) A F"
    and more_branches: "X \<longleftrightarrow> L \<or> R \<Longrightarrow> C \<longleftrightarrow> L \<and> (c \<or> \<not> R) \<Longrightarrow> by_branches L V Y A \<Longrightarrow>
      by_branches R W Z B \<Longrightarrow> by_branches X (V \<and> W) Z (if C then A else B)"
    and all_branches: "by_branches X W Z F \<Longrightarrow> W \<and> (X \<or> Z) \<longrightarrow> F"
    and weaker_cases: "F \<longrightarrow> A \<Longrightarrow> G \<longrightarrow> B \<Longrightarrow> (if C then F else G) \<longrightarrow> (if C then A else B)"
    and weaker_goal: "F \<longrightarrow> A \<Longrightarrow> (C \<longrightarrow> F) \<longrightarrow> C \<longrightarrow> A"
    and weaker_still: "F \<longrightarrow> G \<Longrightarrow> G \<longrightarrow> A \<Longrightarrow> F \<longrightarrow> A"
  unfolding by_branches_def if_bool_eq_conj by blast+

lemma case_lifted: "P (if C then x else y :: int) \<equiv> if C then P x else (P y :: bool)"
  by (simp add: if_distrib)

ML_file \<open>computation.ML\<close>
ML_file \<open>keys.ML\<close>
ML_file \<open>evaluation.ML\<close>
ML_file \<open>implications.ML\<close>
ML_file \<open>inputs.ML\<close>
ML_file \<open>branches.ML\<close>
ML_file \<open>paths.ML\<close>
ML_file \<open>key_formulas.ML\<close>
ML_file \<open>key_lemmas.ML\<close>
ML_file \<open>shorthands.ML\<close>
ML_file \<open>quiet_runs.ML\<close>
ML_file \<open>key_graph.ML\<close>
ML_file \<open>components.ML\<close>
ML_file \<open>listing.ML\<close>
ML_file \<open>footprint_method.ML\<close>

method_setup listing = \<open>Listing.method\<close>
  "list the reachable keys of a view, and prove all goals at each"

method_setup footprints = \<open>Footprint_Method.method\<close>
  "show which cells each statement and formula reads and writes"

hide_const (open) holds seen every inside near moves all_move disturbs leads_into able lively evades
  reached each_int each_bool at_start at_states at_edges helped whenever unstuck soon sound covering
  from_start overt hastens quiet own common parts probes latches at_fault body condition inner opens
  calm ahead tidy covers sight occurs_in steady steadily fits place keeps passes everywhere graft
  grafts owns entry handed watching reach whole piped ports supplied behaves timely suits hasty
  ordinary soundly decides pipes handovers watchers sends receives capacity
  positions grants blank filled slot numbered contents port served serves
hide_type (open) key view demand

end
