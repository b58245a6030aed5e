section \<open>Replaying a certificate's obligations\<close>

theory Replay
  imports Ranking_Rule Composition Diagrams Pruning Conversions
begin

lemma nnf_rules:
  "\<not> \<not> P \<equiv> P" "\<not> True \<equiv> False" "\<not> False \<equiv> True"
  "\<not> (P \<and> Q) \<equiv> \<not> P \<or> \<not> Q" "\<not> (P \<or> Q) \<equiv> \<not> P \<and> \<not> Q"
  "P \<longrightarrow> Q \<equiv> \<not> P \<or> Q" "\<not> (P \<longrightarrow> Q) \<equiv> P \<and> \<not> Q"
  "P \<longleftrightarrow> Q \<equiv> (\<not> P \<or> Q) \<and> (P \<or> \<not> Q)" "\<not> (P \<longleftrightarrow> Q) \<equiv> (P \<or> Q) \<and> (\<not> P \<or> \<not> Q)"
  "if P then Q else R \<equiv> (\<not> P \<or> Q) \<and> (P \<or> R)" "\<not> (if P then Q else R) \<equiv> (\<not> P \<or> \<not> Q) \<and> (P \<or> \<not> R)"
  by (rule eq_reflection; auto)+

lemma clash: "\<not> P \<Longrightarrow> P \<Longrightarrow> False"
  by simp

lemma both_cases: "P \<or> Q \<Longrightarrow> (P \<Longrightarrow> False) \<Longrightarrow> (Q \<Longrightarrow> False) \<Longrightarrow> False"
  by blast

lemma excluded: "(P \<Longrightarrow> False) \<Longrightarrow> (\<not> P \<Longrightarrow> False) \<Longrightarrow> False"
  by blast

lemma if_rules: "P \<Longrightarrow> if P then x else y \<equiv> x" "\<not> P \<Longrightarrow> if P then x else y \<equiv> y"
  by simp_all

lemmas pointwise = set_eq_iff subset_iff not_all Un_iff Int_iff Diff_iff insert_iff empty_iff

lemma equal_members: "(x::int) = y \<longrightarrow> (x \<in> S \<longleftrightarrow> y \<in> S)"
  by simp

lemma equal_chains:
  "((x::int) = y \<longleftrightarrow> y = x) \<and> (x = y \<longrightarrow> (x = z \<longleftrightarrow> y = z) \<and> (z = x \<longleftrightarrow> z = y))"
  by auto

text \<open>A linear fact is proved by adding up its premises, with weights that the certificate gives.\<close>

lemma as_bounds:
  fixes a b :: int
  shows "a \<le> b \<Longrightarrow> a \<le> b" "a < b \<Longrightarrow> a + 1 \<le> b" "\<not> a \<le> b \<Longrightarrow> b + 1 \<le> a" "\<not> a < b \<Longrightarrow> b \<le> a"
    and "a = b \<Longrightarrow> a \<le> b"
  by simp_all

lemma either_side: "(a::int) \<noteq> b \<Longrightarrow> a < b \<or> b < a"
  by auto

lemma scaled: "(a::int) \<le> b \<Longrightarrow> numeral k * a \<le> numeral k * b"
  by simp

lemma absurd_sum:
  fixes a b :: int
  shows "a \<le> b \<Longrightarrow> a - b \<equiv> 1 \<Longrightarrow> False" "a \<le> b \<Longrightarrow> a - b \<equiv> numeral k \<Longrightarrow> False"
  using zero_less_numeral[of k, where 'a = int] by (simp_all only: atomize_eq atomize_imp) arith+

text \<open>To that sum, quotients and remainders are variables. These facts give them their meaning.\<close>

lemma quotient_facts:
  fixes a k :: int
  shows "0 < k \<Longrightarrow> \<not> k * (a div k) \<le> a \<Longrightarrow> False" "0 < k \<Longrightarrow> \<not> a < k * (a div k) + k \<Longrightarrow> False"
    and "k < 0 \<Longrightarrow> \<not> a \<le> k * (a div k) \<Longrightarrow> False" "k < 0 \<Longrightarrow> \<not> k * (a div k) + k < a \<Longrightarrow> False"
    and "0 < k \<Longrightarrow> \<not> 0 \<le> a mod k \<Longrightarrow> False" "0 < k \<Longrightarrow> \<not> a mod k < k \<Longrightarrow> False"
    and "a mod k \<noteq> a - k * (a div k) \<Longrightarrow> False"
  using pos_mod_bound[of k a] pos_mod_sign[of k a] neg_mod_bound[of k a] neg_mod_sign[of k a]
    minus_mult_div_eq_mod[of a k]
  by linarith+

ML_file \<open>selections.ML\<close>

simproc_setup remembered_selection ("x::'a") = \<open>K Selections.proc\<close>
declare [[simproc del: remembered_selection]]

ML_file \<open>propositional.ML\<close>
ML_file \<open>replay.ML\<close>

text \<open>The rules that evaluate an obligation down to formulas about single cells.\<close>

named_theorems evaluation

primrec pick :: "int list \<Rightarrow> (int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a"
  where
    "pick [] a i = a 0"
  | "pick (k # ks) a i = (if i = k then a k else pick ks a i)"

lemma element_pick:
  assumes "[1..n - 1] = ks"
  shows "element n a i = pick ks a i"
proof -
  have "pick ks a i = (if i \<in> set ks then a i else a 0)" by (induction ks) auto
  with assms show ?thesis by (cases "i = 0") (auto simp: element_def)
qed

lemma literal_comparisons:
  "(0::int) \<noteq> 1" "(1::int) \<noteq> 0" "(0::int) \<noteq> - 1" "- 1 \<noteq> (0::int)" "(1::int) \<noteq> - 1" "- 1 \<noteq> (1::int)"
  "(0::int) \<noteq> numeral n" "numeral n \<noteq> (0::int)" "(0::int) \<noteq> - numeral n" "- numeral n \<noteq> (0::int)"
  "numeral m \<noteq> (- numeral n :: int)" "- numeral m \<noteq> (numeral n :: int)"
  "(1::int) \<noteq> - numeral n" "- numeral n \<noteq> (1::int)" "- 1 \<noteq> (numeral n :: int)" "numeral n \<noteq> (- 1 :: int)"
  "(1::int) = numeral n \<longleftrightarrow> Num.One = n" "numeral n = (1::int) \<longleftrightarrow> n = Num.One"
  "(numeral m :: int) = numeral n \<longleftrightarrow> m = n" "- i = - j \<longleftrightarrow> i = (j::int)" "i \<le> (i::int)"
  by simp_all

lemma pair_in_Collect: "(a, b) \<in> {(x, y). P x y} \<longleftrightarrow> P a b"
  by simp

lemmas [evaluation] =
  simp_thms(1-33) if_True if_False if_cancel literal_comparisons eq_num_simps
  mem_Collect_eq UNIV_I pair_in_Collect prod.case fun_upd_apply if_distribR pick.simps
  each_and_some sift_unfold thread.inject thread.distinct edge.inject within.simps
  goto_def ready.simps target.simps result.simps effect.simps enabled.simps movable_def live.simps(1)
  wp.simps defined_at.simps node_test.simps disturbed_Id disturbed_Id_Un
  keeps_promise_def role.sel append.simps list.map

text \<open>A certificate may declare its definitions, rules and facts once, instead of at each use.\<close>

named_theorems replay_defs and replay_rules and replay_facts

method_setup replay = \<open>
  let
    fun part name =
      Scan.optional (Scan.lift (Args.parens (Args.$$$ name)) |--
        Scan.repeats (Scan.unless (Scan.lift (Args.$$$ "(")) Attrib.multi_thm)) []
  in
    part "unfold" -- part "simp" -- part "use" >> (fn ((defs, rules), facts) => fn ctxt =>
      let fun declared name = Named_Theorems.get ctxt name in
        SIMPLE_METHOD (Replay.replay_tac ctxt
          (declared \<^named_theorems>\<open>replay_defs\<close> @ defs)
          (declared \<^named_theorems>\<open>evaluation\<close> @ declared \<^named_theorems>\<open>replay_rules\<close> @ rules)
          (declared \<^named_theorems>\<open>replay_facts\<close> @ facts))
      end)
  end
\<close> "unfold, evaluate, and close all goals propositionally from the given facts"

method_setup resolve_ifs = \<open>Scan.succeed (SIMPLE_METHOD' o Replay.resolve_ifs_tac)\<close>
  "refute premises by replacing each conditional whose test is a premise by its branch"

method_setup by_equation = \<open>Scan.succeed (SIMPLE_METHOD' o Replay.by_equation_tac)\<close>
  "refute the last two premises by rewriting one with the first"

method_setup weighted_sums =
  \<open>Scan.lift Parse.embedded >> (fn weights => fn ctxt => SIMPLE_METHOD (Replay.sums_tac ctxt weights))\<close>
  "refute the premises of each goal by adding them up with the given weights"

method_setup each_value = \<open>Scan.succeed (SIMPLE_METHOD' o Replay.each_value_tac)\<close>
  "evaluate the goal at each value that the premises list"

method_setup instances = \<open>Scan.succeed (SIMPLE_METHOD' o Replay.instances_tac)\<close>
  "refute premises about sets by looking at the elements that they mention"

end
