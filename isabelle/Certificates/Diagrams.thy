section \<open>Sets of states as decision diagrams\<close>

theory Diagrams
  imports Main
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

lemma shortcuts:
  "True \<and> A \<equiv> A" "False \<and> A \<equiv> False" "A \<and> True \<equiv> A" "A \<and> False \<equiv> False"
  "True \<or> A \<equiv> True" "False \<or> A \<equiv> A" "A \<or> True \<equiv> True" "A \<or> False \<equiv> A"
  "False \<longrightarrow> A \<equiv> True" "A \<longrightarrow> True \<equiv> True" "True \<longrightarrow> A \<equiv> A"
  "if True then A else B \<equiv> A :: bool" "if False then A else B \<equiv> B :: bool"
  "if True then x else y \<equiv> x :: int" "if False then x else y \<equiv> y :: int"
  by simp_all

ML_file \<open>residuals.ML\<close>
ML_file \<open>diagram.ML\<close>

declare accepts.simps [simp del]

hide_const (open) Any Arc Split Tip Fork here even_part odd_part subtree leads follows
hide_type (open) arcs nodes

end
