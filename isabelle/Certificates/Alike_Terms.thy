section \<open>Programs that differ only outside an invariant\<close>

theory Alike_Terms
  imports Statement Counterexamples Fair_Runs
begin

text \<open>If two terms have the same shape, and their steps agree on a set of states that the second
  never leaves, then each claim about the second holds of the first.\<close>

definition same_test :: "'s set \<Rightarrow> 's set \<Rightarrow> 's set \<Rightarrow> bool"
  where "same_test I C C' \<longleftrightarrow> (\<forall>s \<in> I. s \<in> C \<longleftrightarrow> s \<in> C')"

definition same_effect :: "'s set \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "same_effect I p p' \<longleftrightarrow>
    (\<forall>\<rho>. \<forall>s \<in> I. \<forall>t. steps \<rho> (p, s) (Skip, t) \<longleftrightarrow> steps \<rho> (p', s) (Skip, t))"

inductive alike :: "'s set \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool" for I
  where
    alike_Skip: "alike I Skip Skip"
  | alike_CJump: "alike I (CJump C i p) (CJump C i p)"
  | alike_Basic: "\<forall>s \<in> I. f s = f' s \<Longrightarrow> alike I (Basic f) (Basic f')"
  | alike_Seq: "alike I p p' \<Longrightarrow> alike I q q' \<Longrightarrow> alike I (p ;; q) (p' ;; q')"
  | alike_Par: "list_all2 (alike I) ps ps' \<Longrightarrow> alike I (Par ps) (Par ps')"
  | alike_While: "same_test I C C' \<Longrightarrow> alike I p p' \<Longrightarrow> alike I q q' \<Longrightarrow>
      alike I (While C p q) (While C' p' q')"
  | alike_Cond: "same_test I C C' \<Longrightarrow> alike I p p' \<Longrightarrow> alike I q q' \<Longrightarrow>
      alike I (Cond C p q) (Cond C' p' q')"
  | alike_Await: "same_test I C C' \<Longrightarrow> same_effect I p p' \<Longrightarrow> alike I (Await C p) (Await C' p')"

lemma same_test_refl: "same_test I C C"
  by (simp add: same_test_def)

lemma same_effect_refl: "same_effect I p p"
  by (simp add: same_effect_def)

lemma alike_refl: "alike I p p"
  by (induction p) (auto intro!: alike.intros same_test_refl same_effect_refl simp: list_all2_same)

lemma alike_sym: "alike I p p' \<Longrightarrow> alike I p' p"
proof (induction rule: alike.induct)
  case (alike_Par ps ps')
  then show ?case by (auto intro!: alike.alike_Par simp: list_all2_conv_all_nth)
qed (auto intro!: alike.intros simp: same_test_def same_effect_def)

lemma alike_finished: "alike I p p' \<Longrightarrow> p = Skip \<longleftrightarrow> p' = Skip"
  by (cases rule: alike.cases) auto

lemma alike_all_finished:
  "list_all2 (alike I) ps ps' \<Longrightarrow> (\<forall>p \<in> set ps. p = Skip) \<longleftrightarrow> (\<forall>p \<in> set ps'. p = Skip)"
  by (induction rule: list_all2_induct) (auto dest: alike_finished)

lemma alike_SeqE:
  assumes "alike I (p ;; q) r"
  obtains p' q' where "r = p' ;; q'" "alike I p p'" "alike I q q'"
  using assms by (cases rule: alike.cases) auto

lemma alike_ParE:
  assumes "alike I (Par ps) r"
  obtains ps' where "r = Par ps'" "list_all2 (alike I) ps ps'"
  using assms by (cases rule: alike.cases) auto

subsection \<open>Steps\<close>

lemma alike_is_redex: "alike I p p' \<Longrightarrow> redex p \<longleftrightarrow> redex p'"
  by (cases rule: alike.cases) (auto dest: alike_finished alike_all_finished)

lemma alike_redex:
  "redex_at p x u \<Longrightarrow> alike I p p' \<Longrightarrow>
    \<exists>u'. redex_at p' x u' \<and> alike I u u' \<and> (\<forall>v v'. alike I v v' \<longrightarrow>
      alike I (replace p v x) (replace p' v' x))"
proof (induction x arbitrary: p p')
  case (Cons k x)
  from Cons.prems(1) show ?case
  proof (cases rule: redex_atE)
    case here
    with Cons.prems(2) show ?thesis by (auto intro!: redex_at_here dest: alike_is_redex)
  next
    case (seq q r y)
    with Cons.prems(2) obtain q' r' where p': "p' = q' ;; r'" "alike I q q'" "alike I r r'"
      by (auto elim: alike_SeqE)
    with seq Cons.IH[of q q'] show ?thesis by (auto intro: redex_at_seq alike_Seq)
  next
    case (par ps i y)
    with Cons.prems(2) obtain ps' where p': "p' = Par ps'" "list_all2 (alike I) ps ps'"
      by (auto elim: alike_ParE)
    with par have "i < length ps'" "alike I (ps ! i) (ps' ! i)"
      by (auto simp: list_all2_conv_all_nth)
    with p' par Cons.IH[of "ps ! i" "ps' ! i"] show ?thesis
      by (auto intro!: redex_at_par alike_Par list_all2_update_cong)
  qed
qed simp

lemma alike_contracts:
  assumes "alike I u u'" "redex u" "s \<in> I" "step \<rho> (u, s) (v, t)"
  shows "\<exists>v'. step \<rho> (u', s) (v', t) \<and> alike I v v'"
  using assms(1)
proof (cases rule: alike.cases)
  case (alike_Seq p p' q q')
  with assms(2,4) have "p' = Skip" "v = q" "t = s" by (auto elim: step_SeqE dest: alike_finished)
  with alike_Seq show ?thesis by (auto intro: step_seq_skip)
next
  case (alike_Par ps ps')
  with assms(2,4) have "v = Skip" "t = s" by (auto elim!: step_ParE dest!: nth_mem)
  with alike_Par assms(2) alike_all_finished[of I ps ps'] show ?thesis
    by (auto intro!: step_par_skip alike_Skip)
next
  case (alike_While C C' p p' q q')
  then have "alike I (p ;; Skip ;; While C p q) (p' ;; Skip ;; While C' p' q')"
    by (intro alike.intros)
  with alike_While assms(3,4) show ?thesis by (auto simp: same_test_def)
qed (use assms in \<open>auto simp: same_test_def same_effect_def alike_refl\<close>)

lemma alike_fires:
  assumes "alike I p p'" "s \<in> I" "fires \<rho> x (p, s) (q, t)"
  shows "\<exists>q'. fires \<rho> x (p', s) (q', t) \<and> alike I q q'"
proof -
  from assms(3) obtain u v where u: "redex_at p x u" "step \<rho> (u, s) (v, t)" "q = replace p v x"
    by (auto simp: fires_def)
  from alike_redex[OF u(1) assms(1)] obtain u' where u': "redex_at p' x u'" "alike I u u'"
    "\<And>v'. alike I v v' \<Longrightarrow> alike I (replace p v x) (replace p' v' x)" by blast
  from u(1) have "redex u" by (simp add: redex_at_def)
  from alike_contracts[OF u'(2) this assms(2) u(2)] u'(1,3) u(3) show ?thesis
    by (auto simp: fires_def)
qed

lemma alike_step:
  "alike I p p' \<Longrightarrow> s \<in> I \<Longrightarrow> step \<rho> (p, s) (q, t) \<Longrightarrow> \<exists>q'. step \<rho> (p', s) (q', t) \<and> alike I q q'"
  by (drule step_fires, erule exE, drule (2) alike_fires) (blast dest: fires_step)

lemma alike_available:
  assumes "alike I p p'" "s \<in> I" "available \<rho> p' s"
  shows "available \<rho> p s"
  using assms(3) alike_step[OF alike_sym[OF assms(1)] assms(2)] unfolding available_def by fast

subsection \<open>Showing that terms are alike\<close>

lemma alike_in_sequence: "list_all2 (alike I) ps ps' \<Longrightarrow> alike I (in_sequence ps) (in_sequence ps')"
proof (induction rule: list_all2_induct)
  case (Cons p ps p' ps')
  then show ?case by (cases ps; cases ps') (auto intro: alike_Seq)
qed (simp add: alike_Skip)

lemma alike_copies: "(\<And>i. alike I (f i) (f' i)) \<Longrightarrow> list_all2 (alike I) (map f xs) (map f' xs)"
  by (induction xs) simp_all

lemma steps_Basic: "steps \<rho> (Basic f, s) (Skip, t) \<longleftrightarrow> t = f s"
  by (auto elim: converse_rtranclpE intro: r_into_rtranclp)

lemma steps_Cond:
  "steps \<rho> (Cond C p q, s) (Skip, t) \<longleftrightarrow> steps \<rho> (if s \<in> C then p else q, s) (Skip, t)"
proof
  show "steps \<rho> (Cond C p q, s) (Skip, t) \<Longrightarrow> steps \<rho> (if s \<in> C then p else q, s) (Skip, t)"
    by (erule converse_rtranclpE) (simp_all only: step_Cond_iff, simp)
qed (rule converse_rtranclp_into_rtranclp[of "step \<rho>"], simp_all only: step_Cond_iff)

lemma steps_Seq:
  "steps \<rho> (p ;; q, s) (Skip, t) \<longleftrightarrow> (\<exists>u. steps \<rho> (p, s) (Skip, u) \<and> steps \<rho> (q, u) (Skip, t))"
proof
  have "r = p ;; q \<Longrightarrow> \<exists>u. steps \<rho> (p, s) (Skip, u) \<and> steps \<rho> (q, u) (Skip, t)"
    if "steps \<rho> (r, s) (Skip, t)" for r
    using that
  proof (induction arbitrary: p rule: converse_rtranclp_induct2)
    case (step r s r' s')
    from step.hyps(1)[unfolded step.prems] show ?case
      by (cases rule: step_SeqE) (use step in \<open>blast intro: converse_rtranclp_into_rtranclp\<close>)+
  qed simp
  then show "\<exists>u. steps \<rho> (p, s) (Skip, u) \<and> steps \<rho> (q, u) (Skip, t)"
    if "steps \<rho> (p ;; q, s) (Skip, t)" using that by blast
qed (blast intro: rtranclp_trans[OF rtranclp.rtrancl_into_rtrancl[OF steps_seq step_seq_skip]])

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

lemma same_testI: "(\<And>s. s \<in> I \<Longrightarrow> s \<in> C \<longleftrightarrow> s \<in> C') \<Longrightarrow> same_test I C C'"
  by (simp add: same_test_def)

text \<open>Applied in this order, these leave a goal for each step in which two terms differ.\<close>

lemmas alike_rules =
  alike_refl same_test_refl same_effect_refl alike_Basic[OF ballI] alike_Seq alike_Par alike_While
  alike_Cond alike_Await alike_in_sequence alike_copies list_all2_appendI list.rel_intros
  same_testI same_effect_rules same_effect_Seq stays_within_rules

subsection \<open>Carrying a claim over\<close>

locale alike_claims =
  fixes \<rho> :: "'s code" and R P p R' P' p' I
  assumes programs: "alike I p p'" and pre: "P \<subseteq> P'" and rely: "R \<subseteq> R'"
    and stays: "invariant \<rho> R' P' p' I"
begin

lemma within: "s0 \<in> P \<Longrightarrow> reachable \<rho> R' (p', s0) (q', s) \<Longrightarrow> s \<in> I"
  using throughout_reachable[OF stays[unfolded invariant_def]] pre by blast

lemma reached:
  assumes "s0 \<in> P" "reachable \<rho> R (p, s0) (q, s)"
  obtains q' where "reachable \<rho> R' (p', s0) (q', s)" "alike I q q'" "s \<in> I"
proof -
  have "\<exists>q'. reachable \<rho> R' (p', s0) (q', snd c) \<and> alike I (fst c) q'"
    if "reachable \<rho> R (p, s0) c" for c
    using that
  proof induction
    case reachable_refl
    from programs show ?case by (auto intro: reachable.reachable_refl)
  next
    case (reachable_step d d')
    then obtain q' where q': "reachable \<rho> R' (p', s0) (q', snd d)" "alike I (fst d) q'" by blast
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
    and "\<And>q q' s. alike I q q' \<Longrightarrow> s \<in> I \<Longrightarrow> (q', s) \<in> \<Phi>' \<Longrightarrow> (q, s) \<in> \<Phi>"
  shows "throughout \<rho> R P p \<Phi>"
proof (rule throughoutI)
  fix s0 q s assume s0: "s0 \<in> P" and "reachable \<rho> R (p, s0) (q, s)"
  then obtain q' where "reachable \<rho> R' (p', s0) (q', s)" "alike I q q'" "s \<in> I" by (rule reached)
  with s0 pre throughout_reachable[OF assms(1)] assms(2) show "(q, s) \<in> \<Phi>" by blast
qed

theorem invariant_carried: "invariant \<rho> R' P' p' J \<Longrightarrow> invariant \<rho> R P p J"
  unfolding invariant_def by (erule throughout_carried) simp

theorem deadlock_free_carried: "deadlock_free \<rho> R' P' p' \<Longrightarrow> deadlock_free \<rho> R P p"
  unfolding deadlock_free_def
  by (erule throughout_carried) (auto dest: alike_finished alike_available)

theorem tests_carried:
  assumes "tests_defined f \<rho> R' P' p'" "\<forall>s \<in> I. f s \<in> I"
  shows "tests_defined f \<rho> R P p"
  using assms(1) unfolding tests_defined_def
proof (rule throughout_carried, safe)
  fix q q' s x u
  assume u: "redex_at q x u" "alike I q q'" and s: "s \<in> I"
    and defined: "\<forall>x u. redex_at q' x u \<longrightarrow> f s \<in> test_of u"
  from alike_redex[OF u] defined obtain u' where "alike I u u'" "f s \<in> test_of u'" by blast
  with bspec[OF assms(2) s] show "f s \<in> test_of u"
    by - (erule alike.cases; simp add: same_test_def)
qed

lemma valid_from:
  assumes "valid \<rho> R' S' p' Q G" "S \<subseteq> S'" "S \<subseteq> P"
  shows "valid \<rho> R S p Q G"
proof (rule validI)
  fix s assume "s \<in> S" "p = Skip"
  with assms(1,2) alike_finished[OF programs] show "s \<in> Q" by (auto intro: valid_start)
next
  fix s0 q s r t assume s0: "s0 \<in> S" and "reachable \<rho> R (p, s0) (q, s)"
    and step: "step \<rho> (q, s) (r, t)"
  with assms(3) obtain q' where q': "reachable \<rho> R' (p', s0) (q', s)" "alike I q q'" "s \<in> I"
    by (blast elim: reached)
  from alike_step[OF q'(2,3) step] obtain r' where "step \<rho> (q', s) (r', t)" "alike I r r'" by blast
  with valid_step[OF assms(1) _ q'(1)] s0 assms(2) show "(s, t) \<in> G \<and> (r = Skip \<longrightarrow> t \<in> Q)"
    by (blast dest: alike_finished)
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
    "\<And>i. alike I (prog_of (sq i)) (qs i)" "\<And>i. state_of (sq i) \<in> I"
proof -
  let ?entry = "\<lambda>i q. Entry q (state_of (sq i)) (mover_of (sq i))"
  let ?fits = "\<lambda>i q. alike I (prog_of (sq i)) q \<and> (i = 0 \<longrightarrow> q = p')"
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
    (is "?sq \<in> _") and qs: "\<And>i. alike I (prog_of (sq i)) (qs i)" "\<And>i. state_of (sq i) \<in> I"
    by (rule run_matched[OF fair_runs_runs[OF fair] given]) blast
  from run have "?sq \<in> fair_runs F \<rho> p'"
  proof (rule fair_runsI, goal_cases)
    case (1 i x u')
    from 1(1)[of i] obtain u where u: "redex_at (prog_of (sq i)) x u" "alike I u' u"
      using alike_redex[OF _ alike_sym[OF qs(1)]] by fastforce
    have "available \<rho> u' (state_of (sq j)) \<Longrightarrow> available \<rho> u (state_of (sq j))" for j
      by (rule alike_available[OF alike_sym[OF u(2)] qs(2)])
    with 1(3) assms(1) have "owed F \<rho> sq u" by (cases F) (simp_all, blast+)
    with fair u(1) obtain j where "i \<le> j" "mover_of (sq (Suc j)) = Program x" by (rule fair_runsE)
    with 1(2) show False by simp
  qed
  moreover from given pre rely have "?sq \<in> Env_inf R'" "?sq \<in> Input_inf P'"
    by (auto simp: Env_inf_def Input_inf_def)
  ultimately show thesis using alike_finished[OF qs(1)] by (intro that[of ?sq]) simp_all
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
