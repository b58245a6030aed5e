section \<open>From a statement to the instance that was searched\<close>

theory Instances
  imports Statement Conversions
begin

text \<open>The search works on a model whose calls are expanded, whose binders are unrolled and whose
  constants are evaluated. The method \<open>instance_of\<close> takes the same steps in the logic, on the
  statement and on the instance, and finds the results equal.\<close>

named_theorems instance_expanding and instance_reducing and instance_tidying

subsection \<open>Binders\<close>

text \<open>A range is halved, so that long conjunctions and sums stay shallow.\<close>

lemma halves:
  fixes lo hi :: int
  assumes "lo < hi"
  shows "{lo..hi} = {lo..(lo + hi) div 2} \<union> {(lo + hi) div 2 + 1..hi}"
  using assms by auto

lemma Ball_unrolled [instance_expanding]:
  "Ball {lo..hi::int} P \<longleftrightarrow> (if lo < hi
    then Ball {lo..(lo + hi) div 2} P \<and> Ball {(lo + hi) div 2 + 1..hi} P
    else if lo = hi then P lo else True)"
proof (cases "lo < hi")
  case True
  then show ?thesis by (simp only: halves[OF True] ball_Un if_True)
qed auto

lemma Bex_unrolled [instance_expanding]:
  "Bex {lo..hi::int} P \<longleftrightarrow> (if lo < hi
    then Bex {lo..(lo + hi) div 2} P \<or> Bex {(lo + hi) div 2 + 1..hi} P
    else if lo = hi then P lo else False)"
proof (cases "lo < hi")
  case True
  then show ?thesis by (simp only: halves[OF True] bex_Un if_True)
qed auto

lemma sum_unrolled [instance_expanding]:
  "sum f {lo..hi::int} = (if lo < hi
    then sum f {lo..(lo + hi) div 2} + sum f {(lo + hi) div 2 + 1..hi}
    else if lo = hi then f lo else (0::int))"
proof (cases "lo < hi")
  case True
  have "sum f {lo..hi} = sum f {lo..(lo + hi) div 2} + sum f {(lo + hi) div 2 + 1..hi}"
    unfolding halves[OF True] by (rule sum.union_disjoint) auto
  with True show ?thesis by simp
qed auto

lemma in_turn_split:
  assumes "lo \<le> m" "m < hi"
  shows "in_turn lo hi D P \<longleftrightarrow> in_turn lo m D P \<and> (Ball {lo..m} P \<longrightarrow> in_turn (m + 1) hi D P)"
proof -
  have range: "{lo..hi} = {lo..m} \<union> {m + 1..hi}" using assms by auto
  have "{lo..<i} = {lo..m} \<union> {m + 1..<i}" if "i \<in> {m + 1..hi}" for i using assms that by auto
  then show ?thesis unfolding in_turn_def range by blast
qed

lemma in_turn_unrolled [instance_expanding]:
  "in_turn lo hi D P \<longleftrightarrow> (if lo < hi
    then in_turn lo ((lo + hi) div 2) D P \<and>
      (Ball {lo..(lo + hi) div 2} P \<longrightarrow> in_turn ((lo + hi) div 2 + 1) hi D P)
    else if lo = hi then D lo else True)"
proof (cases "lo < hi")
  case True
  then have "lo \<le> (lo + hi) div 2" "(lo + hi) div 2 < hi" by linarith+
  with True show ?thesis by (simp only: in_turn_split[of lo "(lo + hi) div 2" hi] if_True)
qed (auto simp: in_turn_def)

lemma lists_unrolled [instance_expanding]:
  "map f [lo..hi] = (if hi < lo then [] else f lo # map f [lo + 1..hi])"
  "fold g [lo..hi] a = (if hi < lo then a else fold g [lo + 1..hi] (g lo a))"
  by (simp_all add: upto_rec1[of lo hi])

subsection \<open>Arrays\<close>

definition element_from :: "int \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a"
  where "element_from k n a i = (if k \<le> i \<and> i < n then a i else a 0)"

text \<open>The first rule that matches is used, so a literal index is resolved at once.\<close>

lemma element_unrolled [instance_expanding]:
  "element n a 0 = a 0"
  "element n a 1 = (if 1 < n then a 1 else a 0)"
  "element n a (numeral j) = (if numeral j < n then a (numeral j) else a 0)"
  "element n a i = element_from 1 n a i"
  "element_from k n a i = (if n \<le> k then a 0 else if i = k then a k else element_from (k + 1) n a i)"
  by (cases "i = 0"; auto simp: element_def element_from_def)+

text \<open>These rules take the place of those above if the instance has @{const selected}.\<close>

definition cells_from :: "int \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> 'a) \<Rightarrow> (int \<times> 'a) list"
  where "cells_from k n a = map (\<lambda>j. (j, a j)) [k..n - 1]"

definition columns :: "(int \<times> ('a \<Rightarrow> 'b)) list \<Rightarrow> 'a \<Rightarrow> (int \<times> 'b) list"
  where "columns cs j = map (\<lambda>(k, row). (k, row j)) cs"

lemma element_selected:
  "element n a 0 = a 0"
  "element n a 1 = (if 1 < n then a 1 else a 0)"
  "element n a (numeral m) = (if numeral m < n then a (numeral m) else a 0)"
  "element n a i = selected (a 0) (cells_from 1 n a) i"
  "cells_from k n a = (if n \<le> k then [] else (k, a k) # cells_from (k + 1) n a)"
  "selected row cs i j = selected (row j) (columns cs j) i"
  "columns [] j = []"
  "columns ((k, row) # cs) j = (k, row j) # columns cs j"
proof -
  have "selected x (map (\<lambda>j. (j, a j)) ks) i = (if i \<in> set ks then a i else x)" for x ks
    by (induction ks) (auto simp: selected_cases)
  then show "element n a i = selected (a 0) (cells_from 1 n a) i"
    by (cases "i = 0") (auto simp: element_def cells_from_def)
  show "cells_from k n a = (if n \<le> k then [] else (k, a k) # cells_from (k + 1) n a)"
    by (simp add: cells_from_def upto_rec1[of k "n - 1"])
  show "selected row cs i j = selected (row j) (columns cs j) i"
    by (induction cs) (auto simp: columns_def selected_cases)
qed (auto simp: element_def columns_def)

lemma within_unrolled [instance_expanding]: "x \<in> {lo..hi::int} \<longleftrightarrow> lo \<le> x \<and> x \<le> hi"
  by simp

declare listed.simps [instance_expanding]

subsection \<open>Connectives\<close>

lemma constant_operands [instance_reducing, instance_tidying]:
  "\<not> True \<longleftrightarrow> False" "\<not> False \<longleftrightarrow> True" "\<not> \<not> P \<longleftrightarrow> P"
  "True \<and> P \<longleftrightarrow> P" "P \<and> True \<longleftrightarrow> P" "False \<and> P \<longleftrightarrow> False" "P \<and> False \<longleftrightarrow> False"
  "True \<or> P \<longleftrightarrow> True" "P \<or> True \<longleftrightarrow> True" "False \<or> P \<longleftrightarrow> P" "P \<or> False \<longleftrightarrow> P"
  "(True \<longrightarrow> P) \<longleftrightarrow> P" "(P \<longrightarrow> True) \<longleftrightarrow> True" "(False \<longrightarrow> P) \<longleftrightarrow> True" "(P \<longrightarrow> False) \<longleftrightarrow> \<not> P"
  "(True = P) \<longleftrightarrow> P" "(P = True) \<longleftrightarrow> P" "(False = P) \<longleftrightarrow> \<not> P" "(P = False) \<longleftrightarrow> \<not> P"
  by simp_all

lemma all_states: "{s. True} = UNIV"
  by simp

lemmas [instance_tidying] =
  conj_assoc disj_assoc if_cancel if_distribR all_states in_sequence.simps append.simps

text \<open>These decide what is said about literal sets.\<close>

lemma same_elements:
  "insert x A = insert y B \<longleftrightarrow> insert x A \<subseteq> insert y B \<and> insert y B \<subseteq> insert x A"
  by (rule set_eq_subset)

lemmas literal_sets = same_elements insert_Diff_if Int_insert_left

ML_file \<open>instances.ML\<close>

method_setup instance_of = \<open>
  Attrib.thm -- Attrib.thms >> (fn (definition, rules) => fn ctxt =>
    let fun declared name = Named_Theorems.get ctxt name in
      SIMPLE_METHOD' (Instances.tac ctxt
        {expanding = declared \<^named_theorems>\<open>instance_expanding\<close>,
         reducing = declared \<^named_theorems>\<open>instance_reducing\<close>,
         tidying = declared \<^named_theorems>\<open>instance_tidying\<close> @ rules}
        definition)
    end)
\<close> "prove that a defined constant equals its instance"

subsection \<open>Tests that are always defined\<close>

fun total_tests :: "('s \<Rightarrow> 's) \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "total_tests f (Cond C p q) \<longleftrightarrow> (\<forall>s. f s \<in> C) \<and> total_tests f p \<and> total_tests f q"
  | "total_tests f (While C p q) \<longleftrightarrow> (\<forall>s. f s \<in> C) \<and> total_tests f p \<and> total_tests f q"
  | "total_tests f (p ;; q) \<longleftrightarrow> total_tests f p \<and> total_tests f q"
  | "total_tests f (Par ps) \<longleftrightarrow> (\<forall>p \<in> set ps. total_tests f p)"
  | "total_tests f (CJump C i p) \<longleftrightarrow> False"
  | "total_tests f Skip \<longleftrightarrow> True"
  | "total_tests f (Basic g) \<longleftrightarrow> True"
  | "total_tests f (Await C p) \<longleftrightarrow> True"

lemma total_tests_step: "step \<rho> c d \<Longrightarrow> total_tests f (fst c) \<Longrightarrow> total_tests f (fst d)"
proof (induction rule: step.induct)
  case (step_par i ps s p' s')
  then show ?case using set_update_subset_insert[of ps i p'] by auto
qed simp_all

lemma total_tests_redex: "redex_at p x u \<Longrightarrow> total_tests f p \<Longrightarrow> f s \<in> test_of u"
proof (induction x arbitrary: p)
  case (Cons i x)
  from Cons.prems(1) show ?case
  proof (cases rule: redex_atE)
    case here
    with Cons.prems(2) show ?thesis by (cases u) auto
  qed (use Cons in auto)
qed simp

theorem total_tests_defined:
  assumes "total_tests f p"
  shows "tests_defined f \<rho> R P p"
  unfolding tests_defined_def
proof (rule throughoutI)
  fix s0 q s assume "reachable \<rho> R (p, s0) (q, s)"
  moreover have "total_tests f (fst c)" if "reachable \<rho> R (p, s0) c" for c
    using that by induction (use assms total_tests_step in fastforce)+
  ultimately have "total_tests f q" by fastforce
  then show "(q, s) \<in> {(q, s). \<forall>x u. redex_at q x u \<longrightarrow> f s \<in> test_of u}"
    by (auto intro: total_tests_redex)
qed

lemmas total_tests_rules =
  total_tests.simps list.set ball_simps(5,7) mem_Collect_eq UNIV_I if_True simp_thms

subsection \<open>Rows and choices in obligations and counterexamples\<close>

lemma alter_apply: "alter i f a k = (if k = i then f (a k) else a k)"
  by (simp add: alter_def)

text \<open>Each \<open>alter\<close> doubles the work of a read, unless the stores into one row are joined first.\<close>

lemma alter_twice: "alter i f (alter i g a) = alter i (\<lambda>row. f (g row)) a"
  by (simp add: alter_def)

lemmas alter_rules =
  alter_apply alter_twice[of 0] alter_twice[of 1] alter_twice[of "numeral n"] for n

text \<open>The stream that gives the entries of a list from the one at \<open>i\<close> on. After the last, it goes back
  to the one at \<open>start\<close>.\<close>

definition following :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "following start count i = (if Suc i < count then Suc i else start)"

definition script :: "nat \<Rightarrow> (int list \<Rightarrow> int) list \<Rightarrow> nat \<Rightarrow> choices"
  where "script start entries i n = entries ! (following start (length entries) ^^ n) i"

lemma later_script:
  "later (script start entries i) =
    script start entries (if i + 1 < length entries then i + 1 else start)"
  by (simp add: later_def script_def fun_eq_iff funpow_swap1 following_def)

lemma any_int_script: "any_int (script start entries i) = entries ! i"
  by (simp add: any_int_def script_def fun_eq_iff)

definition picks :: "(int list \<times> int) list \<Rightarrow> int list \<Rightarrow> int"
  where "picks given key = (case map_of given key of Some value \<Rightarrow> value | None \<Rightarrow> 0)"

lemma picks_apply:
  "picks [] key = 0" "picks ((k, v) # given) key = (if key = k then v else picks given key)"
  by (simp_all add: picks_def)

end
