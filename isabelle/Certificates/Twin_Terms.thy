section \<open>A program, and the same with stand-ins for its calls\<close>

theory Twin_Terms
  imports Running_Calls
begin

text \<open>The search sees a program in which a call only starts and then waits, while the environment
  takes the steps of the code. That program keeps notes in fields of the state which the real one
  never looks at. \<open>k g s\<close> is the state \<open>s\<close> with the notes of \<open>g\<close>.\<close>

datatype 's call = Call
  (spec_of: "'s proc_spec")
  (check_of: "'s \<Rightarrow> 's")  \<comment> \<open>the first step of the real call\<close>
  (body_of: "'s com")
  (start_of: "'s \<Rightarrow> 's")  \<comment> \<open>the first step of the stand-in\<close>
  (waiter_of: "'s com")
  (running_in: "'s set")  \<comment> \<open>the notes that say that the call runs\<close>
  (same_notes: "'s rel")  \<comment> \<open>two states have the same notes about the call\<close>
  (recorded: "'s rel")  \<comment> \<open>the notes of the second state hold the old values of the first\<close>

definition ignores :: "('s \<Rightarrow> 's \<Rightarrow> 's) \<Rightarrow> 's set \<Rightarrow> bool"
  where "ignores k C \<longleftrightarrow> (\<forall>g s. k g s \<in> C \<longleftrightarrow> s \<in> C)"

fun blind :: "('s \<Rightarrow> 's \<Rightarrow> 's) \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "blind k Skip \<longleftrightarrow> True"
  | "blind k (Basic f) \<longleftrightarrow> (\<forall>g s. f (k g s) = k g (f s))"
  | "blind k (CJump C i p) \<longleftrightarrow> ignores k C \<and> blind k p"
  | "blind k (p ;; q) \<longleftrightarrow> blind k p \<and> blind k q"
  | "blind k (Par ps) \<longleftrightarrow> (\<forall>p \<in> set ps. blind k p)"
  | "blind k (While C p q) \<longleftrightarrow> ignores k C \<and> blind k p \<and> blind k q"
  | "blind k (Cond C p q) \<longleftrightarrow> ignores k C \<and> blind k p \<and> blind k q"
  | "blind k (Await C p) \<longleftrightarrow> ignores k C \<and> blind k p"

inductive twins :: "('s \<Rightarrow> 's \<Rightarrow> 's) \<Rightarrow> 's call list \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool" for k cs
  where
    twins_skip: "twins k cs Skip Skip"
  | twins_basic: "blind k (Basic f) \<Longrightarrow> twins k cs (Basic f) (Basic f)"
  | twins_await: "blind k (Await C p) \<Longrightarrow> twins k cs (Await C p) (Await C p)"
  | twins_call:
      "c \<in> set cs \<Longrightarrow>
        twins k cs (Basic (check_of c) ;; body_of c) (Basic (start_of c) ;; waiter_of c)"
  | twins_seq: "twins k cs p q \<Longrightarrow> twins k cs u v \<Longrightarrow> twins k cs (p ;; u) (q ;; v)"
  | twins_par_nth: "length ps = length qs \<Longrightarrow>
      (\<And>i. i < length ps \<Longrightarrow> twins k cs (ps ! i) (qs ! i)) \<Longrightarrow> twins k cs (Par ps) (Par qs)"
  | twins_cond: "ignores k C \<Longrightarrow> twins k cs p q \<Longrightarrow> twins k cs u v \<Longrightarrow>
      twins k cs (Cond C p u) (Cond C q v)"
  | twins_while: "ignores k C \<Longrightarrow> twins k cs p q \<Longrightarrow> twins k cs u v \<Longrightarrow>
      twins k cs (While C p u) (While C q v)"
  | twins_cjump: "ignores k C \<Longrightarrow> twins k cs p q \<Longrightarrow> twins k cs (CJump C i p) (CJump C i q)"

lemma twins_same: "blind k p \<Longrightarrow> twins k cs p p"
  by (induction p) (simp_all add: twins.intros)

subsection \<open>Steps that are blind to the notes\<close>

locale noting =
  fixes \<rho> :: "'s code" and k :: "'s \<Rightarrow> 's \<Rightarrow> 's"
  assumes own_notes [simp]: "k s s = s"
    and outer_notes [simp]: "k g (k h s) = k g s"
    and inner_notes [simp]: "k (k g h) s = k g s"
    and blind_code: "blind k (\<rho> i)"
begin

lemma blind_step:
  "step \<rho> c d \<Longrightarrow> blind k (fst c) \<Longrightarrow>
    step \<rho> (fst c, k g (snd c)) (fst d, k g (snd d)) \<and> blind k (fst d) \<and> k (snd c) (snd d) = snd d"
proof (induction rule: step.induct)
  case (step_basic f s)
  then have "f (k h s) = k h (f s)" for h by simp
  from this[of g] this[of s] show ?case by simp
next
  case (step_par i ps s p' s')
  then show ?case using set_update_subset_insert[of ps i p'] by (auto intro: step.step_par)
next
  case (step_await s C p s')
  let ?P = "\<lambda>c d. blind k (fst c) \<longrightarrow>
    step \<rho> (fst c, k g (snd c)) (fst d, k g (snd d)) \<and> blind k (fst d) \<and> k (snd c) (snd d) = snd d"
  have "steps \<rho> (p, k g s) (fst d, k g (snd d)) \<and> blind k (fst d) \<and> k s (snd d) = snd d"
    if "(\<lambda>c d. step \<rho> c d \<and> ?P c d)\<^sup>*\<^sup>* (p, s) d" for d
    using that
  proof (induction rule: rtranclp_induct)
    case base
    from step_await.prems show ?case by simp
  next
    case (step d e)
    then have "k s (snd e) = snd e" using inner_notes[of s "snd d" "snd e"] by simp
    with step show ?case by (blast intro: rtranclp.rtrancl_into_rtrancl)
  qed
  from this[of "(Skip, s')"] step_await show ?case by (simp add: ignores_def)
qed (auto simp: ignores_def blind_code intro: step_seq step_seq_skip step_par_skip)

end

subsection \<open>Terms without operands\<close>

fun compound :: "'s com \<Rightarrow> bool"
  where
    "compound (_ ;; _) \<longleftrightarrow> True"
  | "compound (Par _) \<longleftrightarrow> True"
  | "compound _ \<longleftrightarrow> False"

lemma simple_redex_at: "\<not> compound p \<Longrightarrow> redex_at p x u \<longleftrightarrow> p \<noteq> Skip \<and> x = [0] \<and> u = p"
  by (cases p) (simp_all add: redex_at_redex_iff)

context noting
begin

lemma twins_simple:
  assumes "twins k cs p q" "\<not> compound p"
  shows "\<not> compound q \<and> (q = Skip \<longleftrightarrow> p = Skip) \<and> test_of q = test_of p \<and> ignores k (test_of p)"
  using assms by cases (simp_all add: ignores_def)

lemma twins_available:
  assumes "twins k cs p q" "\<not> compound p" "available \<rho> q (k g s)"
  shows "available \<rho> p s"
  using assms(1)
proof cases
  case twins_await
  from assms(3) obtain c where "step \<rho> (q, k g s) c" unfolding available_def ..
  from blind_step[OF this, of s] twins_await have "step \<rho> (p, s) (fst c, k s (snd c))"
    by (simp del: step_Await_iff)
  then show ?thesis unfolding available_def ..
qed (use assms(2,3) in \<open>simp_all add: available_def\<close>)

lemma twins_step:
  assumes "twins k cs p q" "\<not> compound p" and step: "step \<rho> (p, s) (p', s')"
  shows "\<exists>q'. step \<rho> (q, k g s) (q', k g s') \<and> k s s' = s' \<and> twins k cs p' q'"
proof -
  have ?thesis if "blind k p" "q = p"
    using blind_step[OF step, of g] that twins_same[of k p' cs] by auto
  with assms show ?thesis
    by cases (auto simp: ignores_def simp del: blind.simps step_Basic_iff step_Await_iff
        intro!: twins_seq twins_skip twins_while intro: twins_same blind_code)
qed

end

end
