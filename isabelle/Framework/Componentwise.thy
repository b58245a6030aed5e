section \<open>Correspondences that keep fairness (Section 9.4)\<close>

theory Componentwise
  imports Projection Closure
begin

subsection \<open>Non-blocking programs\<close>

text \<open>Definition 9.4.1. As in Definition 9.2.1, an atomic section has to finish whatever the code.\<close>

primrec locally_non_blocking :: "'s com \<Rightarrow> bool"
  where
    "locally_non_blocking Skip \<longleftrightarrow> True"
  | "locally_non_blocking (Basic f) \<longleftrightarrow> True"
  | "locally_non_blocking (CJump C i p) \<longleftrightarrow> locally_non_blocking p"
  | "locally_non_blocking (p ;; q) \<longleftrightarrow> locally_non_blocking p \<and> locally_non_blocking q"
  | "locally_non_blocking (Par ps) \<longleftrightarrow> (\<forall>b \<in> set (map locally_non_blocking ps). b)"
  | "locally_non_blocking (While C p q) \<longleftrightarrow> locally_non_blocking p \<and> locally_non_blocking q"
  | "locally_non_blocking (Cond C p q) \<longleftrightarrow> locally_non_blocking p \<and> locally_non_blocking q"
  | "locally_non_blocking (Await C p) \<longleftrightarrow> always_available (Await C p) \<and> locally_non_blocking p"

definition non_blocking :: "'s code \<Rightarrow> 's com \<Rightarrow> bool"
  where "non_blocking \<rho> p \<longleftrightarrow> locally_non_blocking p \<and> (\<forall>i \<in> jumps \<rho> p. locally_non_blocking (\<rho> i))"

lemma step_locally_non_blocking:
  "step \<rho> c c' \<Longrightarrow> locally_non_blocking (fst c) \<Longrightarrow> \<forall>i \<in> labels (fst c). locally_non_blocking (\<rho> i) \<Longrightarrow>
    locally_non_blocking (fst c')"
proof (induction rule: step.induct)
  case (step_par i ps s p' s')
  from step_par.prems nth_mem[OF step_par.hyps(1)] have "locally_non_blocking p'"
    by (intro step_par.IH[simplified]) auto
  with step_par.prems(1) show ?case using set_update_subset_insert[of ps i p'] by auto
qed auto

lemma step_non_blocking:
  assumes "step \<rho> (p, s) (p', s')" "non_blocking \<rho> p"
  shows "non_blocking \<rho> p'"
  using assms(2) step_locally_non_blocking[OF assms(1)] step_jumps[OF assms(1)] labels_jumps[of p \<rho>]
  by (auto simp: non_blocking_def)

lemma non_blocking_always_available: "redex_at p x u \<Longrightarrow> locally_non_blocking p \<Longrightarrow> always_available u"
proof (induction x arbitrary: p)
  case (Cons i x)
  from Cons.prems(1) show ?case
  proof (cases rule: redex_atE)
    case here
    with Cons.prems(2) show ?thesis by (cases p) (simp_all add: always_available_def)
  qed (use Cons.prems(2) in \<open>auto intro: Cons.IH\<close>)
qed simp

subsection \<open>Replaying infinite computations\<close>

text \<open>Definition 9.4.2. The number of components is the length of the two lists.\<close>

definition thread_corr :: "'a code \<Rightarrow> 'b code \<Rightarrow> ('a \<times> 'b) set \<Rightarrow> 'a com \<Rightarrow> 'b com \<Rightarrow> bool"
  where "thread_corr \<rho> \<rho>' r p q \<longleftrightarrow> corr \<rho> \<rho>' r p q \<and> sequential \<rho> p \<and> non_blocking \<rho>' q"

definition componentwise :: "'a code \<Rightarrow> 'b code \<Rightarrow> ('a \<times> 'b) set \<Rightarrow> 'a com \<Rightarrow> 'b com \<Rightarrow> bool"
  where "componentwise \<rho> \<rho>' r p q \<longleftrightarrow>
    (\<exists>ps qs. p = Par ps \<and> q = Par qs \<and> list_all2 (thread_corr \<rho> \<rho>' r) ps qs)"

text \<open>Conditions (1) and (2), and condition (3), of Proposition 9.4.1.\<close>

definition tracks :: "'a code \<Rightarrow> 'b code \<Rightarrow> ('a \<times> 'b) set \<Rightarrow> 'a entry \<Rightarrow> 'b entry \<Rightarrow> bool"
  where "tracks \<rho> \<rho>' r d e \<longleftrightarrow> (state_of d, state_of e) \<in> r \<and>
    (componentwise \<rho> \<rho>' r (prog_of d) (prog_of e) \<or> prog_of d = Skip \<and> prog_of e = Skip)"

definition same_thread :: "'a entry \<Rightarrow> 'b entry \<Rightarrow> bool"
  where "same_thread d e \<longleftrightarrow>
    (\<forall>k x. mover_of e = Program (Suc k # x) \<longrightarrow> (\<exists>y. mover_of d = Program (Suc k # y)))"

lemma tracks_Skip_iff: "tracks \<rho> \<rho>' r d e \<Longrightarrow> prog_of d = Skip \<longleftrightarrow> prog_of e = Skip"
  by (auto simp: tracks_def componentwise_def)

lemma threads_Skip_iff:
  "list_all2 (thread_corr \<rho> \<rho>' r) ps qs \<Longrightarrow> (\<forall>p \<in> set ps. p = Skip) \<longleftrightarrow> (\<forall>q \<in> set qs. q = Skip)"
  by (rule list_all2_corr_Skip[of \<rho> \<rho>' r], erule list_all2_mono) (simp add: thread_corr_def)

lemma tracks_follows:
  assumes tracks: "tracks \<rho> \<rho>' r d e" and follows: "follows \<rho>' e e'"
    and env: "mover_of e' = Environment \<Longrightarrow> (state_of e, state_of e') \<in> R'" "r O R' \<subseteq> R O r"
  shows "\<exists>d'. tracks \<rho> \<rho>' r d' e' \<and> follows \<rho> d d' \<and> same_thread d' e' \<and>
    (mover_of d' = Environment \<longrightarrow> (state_of d, state_of d') \<in> R)"
proof (cases "mover_of e' = Environment")
  case True
  with tracks env obtain s' where "(state_of d, s') \<in> R" "(s', state_of e') \<in> r"
    unfolding tracks_def by blast
  with True tracks follows show ?thesis
    by (intro exI[of _ "Entry (prog_of d) s' Environment"])
      (simp add: tracks_def follows_def same_thread_def)
next
  case False
  with tracks follows obtain ps qs where ps: "prog_of d = Par ps" and qs: "prog_of e = Par qs"
    and threads: "list_all2 (thread_corr \<rho> \<rho>' r) ps qs" and states: "(state_of d, state_of e) \<in> r"
    by (auto simp: tracks_def componentwise_def follows_Skip)
  from follows qs show ?thesis
  proof (cases rule: follows_par)
    case join
    with threads_Skip_iff[OF threads] have "fires \<rho> [0] (Par ps, state_of d) (Skip, state_of d)"
      by (intro fires_here step_par_skip) simp_all
    with join(1,3,4) ps states show ?thesis
      by (intro exI[of _ "Entry Skip (state_of d) (Program [0])"])
        (simp add: tracks_def follows_def same_thread_def)
  next
    case (component k x q')
    from list_all2_nthD2[OF threads component(3)] have corr: "corr \<rho> \<rho>' r (ps ! k) (qs ! k)"
      and kinds: "sequential \<rho> (ps ! k)" "non_blocking \<rho>' (qs ! k)"
      by (simp_all add: thread_corr_def)
    note step = fires_step[OF component(5)]
    from corr states step obtain p' s'
      where p': "step \<rho> (ps ! k, state_of d) (p', s')" "corr \<rho> \<rho>' r p' q'" "(s', state_of e') \<in> r"
      by (rule corr_step)
    from step_fires[OF p'(1)] obtain y where y: "fires \<rho> y (ps ! k, state_of d) (p', s')" ..
    from p'(2) step_sequential[OF p'(1) kinds(1)] step_non_blocking[OF step kinds(2)]
    have "list_all2 (thread_corr \<rho> \<rho>' r) (ps[k := p']) (qs[k := q'])"
      by (intro list_all2_update_cong[OF threads]) (simp add: thread_corr_def)
    with y p'(3) ps component(1,3,4) list_all2_lengthD[OF threads] show ?thesis
      by (intro exI[of _ "Entry (Par (ps[k := p'])) s' (Program (Suc k # y))"])
        (simp add: tracks_def follows_def same_thread_def componentwise_def fires_par)
  qed (use False in simp)
qed

text \<open>The paper has \<open>R = R' = Id\<close>.\<close>

theorem componentwise_replay:
  assumes "componentwise \<rho> \<rho>' r p q" and sq: "sq \<in> runs \<rho>' q" "sq \<in> Env_inf R'"
    and rely: "r O R' \<subseteq> R O r" and "(s, state_of (sq 0)) \<in> r"
  shows "\<exists>sp \<in> runs \<rho> p. sp \<in> Env_inf R \<and> state_of (sp 0) = s \<and>
    (\<forall>n. tracks \<rho> \<rho>' r (sp n) (sq n) \<and> same_thread (sp (Suc n)) (sq (Suc n)))"
proof -
  have "\<exists>sp. \<forall>n. (tracks \<rho> \<rho>' r (sp n) (sq n) \<and> (n = 0 \<longrightarrow> sp n = Entry p s Environment)) \<and>
    (follows \<rho> (sp n) (sp (Suc n)) \<and> same_thread (sp (Suc n)) (sq (Suc n)) \<and>
      (mover_of (sp (Suc n)) = Environment \<longrightarrow> (state_of (sp n), state_of (sp (Suc n))) \<in> R))"
  proof (rule dependent_nat_choice, goal_cases)
    case 1
    from assms(1,5) show ?case by (simp add: tracks_def runs_start[OF sq(1)])
  next
    case (2 d n)
    with tracks_follows[OF _ runs_follows[OF sq(1)] _ rely, of \<rho> d n] sq(2) show ?case
      by (simp add: Env_inf_def)
  qed
  then obtain sp where "sp 0 = Entry p s Environment" "\<And>n. tracks \<rho> \<rho>' r (sp n) (sq n)"
    "\<And>n. follows \<rho> (sp n) (sp (Suc n))" "\<And>n. same_thread (sp (Suc n)) (sq (Suc n))"
    "\<forall>n. mover_of (sp (Suc n)) = Environment \<longrightarrow> (state_of (sp n), state_of (sp (Suc n))) \<in> R"
    by blast
  then show ?thesis by (intro bexI[of _ sp]) (simp_all add: runs_def Env_inf_def)
qed

text \<open>All that fairness asks of two matched threads.\<close>

definition alike :: "'a com \<Rightarrow> 'b com \<Rightarrow> bool"
  where "alike p q \<longleftrightarrow> (p = Skip \<longleftrightarrow> q = Skip) \<and> locally_sequential p \<and> locally_non_blocking q"

lemma alike_Skip_iff: "list_all2 alike ps qs \<Longrightarrow> (\<forall>p \<in> set ps. p = Skip) \<longleftrightarrow> (\<forall>q \<in> set qs. q = Skip)"
  by (induction rule: list_all2_induct) (simp_all add: alike_def)

lemma lockstep_fair:
  assumes sp: "sp \<in> runs \<rho> p" and fair: "sq \<in> fair_runs F' \<rho>' q"
    and shape: "\<And>n. prog_of (sp n) = Skip \<or>
      (\<exists>ps qs. prog_of (sp n) = Par ps \<and> prog_of (sq n) = Par qs \<and> list_all2 alike ps qs)"
    and same: "\<And>n. same_thread (sp (Suc n)) (sq (Suc n))"
  shows "sp \<in> fair_runs F \<rho> p"
  using sp
proof (rule fair_runsI, goal_cases)
  case (1 i x u)
  have threads: "\<exists>ps qs. prog_of (sp j) = Par ps \<and> prog_of (sq j) = Par qs \<and>
    list_all2 alike ps qs" if "i \<le> j" for j
    using shape[of j] 1(1)[OF that] by auto
  then obtain ps qs where ps: "prog_of (sp i) = Par ps" and qs: "prog_of (sq i) = Par qs"
    and all: "list_all2 alike ps qs"
    by blast
  from 1(1)[of i] ps consider (join) "\<forall>p \<in> set ps. p = Skip"
    | (component) k y where "x = Suc k # y" "k < length ps" "redex_at (ps ! k) y u"
    by (auto simp: redex_at_par_iff)
  then show False
  proof cases
    case join
    with alike_Skip_iff[OF all] qs
    have "redex_at (prog_of (sq i)) [0] (Par qs)" "owed F' \<rho>' sq (Par qs)"
      by (simp_all add: redex_at_here always_available_owed always_available_def)
    with fair obtain j where j: "i \<le> j" "mover_of (sq (Suc j)) = Program [0]" by (rule fair_runsE)
    from threads[OF j(1)] obtain vs where "prog_of (sq j) = Par vs" by blast
    with runs_follows[OF fair_runs_runs[OF fair]] have "prog_of (sq (Suc j)) = Skip"
      by (rule follows_par) (simp_all add: j(2))
    with threads[of "Suc j"] j(1) show False by simp
  next
    case component
    from list_all2_nthD[OF all component(2)] component(3)
    have "qs ! k \<noteq> Skip" and non_blocking: "locally_non_blocking (qs ! k)"
      by (auto simp: alike_def)
    then obtain z v where v: "redex_at (qs ! k) z v" using redex_exists by blast
    with qs component(2) list_all2_lengthD[OF all] have "redex_at (prog_of (sq i)) (Suc k # z) v"
      by (simp add: redex_at_par)
    moreover from v non_blocking_always_available[OF v non_blocking] have "owed F' \<rho>' sq v"
      by (simp add: always_available_owed redex_at_def)
    ultimately obtain j where j: "i \<le> j" "mover_of (sq (Suc j)) = Program (Suc k # z)"
      by (rule fair_runsE[OF fair])
    with same[of j] obtain y' where y': "mover_of (sp (Suc j)) = Program (Suc k # y')"
      by (auto simp: same_thread_def)
    from threads[OF j(1)] obtain us vs
      where us: "prog_of (sp j) = Par us" "list_all2 alike us vs" and "prog_of (sq j) = Par vs"
      by blast
    from runs_fires[OF sp y'] us(1) obtain u' where k: "k < length us" and "redex_at (us ! k) y' u'"
      by (auto simp: fires_def redex_at_par_iff)
    moreover from 1(1)[OF j(1)] us(1) component(1) have "redex_at (us ! k) y u"
      by (simp add: redex_at_par_iff)
    moreover from list_all2_nthD[OF us(2) k] have "locally_sequential (us ! k)"
      by (simp add: alike_def)
    ultimately have "y' = y" by (blast intro: locally_sequential_position)
    with y' 1(2)[OF j(1)] component(1) show False by simp
  qed
qed

theorem componentwise_fair:
  assumes sp: "sp \<in> runs \<rho> p" and fair: "sq \<in> fair_runs F' \<rho>' q"
    and tracks: "\<And>n. tracks \<rho> \<rho>' r (sp n) (sq n)"
    and same: "\<And>n. same_thread (sp (Suc n)) (sq (Suc n))"
  shows "sp \<in> fair_runs F \<rho> p"
proof (rule lockstep_fair[OF sp fair _ same], goal_cases)
  case (1 n)
  have "list_all2 (thread_corr \<rho> \<rho>' r) ps qs \<Longrightarrow> list_all2 alike ps qs" for ps qs
    by (erule list_all2_mono)
      (use corr_Skip_iff in \<open>unfold thread_corr_def alike_def sequential_def non_blocking_def, blast\<close>)
  with tracks[of n] show ?case unfolding tracks_def componentwise_def by blast
qed

corollary componentwise_termination:
  assumes "componentwise \<rho> \<rho>' r p q" "P' \<subseteq> r `` P" "r O R' \<subseteq> R O r"
    and ends: "\<forall>sp \<in> fair_runs F \<rho> p \<inter> Env_inf R \<inter> Input_inf P. \<exists>i. prog_of (sp i) = Skip"
  shows "\<forall>sq \<in> fair_runs F' \<rho>' q \<inter> Env_inf R' \<inter> Input_inf P'. \<exists>i. prog_of (sq i) = Skip"
proof
  fix sq assume "sq \<in> fair_runs F' \<rho>' q \<inter> Env_inf R' \<inter> Input_inf P'"
  with assms(2) obtain s where fair: "sq \<in> fair_runs F' \<rho>' q" and env: "sq \<in> Env_inf R'"
    and s: "s \<in> P" "(s, state_of (sq 0)) \<in> r"
    by (auto simp: Input_inf_def)
  from componentwise_replay[OF assms(1) fair_runs_runs[OF fair] env assms(3) s(2)] obtain sp
    where sp: "sp \<in> runs \<rho> p" "sp \<in> Env_inf R" "state_of (sp 0) = s"
      and tracks: "\<And>n. tracks \<rho> \<rho>' r (sp n) (sq n)" "\<And>n. same_thread (sp (Suc n)) (sq (Suc n))"
    by blast
  from sp(1) fair tracks have "sp \<in> fair_runs F \<rho> p" by (rule componentwise_fair)
  with ends sp(2,3) s(1) have "\<exists>i. prog_of (sp i) = Skip" by (simp add: Input_inf_def)
  then show "\<exists>i. prog_of (sq i) = Skip" by (simp add: tracks_Skip_iff[OF tracks(1)])
qed

end
