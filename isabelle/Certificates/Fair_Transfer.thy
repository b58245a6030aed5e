section \<open>Carrying liveness along a componentwise refinement\<close>

theory Fair_Transfer
  imports Transfer_Rule
begin

text \<open>Definition 9.4.2, up to faults. Two programs may also count as one component each.\<close>

definition thread_refines :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "thread_refines \<Phi> \<rho> r q p \<longleftrightarrow> refines \<Phi> \<rho> r q p \<and> non_blocking \<rho> q \<and> sequential \<rho> p"

definition threads_refine :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "threads_refine \<Phi> \<rho> r q p \<longleftrightarrow> q = Skip \<and> p = Skip \<or>
    (\<exists>qs ps. q = Par qs \<and> p = Par ps \<and> list_all2 (thread_refines \<Phi> \<rho> r) qs ps)"

definition keeps_fairness :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "keeps_fairness \<Phi> \<rho> r q p \<longleftrightarrow> thread_refines \<Phi> \<rho> r q p \<or> threads_refine \<Phi> \<rho> r q p"

lemma thread_refines_alike: "thread_refines \<Phi> \<rho> r q p \<Longrightarrow> alike p q"
  unfolding thread_refines_def alike_def non_blocking_def sequential_def
  using matches_Skip_iff[OF refines_matches] by blast

lemma threads_alike: "list_all2 (thread_refines \<Phi> \<rho> r) qs ps \<Longrightarrow> list_all2 alike ps qs"
  by (induction rule: list_all2_induct) (simp_all add: thread_refines_alike)

lemma single_thread_fair:
  assumes sp: "sp \<in> runs \<rho> p" and fair: "sq \<in> fair_runs F' \<rho> q"
    and alike: "\<And>n. alike (prog_of (sp n)) (prog_of (sq n))"
    and same: "\<And>n x. mover_of (sq (Suc n)) = Program x \<Longrightarrow> \<exists>y. mover_of (sp (Suc n)) = Program y"
  shows "sp \<in> fair_runs F \<rho> p"
  using sp
proof (rule fair_runsI, goal_cases)
  case (1 i x u)
  from 1(1)[of i] alike[of i] have "prog_of (sq i) \<noteq> Skip" "locally_non_blocking (prog_of (sq i))"
    by (auto simp: alike_def)
  then obtain z v where v: "redex_at (prog_of (sq i)) z v" "always_available v"
    using redex_exists non_blocking_always_available by blast
  then have "owed F' \<rho> sq v" by (simp add: always_available_owed redex_at_def)
  with fair v(1) obtain j where j: "i \<le> j" "mover_of (sq (Suc j)) = Program z" by (rule fair_runsE)
  from same[OF j(2)] obtain y where y: "mover_of (sp (Suc j)) = Program y" ..
  from runs_fires[OF sp y] obtain w where "redex_at (prog_of (sp j)) y w" by (auto simp: fires_def)
  with 1(1)[OF j(1)] alike[of j] have "y = x"
    unfolding alike_def by (blast intro: locally_sequential_position)
  with y 1(2)[OF j(1)] show False by simp
qed

context carries
begin

text \<open>Proposition 9.4.1, for any relation \<open>Z\<close> on terms that steps keep, with positions related by \<open>M\<close>.\<close>

lemma replay_run:
  assumes "Z q p" and sq: "sq \<in> runs \<rho> q" "sq \<in> Env_inf R'" "sq \<in> Input_inf P'"
    and step: "\<And>u v s t x u' s'. Z u v \<Longrightarrow> (s, t) \<in> r \<Longrightarrow> fires \<rho> x (u, s) (u', s') \<Longrightarrow>
      \<forall>v' t'. \<not> moves \<Phi> \<rho> v t True v' t' \<Longrightarrow>
      \<exists>y v' t'. fires \<rho> y (v, t) (v', t') \<and> Z u' v' \<and> (s', t') \<in> r \<and> M x y"
  obtains sp where "sp \<in> runs \<rho> p" "sp \<in> Env_inf R" "sp \<in> Input_inf P"
    "\<And>n. Z (prog_of (sq n)) (prog_of (sp n))" "\<And>n. (state_of (sq n), state_of (sp n)) \<in> r"
    "\<And>n x. mover_of (sq (Suc n)) = Program x \<Longrightarrow> \<exists>y. mover_of (sp (Suc n)) = Program y \<and> M x y"
proof -
  from sq(3) start obtain t0 where t0: "t0 \<in> P" "(state_of (sq 0), t0) \<in> r"
    unfolding Input_inf_def by blast
  define at where "at n d \<longleftrightarrow> Z (prog_of (sq n)) (prog_of d) \<and> (state_of (sq n), state_of d) \<in> r \<and>
    reachable \<rho> R (p, t0) (config_of d) \<and> (n = 0 \<longrightarrow> config_of d = (p, t0))" for n d
  define on where "on n d d' \<longleftrightarrow> follows \<rho> d d' \<and>
    (mover_of d' = Environment \<longrightarrow> (state_of d, state_of d') \<in> R) \<and>
    (\<forall>x. mover_of (sq (Suc n)) = Program x \<longrightarrow> (\<exists>y. mover_of d' = Program y \<and> M x y))" for n d d'
  have "\<exists>sp. \<forall>n. at n (sp n) \<and> on n (sp n) (sp (Suc n))"
  proof (rule dependent_nat_choice, goal_cases)
    case 1
    from assms(1) t0(2) show ?case
      by (intro exI[of _ "Entry p t0 Environment"]) (simp add: at_def runs_start[OF sq(1)] reachable_refl)
  next
    case (2 d n)
    then have d: "Z (prog_of (sq n)) (prog_of d)" "(state_of (sq n), state_of d) \<in> r"
      "reachable \<rho> R (p, t0) (config_of d)"
      by (simp_all add: at_def)
    show ?case
    proof (cases "mover_of (sq (Suc n))")
      case Environment
      with sq(2) rely[OF d(2) invariant_reachable[OF known t0(1) d(3)]] obtain t'
        where "(state_of d, t') \<in> R" "(state_of (sq (Suc n)), t') \<in> r"
        unfolding Env_inf_def by blast
      with d Environment follows_env[OF runs_follows[OF sq(1)] Environment] show ?thesis
        by (intro exI[of _ "Entry (prog_of d) t' Environment"])
          (simp add: at_def on_def follows_def reachable_env)
    next
      case (Program x)
      from step[OF d(1,2) runs_fires[OF sq(1) Program]] no_fault[OF t0(1) d(3)] obtain y v' t'
        where y: "fires \<rho> y (config_of d) (v', t')" "Z (prog_of (sq (Suc n))) v'"
          "(state_of (sq (Suc n)), t') \<in> r" "M x y"
        by blast
      with Program reachable_step[OF d(3) fires_step[OF y(1)]] show ?thesis
        by (intro exI[of _ "Entry v' t' (Program y)"]) (simp add: at_def on_def follows_def)
    qed
  qed
  then obtain sp where at: "\<And>n. at n (sp n)" and on: "\<And>n. on n (sp n) (sp (Suc n))" by blast
  from at[of 0] have "prog_of (sp 0) = p" "state_of (sp 0) = t0" by (simp_all add: at_def)
  with at on t0(1) show thesis
    by (intro that[of sp]) (simp_all add: at_def on_def runs_def Env_inf_def Input_inf_def)
qed

lemma thread_step:
  assumes "thread_refines \<Phi> \<rho> r u v" "(s, t) \<in> r" "fires \<rho> x (u, s) (u', s')"
    and "\<forall>v' t'. \<not> moves \<Phi> \<rho> v t True v' t'"
  shows "\<exists>y v' t'. fires \<rho> y (v, t) (v', t') \<and> thread_refines \<Phi> \<rho> r u' v' \<and> (s', t') \<in> r"
proof -
  from assms(1) have uv: "refines \<Phi> \<rho> r u v" "non_blocking \<rho> u" "sequential \<rho> v"
    by (simp_all add: thread_refines_def)
  note step = fires_step[OF assms(3)]
  obtain v' t' where v': "step \<rho> (v, t) (v', t')" "refines \<Phi> \<rho> r u' v'" "(s', t') \<in> r"
    by (rule answer[OF refines_matches[OF uv(1)] assms(2) step]) (use assms(4) in auto)
  with step_fires[OF v'(1)] step_non_blocking[OF step uv(2)] step_sequential[OF v'(1) uv(3)]
  show ?thesis unfolding thread_refines_def by blast
qed

lemma threads_step:
  assumes "threads_refine \<Phi> \<rho> r u v" "(s, t) \<in> r" and fires: "fires \<rho> x (u, s) (u', s')"
    and sound: "\<forall>v' t'. \<not> moves \<Phi> \<rho> v t True v' t'"
  shows "\<exists>y v' t'. fires \<rho> y (v, t) (v', t') \<and> threads_refine \<Phi> \<rho> r u' v' \<and> (s', t') \<in> r \<and>
    (\<forall>k z. x = Suc k # z \<longrightarrow> (\<exists>z'. y = Suc k # z'))"
proof -
  from assms(1) fires obtain qs ps where u: "u = Par qs" and v: "v = Par ps"
    and all: "list_all2 (thread_refines \<Phi> \<rho> r) qs ps"
    by (auto simp: threads_refine_def)
  from fires show ?thesis
  proof (cases rule: firesE)
    case here
    with u have ended: "\<forall>w \<in> set qs. w = Skip" by simp
    from here(3)[unfolded u] have "u' = Skip \<and> s' = s"
      by (cases rule: step_ParE) (use ended in \<open>simp_all add: all_set_conv_all_nth\<close>)
    moreover from ended alike_Skip_iff[OF threads_alike[OF all]] have "fires \<rho> [0] (v, t) (Skip, t)"
      unfolding v by (intro fires_here step_par_skip) simp_all
    ultimately show ?thesis using here(1) assms(2) unfolding threads_refine_def by blast
  next
    case (par us k w z)
    with u list_all2_lengthD[OF all] have us: "us = qs" and k: "k < length qs" "k < length ps" by simp_all
    from sound moves_par[OF k(2)] have "\<forall>v' t'. \<not> moves \<Phi> \<rho> (ps ! k) t True v' t'" unfolding v by blast
    from thread_step[OF list_all2_nthD[OF all k(1)] assms(2) par(5)[unfolded us] this] obtain y w' t'
      where y: "fires \<rho> y (ps ! k, t) (w', t')" "thread_refines \<Phi> \<rho> r w w'" "(s', t') \<in> r"
      by blast
    from list_all2_update_cong[OF all y(2)] have "threads_refine \<Phi> \<rho> r u' (Par (ps[k := w']))"
      by (simp add: threads_refine_def par(2) us)
    with fires_par[OF k(2) y(1)] y(3) par(3) show ?thesis unfolding v by blast
  qed (simp add: u)
qed

text \<open>Propositions 9.4.1 and 9.4.2: each fair computation of \<open>q\<close> has a fair counterpart.\<close>

lemma fair_counterpart:
  assumes "keeps_fairness \<Phi> \<rho> r q p" "sq \<in> fair_runs F' \<rho> q \<inter> Env_inf R' \<inter> Input_inf P'"
  obtains sp where "sp \<in> fair_runs F \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
    "\<And>n. (state_of (sq n), state_of (sp n)) \<in> r" "\<And>n. state_of (sp n) \<in> J"
    "\<And>n. prog_of (sp n) = Skip \<Longrightarrow> prog_of (sq n) = Skip"
proof -
  from assms(2) have fair: "sq \<in> fair_runs F' \<rho> q"
    and sq: "sq \<in> runs \<rho> q" "sq \<in> Env_inf R'" "sq \<in> Input_inf P'"
    by (auto intro: fair_runs_runs)
  have J: "state_of (sp n) \<in> J" if "sp \<in> runs \<rho> p" "sp \<in> Env_inf R" "sp \<in> Input_inf P" for sp n
    using invariant_reachable[OF known _ run_reachable[OF that(1,2)]] that(3) by (simp add: Input_inf_def)
  from assms(1) show thesis
    unfolding keeps_fairness_def
  proof
    assume "thread_refines \<Phi> \<rho> r q p"
    then show thesis
    proof (rule replay_run[where Z = "thread_refines \<Phi> \<rho> r" and M = "\<lambda>_ _. True", OF _ sq], goal_cases)
      case 1
      from thread_step[OF this] show ?case by simp
    next
      case (2 sp)
      note alike = thread_refines_alike[OF 2(4)]
      have "sp \<in> fair_runs F \<rho> p" by (rule single_thread_fair[OF 2(1) fair alike]) (use 2(6) in blast)
      with 2(2,3,5) J[OF 2(1-3)] alike show ?case by (intro that[of sp]) (simp_all add: alike_def)
    qed
  next
    assume "threads_refine \<Phi> \<rho> r q p"
    then show thesis
    proof (rule replay_run[where Z = "threads_refine \<Phi> \<rho> r" and
          M = "\<lambda>x y. \<forall>k z. x = Suc k # z \<longrightarrow> (\<exists>z'. y = Suc k # z')", OF _ sq], goal_cases)
      case 1
      then show ?case by (rule threads_step)
    next
      case (2 sp)
      have "sp \<in> fair_runs F \<rho> p"
      proof (rule lockstep_fair[OF 2(1) fair], goal_cases shape same)
        case (shape n)
        from 2(4)[of n] show ?case unfolding threads_refine_def by (blast dest: threads_alike)
      next
        case (same n)
        show ?case unfolding same_thread_def by (intro allI impI, drule 2(6)) auto
      qed
      moreover have "prog_of (sp n) = Skip \<Longrightarrow> prog_of (sq n) = Skip" for n
        using 2(4)[of n] by (simp add: threads_refine_def)
      ultimately show ?case using 2(2,3,5) J[OF 2(1-3)] by (intro that[of sp]) simp_all
    qed
  qed
qed

text \<open>Corollary 9.4.3, and the same for the other liveness clauses.\<close>

theorem carry_terminates:
  assumes "keeps_fairness \<Phi> \<rho> r q p" "terminates (Fair F) \<rho> R P p"
  shows "terminates (Fair F') \<rho> R' P' q"
  unfolding terminates_def scheduled.simps
  by (rule ballI, erule fair_counterpart[OF assms(1), where F = F])
    (use assms(2)[unfolded terminates_def scheduled.simps] in blast)

theorem carry_reaches:
  assumes "keeps_fairness \<Phi> \<rho> r q p" "reaches (Fair F) \<rho> R P p Q"
    and "\<And>s t. (s, t) \<in> r \<Longrightarrow> t \<in> J \<and> t \<in> Q \<longrightarrow> s \<in> Q'"
  shows "reaches (Fair F') \<rho> R' P' q Q'"
  unfolding reaches_def scheduled.simps
  by (rule ballI, erule fair_counterpart[OF assms(1), where F = F])
    (use assms(2)[unfolded reaches_def scheduled.simps] assms(3) in meson)

theorem carry_stabilises:
  assumes "keeps_fairness \<Phi> \<rho> r q p" "stabilises (Fair F) \<rho> R P p Q"
    and "\<And>s t. (s, t) \<in> r \<Longrightarrow> t \<in> J \<and> t \<in> Q \<longrightarrow> s \<in> Q'"
  shows "stabilises (Fair F') \<rho> R' P' q Q'"
  unfolding stabilises_def scheduled.simps
  by (rule ballI, erule fair_counterpart[OF assms(1), where F = F])
    (use assms(2)[unfolded stabilises_def scheduled.simps] assms(3) in meson)

theorem carry_leads_to:
  assumes "keeps_fairness \<Phi> \<rho> r q p" "leads_to (Fair F) \<rho> R P p A Q"
    and "\<And>s t. (s, t) \<in> r \<Longrightarrow> t \<in> J \<longrightarrow> (s \<in> A' \<longrightarrow> t \<in> A) \<and> (t \<in> Q \<longrightarrow> s \<in> Q')"
  shows "leads_to (Fair F') \<rho> R' P' q A' Q'"
  unfolding leads_to_def scheduled.simps
  by (rule ballI, erule fair_counterpart[OF assms(1), where F = F])
    (use assms(2)[unfolded leads_to_def scheduled.simps] assms(3) in meson)

end

end
