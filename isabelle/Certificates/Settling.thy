section \<open>\<open>eventually always\<close> for any number of threads\<close>

theory Settling
  imports Races
begin

text \<open>A goal holds for good if it is reached and no step loses it, or if the program ends and has it
  then. The environment must change nothing.\<close>

lemma idle_run_keeps:
  assumes "sq \<in> runs \<rho> p" "sq \<in> Env_inf Id" "\<Phi> (config_of (sq i))" "i \<le> j"
    and kept: "\<And>n. \<Phi> (config_of (sq n)) \<Longrightarrow> step \<rho> (config_of (sq n)) (config_of (sq (Suc n))) \<Longrightarrow>
      \<Phi> (config_of (sq (Suc n)))"
  shows "\<Phi> (config_of (sq j))"
  using assms(4)
proof (induction rule: dec_induct)
  case (step n)
  from assms(1) have follows: "follows \<rho> (sq n) (sq (Suc n))" by (simp add: runs_def)
  show ?case
  proof (cases "mover_of (sq (Suc n)) = Environment")
    case True
    with follows_env[OF follows] assms(2) have "config_of (sq (Suc n)) = config_of (sq n)"
      by (auto simp: Env_inf_def)
    with step.IH show ?thesis by (simp only:)
  qed (rule kept[OF step.IH follows_step[OF follows]])
qed (fact assms(3))

context family_invariant
begin

theorem stays_rule:
  assumes "R = Id" and reached: "reaches S \<rho> R P p Q"
    and kept: "\<And>s t. pledged K s t \<Longrightarrow> s \<in> Q \<longrightarrow> t \<in> Q"
  shows "stabilises S \<rho> R P p Q"
  unfolding stabilises_def
proof
  fix sq assume sq: "sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
  then have run: "sq \<in> runs \<rho> p" and env: "sq \<in> Env_inf R" and start: "state_of (sq 0) \<in> P"
    by (auto simp: Input_inf_def scheduled_runs)
  from reached sq obtain i where i: "state_of (sq i) \<in> Q" unfolding reaches_def by blast
  have step: "state_of (sq (Suc n)) \<in> Q"
    if "state_of (sq n) \<in> Q" "step \<rho> (config_of (sq n)) (config_of (sq (Suc n)))" for n
  proof -
    from start run_reachable[OF run env] obtain g
      where "placed (prog_of (sq n)) g" "upheld K (state_of (sq 0)) g (state_of (sq n))"
      by (rule reachable_placed)
    from this that(2) show ?thesis by (rule placed_step) (use kept that(1) in auto)
  qed
  have "state_of (sq j) \<in> Q" if "i \<le> j" for j
    using idle_run_keeps[where \<Phi> = "\<lambda>c. snd c \<in> Q", OF run env[unfolded \<open>R = Id\<close>] _ that] i step
    by simp
  then show "\<exists>i. \<forall>j \<ge> i. state_of (sq j) \<in> Q" by blast
qed

theorem ends_rule:
  assumes "R = Id" and ends: "terminates S \<rho> R P p"
    and final: "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> \<forall>u \<in> set (members K). g u = finish \<Longrightarrow> s \<in> Q"
  shows "stabilises S \<rho> R P p Q"
  unfolding stabilises_def
proof
  fix sq assume sq: "sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
  then have run: "sq \<in> runs \<rho> p" and env: "sq \<in> Env_inf R" and start: "state_of (sq 0) \<in> P"
    by (auto simp: Input_inf_def scheduled_runs)
  from ends sq obtain i where i: "prog_of (sq i) = Skip" unfolding terminates_def by blast
  have "state_of (sq j) \<in> Q" if "i \<le> j" for j
  proof -
    have "prog_of (sq j) = Skip"
      using idle_run_keeps[where \<Phi> = "\<lambda>c. fst c = Skip", OF run env[unfolded \<open>R = Id\<close>] _ that] i
      by simp
    with run_reachable[OF run env, of j]
    have "reachable \<rho> R (p, state_of (sq 0)) (Skip, state_of (sq j))" by simp
    with start show ?thesis by (rule at_the_end) (rule final)
  qed
  then show "\<exists>i. \<forall>j \<ge> i. state_of (sq j) \<in> Q" by blast
qed

end

end
