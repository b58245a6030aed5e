section \<open>Peterson's algorithm (Chapter 6)\<close>

theory Mutex
  imports RGCert.Closure RGCert.Relational
begin

text \<open>The two threads are symmetric, so everything is indexed by the thread.\<close>

datatype thread = T0 | T1

fun other :: "thread \<Rightarrow> thread"
  where "other T0 = T1" | "other T1 = T0"

lemma other_simps [simp]: "other (other i) = i" "other i \<noteq> i" "i \<noteq> other i" "other i = T0 \<longleftrightarrow> i \<noteq> T0"
  by (cases i; simp)+

record 'v state =
  flag :: "thread \<Rightarrow> bool"
  turn :: bool
  turn_aux :: "thread \<Rightarrow> bool"
  shared :: 'v
  local :: "thread \<Rightarrow> 'v"

abbreviation set_flag :: "thread \<Rightarrow> bool \<Rightarrow> 'v state com"
  where "set_flag i b \<equiv> Basic (\<lambda>s. s\<lparr>flag := (flag s)(i := b)\<rparr>)"

abbreviation set_turn :: "thread \<Rightarrow> 'v state com"
  where "set_turn i \<equiv> Basic (\<lambda>s. s\<lparr>turn := (i = T0)\<rparr>)"

abbreviation set_turn_aux :: "thread \<Rightarrow> 'v state com"
  where "set_turn_aux i \<equiv> Atomic (set_turn i ;; Basic (\<lambda>s. s\<lparr>turn_aux := (turn_aux s)(i := True)\<rparr>))"

definition waits :: "thread \<Rightarrow> 'v state set"
  where "waits i = {s. flag s (other i) \<and> turn s = (i = T0)}"

definition thread :: "thread \<Rightarrow> 'v state com \<Rightarrow> 'v state com"
  where "thread i cs =
    set_flag i True ;; set_turn i ;; While (waits i) Skip Skip ;; cs ;; set_flag i False"

definition thread_aux :: "thread \<Rightarrow> 'v state com \<Rightarrow> 'v state com"
  where "thread_aux i cs =
    set_flag i True ;; set_turn_aux i ;; While (waits i) Skip Skip ;; cs ;; set_flag i False"

definition mutex :: "(thread \<Rightarrow> 'v state com) \<Rightarrow> 'v state com"
  where "mutex cs = Par [thread T0 (cs T0), thread T1 (cs T1)]"

definition mutex_aux :: "(thread \<Rightarrow> 'v state com) \<Rightarrow> 'v state com"
  where "mutex_aux cs = Par [thread_aux T0 (cs T0), thread_aux T1 (cs T1)]"

lemma steps_two_iff: "steps \<rho> (Basic f ;; Basic g, s) (Skip, s') \<longleftrightarrow> s' = g (f s)"
proof -
  have unfold:
    "steps \<rho> (p, s) (Skip, s') \<longleftrightarrow> (\<exists>q t. step \<rho> (p, s) (q, t) \<and> steps \<rho> (q, t) (Skip, s'))"
    if "p \<noteq> Skip" for p s
    using that by (blast elim: converse_rtranclpE2 intro: converse_rtranclp_into_rtranclp)
  have "step \<rho> (Basic f ;; Basic g, s) (q, t) \<longleftrightarrow> q = Skip ;; Basic g \<and> t = f s" for q t
    by (auto elim: step_SeqE intro: step_seq)
  then show ?thesis by (simp add: unfold)
qed

lemma valid_atomic_two:
  assumes "R `` P \<subseteq> P" "P \<subseteq> {s. g (f s) \<in> Q \<and> (s, g (f s)) \<in> G}"
  shows "valid \<rho> R P (Atomic (Basic f ;; Basic g)) Q G"
  by (rule valid_first_step) (use assms in \<open>auto simp: steps_two_iff\<close>)

subsection \<open>Relies and guarantees\<close>

definition cond :: "thread \<Rightarrow> 'v state \<Rightarrow> bool"
  where "cond i s \<longleftrightarrow> (turn_aux s (other i) \<and> flag s (other i) \<longrightarrow> turn s \<noteq> (i = T0))"

definition granted :: "thread \<Rightarrow> 'v state \<Rightarrow> bool"
  where "granted i s \<longleftrightarrow> turn_aux s i \<and> flag s i \<and> cond i s"

definition retains :: "('v \<Rightarrow> bool) \<Rightarrow> 'v state rel"
  where "retains A = {(s, s'). A (shared s) \<longrightarrow> A (shared s')}"

text \<open>The paper's \<open>R\<^sub>i\<close> is \<open>thread_rely\<close>, its \<open>G\<^sub>i\<close> is \<open>cs_frame\<close> with two conditions \<open>retains\<close>,
  its \<open>r\<^sub>i\<close> is \<open>granted_Id\<close>, and its \<open>r\<^sub>e\<^sub>q\<^sub>v\<close> is \<open>up_to_aux\<close>.\<close>

definition thread_rely :: "('v \<Rightarrow> bool) \<Rightarrow> ('v \<Rightarrow> bool) \<Rightarrow> thread \<Rightarrow> 'v state rel"
  where "thread_rely P Q i = retains P \<inter> retains Q \<inter> {(s, s').
    flag s' i = flag s i \<and> turn_aux s' i = turn_aux s i \<and> local s' i = local s i \<and>
    (granted i s \<longrightarrow> shared s' = shared s) \<and> (cond i s \<longrightarrow> cond i s')}"

definition cs_rely :: "thread \<Rightarrow> 'v state rel"
  where "cs_rely i = {(s, s'). shared s' = shared s \<and> local s' i = local s i}"

definition protocol_kept :: "'v state rel"
  where "protocol_kept = {(s, s'). flag s' = flag s \<and> turn s' = turn s \<and> turn_aux s' = turn_aux s}"

definition cs_frame :: "thread \<Rightarrow> 'v state rel"
  where "cs_frame i = protocol_kept \<inter> {(s, s'). local s' (other i) = local s (other i)}"

definition granted_Id :: "thread \<Rightarrow> 'v state rel"
  where "granted_Id i = {(s, s'). s = s' \<and> granted i s}"

definition up_to_aux :: "'v state rel"
  where "up_to_aux =
    {(s, s'). turn s = turn s' \<and> shared s = shared s' \<and> flag s = flag s' \<and> local s = local s'}"

lemma refl_thread_rely: "refl (thread_rely P Q i)"
  by (simp add: refl_on_def thread_rely_def retains_def)

subsection \<open>One thread\<close>

lemma critical_section:
  assumes "valid \<rho> (cs_rely i) {s. P (shared s)} cs {s. Q (shared s)}
      (cs_frame i \<inter> retains P' \<inter> retains Q')"
    and "corr \<rho> \<rho> (granted_Id i) cs cs"
  shows "valid \<rho> (thread_rely P Q i) {s. granted i s \<and> P (shared s)} cs {s. Q (shared s)}
    (thread_rely P' Q' (other i))"
proof (rule valid_corr[OF assms(2,1)])
  have "(s, s') \<in> cs_rely i \<and> (s', s') \<in> granted_Id i"
    if "granted i s" "(s, s') \<in> thread_rely P Q i" for s s'
    using that by (simp add: thread_rely_def cs_rely_def granted_Id_def granted_def)
  then show "granted_Id i O thread_rely P Q i \<subseteq> cs_rely i O granted_Id i"
    unfolding granted_Id_def by blast
qed (auto simp: granted_Id_def thread_rely_def cs_frame_def protocol_kept_def granted_def cond_def)

lemma thread_aux_triple:
  assumes "valid \<rho> (cs_rely i) {s. P (shared s)} cs {s. Q (shared s)}
      (cs_frame i \<inter> retains P' \<inter> retains Q')"
    and "corr \<rho> \<rho> (granted_Id i) cs cs"
  shows "valid \<rho> (thread_rely P Q i) {s. \<not> turn_aux s i \<and> P (shared s)} (thread_aux i cs)
    {s. Q (shared s)} (thread_rely P' Q' (other i))" (is "valid _ ?R ?P0 _ ?Q ?G")
proof -
  let ?P1 = "{s. flag s i \<and> \<not> turn_aux s i \<and> P (shared s)}"
    and ?P2 = "{s. flag s i \<and> turn_aux s i \<and> P (shared s)}"
    and ?P3 = "{s. granted i s \<and> P (shared s)}"
  note defs = thread_rely_def retains_def granted_def cond_def waits_def
  have "valid \<rho> ?R ?P0 (set_flag i True) ?P1 ?G" by (rule valid_basic) (auto simp: defs)
  moreover have "valid \<rho> ?R ?P1 (set_turn_aux i) ?P2 ?G"
    by (rule valid_atomic_two) (auto simp: defs)
  moreover have "valid \<rho> ?R ?P2 (While (waits i) Skip Skip) ?P3 ?G"
    by (rule valid_while[OF refl_thread_rely]) (auto simp: valid_iff_safe defs)
  moreover have "valid \<rho> ?R ?P3 cs ?Q ?G" using assms by (rule critical_section)
  moreover have "valid \<rho> ?R ?Q (set_flag i False) ?Q ?G" by (rule valid_basic) (auto simp: defs)
  ultimately show ?thesis
    unfolding thread_aux_def by (blast intro: valid_seq[OF refl_thread_rely])
qed

subsection \<open>The rules for the protocol\<close>

theorem mutex_aux_rule:
  assumes "\<And>i. valid \<rho> (cs_rely i) {s. P i (shared s)} (cs i) {s. Q i (shared s)}
      (cs_frame i \<inter> retains (P (other i)) \<inter> retains (Q (other i)))"
    and "\<And>i. corr \<rho> \<rho> (granted_Id i) (cs i) (cs i)"
  shows "valid \<rho> Id {s. P T0 (shared s) \<and> P T1 (shared s) \<and> \<not> turn_aux s T0 \<and> \<not> turn_aux s T1}
    (mutex_aux cs) {s. Q T0 (shared s) \<and> Q T1 (shared s)} UNIV"
proof -
  let ?R = "\<lambda>i. thread_rely (P i) (Q i) i"
  have triple: "valid \<rho> (?R i) {s. \<not> turn_aux s i \<and> P i (shared s)} (thread_aux i (cs i))
    {s. Q i (shared s)} (?R (other i) \<inter> UNIV)" for i
    using thread_aux_triple[OF assms] by simp
  show ?thesis
    unfolding mutex_aux_def
    by (rule valid_par2[OF _ _ _ triple[of T0, unfolded other.simps]
      triple[of T1, unfolded other.simps]])
      (auto simp: refl_on_def thread_rely_def retains_def)
qed

lemma thread_aux_corr:
  assumes "corr \<rho> \<rho> up_to_aux cs cs"
  shows "corr \<rho> \<rho> up_to_aux (thread_aux i cs) (thread i cs)"
  unfolding thread_aux_def thread_def
  by (intro corr_seq corr_basic corr_atomic_basic corr_while corr_skip assms)
    (simp_all add: up_to_aux_def waits_def steps_two_iff)

lemma reset_aux: "(s\<lparr>turn_aux := \<lambda>_. False\<rparr>, s) \<in> up_to_aux"
  by (simp add: up_to_aux_def)

theorem mutex_rule:
  assumes "\<And>i. valid \<rho> (cs_rely i) {s. P i (shared s)} (cs i) {s. Q i (shared s)}
      (cs_frame i \<inter> retains (P (other i)) \<inter> retains (Q (other i)))"
    and "\<And>i. corr \<rho> \<rho> (granted_Id i) (cs i) (cs i)" "\<And>i. corr \<rho> \<rho> up_to_aux (cs i) (cs i)"
  shows "valid \<rho> Id {s. P T0 (shared s) \<and> P T1 (shared s)} (mutex cs)
    {s. Q T0 (shared s) \<and> Q T1 (shared s)} UNIV"
proof -
  have "corr \<rho> \<rho> up_to_aux (mutex_aux cs) (mutex cs)"
    unfolding mutex_aux_def mutex_def by (simp add: corr_par thread_aux_corr assms(3))
  from this mutex_aux_rule[where P = P and Q = Q and cs = cs, OF assms(1,2)] show ?thesis
  proof (rule valid_corr, goal_cases)
    case 1
    show ?case by (auto intro!: ImageI[OF reset_aux])
  qed (auto simp: up_to_aux_def)
qed

theorem mutex_rule_rel:
  assumes "\<And>i. valid_rel \<rho> (cs_rely i) {(s0, s). P i (shared s0) (shared s)} (cs i)
      {(s0, s). Q i (shared s0) (shared s)}
      (cs_frame i \<inter> (\<Inter>v. retains (P (other i) v)) \<inter> (\<Inter>v. retains (Q (other i) v)))"
    and "\<And>i. corr \<rho> \<rho> (granted_Id i) (cs i) (cs i)" "\<And>i. corr \<rho> \<rho> up_to_aux (cs i) (cs i)"
  shows "valid_rel \<rho> Id {(s0, s). P T0 (shared s0) (shared s) \<and> P T1 (shared s0) (shared s)}
    (mutex cs) {(s0, s). Q T0 (shared s0) (shared s) \<and> Q T1 (shared s0) (shared s)} UNIV"
proof (rule valid_relI, goal_cases)
  case (1 s0)
  have "valid \<rho> (cs_rely i) {s. P i (shared s0) (shared s)} (cs i) {s. Q i (shared s0) (shared s)}
    (cs_frame i \<inter> retains (P (other i) (shared s0)) \<inter> retains (Q (other i) (shared s0)))" for i
    by (rule valid_conseq[OF valid_relD[OF assms(1), of i s0]]) auto
  from mutex_rule[where P = "\<lambda>i. P i (shared s0)" and Q = "\<lambda>i. Q i (shared s0)" and cs = cs,
      OF this assms(2,3)]
  show ?case by (simp add: Image_singleton)
qed

end
