section \<open>From the threads' outlines to the claims\<close>

theory Composition
  imports Outlines
begin

text \<open>A thread's first assertion, all its assertions, its last one, and what recurs if it spins.\<close>

datatype 's role =
  Role (first_of: "'s annotation") (notes_of: "'s annotation list") (last_of: "'s annotation") (spin_of: "'s annotation")

fun crew :: "'s code \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> 's role list \<Rightarrow> 's role list \<Rightarrow> 's com list \<Rightarrow> bool"
  where
    "crew \<rho> E Ks [] ps \<longleftrightarrow> ps = []"
  | "crew \<rho> E Ks (K # Ls) ps \<longleftrightarrow> ps \<noteq> [] \<and> last_of K \<in> set (notes_of K) \<and>
      outline \<rho> (notes_of K) (map notes_of (Ks @ Ls)) E (spin_of K) (first_of K) (hd ps) (last_of K) \<and>
      crew \<rho> E (Ks @ [K]) Ls (tl ps)"

fun threads_of :: "'s com \<Rightarrow> 's com list"
  where
    "threads_of (Par ps) = ps"
  | "threads_of _ = []"

lemma crew_Nil: "crew \<rho> E Ks [] []"
  by simp

lemma crew_Cons:
  assumes "Q \<in> set mine" "outline \<rho> mine (map notes_of (Ks @ Ls)) E spin P p Q"
    and "crew \<rho> E (Ks @ [Role P mine Q spin]) Ls ps"
  shows "crew \<rho> E Ks (Role P mine Q spin # Ls) (p # ps)"
  using assms by simp

definition without :: "nat \<Rightarrow> 'a list \<Rightarrow> 'a list"
  where "without k xs = take k xs @ drop (Suc k) xs"

lemma nth_without: "l < length xs \<Longrightarrow> l \<noteq> k \<Longrightarrow> xs ! l \<in> set (without k xs)"
proof (induction xs arbitrary: k l)
  case (Cons x xs)
  then show ?case by (cases k; cases l) (auto simp: without_def)
qed simp

lemma crew_nth:
  "crew \<rho> E Ks Ls ps \<Longrightarrow> length ps = length Ls \<and> (\<forall>k < length Ls.
    last_of (Ls ! k) \<in> set (notes_of (Ls ! k)) \<and>
    outline \<rho> (notes_of (Ls ! k)) (map notes_of (Ks @ without k Ls)) E (spin_of (Ls ! k))
      (first_of (Ls ! k)) (ps ! k) (last_of (Ls ! k)))"
proof (induction Ls arbitrary: Ks ps)
  case (Cons K Ls)
  from Cons.prems Cons.IH[of "Ks @ [K]" "tl ps"] show ?case
    by (cases ps) (auto simp: without_def All_less_Suc2)
qed simp

lemma crewE:
  assumes "crew \<rho> E [] Ks ps"
  obtains ps' where "length ps' = length Ks" "length ps = length Ks"
    "\<And>k. k < length Ks \<Longrightarrow> last_of (Ks ! k) \<in> set (notes_of (Ks ! k))"
    "\<And>k. k < length Ks \<Longrightarrow> augments \<rho> (notes_of (Ks ! k)) (promised (map notes_of (without k Ks)) E)
      (spin_of (Ks ! k)) (first_of (Ks ! k)) (ps ! k) (last_of (Ks ! k)) (ps' ! k)"
proof -
  note each = crew_nth[OF assms, unfolded outline_def append_Nil]
  then obtain f where "\<forall>k < length Ks.
      augments \<rho> (notes_of (Ks ! k)) (promised (map notes_of (without k Ks)) E)
        (spin_of (Ks ! k)) (first_of (Ks ! k)) (ps ! k) (last_of (Ks ! k)) (f k)"
    by metis
  with each show thesis by (intro that[of "map f [0..<length Ks]"]) simp_all
qed

lemma promised_others:
  "promised (map notes_of (without k Ks)) E \<subseteq>
    (\<Inter>l \<in> {..<length Ks} - {k}. preserving (notes_of (Ks ! l))) \<inter> promised [] E"
  using nth_without[of _ Ks k] by (auto simp: promised_def preserving_def)

subsection \<open>Removing the auxiliaries (5.2.1)\<close>

text \<open>From each start state \<open>s0\<close> the program ends in \<open>Q s0\<close>, and its steps satisfy \<open>E\<close>.\<close>

definition summary ::
    "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> bool"
  where "summary \<rho> R P p Q E \<longleftrightarrow>
    (\<forall>s0 \<in> P. valid \<rho> R {s0} p {s. Q s0 s} {(s, s'). s' = s \<or> E s s'})"

definition beside :: "'s rel \<Rightarrow> 's augmented rel"
  where "beside R = {(x, y). fst y = fst x \<and> (snd x, snd y) \<in> R}"

lemma beside_preserving:
  assumes "\<And>aux s s'. list_all (\<lambda>A. A aux s \<longrightarrow> disturbed R s s' (A aux)) As"
  shows "beside R \<subseteq> preserving As"
proof (rule subrelI)
  fix x y assume "(x, y) \<in> beside R"
  with assms[of "fst x" "snd x" "snd y"] show "(x, y) \<in> preserving As"
    by (simp add: beside_def preserving_def list_all_iff disturbed_def)
qed

lemma without_auxiliaries:
  assumes "corr no_code \<rho> forget p' p"
    and "valid no_code (beside R) {(\<lambda>_. 0, s0)} p' {x. Q (snd x)} (promised [] E)"
  shows "valid \<rho> R {s0} p {s. Q s} {(s, s'). s' = s \<or> E s s'}"
  by (rule valid_corr[OF assms]) (auto simp: promised_def beside_def relcomp_unfold)

theorem summary_sequential:
  assumes "\<And>s0. outline \<rho> (mine s0) [] E spin (A s0) p (B s0)"
    and "\<And>s0. s0 \<in> P \<longrightarrow> A s0 (\<lambda>_. 0) s0"
    and "\<And>s0 aux s s'. list_all (\<lambda>A. A aux s \<longrightarrow> disturbed R s s' (A aux)) (mine s0)"
    and "\<And>s0 aux s. B s0 aux s \<longrightarrow> Q s0 s"
  shows "summary \<rho> R P p Q E"
  unfolding summary_def
proof
  fix s0 assume "s0 \<in> P"
  from assms(1)[of s0] obtain p' where "corr no_code \<rho> forget p' p"
    and valid: "valid no_code (preserving (mine s0)) (holding (A s0)) p' (holding (B s0)) (promised [] E)"
    by (auto simp: outline_def augments_def)
  from this(1) show "valid \<rho> R {s0} p {s. Q s0 s} {(s, s'). s' = s \<or> E s s'}"
    by (rule without_auxiliaries, intro valid_conseq[OF valid beside_preserving[OF assms(3)]])
      (use assms(2,4) \<open>s0 \<in> P\<close> in auto)
qed

theorem summary_parallel:
  assumes "\<And>s0. crew \<rho> E [] (Ks s0) ps"
    and pre: "\<And>s0. s0 \<in> P \<longrightarrow> list_all (\<lambda>K. first_of K (\<lambda>_. 0) s0) (Ks s0)"
    and rely: "\<And>s0 aux s s'.
      list_all (\<lambda>K. list_all (\<lambda>A. A aux s \<longrightarrow> disturbed R s s' (A aux)) (notes_of K)) (Ks s0)"
    and post: "\<And>s0 aux s. list_all (\<lambda>K. last_of K aux s) (Ks s0) \<longrightarrow> Q s0 s"
  shows "summary \<rho> R P (Par ps) Q E"
  unfolding summary_def
proof
  fix s0 assume "s0 \<in> P"
  let ?K = "\<lambda>k. Ks s0 ! k"
  show "valid \<rho> R {s0} (Par ps) {s. Q s0 s} {(s, s'). s' = s \<or> E s s'}"
  proof (rule crewE[OF assms(1)[of s0]], goal_cases)
    case (1 ps')
    have "valid no_code (beside R) {(\<lambda>_. 0, s0)} (Par ps') {x. Q s0 (snd x)} (promised [] E)"
    proof (rule valid_par[where Ps = "\<lambda>k. holding (first_of (?K k))"
        and Rs = "\<lambda>k. preserving (notes_of (?K k))" and Qs = "\<lambda>k. holding (last_of (?K k))"],
        unfold 1(1))
      fix k assume k: "k < length (Ks s0)"
      with pre \<open>s0 \<in> P\<close> show "{(\<lambda>_. 0, s0)} \<subseteq> holding (first_of (?K k))"
        by (simp add: list_all_length)
      from k rely[where ?s0.0 = s0] show "beside R \<subseteq> preserving (notes_of (?K k))"
        by (intro beside_preserving) (simp add: list_all_length)
      from augments_pre(1)[OF 1(4)[OF k] order_refl]
      show "valid no_code (preserving (notes_of (?K k))) (holding (first_of (?K k))) (ps' ! k)
          (holding (last_of (?K k)))
          ((\<Inter>l \<in> {..<length (Ks s0)} - {k}. preserving (notes_of (?K l))) \<inter> promised [] E)"
        by (rule valid_conseq[OF _ order_refl order_refl order_refl promised_others])
      from 1(3)[OF k] show "preserving (notes_of (?K k)) `` holding (last_of (?K k)) \<subseteq>
          holding (last_of (?K k))"
        by (rule preserving_stable)
    next
      show "(\<Inter>k < length (Ks s0). holding (last_of (?K k))) \<subseteq> {x. Q s0 (snd x)}"
        using post[where ?s0.0 = s0] unfolding list_all_length by force
    qed simp
    moreover from 1 have "corr no_code \<rho> forget (Par ps') (Par ps)"
      by (intro corr_par) (simp add: list_all2_conv_all_nth augments_def)
    ultimately show ?case by (intro without_auxiliaries)
  qed
qed

lemma summary_step:
  "summary \<rho> R P p Q E \<Longrightarrow> s0 \<in> P \<Longrightarrow> reachable \<rho> R (p, s0) (q, s) \<Longrightarrow> step \<rho> (q, s) (q', s') \<Longrightarrow>
    s' = s \<or> E s s'"
  unfolding summary_def using valid_step by fast

theorem summary_post:
  assumes "summary \<rho> R P p Q E" "\<And>s0 s. Q s0 s \<longrightarrow> (s0, s) \<in> A"
  shows "valid_rel \<rho> R (Id_on P) p A UNIV"
proof -
  have "valid \<rho> R {s0} p (A `` {s0}) UNIV" if "s0 \<in> P" for s0
    using assms(2) by (intro valid_conseq[OF bspec[OF assms(1)[unfolded summary_def] that]]) auto
  then show ?thesis by (auto simp: valid_rel_def)
qed

theorem summary_guarantee:
  assumes "summary \<rho> R P p Q E" "\<And>s s'. E s s' \<longrightarrow> (s, s') \<in> A" "\<And>s. (s, s) \<in> A"
  shows "valid \<rho> R P p UNIV A"
  using assms(2,3) by (intro validI) (auto dest: summary_step[OF assms(1)])

theorem summary_invariant:
  assumes "summary \<rho> R P p Q E"
    and vc: "\<And>s s'. (s \<in> P \<longrightarrow> S s) \<and> (E s s' \<longrightarrow> S s') \<and> (S s \<longrightarrow> disturbed R s s' S \<and> s \<in> A)"
  shows "invariant \<rho> R P p A"
proof -
  have "S (snd c)" if "reachable \<rho> R (p, s0) c" "s0 \<in> P" for s0 c
    using that(1)
  proof induction
    case (reachable_step d d')
    with summary_step[OF assms(1) that(2), of "fst d" "snd d" "fst d'" "snd d'"] vc[of "snd d" "snd d'"]
    show ?case by auto
  qed (use vc that(2) in \<open>auto simp: disturbed_def\<close>)
  with vc show ?thesis unfolding invariant_def by (intro throughoutI) fastforce
qed

subsection \<open>Termination by refutation (Sections 11.2 and 9.4)\<close>

lemma busy_step:
  "step \<rho> c c' \<Longrightarrow> busy (fst c) \<Longrightarrow> busy (fst c') \<and>
    actions (fst c') + (if snd c' = snd c then 0 else 1) \<le> actions (fst c)"
proof (induction rule: step.induct)
  case (step_par i ps s p' s')
  then show ?case
    using elem_le_sum_list[of i "map actions ps"]
    by (auto simp: list_all_length nth_list_update map_update sum_list_update)
qed auto

lemma busy_settles:
  assumes "sq \<in> runs \<rho> p" "sq \<in> Env_inf Id" "busy p"
  obtains n where "\<And>i. n \<le> i \<Longrightarrow> state_of (sq i) = state_of (sq n)"
proof -
  let ?left = "\<lambda>i. actions (prog_of (sq i))"
  have advance: "busy (prog_of (sq (Suc i))) \<and>
      ?left (Suc i) + (if state_of (sq (Suc i)) = state_of (sq i) then 0 else 1) \<le> ?left i"
    if "busy (prog_of (sq i))" for i
    using assms(1,2) that busy_step[OF follows_step, of \<rho> "sq i" "sq (Suc i)"]
      follows_env[of \<rho> "sq i" "sq (Suc i)"]
    unfolding runs_def Env_inf_def by (cases "mover_of (sq (Suc i)) = Environment") simp_all
  have busy: "busy (prog_of (sq i))" for i
    using assms(1,3) advance by (induction i) (simp_all add: runs_def)
  obtain n where least: "\<forall>i. ?left n \<le> ?left i" using ex_has_least_nat[of "\<lambda>_. True" 0 ?left] by blast
  have "?left i = ?left n \<and> state_of (sq i) = state_of (sq n)" if "n \<le> i" for i
    using that
  proof (induction rule: dec_induct)
    case (step i)
    with least[rule_format, of "Suc i"] advance[OF busy, of i] show ?case
      by (auto split: if_splits)
  qed simp
  with that show thesis by blast
qed

lemma busy_non_blocking: "busy p \<Longrightarrow> labels p = {} \<and> locally_non_blocking p"
proof -
  have straight: "straight q \<Longrightarrow> labels q = {} \<and> locally_non_blocking q" for q :: "'a com"
    by (induction q rule: straight.induct) auto
  show "busy p \<Longrightarrow> ?thesis"
    by (induction p) (auto simp: list_all_iff always_available_def steps_straight_iff straight)
qed

lemma finished_recurs:
  assumes "finishes \<rho> (preserving mine) P p n sq" "sq \<in> Env_inf (preserving mine)"
    and "state_of (sq n) \<in> holding Q" "Q \<in> set mine"
  shows "recurs Q sq"
proof -
  have "prog_of (sq i) = Skip \<and> state_of (sq i) \<in> holding Q" if "n \<le> i" for i
    using that
  proof (induction rule: dec_induct)
    case (step i)
    from assms(1) have "follows \<rho> (sq i) (sq (Suc i))" by (simp add: finishes_def runs_def)
    with step(3) assms(2,4) show ?case
      by (auto simp: follows_def Env_inf_def preserving_def case_prod_beta split: mover.splits)
  qed (use assms(1,3) in \<open>simp add: finishes_def\<close>)
  then show ?thesis unfolding recurs_def by (meson nat_le_linear)
qed

text \<open>If the threads never all end, the state settles while some of them spin and the others have
  finished. There is one branch for each thread that might be among those that spin.\<close>

lemma crew_terminates:
  assumes "crew \<rho> E [] Ks ps" "busy (Par ps)" and pre: "list_all (\<lambda>K. first_of K (\<lambda>_. 0) s0) Ks"
    and vc: "\<And>aux s. list_all (\<lambda>K. spin_of K aux s \<or> last_of K aux s) Ks \<longrightarrow>
      list_all (\<lambda>K. \<not> spin_of K aux s) Ks"
  shows "\<forall>sq \<in> fair_runs F \<rho> (Par ps) \<inter> Env_inf Id \<inter> Input_inf {s0}. \<exists>i. prog_of (sq i) = Skip"
proof (rule crewE[OF assms(1)], goal_cases)
  case (1 ps')
  let ?R = "\<lambda>k. preserving (notes_of (Ks ! k))" and ?start = "{(\<lambda>_. 0, s0)}"
  have busy: "busy (ps ! k)" and start: "?start \<subseteq> holding (first_of (Ks ! k))" if "k < length Ks" for k
    using that assms(2) pre 1(2) by (simp_all add: list_all_length)
  note thread = augments_pre[OF 1(4) start]
  have "compatible no_code Id ?start ps' ?R"
    unfolding compatible_def 1(1)
  proof (intro allI impI conjI)
    fix k assume k: "k < length Ks"
    show "Id \<subseteq> ?R k" by (auto simp: preserving_def)
    show "valid no_code (?R k) ?start (ps' ! k) UNIV (\<Inter>l \<in> {..<length Ks} - {k}. ?R l)"
      using promised_others[of k Ks E] by (intro valid_conseq[OF thread(1)[OF k k]]) auto
  qed
  have False if sq: "diverges Plain no_code Id ?start (Par ps') sq" for sq
  proof -
    from 1 busy have "busy (Par ps')" by (simp add: list_all_length augments_def)
    with sq obtain n where settled: "\<And>i. n \<le> i \<Longrightarrow> state_of (sq i) = state_of (sq n)"
      using busy_settles[of sq no_code "Par ps'"] unfolding diverges_def fair_runs_def by blast
    have final: "state_of (sq n) \<in> holding A" if "recurs A sq'" "same_states sq' sq" for A sq'
      using recurs_same[OF that] settled unfolding recurs_def by metis
    from diverges_par[OF sq \<open>compatible no_code Id ?start ps' ?R\<close>] obtain sqs where
      each: "\<And>k. k < length Ks \<Longrightarrow> same_states (sqs k) sq \<and> sqs k \<in> Env_inf (?R k) \<and>
        (diverges Plain no_code (?R k) ?start (ps' ! k) (sqs k) \<or>
          (\<exists>m. finishes no_code (?R k) ?start (ps' ! k) m (sqs k)))"
      and some: "\<exists>k < length Ks. diverges Plain no_code (?R k) ?start (ps' ! k) (sqs k)"
      unfolding 1(1) by blast
    have spins: "state_of (sq n) \<in> holding (spin_of (Ks ! k))"
      if k: "k < length Ks" "diverges Plain no_code (?R k) ?start (ps' ! k) (sqs k)" for k
      using final[OF thread(2)[OF k(1) k(1) busy[OF k(1)] k(2) diverges_start[OF k(2)]]] each[OF k(1)]
      by blast
    have ends: "state_of (sq n) \<in> holding (last_of (Ks ! k))"
      if k: "k < length Ks" "finishes no_code (?R k) ?start (ps' ! k) m (sqs k)" for k m
      using final[OF finished_recurs[OF k(2) _ finishes_post[OF k(2) thread(1)[OF k(1) k(1)]] 1(3)]]
        each[OF k(1)] k(1)
      by blast
    from vc[of "fst (state_of (sq n))" "snd (state_of (sq n))"] each some spins ends show False
      unfolding list_all_length in_holding by meson
  qed
  then have ends: "\<forall>sq \<in> fair_runs Plain no_code (Par ps') \<inter> Env_inf Id \<inter> Input_inf ?start.
      \<exists>i. prog_of (sq i) = Skip"
    unfolding diverges_def Output_inf_def by blast
  have "componentwise no_code \<rho> forget (Par ps') (Par ps)"
    using 1 busy_non_blocking[OF busy]
    by (simp add: componentwise_def list_all2_conv_all_nth thread_corr_def augments_def
        sequential_def non_blocking_def jumps_jump_free jump_free_def)
  then show ?case by (rule componentwise_termination[OF _ _ _ ends]) auto
qed

theorem terminates_parallel:
  assumes "\<And>s0. crew \<rho> E [] (Ks s0) ps" "busy (Par ps)"
    and "\<And>s0. s0 \<in> P \<longrightarrow> list_all (\<lambda>K. first_of K (\<lambda>_. 0) s0) (Ks s0)"
    and "\<And>s0 aux s. list_all (\<lambda>K. spin_of K aux s \<or> last_of K aux s) (Ks s0) \<longrightarrow>
      list_all (\<lambda>K. \<not> spin_of K aux s) (Ks s0)"
  shows "terminates (Fair F) \<rho> Id P (Par ps)"
  unfolding terminates_def scheduled.simps
proof
  fix sq assume sq: "sq \<in> fair_runs F \<rho> (Par ps) \<inter> Env_inf Id \<inter> Input_inf P"
  with assms(3) have "list_all (\<lambda>K. first_of K (\<lambda>_. 0) (state_of (sq 0))) (Ks (state_of (sq 0)))"
    by (simp add: Input_inf_def)
  from crew_terminates[OF assms(1,2) this assms(4), of F] sq show "\<exists>i. prog_of (sq i) = Skip"
    by (simp add: Input_inf_def)
qed

end
