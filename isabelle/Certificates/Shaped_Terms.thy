section \<open>Terms of the same shape\<close>

theory Shaped_Terms
  imports Statement
begin

text \<open>Two terms without jumps differ only in their basic steps, their tests and their atomic bodies,
  which are related by \<open>Rb\<close>, \<open>Rt\<close> and \<open>Ra\<close>.\<close>

inductive shaped :: "(('s \<Rightarrow> 's) \<Rightarrow> ('s \<Rightarrow> 's) \<Rightarrow> bool) \<Rightarrow> ('s set \<Rightarrow> 's set \<Rightarrow> bool) \<Rightarrow>
    ('s com \<Rightarrow> 's com \<Rightarrow> bool) \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool" for Rb Rt Ra
  where
    shaped_Skip: "shaped Rb Rt Ra Skip Skip"
  | shaped_Basic: "Rb f f' \<Longrightarrow> shaped Rb Rt Ra (Basic f) (Basic f')"
  | shaped_Seq: "shaped Rb Rt Ra p p' \<Longrightarrow> shaped Rb Rt Ra q q' \<Longrightarrow>
      shaped Rb Rt Ra (p ;; q) (p' ;; q')"
  | shaped_Par: "list_all2 (shaped Rb Rt Ra) ps ps' \<Longrightarrow> shaped Rb Rt Ra (Par ps) (Par ps')"
  | shaped_While: "Rt C C' \<Longrightarrow> shaped Rb Rt Ra p p' \<Longrightarrow> shaped Rb Rt Ra q q' \<Longrightarrow>
      shaped Rb Rt Ra (While C p q) (While C' p' q')"
  | shaped_Cond: "Rt C C' \<Longrightarrow> shaped Rb Rt Ra p p' \<Longrightarrow> shaped Rb Rt Ra q q' \<Longrightarrow>
      shaped Rb Rt Ra (Cond C p q) (Cond C' p' q')"
  | shaped_Await: "Rt C C' \<Longrightarrow> Ra p p' \<Longrightarrow> shaped Rb Rt Ra (Await C p) (Await C' p')"

lemma shaped_converse: "shaped Rb Rt Ra p p' \<Longrightarrow> shaped Rb\<inverse>\<inverse> Rt\<inverse>\<inverse> Ra\<inverse>\<inverse> p' p"
proof (induction rule: shaped.induct)
  case (shaped_Par ps ps')
  then show ?case by (auto intro!: shaped.shaped_Par simp: list_all2_conv_all_nth)
qed (auto intro!: shaped.intros)

lemma shaped_finished: "shaped Rb Rt Ra p p' \<Longrightarrow> p = Skip \<longleftrightarrow> p' = Skip"
  by (erule shaped.cases) auto

lemma shaped_all_finished:
  "list_all2 (shaped Rb Rt Ra) ps ps' \<Longrightarrow> (\<forall>p \<in> set ps. p = Skip) \<longleftrightarrow> (\<forall>p \<in> set ps'. p = Skip)"
  by (induction rule: list_all2_induct) (auto dest: shaped_finished)

lemma shaped_SeqE:
  assumes "shaped Rb Rt Ra (p ;; q) r"
  obtains p' q' where "r = p' ;; q'" "shaped Rb Rt Ra p p'" "shaped Rb Rt Ra q q'"
  using assms by (cases rule: shaped.cases) auto

lemma shaped_ParE:
  assumes "shaped Rb Rt Ra (Par ps) r"
  obtains ps' where "r = Par ps'" "list_all2 (shaped Rb Rt Ra) ps ps'"
  using assms by (cases rule: shaped.cases) auto

lemma shaped_in_sequence:
  "list_all2 (shaped Rb Rt Ra) ps ps' \<Longrightarrow> shaped Rb Rt Ra (in_sequence ps) (in_sequence ps')"
proof (induction rule: list_all2_induct)
  case (Cons p ps p' ps')
  then show ?case by (cases ps; cases ps') (auto intro: shaped_Seq)
qed (simp add: shaped_Skip)

lemma related_copies: "(\<And>i. r (f i) (f' i)) \<Longrightarrow> list_all2 r (map f xs) (map f' xs)"
  by (induction xs) simp_all

lemmas shaped_rules =
  shaped.intros shaped_in_sequence related_copies list_all2_appendI list.rel_intros

subsection \<open>Steps\<close>

lemma shaped_is_redex: "shaped Rb Rt Ra p p' \<Longrightarrow> redex p \<longleftrightarrow> redex p'"
  by (erule shaped.cases) (auto dest: shaped_finished shaped_all_finished)

lemma shaped_redex:
  "redex_at p x u \<Longrightarrow> shaped Rb Rt Ra p p' \<Longrightarrow>
    \<exists>u'. redex_at p' x u' \<and> shaped Rb Rt Ra u u' \<and> (\<forall>v v'. shaped Rb Rt Ra v v' \<longrightarrow>
      shaped Rb Rt Ra (replace p v x) (replace p' v' x))"
proof (induction x arbitrary: p p')
  case (Cons k x)
  from Cons.prems(1) show ?case
  proof (cases rule: redex_atE)
    case here
    with Cons.prems(2) show ?thesis by (auto intro!: redex_at_here dest: shaped_is_redex)
  next
    case (seq q r y)
    with Cons.prems(2) obtain q' r'
      where "p' = q' ;; r'" "shaped Rb Rt Ra q q'" "shaped Rb Rt Ra r r'"
      by (auto elim: shaped_SeqE)
    with seq Cons.IH[of q q'] show ?thesis by (auto intro: redex_at_seq shaped_Seq)
  next
    case (par ps i y)
    with Cons.prems(2) obtain ps' where p': "p' = Par ps'" "list_all2 (shaped Rb Rt Ra) ps ps'"
      by (auto elim: shaped_ParE)
    with par have "i < length ps'" "shaped Rb Rt Ra (ps ! i) (ps' ! i)"
      by (auto simp: list_all2_conv_all_nth)
    with p' par Cons.IH[of "ps ! i" "ps' ! i"] show ?thesis
      by (auto intro!: redex_at_par shaped_Par list_all2_update_cong)
  qed
qed simp

lemma shaped_redex_back:
  assumes "redex_at p' x u'" "shaped Rb Rt Ra p p'"
  obtains u where "redex_at p x u" "shaped Rb Rt Ra u u'"
  using shaped_redex[OF assms(1) shaped_converse[OF assms(2)]] by (auto dest: shaped_converse)

text \<open>From the states \<open>s\<close> and \<open>s'\<close>, related parts lead to states that \<open>T\<close> relates.\<close>

locale lockstep =
  fixes Rb Rt Ra and \<rho> :: "'s code" and s s' :: 's and T
  assumes still: "T s s'"
    and basics: "Rb f f' \<Longrightarrow> T (f s) (f' s')"
    and tests: "Rt C C' \<Longrightarrow> s \<in> C \<longleftrightarrow> s' \<in> C'"
    and bodies: "Ra p p' \<Longrightarrow> steps \<rho> (p, s) (Skip, t) \<Longrightarrow> \<exists>t'. steps \<rho> (p', s') (Skip, t') \<and> T t t'"
begin

lemma contracts:
  assumes "shaped Rb Rt Ra u u'" "redex u" "step \<rho> (u, s) (v, t)"
  shows "\<exists>v' t'. step \<rho> (u', s') (v', t') \<and> shaped Rb Rt Ra v v' \<and> T t t'"
  using assms(1)
proof (cases rule: shaped.cases)
  case (shaped_Seq p p' q q')
  with assms(2,3) have "p' = Skip" "v = q" "t = s" by (auto elim: step_SeqE dest: shaped_finished)
  with shaped_Seq still show ?thesis by (blast intro: step_seq_skip)
next
  case (shaped_Par ps ps')
  with assms(2,3) have "v = Skip" "t = s" by (auto elim!: step_ParE dest!: nth_mem)
  moreover from shaped_Par assms(2) have "step \<rho> (u', s') (Skip, s')"
    using shaped_all_finished[of Rb Rt Ra ps ps'] by (simp add: step_par_skip)
  ultimately show ?thesis using still shaped_Skip by blast
next
  case (shaped_While C C' p p' q q')
  then have "shaped Rb Rt Ra (p ;; Skip ;; While C p q) (p' ;; Skip ;; While C' p' q')"
    by (intro shaped.intros)
  with shaped_While assms(3) tests[of C C'] still show ?thesis by auto
next
  case (shaped_Cond C C' p p' q q')
  with assms(3) tests[of C C'] still show ?thesis by auto
next
  case (shaped_Await C C' p p')
  with assms(3) tests[of C C'] bodies[of p p' t] show ?thesis by (auto intro: shaped_Skip)
qed (use assms in \<open>auto intro: basics shaped_Skip\<close>)

lemma fires_too:
  assumes "shaped Rb Rt Ra p p'" "fires \<rho> x (p, s) (q, t)"
  shows "\<exists>q' t'. fires \<rho> x (p', s') (q', t') \<and> shaped Rb Rt Ra q q' \<and> T t t'"
proof -
  from assms(2) obtain u v where u: "redex_at p x u" "step \<rho> (u, s) (v, t)" "q = replace p v x"
    by (auto simp: fires_def)
  from shaped_redex[OF u(1) assms(1)] obtain u' where u': "redex_at p' x u'" "shaped Rb Rt Ra u u'"
    "\<And>v'. shaped Rb Rt Ra v v' \<Longrightarrow> shaped Rb Rt Ra (replace p v x) (replace p' v' x)" by blast
  from u(1) have "redex u" by (simp add: redex_at_def)
  from contracts[OF u'(2) this u(2)] obtain v' t'
    where "step \<rho> (u', s') (v', t')" "shaped Rb Rt Ra v v'" "T t t'" by blast
  with u'(1,3) u(3) show ?thesis
    by (intro exI[of _ "replace p' v' x"] exI[of _ t']) (auto simp: fires_def)
qed

lemma available_too:
  assumes "shaped Rb Rt Ra p p'" "available \<rho> p s"
  shows "available \<rho> p' s'"
proof -
  from assms(2) obtain x q t where "fires \<rho> x (p, s) (q, t)"
    by (auto simp: available_def step_iff_fires)
  from fires_too[OF assms(1) this] show ?thesis by (auto simp: available_def dest: fires_step)
qed

end

subsection \<open>Atomic bodies\<close>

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

end
