section \<open>Programs that differ only outside an invariant\<close>

theory Alike_Terms
  imports Shaped_Terms Counterexamples Fair_Runs
begin

text \<open>If two terms have the same shape, and their steps agree on a set of states that the second
  never leaves, then each claim about the second holds of the first.\<close>

definition same_step :: "'s set \<Rightarrow> ('s \<Rightarrow> 's) \<Rightarrow> ('s \<Rightarrow> 's) \<Rightarrow> bool"
  where "same_step I f f' \<longleftrightarrow> (\<forall>s \<in> I. f s = f' s)"

definition same_set :: "'s set \<Rightarrow> 's set \<Rightarrow> 's set \<Rightarrow> bool"
  where "same_set I C C' \<longleftrightarrow> (\<forall>s \<in> I. s \<in> C \<longleftrightarrow> s \<in> C')"

definition same_effect :: "'s set \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "same_effect I p p' \<longleftrightarrow>
    (\<forall>\<rho>. \<forall>s \<in> I. \<forall>t. steps \<rho> (p, s) (Skip, t) \<longleftrightarrow> steps \<rho> (p', s) (Skip, t))"

abbreviation agree :: "'s set \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "agree I \<equiv> shaped (same_step I) (same_set I) (same_effect I)"

lemma same_refl: "same_step I f f" "same_set I C C" "same_effect I p p"
  by (simp_all add: same_step_def same_set_def same_effect_def)

lemma alike_sym: "agree I p p' \<Longrightarrow> agree I p' p"
proof -
  have "(same_step I)\<inverse>\<inverse> = same_step I" "(same_set I)\<inverse>\<inverse> = same_set I"
    and "(same_effect I)\<inverse>\<inverse> = same_effect I"
    by (auto simp: fun_eq_iff[of "_\<inverse>\<inverse>"] fun_eq_iff[of "_\<inverse>\<inverse> _"] same_step_def same_set_def
      same_effect_def)
  then show "agree I p p' \<Longrightarrow> agree I p' p" by (auto dest: shaped_converse)
qed

lemma alike_in_step: "s \<in> I \<Longrightarrow> lockstep (same_step I) (same_set I) (same_effect I) \<rho> s s (=)"
  by unfold_locales (simp_all add: same_step_def same_set_def same_effect_def)

lemma alike_fires:
  assumes "agree I p p'" "s \<in> I" "fires \<rho> x (p, s) (q, t)"
  shows "\<exists>q'. fires \<rho> x (p', s) (q', t) \<and> agree I q q'"
  using lockstep.fires_too[OF alike_in_step[OF assms(2)] assms(1,3)] by blast

lemma alike_step:
  "agree I p p' \<Longrightarrow> s \<in> I \<Longrightarrow> step \<rho> (p, s) (q, t) \<Longrightarrow> \<exists>q'. step \<rho> (p', s) (q', t) \<and> agree I q q'"
  by (drule step_fires, erule exE, drule (2) alike_fires) (blast dest: fires_step)

lemma alike_available: "agree I p p' \<Longrightarrow> s \<in> I \<Longrightarrow> available \<rho> p' s \<Longrightarrow> available \<rho> p s"
  by (rule lockstep.available_too[OF alike_in_step alike_sym])

subsection \<open>Showing that terms are alike\<close>

text \<open>The parts of an atomic body see states that no invariant speaks of.\<close>

definition stays_within :: "'s set \<Rightarrow> 's com \<Rightarrow> bool"
  where "stays_within I p \<longleftrightarrow> (\<forall>\<rho>. \<forall>s \<in> I. \<forall>t. steps \<rho> (p, s) (Skip, t) \<longrightarrow> t \<in> I)"

lemma stays_within_rules:
  "stays_within I Skip"
  "(\<And>s. s \<in> I \<Longrightarrow> f s \<in> I) \<Longrightarrow> stays_within I (Basic f)"
  "stays_within I p \<Longrightarrow> stays_within I q \<Longrightarrow> stays_within I (p ;; q)"
  unfolding stays_within_def steps_Basic steps_Seq by (simp, simp, meson)

lemma same_effect_rules:
  "(\<And>s. s \<in> I \<Longrightarrow> f s = f' s) \<Longrightarrow> same_effect I (Basic f) (Basic f')"
  "same_effect I p p' \<Longrightarrow> same_effect I (p ;; q) (p' ;; q)"
  by (auto simp: same_effect_def steps_Basic steps_Seq)

lemma same_effect_Seq:
  assumes "same_effect I p p'" "stays_within I p" "same_effect I q q'"
  shows "same_effect I (p ;; q) (p' ;; q')"
  unfolding same_effect_def steps_Seq
proof (intro allI ballI ex_cong1 conj_cong)
  fix \<rho> s t u assume s: "s \<in> I"
  with assms(1) show first: "steps \<rho> (p, s) (Skip, u) \<longleftrightarrow> steps \<rho> (p', s) (Skip, u)"
    by (simp add: same_effect_def)
  assume "steps \<rho> (p', s) (Skip, u)"
  with first s assms(2) have "u \<in> I" unfolding stays_within_def by blast
  with assms(3) show "steps \<rho> (q, u) (Skip, t) \<longleftrightarrow> steps \<rho> (q', u) (Skip, t)"
    by (simp add: same_effect_def)
qed

lemma same_stepI: "(\<And>s. s \<in> I \<Longrightarrow> f s = f' s) \<Longrightarrow> same_step I f f'"
  by (simp add: same_step_def)

lemma same_setI: "(\<And>s. s \<in> I \<Longrightarrow> s \<in> C \<longleftrightarrow> s \<in> C') \<Longrightarrow> same_set I C C'"
  by (simp add: same_set_def)

text \<open>Applied in this order, these leave a goal for each step in which two terms differ.\<close>

lemmas alike_rules =
  same_refl shaped_rules same_stepI same_setI same_effect_rules same_effect_Seq stays_within_rules

subsection \<open>Carrying a claim over\<close>

locale alike_claims =
  fixes \<rho> :: "'s code" and R P p R' P' p' I
  assumes programs: "agree I p p'" and pre: "P \<subseteq> P'" and rely: "R \<subseteq> R'"
    and stays: "invariant \<rho> R' P' p' I"
begin

lemma within: "s0 \<in> P \<Longrightarrow> reachable \<rho> R' (p', s0) (q', s) \<Longrightarrow> s \<in> I"
  using throughout_reachable[OF stays[unfolded invariant_def]] pre by blast

lemma reached:
  assumes "s0 \<in> P" "reachable \<rho> R (p, s0) (q, s)"
  obtains q' where "reachable \<rho> R' (p', s0) (q', s)" "agree I q q'" "s \<in> I"
proof -
  have "\<exists>q'. reachable \<rho> R' (p', s0) (q', snd c) \<and> agree I (fst c) q'"
    if "reachable \<rho> R (p, s0) c" for c
    using that
  proof induction
    case reachable_refl
    from programs show ?case by (auto intro: reachable.reachable_refl)
  next
    case (reachable_step d d')
    then obtain q' where q': "reachable \<rho> R' (p', s0) (q', snd d)" "agree I (fst d) q'" by blast
    from alike_step[OF q'(2) within[OF assms(1) q'(1)], of \<rho> "fst d'" "snd d'"] reachable_step(2)
    show ?case by (auto intro: reachable.reachable_step[OF q'(1)])
  next
    case (reachable_env q s s')
    with rely show ?case by (auto intro: reachable.reachable_env)
  qed
  from this[OF assms(2)] within[OF assms(1)] that show thesis by auto
qed

lemma throughout_carried:
  assumes "throughout \<rho> R' P' p' \<Phi>'"
    and "\<And>q q' s. agree I q q' \<Longrightarrow> s \<in> I \<Longrightarrow> (q', s) \<in> \<Phi>' \<Longrightarrow> (q, s) \<in> \<Phi>"
  shows "throughout \<rho> R P p \<Phi>"
proof (rule throughoutI)
  fix s0 q s assume s0: "s0 \<in> P" and "reachable \<rho> R (p, s0) (q, s)"
  then obtain q' where "reachable \<rho> R' (p', s0) (q', s)" "agree I q q'" "s \<in> I" by (rule reached)
  with s0 pre throughout_reachable[OF assms(1)] assms(2) show "(q, s) \<in> \<Phi>" by blast
qed

theorem invariant_carried: "invariant \<rho> R' P' p' J \<Longrightarrow> invariant \<rho> R P p J"
  unfolding invariant_def by (erule throughout_carried) simp

theorem deadlock_free_carried: "deadlock_free \<rho> R' P' p' \<Longrightarrow> deadlock_free \<rho> R P p"
  unfolding deadlock_free_def
  by (erule throughout_carried) (auto dest: shaped_finished alike_available)

theorem tests_carried:
  assumes "tests_defined f \<rho> R' P' p'" "\<forall>s \<in> I. f s \<in> I"
  shows "tests_defined f \<rho> R P p"
  using assms(1) unfolding tests_defined_def
proof (rule throughout_carried, safe)
  fix q q' s x u
  assume u: "redex_at q x u" "agree I q q'" and s: "s \<in> I"
    and defined: "\<forall>x u. redex_at q' x u \<longrightarrow> f s \<in> test_of u"
  from shaped_redex[OF u] defined obtain u' where "agree I u u'" "f s \<in> test_of u'" by blast
  with bspec[OF assms(2) s] show "f s \<in> test_of u"
    by - (erule shaped.cases; simp add: same_set_def)
qed

lemma valid_from:
  assumes "valid \<rho> R' S' p' Q G" "S \<subseteq> S'" "S \<subseteq> P"
  shows "valid \<rho> R S p Q G"
proof (rule validI)
  fix s assume "s \<in> S" "p = Skip"
  with assms(1,2) shaped_finished[OF programs] show "s \<in> Q" by (auto intro: valid_start)
next
  fix s0 q s r t assume s0: "s0 \<in> S" and "reachable \<rho> R (p, s0) (q, s)"
    and step: "step \<rho> (q, s) (r, t)"
  with assms(3) obtain q' where q': "reachable \<rho> R' (p', s0) (q', s)" "agree I q q'" "s \<in> I"
    by (blast elim: reached)
  from alike_step[OF q'(2,3) step] obtain r' where "step \<rho> (q', s) (r', t)" "agree I r r'" by blast
  with valid_step[OF assms(1) _ q'(1)] s0 assms(2) show "(s, t) \<in> G \<and> (r = Skip \<longrightarrow> t \<in> Q)"
    by (blast dest: shaped_finished)
qed

theorem guarantee_carried: "valid \<rho> R' P' p' Q G \<Longrightarrow> valid \<rho> R P p Q G"
  by (erule valid_from[OF _ pre subset_refl])

theorem post_carried:
  assumes "valid_rel \<rho> R' (Id_on P') p' Q G"
  shows "valid_rel \<rho> R (Id_on P) p Q G"
proof -
  have "valid \<rho> R {s} p (Q `` {s}) G" if "s \<in> P" for s
    using that pre by (intro valid_from[OF valid_rel_start[OF assms, of s]]) auto
  then show ?thesis by (auto simp: valid_rel_def)
qed

lemma run_matched:
  assumes sq: "sq \<in> runs \<rho> p" "sq \<in> Env_inf R" "sq \<in> Input_inf P"
  obtains qs where "(\<lambda>i. Entry (qs i) (state_of (sq i)) (mover_of (sq i))) \<in> runs \<rho> p'"
    "\<And>i. agree I (prog_of (sq i)) (qs i)" "\<And>i. state_of (sq i) \<in> I"
proof -
  let ?entry = "\<lambda>i q. Entry q (state_of (sq i)) (mover_of (sq i))"
  let ?fits = "\<lambda>i q. agree I (prog_of (sq i)) q \<and> (i = 0 \<longrightarrow> q = p')"
  have inside: "state_of (sq i) \<in> I" for i
    using sq(3) by (auto intro: reached[OF _ run_reachable[OF sq(1,2)]] simp: Input_inf_def)
  have "\<exists>qs. \<forall>i. ?fits i (qs i) \<and> follows \<rho> (?entry i (qs i)) (?entry (Suc i) (qs (Suc i)))"
  proof (rule dependent_nat_choice)
    from sq(1) programs show "\<exists>q. ?fits 0 q" by (simp add: runs_def)
  next
    fix q i assume fits: "?fits i q"
    from sq(1) have "follows \<rho> (sq i) (sq (Suc i))" by (simp add: runs_def)
    with fits alike_fires[OF _ inside[of i], of "prog_of (sq i)" q \<rho>]
    show "\<exists>r. ?fits (Suc i) r \<and> follows \<rho> (?entry i q) (?entry (Suc i) r)"
      by (cases "mover_of (sq (Suc i))") (fastforce simp: follows_def)+
  qed
  then obtain qs
    where "\<forall>i. ?fits i (qs i) \<and> follows \<rho> (?entry i (qs i)) (?entry (Suc i) (qs (Suc i)))" ..
  with inside show thesis by (intro that[of qs]) (auto simp: runs_def)
qed

lemma fair_run_matched:
  assumes "F \<noteq> Plain" and sq: "sq \<in> scheduled (Fair F) \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
  obtains sq' where "sq' \<in> scheduled (Fair F) \<rho> p' \<inter> Env_inf R' \<inter> Input_inf P'"
    "\<And>i. state_of (sq' i) = state_of (sq i)" "\<And>i. prog_of (sq' i) = Skip \<longleftrightarrow> prog_of (sq i) = Skip"
proof -
  from sq have fair: "sq \<in> fair_runs F \<rho> p" and given: "sq \<in> Env_inf R" "sq \<in> Input_inf P" by auto
  obtain qs where run: "(\<lambda>i. Entry (qs i) (state_of (sq i)) (mover_of (sq i))) \<in> runs \<rho> p'"
    (is "?sq \<in> _") and qs: "\<And>i. agree I (prog_of (sq i)) (qs i)" "\<And>i. state_of (sq i) \<in> I"
    by (rule run_matched[OF fair_runs_runs[OF fair] given]) blast
  from run have "?sq \<in> fair_runs F \<rho> p'"
  proof (rule fair_runsI, goal_cases)
    case (1 i x u')
    from 1(1)[of i] obtain u where u: "redex_at (prog_of (sq i)) x u" "agree I u' u"
      using shaped_redex[OF _ alike_sym[OF qs(1)]] by fastforce
    have "available \<rho> u' (state_of (sq j)) \<Longrightarrow> available \<rho> u (state_of (sq j))" for j
      by (rule alike_available[OF alike_sym[OF u(2)] qs(2)])
    with 1(3) assms(1) have "owed F \<rho> sq u" by (cases F) (simp_all, blast+)
    with fair u(1) obtain j where "i \<le> j" "mover_of (sq (Suc j)) = Program x" by (rule fair_runsE)
    with 1(2) show False by simp
  qed
  moreover from given pre rely have "?sq \<in> Env_inf R'" "?sq \<in> Input_inf P'"
    by (auto simp: Env_inf_def Input_inf_def)
  ultimately show thesis using shaped_finished[OF qs(1)] by (intro that[of ?sq]) simp_all
qed

context
  fixes F assumes F: "F \<noteq> Plain"
begin

theorem terminates_carried: "terminates (Fair F) \<rho> R' P' p' \<Longrightarrow> terminates (Fair F) \<rho> R P p"
  unfolding terminates_def by (rule ballI, erule fair_run_matched[OF F], drule (1) bspec) simp

theorem reaches_carried: "reaches (Fair F) \<rho> R' P' p' Q \<Longrightarrow> reaches (Fair F) \<rho> R P p Q"
  unfolding reaches_def by (rule ballI, erule fair_run_matched[OF F], drule (1) bspec) simp

theorem leads_to_carried: "leads_to (Fair F) \<rho> R' P' p' A Q \<Longrightarrow> leads_to (Fair F) \<rho> R P p A Q"
  unfolding leads_to_def by (rule ballI, erule fair_run_matched[OF F], drule (1) bspec) simp

theorem stabilises_carried: "stabilises (Fair F) \<rho> R' P' p' Q \<Longrightarrow> stabilises (Fair F) \<rho> R P p Q"
  unfolding stabilises_def by (rule ballI, erule fair_run_matched[OF F], drule (1) bspec) simp

end

end

end
