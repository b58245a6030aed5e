section \<open>The transfer rules in the form that certificates use\<close>

theory Transfer_Tables
  imports Simulation_Tables Fair_Transfer
begin

lemma by_alignment_twice:
  assumes "aligns r m"
    and "\<And>s t s' t'. (s, m s t) \<in> r \<longrightarrow> (s', m s' t') \<in> r \<longrightarrow> Q s (m s t) s' (m s' t')"
    and "(s, t) \<in> r" "(s', t') \<in> r"
  shows "Q s t s' t'"
  using assms(1,3,4) assms(2)[of s t s' t'] by (simp add: aligns_def)

text \<open>A certificate lists candidates for the states that have to exist.\<close>

lemma carriesI:
  assumes "refines \<Phi> \<rho> r q p" "faultless \<Phi> \<rho> R P p" "invariant \<rho> R P p J"
    and "R' = Id \<union> S'" "R = Id \<union> S" "aligns r m"
    and start: "\<And>s. s \<in> P' \<longrightarrow> list_ex (\<lambda>t. t \<in> P \<and> (s, t) \<in> r) (starts s)"
    and rely: "\<And>s t s'. (s, m s t) \<in> r \<and> m s t \<in> J \<and> (s, s') \<in> S' \<longrightarrow> (s', m s t) \<in> r \<or>
      list_ex (\<lambda>t'. (m s t, t') \<in> S \<and> (s', t') \<in> r) (follow_ups s (m s t) s')"
  shows "carries \<Phi> \<rho> r q p R P R' P' J"
proof (rule carries.intro[OF assms(1-3)], goal_cases)
  case (1 s)
  with start[of s] show ?case by (auto simp: list_ex_iff)
next
  case (2 s t s')
  with assms(6) have "m s t = t" by (simp add: aligns_def)
  with 2 rely[of s t s'] show ?case by (auto simp: list_ex_iff assms(4,5))
qed

lemma only_stutters: "R = Id \<Longrightarrow> R = Id \<union> {}"
  by simp

context carries
begin

lemma aligned_invariant:
  assumes "aligns r m" "\<And>s t. (s, m s t) \<in> r \<longrightarrow> m s t \<in> J \<longrightarrow> s \<in> I"
  shows "invariant \<rho> R' P' q I"
  by (rule carry_invariant, erule by_alignment[OF assms(1), rotated]) (rule assms(2))

lemma aligned_guarantee:
  assumes "aligns r m" "valid \<rho> R P p UNIV G"
    and "\<And>s t s' t'. (s, m s t) \<in> r \<longrightarrow> (s', m s' t') \<in> r \<longrightarrow>
      m s t \<in> J \<and> m s' t' \<in> J \<and> (m s t, m s' t') \<in> G \<longrightarrow> (s, s') \<in> G'"
  shows "valid \<rho> R' P' q UNIV G'"
  by (rule carry_guarantee[OF assms(2)], rule by_alignment_twice[OF assms(1), where
    Q = "\<lambda>s t s' t'. t \<in> J \<and> t' \<in> J \<and> (t, t') \<in> G \<longrightarrow> (s, s') \<in> G'", OF assms(3)])

lemma aligned_post:
  assumes "aligns r m" "valid_rel \<rho> R (Id_on P) p Q UNIV"
    and "\<And>s t s' t'. (s, m s t) \<in> r \<longrightarrow> (s', m s' t') \<in> r \<longrightarrow>
      s \<in> P' \<and> m s t \<in> P \<and> m s' t' \<in> J \<and> (m s t, m s' t') \<in> Q \<longrightarrow> (s, s') \<in> Q'"
  shows "valid_rel \<rho> R' (Id_on P') q Q' UNIV"
  by (rule carry_post[OF assms(2)], rule by_alignment_twice[OF assms(1), where
    Q = "\<lambda>s t s' t'. s \<in> P' \<and> t \<in> P \<and> t' \<in> J \<and> (t, t') \<in> Q \<longrightarrow> (s, s') \<in> Q'", OF assms(3)])

lemma aligned_reaches:
  assumes "aligns r m" "keeps_fairness \<Phi> \<rho> r q p" "reaches (Fair F) \<rho> R P p Q"
    and "\<And>s t. (s, m s t) \<in> r \<longrightarrow> m s t \<in> J \<and> m s t \<in> Q \<longrightarrow> s \<in> Q'"
  shows "reaches (Fair F') \<rho> R' P' q Q'"
  by (rule carry_reaches[OF assms(2,3)], erule by_alignment[OF assms(1), rotated]) (rule assms(4))

lemma aligned_stabilises:
  assumes "aligns r m" "keeps_fairness \<Phi> \<rho> r q p" "stabilises (Fair F) \<rho> R P p Q"
    and "\<And>s t. (s, m s t) \<in> r \<longrightarrow> m s t \<in> J \<and> m s t \<in> Q \<longrightarrow> s \<in> Q'"
  shows "stabilises (Fair F') \<rho> R' P' q Q'"
  by (rule carry_stabilises[OF assms(2,3)], erule by_alignment[OF assms(1), rotated])
    (rule assms(4))

lemma aligned_leads_to:
  assumes "aligns r m" "keeps_fairness \<Phi> \<rho> r q p" "leads_to (Fair F) \<rho> R P p A Q"
    and "\<And>s t. (s, m s t) \<in> r \<longrightarrow> m s t \<in> J \<longrightarrow> (s \<in> A' \<longrightarrow> m s t \<in> A) \<and> (m s t \<in> Q \<longrightarrow> s \<in> Q')"
  shows "leads_to (Fair F') \<rho> R' P' q A' Q'"
  by (rule carry_leads_to[OF assms(2,3)], erule by_alignment[OF assms(1), rotated]) (rule assms(4))

end

subsection \<open>Componentwise refinements\<close>

primrec unguarded :: "'s com \<Rightarrow> bool"
  where
    "unguarded Skip \<longleftrightarrow> True"
  | "unguarded (Basic f) \<longleftrightarrow> True"
  | "unguarded (CJump C i p) \<longleftrightarrow> unguarded p"
  | "unguarded (p ;; q) \<longleftrightarrow> unguarded p \<and> unguarded q"
  | "unguarded (Par ps) \<longleftrightarrow> (\<forall>b \<in> set (map unguarded ps). b)"
  | "unguarded (While C p q) \<longleftrightarrow> unguarded p \<and> unguarded q"
  | "unguarded (Cond C p q) \<longleftrightarrow> unguarded p \<and> unguarded q"
  | "unguarded (Await C p) \<longleftrightarrow> C = UNIV \<and> straight p"

lemma unguarded_non_blocking: "unguarded p \<Longrightarrow> locally_non_blocking p"
proof -
  have "straight q \<Longrightarrow> locally_non_blocking q" for q :: "'a com" by (induction q) auto
  then show "unguarded p \<Longrightarrow> ?thesis" by (induction p) (auto simp: always_available_def straight_ends)
qed

text \<open>Each of \<open>ps\<close> has the property \<open>Q\<close>, as has the code at the labels \<open>L\<close>, and no jump leaves \<open>L\<close>.\<close>

definition all_code :: "('s com \<Rightarrow> bool) \<Rightarrow> 's code \<Rightarrow> nat list \<Rightarrow> 's com list \<Rightarrow> bool"
  where "all_code Q \<rho> L ps \<longleftrightarrow> list_all (\<lambda>p. Q p \<and> labels p \<subseteq> set L) (ps @ map \<rho> L)"

lemma all_codeD: "all_code Q \<rho> L ps \<Longrightarrow> p \<in> set ps \<Longrightarrow> Q p \<and> (\<forall>i \<in> jumps \<rho> p. Q (\<rho> i))"
  using jumps_least[of p "set L" \<rho>] by (auto simp: all_code_def list_all_iff)

lemma all_threads_refine:
  assumes "all_code unguarded \<rho> L qs" "all_code locally_sequential \<rho> M ps"
    and "list_all2 (\<lambda>q p. (q, p) \<in> similar \<Phi> \<rho> r False) qs ps"
  shows "list_all2 (thread_refines \<Phi> \<rho> r) qs ps"
  using assms(3) all_codeD[OF assms(1) nth_mem] all_codeD[OF assms(2) nth_mem]
  by (simp add: list_all2_conv_all_nth thread_refines_def refines_iff_similar non_blocking_def
    sequential_def unguarded_non_blocking)

lemma keeps_fairness_threads:
  "all_code unguarded \<rho> L qs \<Longrightarrow> all_code locally_sequential \<rho> M ps \<Longrightarrow>
    list_all2 (\<lambda>q p. (q, p) \<in> similar \<Phi> \<rho> r False) qs ps \<Longrightarrow> keeps_fairness \<Phi> \<rho> r (Par qs) (Par ps)"
  by (simp add: keeps_fairness_def threads_refine_def all_threads_refine)

lemma keeps_fairness_single:
  "all_code unguarded \<rho> L [q] \<Longrightarrow> all_code locally_sequential \<rho> M [p] \<Longrightarrow>
    list_all2 (\<lambda>q p. (q, p) \<in> similar \<Phi> \<rho> r False) [q] [p] \<Longrightarrow> keeps_fairness \<Phi> \<rho> r q p"
  by (drule (2) all_threads_refine) (simp add: keeps_fairness_def)

end
