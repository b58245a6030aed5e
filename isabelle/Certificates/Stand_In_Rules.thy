section \<open>How a certificate shows that its stand-ins fit\<close>

theory Stand_In_Rules
  imports Stand_In_Runs Statement Replay
begin

subsection \<open>The two programs are twins\<close>

text \<open>The values of a binder, which the simplifier lists one by one.\<close>

definition among :: "int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool"
  where "among lo hi i \<longleftrightarrow> i \<in> {lo..hi}"

lemma among_simps:
  "lo \<le> hi \<Longrightarrow> among lo hi i \<longleftrightarrow> i = lo \<or> among (lo + 1) hi i" "hi < lo \<Longrightarrow> \<not> among lo hi i"
  by (auto simp: among_def)

lemma twins_par: "list_all2 (twins k cs) ps qs \<Longrightarrow> twins k cs (Par ps) (Par qs)"
  by (rule twins_par_nth) (auto simp: list_all2_conv_all_nth)

lemma twins_in_sequence:
  "list_all2 (twins k cs) ps qs \<Longrightarrow> twins k cs (in_sequence ps) (in_sequence qs)"
  by (induction ps arbitrary: qs rule: in_sequence.induct)
    (fastforce simp: list_all2_Cons1 intro: twins_skip twins_seq)+

lemma twins_copies:
  "(\<And>i. among lo hi i \<Longrightarrow> twins k cs (f i) (g i)) \<Longrightarrow>
    list_all2 (twins k cs) (map f [lo..hi]) (map g [lo..hi])"
  by (simp add: list_all2_map1 list_all2_map2 list_all2_same among_def)

lemma twins_single: "twins k cs p q \<Longrightarrow> list_all2 (twins k cs) [p] [q]"
  by simp

lemma blind_in_sequence: "blind k (in_sequence ps) \<longleftrightarrow> (\<forall>p \<in> set ps. blind k p)"
  by (induction ps rule: in_sequence.induct) auto

lemmas twins_rules = twins_seq twins_par twins_cond twins_while twins_cjump
  twins_in_sequence twins_copies twins_single list_all2_appendI

lemma twins_callI:
  assumes "c \<in> set cs" "check_of c = f" "body_of c = p" "start_of c = g" "waiter_of c = w"
  shows "twins k cs (Basic f ;; p) (Basic g ;; w)"
  using twins_call[OF assms(1)] by (simp add: assms(2-5))

lemma ball_True: "(\<forall>x \<in> A. True) \<longleftrightarrow> True"
  by simp

lemma ball_lists:
  "(\<forall>x \<in> set []. P x) \<longleftrightarrow> True"
  "(\<forall>x \<in> set (a # xs). P x) \<longleftrightarrow> P a \<and> (\<forall>x \<in> set xs. P x)"
  "(\<forall>x \<in> set (xs @ ys). P x) \<longleftrightarrow> (\<forall>x \<in> set xs. P x) \<and> (\<forall>x \<in> set ys. P x)"
  "(\<forall>x \<in> set (map f zs). P x) \<longleftrightarrow> (\<forall>i \<in> set zs. P (f i))"
  by auto

lemmas blind_rules =
  blind.simps blind_in_sequence ignores_def ball_lists ball_True mem_Collect_eq UNIV_I simp_thms

lemma blind_blocks:
  assumes "\<forall>block \<in> set blocks. blind k (snd block)"
  shows "blind k (case map_of blocks i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)"
  using assms by (fastforce split: option.split dest: map_of_SomeD)

subsection \<open>The other premises\<close>

fun action_of :: "'s com \<Rightarrow> 's \<Rightarrow> 's"
  where
    "action_of (Basic f) = f"
  | "action_of _ = id"

lemma Call_parts:
  assumes "c = Call \<sigma> f p g w running same old"
  shows "spec_of c = \<sigma>" "check_of c = f" "body_of c = p" "start_of c = g" "waiter_of c = w"
    "running_in c = running" "same_notes c = same" "recorded c = old"
  by (simp_all add: assms)

lemma both_invariants:
  assumes "invariant \<rho> R P p A" "invariant \<rho> R P p B" "\<And>s. s \<in> A \<Longrightarrow> s \<in> B \<Longrightarrow> s \<in> C"
  shows "invariant \<rho> R P p C"
  using assms unfolding invariant_def throughout_def by blast

lemma for_each_value: "Ball A P \<Longrightarrow> (\<And>x. P x \<Longrightarrow> Q x) \<Longrightarrow> Ball A Q"
  by blast

lemma opened_sets:
  "x = x \<longleftrightarrow> True" "x \<in> UNIV \<longleftrightarrow> True" "(s, t) \<in> Id \<longleftrightarrow> s = t" "(Weak = Plain) \<longleftrightarrow> False"
  "(Strong = Plain) \<longleftrightarrow> False"
  "list_all P [] \<longleftrightarrow> True" "list_all P (x # xs) \<longleftrightarrow> P x \<and> list_all P xs"
  by simp_all

text \<open>With these unfolded, what is left of a premise is a tautology.\<close>

lemmas link_rules =
  opened_sets ball_True mem_Collect_eq prod.case Un_iff mirrored_def respects_call_def

method_setup tautology = \<open>
  Scan.succeed (fn ctxt => SIMPLE_METHOD' (CONVERSION Thm.eta_conversion THEN'
    Subgoal.FOCUS (fn {context, prems, concl, ...} =>
      (case try (Propositional.prove prems) (Thm.dest_arg concl) of
        SOME proof => resolve_tac context [proof] 1
      | NONE => no_tac)) ctxt))
\<close> "prove a goal from its premises by propositional reasoning alone"

end
