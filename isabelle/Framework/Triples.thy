section \<open>Extended Hoare triples (Sections 5.1 and 7.1)\<close>

theory Triples
  imports Computations
begin

text \<open>Definition 5.1.1. The arguments come in the paper's order: rely, precondition, program,
  postcondition, guarantee.\<close>

definition valid :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's set \<Rightarrow> 's rel \<Rightarrow> bool"
  where "valid \<rho> R P p Q G \<longleftrightarrow> Env R \<inter> Input P \<inter> computations \<rho> p \<subseteq> Output Q \<inter> Prog G"

text \<open>Definition 7.1.1: the precondition and the postcondition are relations.\<close>

definition valid_rel :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's rel \<Rightarrow> 's com \<Rightarrow> 's rel \<Rightarrow> 's rel \<Rightarrow> bool"
  where "valid_rel \<rho> R P p Q G \<longleftrightarrow> (\<forall>(s0, s) \<in> P. valid \<rho> R {s} p (Q `` {s0}) G)"

lemma validI:
  assumes start: "\<And>s. s \<in> P \<Longrightarrow> p = Skip \<Longrightarrow> s \<in> Q"
    and step: "\<And>s0 q s q' s'. s0 \<in> P \<Longrightarrow> reachable \<rho> R (p, s0) (q, s) \<Longrightarrow> step \<rho> (q, s) (q', s') \<Longrightarrow>
      (s, s') \<in> G \<and> (q' = Skip \<longrightarrow> s' \<in> Q)"
  shows "valid \<rho> R P p Q G"
  unfolding valid_def
proof
  fix sq assume "sq \<in> Env R \<inter> Input P \<inter> computations \<rho> p"
  then have sq: "sq \<in> computations \<rho> p" "sq \<in> Env R" and P: "state_of (sq ! 0) \<in> P"
    by (auto simp: Input_def)
  have follows: "follows \<rho> (sq ! i) (sq ! Suc i)" if "Suc i < length sq" for i
    using sq(1) that by (simp add: computations_def)
  have moved: "(state_of (sq ! i), state_of (sq ! Suc i)) \<in> G \<and>
      (prog_of (sq ! Suc i) = Skip \<longrightarrow> state_of (sq ! Suc i) \<in> Q)"
    if "Suc i < length sq" "mover_of (sq ! Suc i) \<noteq> Environment" for i
    using that by (intro step[OF P computation_reachable[OF sq]] follows_step follows) simp_all
  have "state_of (sq ! i) \<in> Q"
    if "i < length sq" "prog_of (sq ! i) = Skip" "\<forall>j < i. prog_of (sq ! j) \<noteq> Skip" for i
  proof (cases i)
    case 0
    with that sq(1) P start show ?thesis by (simp add: computations_def)
  next
    case (Suc j)
    with that have "prog_of (sq ! Suc j) \<noteq> prog_of (sq ! j)" by force
    with Suc that(1,2) moved[of j] follows_env[OF follows, of j] show ?thesis by blast
  qed
  with moved show "sq \<in> Output Q \<inter> Prog G" by (simp add: Output_def Prog_def)
qed

end
