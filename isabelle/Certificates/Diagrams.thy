section \<open>Sets of states as decision diagrams\<close>

theory Diagrams
  imports Words
  keywords "decision_diagram" :: thy_decl
begin

text \<open>A diagram reads a list of integers, one at each node. The arcs of a node form a search tree
  over the values. Nodes refer to each other by number, so they are shared, and a diagram can be far
  smaller than the set that it accepts. Node \<open>k\<close> is stored above the nodes \<open>2k\<close> and \<open>2k + 1\<close>.\<close>

datatype (plugins only:) arcs = Any num | Arc int num | Split int arcs arcs

datatype (plugins only:) nodes = Tip | Fork (here: arcs) (even_part: nodes) (odd_part: nodes)

primrec subtree :: "nodes \<Rightarrow> num \<Rightarrow> nodes"
  where
    "subtree T Num.One = T"
  | "subtree T (Num.Bit0 k) = even_part (subtree T k)"
  | "subtree T (Num.Bit1 k) = odd_part (subtree T k)"

primrec leads :: "(num \<Rightarrow> bool) \<Rightarrow> int \<Rightarrow> arcs \<Rightarrow> bool"
  where
    "leads P x (Any k) \<longleftrightarrow> P k"
  | "leads P x (Arc v k) \<longleftrightarrow> x = v \<and> P k"
  | "leads P x (Split v a b) \<longleftrightarrow> (if x \<le> v then leads P x a else leads P x b)"

primrec accepts :: "nodes \<Rightarrow> num \<Rightarrow> int list \<Rightarrow> bool"
  where
    "accepts T k [] \<longleftrightarrow> True"
  | "accepts T k (x # xs) \<longleftrightarrow> leads (\<lambda>m. accepts T m xs) x (here (subtree T k))"

definition follows :: "nodes \<Rightarrow> arcs \<Rightarrow> int \<Rightarrow> int list \<Rightarrow> bool"
  where "follows T a x xs \<longleftrightarrow> leads (\<lambda>m. accepts T m xs) x a"

text \<open>The proof procedure takes each of its steps by one of the rules below.\<close>

lemma subtree_rules:
  shows subtree_root: "T \<equiv> U \<Longrightarrow> subtree T Num.One \<equiv> U"
    and subtree_even: "subtree T k \<equiv> Fork a L R \<Longrightarrow> subtree T (Num.Bit0 k) \<equiv> L"
    and subtree_odd: "subtree T k \<equiv> Fork a L R \<Longrightarrow> subtree T (Num.Bit1 k) \<equiv> R"
  by simp_all

lemma forward_rules:
  shows accepts_end: "accepts T k [] \<equiv> True"
    and accepts_node: "subtree T k \<equiv> Fork a L R \<Longrightarrow> accepts T k (x # xs) \<equiv> follows T a x xs"
    and follows_any: "follows T (Any k) x xs \<equiv> accepts T k xs"
    and follows_arc: "follows T (Arc v k) x xs \<equiv> x = v \<and> accepts T k xs"
    and follows_split:
      "follows T (Split v a b) x xs \<equiv> if x \<le> v then follows T a x xs else follows T b x xs"
    and follows_low: "x \<le> v \<equiv> True \<Longrightarrow> follows T (Split v a b) x xs \<equiv> follows T a x xs"
    and follows_high: "x \<le> v \<equiv> False \<Longrightarrow> follows T (Split v a b) x xs \<equiv> follows T b x xs"
  unfolding follows_def by simp_all

lemma case_rules:
  shows within_node: "subtree T k \<equiv> Fork a L R \<Longrightarrow> follows T a x xs \<longrightarrow> F \<Longrightarrow> accepts T k (x # xs) \<longrightarrow> F"
    and within_any: "accepts T k xs \<longrightarrow> F \<Longrightarrow> follows T (Any k) x xs \<longrightarrow> F"
    and within_split:
      "follows T a x xs \<longrightarrow> F \<Longrightarrow> follows T b x xs \<longrightarrow> F \<Longrightarrow> follows T (Split v a b) x xs \<longrightarrow> F"
    and within_true: "A \<longrightarrow> True"
    and within_given: "A \<longrightarrow> A"
    and within_implied: "A \<longrightarrow> P \<longrightarrow> A"
  by (simp_all add: follows_def)

lemma within_arc:
  assumes "x \<equiv> v \<Longrightarrow> F \<equiv> G" and "accepts T k xs \<longrightarrow> G"
  shows "follows T (Arc v k) x xs \<longrightarrow> F"
  using assms by (auto simp: follows_def atomize_eq)

text \<open>A step leaves the cells before those that it touches as they are. So the way through these
  cells is taken once for all steps: it ends at one of a list of nodes, and \<open>f\<close> says which other
  rests of the list would be accepted too.\<close>

definition stands :: "nodes \<Rightarrow> (int list \<Rightarrow> bool) \<Rightarrow> int list \<Rightarrow> num \<Rightarrow> bool"
  where "stands T f xs k \<longleftrightarrow> accepts T k xs \<and> (\<forall>ys. f ys \<longleftrightarrow> accepts T k ys)"

definition among :: "nodes \<Rightarrow> (int list \<Rightarrow> bool) \<Rightarrow> int list \<Rightarrow> num list \<Rightarrow> bool"
  where "among T f xs ks \<longleftrightarrow> (\<exists>k\<in>set ks. stands T f xs k)"

definition behind :: "(int list \<Rightarrow> bool) \<Rightarrow> int \<Rightarrow> int list \<Rightarrow> bool"
  where "behind f x ys \<longleftrightarrow> f (x # ys)"

definition ends_in :: "num list \<Rightarrow> arcs \<Rightarrow> bool"
  where "ends_in ks a \<longleftrightarrow> (\<forall>x. (\<forall>P. \<not> leads P x a) \<or> (\<exists>k\<in>set ks. \<forall>P. leads P x a \<longleftrightarrow> P k))"

definition part_of :: "num list \<Rightarrow> num list \<Rightarrow> bool"
  where "part_of ks ms \<longleftrightarrow> set ms \<subseteq> set ks"

lemma part_rules:
  shows part_whole: "part_of ks ks"
    and part_tail: "part_of ks (k # ms) \<Longrightarrow> part_of ks ms"
    and ends_any: "part_of ks (k # ms) \<Longrightarrow> ends_in ks (Any k)"
    and ends_arc: "part_of ks (k # ms) \<Longrightarrow> ends_in ks (Arc v k)"
  unfolding part_of_def ends_in_def by auto

lemma ends_split:
  assumes "ends_in ks a" and "ends_in ks b"
  shows "ends_in ks (Split v a b)"
  unfolding ends_in_def
proof
  fix x
  show "(\<forall>P. \<not> leads P x (Split v a b)) \<or> (\<exists>k\<in>set ks. \<forall>P. leads P x (Split v a b) \<longleftrightarrow> P k)"
    using assms[unfolded ends_in_def, THEN spec, of x] by (cases "x \<le> v") simp_all
qed

lemma stands_node:
  assumes "subtree T k \<equiv> Fork a L R" and "ends_in ks a"
  shows "stands T f (x # xs) k \<longrightarrow> among T (behind f x) xs ks"
proof
  assume "stands T f (x # xs) k"
  then have inside: "leads (\<lambda>m. accepts T m xs) x a"
    and others: "\<And>ys. f (x # ys) \<longleftrightarrow> leads (\<lambda>m. accepts T m ys) x a"
    using assms(1) by (simp_all add: stands_def)
  from assms(2)[unfolded ends_in_def, THEN spec, of x] inside
  obtain m where m: "m \<in> set ks" and leads: "\<forall>P. leads P x a \<longleftrightarrow> P m"
    by blast
  have "stands T (behind f x) xs m"
    using inside by (simp add: stands_def behind_def others leads)
  with m show "among T (behind f x) xs ks"
    unfolding among_def ..
qed

lemma skipping_rules:
  shows among_start: "accepts T k xs \<longrightarrow> among T (accepts T k) xs [k]"
    and among_none: "among T f xs [] \<longrightarrow> F"
    and among_next:
      "stands T f xs k \<longrightarrow> F \<Longrightarrow> among T f xs ks \<longrightarrow> F \<Longrightarrow> among T f xs (k # ks) \<longrightarrow> F"
    and chained: "A \<longrightarrow> B \<Longrightarrow> B \<longrightarrow> F \<Longrightarrow> A \<longrightarrow> F"
    and behind_folded: "f (x # ys) \<equiv> behind f x ys"
    and stands_goal: "accepts T k xs \<longrightarrow> F \<Longrightarrow> stands T f xs k \<longrightarrow> F"
    and stands_image: "accepts T k xs \<longrightarrow> accepts T k ys \<Longrightarrow> stands T f xs k \<longrightarrow> f ys"
    and stands_step:
      "accepts T k xs \<longrightarrow> P \<longrightarrow> accepts T k ys \<Longrightarrow> stands T f xs k \<longrightarrow> P \<longrightarrow> f ys"
  by (auto simp: among_def stands_def behind_def)

lemma replaced: "F \<equiv> G \<Longrightarrow> A \<longrightarrow> G \<Longrightarrow> A \<longrightarrow> F"
  by simp

lemma each_truth:
  assumes "x \<equiv> True \<Longrightarrow> F \<equiv> G" "G" and "x \<equiv> False \<Longrightarrow> F \<equiv> H" "H"
  shows "F"
  using assms by (cases x) (simp_all add: atomize_eq)

lemma next_value:
  assumes "x \<equiv> v \<Longrightarrow> F \<equiv> G" "G" and "v + 1 \<equiv> w" "w \<le> (x::int) \<longrightarrow> F"
  shows "v \<le> x \<longrightarrow> F"
  using assms by (cases "x = v") (auto simp: atomize_eq)

lemma no_more_values: "x \<le> w \<Longrightarrow> w < v \<equiv> True \<Longrightarrow> v \<le> (x::int) \<longrightarrow> F"
  by (auto simp: atomize_eq)

lemma premise_rules:
  shows bit_set: "of_bool b \<equiv> 1::int \<Longrightarrow> b \<equiv> True"
    and bit_clear: "of_bool b \<equiv> 0::int \<Longrightarrow> b \<equiv> False"
    and strictly_below: "x < v \<Longrightarrow> x \<le> v - (1::int)"
    and strictly_above: "v < x \<Longrightarrow> v + 1 \<le> (x::int)"
    and undenied: "\<not> P \<longrightarrow> False \<Longrightarrow> P"
  by (auto simp: atomize_eq)

text \<open>Each conjunct of a goal gets a walk of its own, but those under \<open>jointly\<close> share one.\<close>

definition jointly :: "bool \<Rightarrow> bool"
  where "jointly P \<longleftrightarrow> P"

lemma jointlyI: "P \<Longrightarrow> jointly P"
  and jointlyD: "jointly P \<Longrightarrow> P"
  by (simp_all add: jointly_def)

lemma shortcuts:
  "True \<and> A \<equiv> A" "False \<and> A \<equiv> False" "A \<and> True \<equiv> A" "A \<and> False \<equiv> False"
  "True \<or> A \<equiv> True" "False \<or> A \<equiv> A" "A \<or> True \<equiv> True" "A \<or> False \<equiv> A"
  "False \<longrightarrow> A \<equiv> True" "A \<longrightarrow> True \<equiv> True" "True \<longrightarrow> A \<equiv> A"
  "if True then A else B \<equiv> A :: bool" "if False then A else B \<equiv> B :: bool"
  "if True then x else y \<equiv> x :: int" "if False then x else y \<equiv> y :: int"
  by simp_all

ML_file \<open>residuals.ML\<close>
ML_file \<open>values.ML\<close>
ML_file \<open>layers.ML\<close>
ML_file \<open>diagram.ML\<close>

declare accepts.simps [simp del]

hide_const (open) Any Arc Split Tip Fork here even_part odd_part subtree leads follows
  stands among behind ends_in part_of jointly
hide_type (open) arcs nodes

end
