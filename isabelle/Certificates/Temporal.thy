section \<open>What \<open>temporal\<close> means\<close>

theory Temporal
  imports Claims
begin

text \<open>This is linear temporal logic without "next". A formula is true or false at a time of an
  infinite sequence of states.\<close>

datatype 's formula =
    Condition "'s set"
  | Negated "'s formula"
  | Both "'s formula" "'s formula"
  | Until "'s formula" "'s formula"

primrec true_at :: "(nat \<Rightarrow> 's) \<Rightarrow> nat \<Rightarrow> 's formula \<Rightarrow> bool"
  where
    "true_at \<sigma> i (Condition A) \<longleftrightarrow> \<sigma> i \<in> A"
  | "true_at \<sigma> i (Negated f) \<longleftrightarrow> \<not> true_at \<sigma> i f"
  | "true_at \<sigma> i (Both f g) \<longleftrightarrow> true_at \<sigma> i f \<and> true_at \<sigma> i g"
  | "true_at \<sigma> i (Until f g) \<longleftrightarrow> (\<exists>j \<ge> i. true_at \<sigma> j g \<and> (\<forall>k \<in> {i..<j}. true_at \<sigma> k f))"

definition Either :: "'s formula \<Rightarrow> 's formula \<Rightarrow> 's formula"
  where "Either f g = Negated (Both (Negated f) (Negated g))"

definition Implying :: "'s formula \<Rightarrow> 's formula \<Rightarrow> 's formula"
  where "Implying f g = Either (Negated f) g"

definition Eventually :: "'s formula \<Rightarrow> 's formula"
  where "Eventually f = Until (Condition UNIV) f"

definition Always :: "'s formula \<Rightarrow> 's formula"
  where "Always f = Negated (Eventually (Negated f))"

definition Unless :: "'s formula \<Rightarrow> 's formula \<Rightarrow> 's formula"
  where "Unless f g = Negated (Until (Negated g) (Both (Negated f) (Negated g)))"

primrec All_Of :: "'s formula list \<Rightarrow> 's formula"
  where "All_Of [] = Condition UNIV" | "All_Of (f # fs) = Both f (All_Of fs)"

primrec Any_Of :: "'s formula list \<Rightarrow> 's formula"
  where "Any_Of [] = Negated (Condition UNIV)" | "Any_Of (f # fs) = Either f (Any_Of fs)"

lemmas derived_operators =
  Either_def Implying_def Eventually_def Always_def Unless_def All_Of.simps Any_Of.simps

text \<open>The formula is true at the start of each fair computation. One that has finished or is stuck goes
  on by steps of the environment, which may change nothing.\<close>

definition temporal :: "scheduling \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's formula \<Rightarrow> bool"
  where "temporal S \<rho> R P p f \<longleftrightarrow>
    (\<forall>sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P. true_at (\<lambda>i. state_of (sq i)) 0 f)"

subsection \<open>The derived operators mean what they should\<close>

lemma true_at_derived:
  "true_at \<sigma> i (Either f g) \<longleftrightarrow> true_at \<sigma> i f \<or> true_at \<sigma> i g"
  "true_at \<sigma> i (Implying f g) \<longleftrightarrow> (true_at \<sigma> i f \<longrightarrow> true_at \<sigma> i g)"
  "true_at \<sigma> i (Eventually f) \<longleftrightarrow> (\<exists>j \<ge> i. true_at \<sigma> j f)"
  "true_at \<sigma> i (Always f) \<longleftrightarrow> (\<forall>j \<ge> i. true_at \<sigma> j f)"
  by (auto simp: derived_operators)

lemma true_at_lists:
  "true_at \<sigma> i (All_Of fs) \<longleftrightarrow> (\<forall>f \<in> set fs. true_at \<sigma> i f)"
  "true_at \<sigma> i (Any_Of fs) \<longleftrightarrow> (\<exists>f \<in> set fs. true_at \<sigma> i f)"
  by (induction fs) (simp_all add: true_at_derived)

lemma true_at_Unless:
  "true_at \<sigma> i (Unless f g) \<longleftrightarrow> true_at \<sigma> i (Until f g) \<or> true_at \<sigma> i (Always f)"
proof
  assume unless: "true_at \<sigma> i (Unless f g)"
  have before: "true_at \<sigma> j f" if "i \<le> j" "\<forall>k \<in> {i..j}. \<not> true_at \<sigma> k g" for j
    using unless that by (auto simp: Unless_def)
  show "true_at \<sigma> i (Until f g) \<or> true_at \<sigma> i (Always f)"
  proof (cases "\<exists>j. i \<le> j \<and> true_at \<sigma> j g")
    case True
    then obtain j where j: "i \<le> j" "true_at \<sigma> j g" "\<forall>k < j. \<not> (i \<le> k \<and> true_at \<sigma> k g)"
      using exists_least_iff[of "\<lambda>j. i \<le> j \<and> true_at \<sigma> j g"] by blast
    then have "\<forall>k \<in> {i..<j}. true_at \<sigma> k f" by (auto intro!: before)
    with j show ?thesis by auto
  next
    case False
    then have "\<forall>j \<ge> i. true_at \<sigma> j f" by (auto intro!: before)
    then show ?thesis by (simp add: true_at_derived)
  qed
next
  assume "true_at \<sigma> i (Until f g) \<or> true_at \<sigma> i (Always f)"
  then show "true_at \<sigma> i (Unless f g)"
    unfolding true_at_derived by (simp add: Unless_def) (metis atLeastLessThan_iff nat_neq_iff)
qed

text \<open>The goals for liveness are special cases.\<close>

lemma temporal_goals:
  "temporal S \<rho> R P p (Eventually (Condition Q)) \<longleftrightarrow> reaches S \<rho> R P p Q"
  "temporal S \<rho> R P p (Eventually (Always (Condition Q))) \<longleftrightarrow> stabilises S \<rho> R P p Q"
  "temporal S \<rho> R P p (Always (Implying (Condition A) (Eventually (Condition Q)))) \<longleftrightarrow>
    leads_to S \<rho> R P p A Q"
  by (simp_all add: temporal_def reaches_def stabilises_def leads_to_def true_at_derived)

subsection \<open>One step\<close>

lemma Until_unfolded:
  "true_at \<sigma> i (Until f g) \<longleftrightarrow> true_at \<sigma> i g \<or> true_at \<sigma> i f \<and> true_at \<sigma> (Suc i) (Until f g)"
  (is "?now \<longleftrightarrow> ?step")
proof
  assume ?now
  then obtain j where "i \<le> j" "true_at \<sigma> j g" "\<forall>k \<in> {i..<j}. true_at \<sigma> k f" by auto
  then show ?step by (cases "j = i") (auto intro!: exI[of _ j])
next
  assume ?step
  then show ?now
  proof (elim disjE conjE)
    assume "true_at \<sigma> i f" "true_at \<sigma> (Suc i) (Until f g)"
    then obtain j where "Suc i \<le> j" "true_at \<sigma> j g" "\<forall>k \<in> insert i {Suc i..<j}. true_at \<sigma> k f"
      by auto
    moreover have "{i..<j} \<subseteq> insert i {Suc i..<j}" by auto
    ultimately show ?now unfolding true_at.simps by (blast dest: Suc_leD)
  qed auto
qed

text \<open>A formula cannot tell whether a state is repeated, or followed by one that looks the same.\<close>

primrec sees_only :: "('s \<Rightarrow> 'm) \<Rightarrow> 's formula \<Rightarrow> bool"
  where
    "sees_only mark (Condition A) \<longleftrightarrow> (\<forall>s s'. mark s' = mark s \<longrightarrow> (s' \<in> A \<longleftrightarrow> s \<in> A))"
  | "sees_only mark (Negated f) \<longleftrightarrow> sees_only mark f"
  | "sees_only mark (Both f g) \<longleftrightarrow> sees_only mark f \<and> sees_only mark g"
  | "sees_only mark (Until f g) \<longleftrightarrow> sees_only mark f \<and> sees_only mark g"

lemma stuttering:
  assumes "mark (\<sigma> (Suc i)) = mark (\<sigma> i)"
  shows "sees_only mark f \<Longrightarrow> true_at \<sigma> (Suc i) f \<longleftrightarrow> true_at \<sigma> i f"
proof (induction f)
  case (Condition A)
  with assms show ?case unfolding sees_only.simps true_at.simps by blast
next
  case (Until f g)
  with Until_unfolded[of \<sigma> i f g] Until_unfolded[of \<sigma> "Suc i" f g] show ?case
    unfolding sees_only.simps by blast
qed simp_all

end
