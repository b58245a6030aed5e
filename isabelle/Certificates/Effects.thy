section \<open>What a step reads and writes\<close>

theory Effects
  imports Fair_Paths
begin

type_synonym cell_values = "int list \<times> bool list"

primrec occurs_in :: "'a \<Rightarrow> 'a list \<Rightarrow> bool"
  where
    "occurs_in x [] \<longleftrightarrow> False"
  | "occurs_in x (y # ys) \<longleftrightarrow> x = y \<or> occurs_in x ys"

lemma occurs_in_iff: "occurs_in x xs \<longleftrightarrow> x \<in> set xs"
  by (induction xs) auto

definition determines :: "('s \<Rightarrow> 'a) \<Rightarrow> ('s \<Rightarrow> 'b) \<Rightarrow> bool"
  where "determines W F \<longleftrightarrow> (\<forall>s r. W s = W r \<longrightarrow> F s = F r)"

definition everywhere :: "('s \<Rightarrow> bool) \<Rightarrow> bool"
  where "everywhere P \<longleftrightarrow> (\<forall>s. P s)"

lemma determinesD: "determines W F \<Longrightarrow> W s = W r \<Longrightarrow> F s = F r"
  unfolding determines_def by blast

text \<open>A body is checked a statement at a time, and so its paths are not multiplied out.\<close>

fun confined :: "('s \<Rightarrow> 'a) \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "confined W (Basic f) \<longleftrightarrow> determines W (\<lambda>s. W (f s))"
  | "confined W (p ;; q) \<longleftrightarrow> confined W p \<and> confined W q"
  | "confined W (Cond C p q) \<longleftrightarrow> determines W (\<lambda>s. s \<in> C) \<and> confined W p \<and> confined W q"
  | "confined W _ \<longleftrightarrow> True"

fun keeps :: "('s \<Rightarrow> 'a) \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "keeps F (Basic f) \<longleftrightarrow> everywhere (\<lambda>s. F (f s) = F s)"
  | "keeps F (p ;; q) \<longleftrightarrow> keeps F p \<and> keeps F q"
  | "keeps F (Cond _ p q) \<longleftrightarrow> keeps F p \<and> keeps F q"
  | "keeps F _ \<longleftrightarrow> True"

lemma confined_effect: "confined W p \<Longrightarrow> W s = W r \<Longrightarrow> W (effect p s) = W (effect p r)"
proof (induction W p arbitrary: s r rule: confined.induct)
  case (1 W f)
  then show ?case using determinesD[of W "\<lambda>s. W (f s)" s r] by simp
next
  case (2 W p q)
  from 2(1)[of s r] 2(2)[of "effect p s" "effect p r"] 2(3,4) show ?case by simp
next
  case (3 W C p q)
  from 3(1,2)[of s r] 3(3,4) determinesD[of W "\<lambda>s. s \<in> C" s r] show ?case by simp
qed simp_all

lemma keeps_effect: "keeps F p \<Longrightarrow> F (effect p s) = F s"
  by (induction p s rule: effect.induct) (simp_all add: everywhere_def)

text \<open>Or it is followed path by path. Then \<open>W\<close> decides a value \<open>F\<close> of the states before and after.\<close>

definition after_body :: "'s com \<Rightarrow> ('s \<Rightarrow> bool) \<Rightarrow> 's \<Rightarrow> bool"
  where "after_body p Q s \<longleftrightarrow> Q (effect p s)"

definition decides :: "('s \<Rightarrow> 'a) \<Rightarrow> 's com \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> 'b) \<Rightarrow> bool"
  where "decides W p F \<longleftrightarrow> determines W (\<lambda>s. F s (effect p s))"

lemma decidesD: "decides W p F \<Longrightarrow> W s = W r \<Longrightarrow> F s (effect p s) = F r (effect p r)"
  unfolding decides_def determines_def by blast

fun condition :: "'s node option \<Rightarrow> 's set"
  where
    "condition (Some (Act C _ _)) = C"
  | "condition (Some (Test C _ _)) = C"
  | "condition _ = UNIV"

fun body :: "'s node option \<Rightarrow> 's com"
  where
    "body (Some (Act _ p _)) = p"
  | "body _ = Skip"

text \<open>A thread at an inner node has not finished, and has no children.\<close>

fun inner :: "'s node option \<Rightarrow> bool"
  where
    "inner (Some (Act _ _ _)) \<longleftrightarrow> True"
  | "inner (Some (Test _ _ _)) \<longleftrightarrow> True"
  | "inner _ \<longleftrightarrow> False"

fun opens :: "'s node option \<Rightarrow> bool \<Rightarrow> 's \<Rightarrow> bool"
  where
    "opens (Some (Act C _ _)) b s \<longleftrightarrow> b \<and> s \<in> C"
  | "opens (Some (Test C _ _)) b s \<longleftrightarrow> (s \<in> C \<longleftrightarrow> b)"
  | "opens _ b s \<longleftrightarrow> False"

lemma node_facts:
  shows result_body: "result n s = effect (body n) s"
    and opens_inner: "opens n b s \<Longrightarrow> inner n"
    and opens_unique: "opens n b s \<Longrightarrow> opens n c s \<Longrightarrow> b = c"
    and opens_cong: "(s \<in> condition n \<longleftrightarrow> r \<in> condition n) \<Longrightarrow> opens n b s \<longleftrightarrow> opens n b r"
    and ready_opens: "inner n \<Longrightarrow> ready G t l n b pc s \<longleftrightarrow> opens n b s"
    and inner_node: "inner n \<Longrightarrow> n \<noteq> None"
  by (cases n rule: inner.cases; auto)+

end
