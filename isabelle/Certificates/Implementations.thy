section \<open>What \<open>implements\<close> means\<close>

theory Implementations
  imports Traces
begin

text \<open>One can walk through both lists in order, advancing in one or in both at each move, with
  related states all along.\<close>

fun walks :: "('a \<times> 'b) set \<Rightarrow> 'a list \<Rightarrow> 'b list \<Rightarrow> bool"
  where
    "walks r (s # ss) (t # ts) \<longleftrightarrow>
      (s, t) \<in> r \<and> (walks r ss (t # ts) \<or> walks r (s # ss) ts \<or> walks r ss ts)"
  | "walks r ss ts \<longleftrightarrow> ss = [] \<and> ts = []"

definition never_faults :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> bool"
  where "never_faults \<Phi> \<rho> P p \<longleftrightarrow> invariant \<rho> Id P p {s. \<not> fault_flag \<Phi> s} \<and>
    (\<forall>flagged. fault_probe \<Phi> = Some flagged \<longrightarrow> tests_defined flagged \<rho> Id P p)"

text \<open>Each computation of \<open>p\<close> from a start state has a counterpart: a faultless computation of \<open>q\<close>
  from a start state, which is the same up to stuttering and \<open>r\<close>, and has finished if the first has.
  There is no environment.\<close>

definition has_counterparts :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's set \<Rightarrow> 's rel \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "has_counterparts \<Phi> \<rho> P r p q \<longleftrightarrow>
    (\<forall>ss p'. goes_through (any_step \<rho> Id) P p ss p' \<longrightarrow>
      (\<exists>ts q'. goes_through (sound_step \<Phi> \<rho>) P q ts q' \<and> walks r ss ts \<and> (p' = Skip \<longrightarrow> q' = Skip)))"

definition implements :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's set \<Rightarrow> 's rel \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "implements \<Phi> \<rho> P r p q \<longleftrightarrow> never_faults \<Phi> \<rho> P p \<and> has_counterparts \<Phi> \<rho> P r p q"

lemma implementsE:
  assumes "implements \<Phi> \<rho> P r p q" "goes_through (any_step \<rho> Id) P p ss p'"
  obtains ts q' where "goes_through (sound_step \<Phi> \<rho>) P q ts q'" "walks r ss ts"
    and "p' = Skip \<longrightarrow> q' = Skip"
  using assms unfolding implements_def has_counterparts_def by blast

subsection \<open>Walks\<close>

lemma walks_Nil [simp]: "walks r [] ts \<longleftrightarrow> ts = []" "walks r ss [] \<longleftrightarrow> ss = []"
  by (simp, cases ss) simp_all

lemma walks_ends: "walks r ss ts \<Longrightarrow> ss \<noteq> [] \<Longrightarrow> (hd ss, hd ts) \<in> r \<and> (last ss, last ts) \<in> r"
  by (induction r ss ts rule: walks.induct) (auto split: if_splits)

lemma walks_converse: "walks (r\<inverse>) ts ss \<longleftrightarrow> walks r ss ts"
  by (induction r ss ts rule: walks.induct) auto

lemma walks_trans: "walks r ss ts \<Longrightarrow> walks r' ts us \<Longrightarrow> walks (r O r') ss us"
proof (induction "length ss + length ts + length us" arbitrary: ss ts us rule: less_induct)
  case less
  show ?case
  proof (cases ts)
    case (Cons t ts')
    with less.prems obtain s ss' u us' where lists: "ss = s # ss'" "us = u # us'"
      by (cases ss; cases us) auto
    note IH = less.hyps[unfolded lists Cons]
    from less.prems[unfolded lists Cons walks.simps(1)]
      IH[of ss' "t # ts'" "u # us'"] IH[of "s # ss'" "t # ts'" us']
      IH[of "s # ss'" ts' "u # us'"] IH[of "s # ss'" ts' us'] IH[of ss' ts' "u # us'"]
      IH[of ss' ts' us']
    show ?thesis unfolding lists by (simp add: less.prems[unfolded lists Cons]) blast
  qed (use less.prems in simp)
qed

subsection \<open>Laws\<close>

theorem implements_trans:
  assumes first: "implements \<Phi> \<rho> P r p q" and second: "implements \<Phi> \<rho> P r' q u"
  shows "implements \<Phi> \<rho> P (r O r') p u"
proof -
  have "\<exists>us u'. goes_through (sound_step \<Phi> \<rho>) P u us u' \<and> walks (r O r') ss us \<and>
      (p' = Skip \<longrightarrow> u' = Skip)" if "goes_through (any_step \<rho> Id) P p ss p'" for ss p'
  proof -
    from first that obtain ts q' where ts: "goes_through (sound_step \<Phi> \<rho>) P q ts q'"
      "walks r ss ts" "p' = Skip \<longrightarrow> q' = Skip" by (rule implementsE)
    from second goes_through_sound[OF ts(1)] show ?thesis
      by (rule implementsE) (use ts(2,3) walks_trans in blast)
  qed
  with first show ?thesis by (simp add: implements_def has_counterparts_def)
qed

text \<open>Claims carry over from \<open>q\<close> to \<open>p\<close>. That about \<open>q\<close> may allow an environment, and both may have
  fewer start states.\<close>

context
  fixes \<Phi> :: "'s faults" and \<rho> P r p q P1 P2 and R :: "'s rel"
  assumes implements: "implements \<Phi> \<rho> P r p q" and rely: "Id \<subseteq> R" and fewer: "P1 \<subseteq> P"
    and starts: "\<And>s t. s \<in> P1 \<longrightarrow> t \<in> P \<longrightarrow> (s, t) \<in> r \<longrightarrow> t \<in> P2"
begin

private lemma trace_of_all:
  "goes_through (any_step \<rho> Id) P1 p ss p' \<Longrightarrow> goes_through (any_step \<rho> Id) P p ss p'"
  using fewer by (blast intro: goes_through_from dest: goes_through_start)

private lemma counterpart:
  assumes trace: "goes_through (any_step \<rho> Id) P1 p ss p'"
  obtains ts q' where "goes_through (sound_step \<Phi> \<rho>) P2 q ts q'" "p' = Skip \<longrightarrow> q' = Skip"
    and "(hd ss, hd ts) \<in> r" "(last ss, last ts) \<in> r" "last ss \<in> P1" "last ts \<in> P2"
proof -
  from implements trace_of_all[OF trace] obtain ts q'
    where ts: "goes_through (sound_step \<Phi> \<rho>) P q ts q'" "walks r ss ts" "p' = Skip \<longrightarrow> q' = Skip"
    by (rule implementsE)
  note ends = walks_ends[OF ts(2)] goes_through_start[OF trace]
  with goes_through_start[OF ts(1)] starts have "last ts \<in> P2" by blast
  with goes_through_from[OF ts(1) this] ends ts(3) that show thesis by blast
qed

theorem implements_never_faults: "never_faults \<Phi> \<rho> P1 p"
  using implements trace_of_all
  unfolding implements_def never_faults_def invariant_def tests_defined_def throughout_iff_traces
  by blast

theorem implements_invariant:
  assumes "invariant \<rho> R P2 q J" "\<And>s t. (s, t) \<in> r \<longrightarrow> t \<in> J \<longrightarrow> s \<in> I"
  shows "invariant \<rho> Id P1 p I"
  using assms unfolding invariant_iff_traces by (meson counterpart goes_through_sound)

theorem implements_post:
  assumes "invariant \<rho> R P2 q J" "valid_rel \<rho> R (Id_on P2) q Q' UNIV"
    and "\<And>s t s' t'. s \<in> P1 \<longrightarrow> t \<in> P2 \<longrightarrow> (s, t) \<in> r \<longrightarrow> (s', t') \<in> r \<longrightarrow> t' \<in> J \<longrightarrow>
      (t, t') \<in> Q' \<longrightarrow> (s, s') \<in> Q"
  shows "valid_rel \<rho> Id (Id_on P1) p Q UNIV"
proof (rule post_by_traces)
  from assms(2) rely have post: "valid_rel \<rho> Id (Id_on P2) q Q' UNIV"
    unfolding valid_rel_def valid_def Env_def by blast
  fix ss assume "goes_through (any_step \<rho> Id) P1 p ss Skip"
  then obtain ts where ts: "goes_through (sound_step \<Phi> \<rho>) P2 q ts Skip"
    and "(hd ss, hd ts) \<in> r" "(last ss, last ts) \<in> r" "last ss \<in> P1" "last ts \<in> P2"
    by (rule counterpart) simp
  moreover from assms(1) goes_through_sound[OF ts] have "hd ts \<in> J"
    unfolding invariant_iff_traces by blast
  ultimately show "(last ss, hd ss) \<in> Q"
    using post_at_end[OF post goes_through_sound[OF ts]] assms(3) by blast
qed

end

subsection \<open>The paper's correspondences\<close>

lemma never_faults_step:
  assumes sound: "never_faults \<Phi> \<rho> P p" and trace: "goes_through (any_step \<rho> Id) P p (s # ss) q"
    and step: "step \<rho> (q, s) (q', s')"
  shows "sound_step \<Phi> \<rho> (q, s) (q', s')"
proof -
  from step_moves[OF step] obtain b where b: "moves \<Phi> \<rho> q s b q' s'" ..
  then obtain x u where u: "redex_at q x u" "b = faulty \<Phi> u s s'" by (blast dest: moves_redex_at)
  from trace step have "goes_through (any_step \<rho> Id) P p (s' # s # ss) q'"
    by (simp add: goes_on any_step_def)
  with sound have "\<not> fault_flag \<Phi> s'"
    unfolding never_faults_def invariant_iff_traces by fastforce
  moreover from sound trace u(1) have "f s \<in> test_of u" if "fault_probe \<Phi> = Some f" for f
    using that unfolding never_faults_def tests_defined_def throughout_iff_traces by fastforce
  ultimately have "\<not> b" using u(2) by (auto simp: faulty_def)
  with b show ?thesis by (simp add: sound_step_def)
qed

text \<open>A correspondence (Definition 3.1.2) is the case in which both programs move in step, and from
  any related states.\<close>

theorem corr_implements:
  assumes corr: "corr \<rho> \<rho> (r\<inverse>) q p" and starts: "\<And>s. s \<in> P \<Longrightarrow> \<exists>t \<in> P. (s, t) \<in> r"
    and "never_faults \<Phi> \<rho> P p" and sound: "never_faults \<Phi> \<rho> P q"
  shows "implements \<Phi> \<rho> P r p q"
proof -
  have "\<exists>t ts q'. goes_through (sound_step \<Phi> \<rho>) P q (t # ts) q' \<and> walks r ss (t # ts) \<and>
      corr \<rho> \<rho> (r\<inverse>) q' p'" if "goes_through (any_step \<rho> Id) P p ss p'" for ss p'
    using that
  proof induction
    case (goes_start s)
    with starts obtain t where "t \<in> P" "(s, t) \<in> r" by blast
    with corr show ?case by (intro exI[of _ t] exI[of _ "[]"] exI[of _ q]) (simp add: goes_through.goes_start)
  next
    case (goes_on s ss p' p'' s')
    then obtain t ts q' where trace: "goes_through (sound_step \<Phi> \<rho>) P q (t # ts) q'"
      and walk: "walks r (s # ss) (t # ts)" and rest: "corr \<rho> \<rho> (r\<inverse>) q' p'" by blast
    from walk have related: "(t, s) \<in> r\<inverse>" by simp
    from goes_on(2) consider "step \<rho> (p', s) (p'', s')" | "p'' = p'" "s' = s"
      by (auto simp: any_step_def)
    then show ?case
    proof cases
      case 1
      with rest related obtain q'' t'
        where t': "step \<rho> (q', t) (q'', t')" "corr \<rho> \<rho> (r\<inverse>) q'' p''" "(t', s') \<in> r\<inverse>"
        by (rule corr_step)
      from trace never_faults_step[OF sound goes_through_sound[OF trace] t'(1)]
      have "goes_through (sound_step \<Phi> \<rho>) P q (t' # t # ts) q''" by (rule goes_through.goes_on)
      moreover from walk t'(3) have "walks r (s' # s # ss) (t' # t # ts)"
        by (subst walks.simps) (simp del: walks.simps)
      ultimately show ?thesis using t'(2) by blast
    next
      case 2
      with walk related have "walks r (s' # s # ss) (t # ts)"
        by (subst walks.simps) (simp del: walks.simps)
      with trace rest 2 show ?thesis by blast
    qed
  qed
  then have "has_counterparts \<Phi> \<rho> P r p q"
    unfolding has_counterparts_def by (blast dest: corr_Skip_iff)
  with assms(3) show ?thesis by (simp add: implements_def)
qed

end
