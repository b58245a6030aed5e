section \<open>Counterexamples to statements as the paper prints them\<close>

theory Corrections
  imports RGCert.Laws RGCert.Refutation
begin

text \<open>Proof of Proposition 3.3.2: the step that it gives for the left-hand side does not exist.\<close>

lemma while_seq_printed_step:
  "\<not> step \<rho> (While UNIV p1 p2 ;; q, s) (p1 ;; Skip ;; While UNIV p1 p2 ;; q, s)"
  by (auto simp: step_Seq_iff dest: arg_cong[where f = size])

text \<open>Section 9.4: a spare component breaks the correspondence when the other one finishes.\<close>

lemma spare_component: "\<not> corr \<rho> \<rho> Id (Par [Basic f, Skip]) Skip"
  using corr_Skip_iff[of \<rho> \<rho> Id "Par [Basic f, Skip]" Skip] by auto

text \<open>Definition 9.4.1: it is not enough that an atomic section finishes under the program's own
  code. Here it does, and the threads correspond, but only the first program has to terminate.\<close>

lemma non_blocking_own_code:
  fixes \<rho> :: "'s code"
  defines "\<rho> \<equiv> \<lambda>_. Skip"
  shows "steps \<rho> (Jump 0, s) (Skip, s)" "corr \<rho> \<rho> Id (Basic id) (Atomic (Jump 0))"
    and "\<not> diverges Plain \<rho> Id UNIV (Par [Basic id]) sq"
    and "diverges Plain \<rho> Id UNIV (Par [Atomic (Jump 0)])
      (\<lambda>_. Entry (Par [Atomic (Jump 0)]) s Environment)"
proof -
  have jump: "steps \<rho> (Jump 0, s) (Skip, s') \<longleftrightarrow> s' = s" for s s'
    by (auto simp: \<rho>_def elim: converse_rtranclpE)
  then show "steps \<rho> (Jump 0, s) (Skip, s)" by simp
  show "corr \<rho> \<rho> Id (Basic id) (Atomic (Jump 0))" by (rule corrI) (simp_all add: jump corr_skip)
  show "\<not> diverges Plain \<rho> Id UNIV (Par [Basic id]) sq"
    by (auto dest: diverges_par[OF _ compatible_UNIV])
  have "steps (\<lambda>_. Jump 0) (Jump 0, s) c \<Longrightarrow> c = (Jump 0, s)" for c
    by (induction rule: rtranclp_induct) simp_all
  then have "\<not> steps (\<lambda>_. Jump 0) (Jump 0, s) (Skip, s')" for s' by fastforce
  then have "\<not> always_available (Atomic (Jump 0) :: 's com)"
    by (simp add: always_available_def) (intro exI[of _ "\<lambda>_. Jump 0"] exI[of _ s], simp)
  then show "diverges Plain \<rho> Id UNIV (Par [Atomic (Jump 0)])
    (\<lambda>_. Entry (Par [Atomic (Jump 0)]) s Environment)"
    by (simp add: diverges_iff fair_runs_def runs_def follows_def Env_inf_def redex_at_par_iff
      redex_at_redex_iff)
qed

text \<open>Definition 11.2.2: if a computation that finishes had to obey the rely for ever, the rule for
  sequential composition would fail, because the steps of the right operand belong to the
  environment of the left one.\<close>

lemma finishes_rely_for_ever:
  "\<exists>sq :: bool run. finishes \<rho> Id UNIV (Skip ;; Basic Not) 2 sq \<and> sq \<in> Env_inf Id \<and>
    (\<forall>sq' \<in> runs \<rho> Skip. same_states sq' sq \<longrightarrow> sq' \<notin> Env_inf Id)"
proof -
  define sq :: "bool run" where "sq i =
    (if i = 0 then Entry (Skip ;; Basic Not) False Environment
     else if i = 1 then Entry (Basic Not) False (Program [0])
     else Entry Skip True (if i = 2 then Program [0] else Environment))" for i
  have "sq \<in> runs \<rho> (Skip ;; Basic Not)" by (simp add: runs_def sq_def follows_def fires_here)
  moreover have env: "sq \<in> Env_inf Id" by (simp add: Env_inf_def sq_def)
  ultimately have "finishes \<rho> Id UNIV (Skip ;; Basic Not) 2 sq"
    by (simp add: finishes_iff Env_inf_upto) (auto simp: sq_def)
  moreover have "sq' \<notin> Env_inf Id" if "sq' \<in> runs \<rho> Skip" "same_states sq' sq" for sq'
  proof -
    from runs_Skip[OF that(1) runs_start[OF that(1)], of 1] runs_follows[OF that(1), of 1]
    have "mover_of (sq' (Suc 1)) = Environment" by (simp add: follows_Skip)
    moreover from that(2) have "(state_of (sq' 1), state_of (sq' (Suc 1))) \<notin> Id"
      by (simp add: same_states_def sq_def)
    ultimately show ?thesis unfolding Env_inf_def by blast
  qed
  ultimately show ?thesis using env by blast
qed

end
