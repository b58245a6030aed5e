section \<open>A claim holds under stronger assumptions too\<close>

theory Narrowing
  imports Claims
begin

lemma premise_rule: "A \<longrightarrow> B \<Longrightarrow> A \<longrightarrow> C \<longrightarrow> B"
  by blast

lemma implication_rules:
  "A \<longrightarrow> A' \<Longrightarrow> B \<longrightarrow> B' \<Longrightarrow> A \<and> B \<longrightarrow> A' \<and> B'"
  "(\<And>x. \<Phi> x \<longrightarrow> \<Psi> x) \<Longrightarrow> Ball X \<Phi> \<longrightarrow> Ball X \<Psi>"
  by blast+

context
  fixes R R' :: "'s rel" and P P' :: "'s set"
  assumes rely: "R \<subseteq> R'" and pre: "P \<subseteq> P'"
begin

private lemma fewer: "Env R \<subseteq> Env R'" "Input P \<subseteq> Input P'"
  "Env_inf R \<subseteq> Env_inf R'" "Input_inf P \<subseteq> Input_inf P'"
  using rely pre unfolding Env_def Input_def Env_inf_def Input_inf_def by blast+

private lemma narrower_throughout: "throughout \<rho> R' P' p \<Phi> \<longrightarrow> throughout \<rho> R P p \<Phi>"
  using fewer(1,2) unfolding throughout_def by blast

private lemma narrower_post:
  "valid_rel \<rho> R' (Id_on P') p Q G \<longrightarrow> valid_rel \<rho> R (Id_on P) p Q G"
proof -
  have "valid \<rho> R A p B G" if "valid \<rho> R' A p B G" for A B
    using that fewer(1) unfolding valid_def by blast
  with pre show ?thesis unfolding valid_rel_def by blast
qed

private lemma narrower_runs:
  "(\<forall>sq \<in> A \<inter> Env_inf R' \<inter> Input_inf P'. \<Phi> sq) \<longrightarrow> (\<forall>sq \<in> A \<inter> Env_inf R \<inter> Input_inf P. \<Phi> sq)"
  using fewer(3,4) by blast

private lemma narrower_valid: "valid \<rho> R' P' p Q G \<longrightarrow> valid \<rho> R P p Q G"
  using fewer(1,2) unfolding valid_def by blast

lemma narrower:
  "invariant \<rho> R' P' p I \<longrightarrow> invariant \<rho> R P p I"
  "tests_defined flagged \<rho> R' P' p \<longrightarrow> tests_defined flagged \<rho> R P p"
  "deadlock_free \<rho> R' P' p \<longrightarrow> deadlock_free \<rho> R P p"
  "valid_rel \<rho> R' (Id_on P') p E G \<longrightarrow> valid_rel \<rho> R (Id_on P) p E G"
  "valid \<rho> R' P' p Q G \<longrightarrow> valid \<rho> R P p Q G"
  "terminates S \<rho> R' P' p \<longrightarrow> terminates S \<rho> R P p"
  "reaches S \<rho> R' P' p Q \<longrightarrow> reaches S \<rho> R P p Q"
  "leads_to S \<rho> R' P' p A Q \<longrightarrow> leads_to S \<rho> R P p A Q"
  "stabilises S \<rho> R' P' p Q \<longrightarrow> stabilises S \<rho> R P p Q"
  unfolding invariant_def tests_defined_def deadlock_free_def terminates_def reaches_def leads_to_def
    stabilises_def
  by (rule narrower_throughout narrower_post narrower_valid narrower_runs)+

end

end
