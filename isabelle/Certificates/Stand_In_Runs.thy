section \<open>Liveness for all code that meets the specs\<close>

theory Stand_In_Runs
  imports Stand_Ins
begin

text \<open>A fair computation that never finishes is also one with more code behind it.\<close>

lemma fair_run_before:
  assumes fair: "sq \<in> fair_runs F \<rho> p" and "sq \<in> Env_inf R" and endless: "\<And>i. prog_of (sq i) \<noteq> Skip"
  obtains sp where "sp \<in> fair_runs F \<rho> (p ;; q)" "sp \<in> Env_inf R" "same_states sp sq"
proof -
  define sp where "sp i = Entry (prog_of (sq i) ;; q) (state_of (sq i))
    (case mover_of (sq i) of Program x \<Rightarrow> Program (0 # x) | Environment \<Rightarrow> Environment)" for i
  have same: "same_states sp sq" by (simp add: same_states_def sp_def)
  note sq = fair_runs_runs[OF fair]
  have "follows \<rho> (sp i) (sp (Suc i))" for i
    using runs_follows[OF sq, of i]
    by (cases "mover_of (sq (Suc i))") (simp_all add: sp_def follows_def fires_seq)
  then have "sp \<in> runs \<rho> (p ;; q)" by (simp add: runs_def) (simp add: sp_def runs_start[OF sq])
  then have "sp \<in> fair_runs F \<rho> (p ;; q)"
  proof (rule fair_runsI, goal_cases)
    case (1 i x u)
    from 1(1)[of i] endless obtain y where y: "x = 0 # y" "redex_at (prog_of (sq i)) y u"
      by (auto simp: sp_def redex_at_seq_iff)
    from 1(3) have "owed F \<rho> sq u" by (simp only: owed_same_states[OF same])
    with fair y(2) obtain j where "i \<le> j" "mover_of (sq (Suc j)) = Program y" by (rule fair_runsE)
    with 1(2)[of j] y(1) show False by (simp add: sp_def)
  qed
  moreover from assms(2) have "sp \<in> Env_inf R" by (simp add: Env_inf_def sp_def split: mover.split)
  ultimately show thesis using same by (rule that)
qed

context stand_ins
begin

text \<open>A real computation \<open>sq\<close>, and the answers to all its moves.\<close>

context
  fixes sq A q g
  assumes fair: "sq \<in> fair_runs F \<rho> p0"
    and in_step: "\<And>n. in_step (state_of (sq 0)) (A n) (prog_of (sq n)) (state_of (sq n)) (q n)
      (g n)"
begin

text \<open>A call that must end is not under way for ever.\<close>

lemma call_ends:
  assumes entry: "A n y = Some (c, r)" and "must_end (spec_of c)"
    and tracked: "\<And>j. n \<le> j \<Longrightarrow>
      carried_on (A j) (state_of (sq j)) (mover_of (sq (Suc j))) (A (Suc j))
        (state_of (sq (Suc j))) y"
  shows False
proof -
  define rest where "rest i = snd (the (A (n + i) y))" for i
  have rest: "A (n + i) y = Some (c, rest i)" for i
  proof (induction i)
    case (Suc i)
    with tracked[of "n + i"] show ?case unfolding rest_def[of "Suc i"]
      by (auto simp: carried_on_def)
  qed (simp add: rest_def entry)
  have "\<exists>m. obeys \<rho> (rely_of (spec_of c)) (rest i, state_of (sq (n + i))) m
      (rest (Suc i), state_of (sq (Suc (n + i)))) \<and>
    (\<forall>z. mover_of (sq (Suc (n + i))) = Program (y @ z) \<longrightarrow> m = Program z)" for i
    using tracked[of "n + i", OF le_add1, unfolded carried_on_def, rule_format, OF rest[of i]]
  proof (elim disjE exE conjE, goal_cases)
    case (1 z r')
    with rest[of "Suc i"] show ?case by (intro exI[of _ "Program z"]) simp
  next
    case 2
    with rest[of "Suc i"] show ?case by (intro exI[of _ Environment]) simp
  qed
  then obtain m
    where moves: "\<And>i. obeys \<rho> (rely_of (spec_of c)) (rest i, state_of (sq (n + i))) (m i)
      (rest (Suc i), state_of (sq (Suc (n + i))))"
    and own: "\<And>i z. mover_of (sq (Suc (n + i))) = Program (y @ z) \<Longrightarrow> m i = Program z"
    by metis
  define sp where "sp i = Entry (rest i) (state_of (sq (n + i))) (m (i - 1))" for i
  have sp: "sp \<in> runs \<rho> (rest 0) \<and> sp \<in> Env_inf (rely_of (spec_of c))"
    unfolding runs_obey by (simp add: sp_def moves)
  have same: "same_states sp (drop_run n sq)" by (simp add: same_states_def sp_def)
  from sp[THEN conjunct1] have "sp \<in> fair_runs F \<rho> (rest 0)"
  proof (rule fair_runsI, goal_cases)
    case (1 i z u)
    from 1(1)[of i] linked_open[OF in_stepD(1)[OF in_step] rest[of i]]
    have "redex_at (prog_of (sq (n + i))) (y @ z) u" by (simp add: sp_def)
    moreover from 1(3) have "owed F \<rho> sq u" by (simp only: owed_same_states[OF same] owed_drop)
    ultimately obtain j where j: "n + i \<le> j" "mover_of (sq (Suc j)) = Program (y @ z)"
      by (rule fair_runsE[OF fair])
    then have "i \<le> j - n" by linarith
    with j 1(2)[of "j - n"] own[of "j - n" z] show False by (simp add: sp_def)
  qed
  moreover from in_stepD(6)[OF in_step rest[of 0]] call_meets assms(2)
  have "ends_from F \<rho> (rely_of (spec_of c)) (rest 0, state_of (sp 0))"
    by (auto simp: active_def sp_def intro: under_way_ends)
  ultimately obtain i where "prog_of (sp i) = Skip" using sp ends_fromD by blast
  with in_stepD(6)[OF in_step rest[of i]] show False by (simp add: sp_def active_def under_way_def)
qed

text \<open>No redex of the program with stand-ins is owed a step and never gets one.\<close>

lemma none_starves:
  assumes "F \<noteq> Plain" and states: "\<And>j. state_of (sp j) = k (g j) (state_of (sq j))"
    and owed: "owed F \<rho> sp v" and stays: "\<And>j. n \<le> j \<Longrightarrow> redex_at (q j) x v"
    and unfired: "\<And>j. n \<le> j \<Longrightarrow> clear_of (A j) x \<Longrightarrow> mover_of (sq (Suc j)) \<noteq> Program x"
    and tracked: "\<And>j y. n \<le> j \<Longrightarrow> x = y @ [0] \<Longrightarrow>
      carried_on (A j) (state_of (sq j)) (mover_of (sq (Suc j))) (A (Suc j))
        (state_of (sq (Suc j))) y"
  shows False
proof -
  note linked = in_stepD(1)[OF in_step]
  have outside: "clear_of (A j) x" if j: "n \<le> j" for j
  proof (cases rule: clear_of_cases[of "A j" x])
    case (2 y z c r)
    with stays[OF j] linked_inner_redex[OF linked 2(2)]
    have x: "x = y @ [0]" and v: "v = waiter_of c"
      by blast+
    have carried_on: "j \<le> i \<Longrightarrow>
      carried_on (A i) (state_of (sq i)) (mover_of (sq (Suc i))) (A (Suc i))
        (state_of (sq (Suc i))) y" for i
      using tracked[OF le_trans[OF j] x] .
    have "\<exists>r. A i y = Some (c, r)" if "j \<le> i" for i
      using that
    proof (induction rule: dec_induct)
      case (step i)
      with carried_on[OF step(1)] show ?case unfolding carried_on_def by blast
    qed (use 2(2) in blast)
    then have running: "j \<le> i \<Longrightarrow> c \<in> set cs \<and> g i \<in> running_in c" for i
      using in_stepD(6)[OF in_step] unfolding active_def by blast
    from owed_available[OF owed, of j] stays[OF j] obtain i
      where "j \<le> i" "available \<rho> (waiter_of c) (k (g i) (state_of (sq i)))"
      by (auto simp: redex_at_def states v)
    with running stands_in.waits[OF call_fits] have "must_end (spec_of c)" by blast
    from call_ends[OF 2(2) this carried_on] show ?thesis by blast
  qed
  note both = linked_redex[OF linked outside disjI2[OF stays]]
  from both[of n] obtain u where at: "redex_at (prog_of (sq n)) x u" by blast
  have follows: "available \<rho> u (state_of (sq j))" if "n \<le> j" "available \<rho> v (state_of (sp j))" for j
  proof -
    have "redex_at (prog_of (sq j)) x u"
      by (rule redex_stays[OF fair_runs_runs[OF fair] at that(1)]) (simp add: unfired outside)
    from both[OF that(1,1)] redex_at_unique[OF this] redex_at_unique[OF stays[OF that(1)]] that(2)
    show ?thesis unfolding states by blast
  qed
  have "owed F \<rho> sq u"
  proof (cases F)
    case Weak
    with owed obtain i where "\<forall>j \<ge> i. available \<rho> v (state_of (sp j))" by auto
    with follows have "\<forall>j \<ge> i + n. available \<rho> u (state_of (sq j))" by simp
    with Weak show ?thesis by auto
  next
    case Strong
    have "\<exists>j \<ge> i. available \<rho> u (state_of (sq j))" for i
    proof -
      from owed Strong obtain j where "i + n \<le> j" "available \<rho> v (state_of (sp j))" by auto
      with follows[of j] show ?thesis by (intro exI[of _ j]) simp
    qed
    with Strong show ?thesis by simp
  qed (use assms(1) in simp)
  with fair at obtain j where "n \<le> j" "mover_of (sq (Suc j)) = Program x" by (rule fair_runsE)
  with unfired outside show False by blast
qed

end

lemma answer_run:
  assumes "sq \<in> runs \<rho> p0" "sq \<in> Env_inf R" "state_of (sq 0) \<in> P"
  obtains A q g where "q 0 = q0" "g 0 = state_of (sq 0)"
    "\<And>n. in_step (state_of (sq 0)) (A n) (prog_of (sq n)) (state_of (sq n)) (q n) (g n)"
    "\<And>n. answered (state_of (sq 0)) (A n) (state_of (sq n)) (q n) (g n) (mover_of (sq (Suc n)))
      (A (Suc n)) (prog_of (sq (Suc n))) (state_of (sq (Suc n))) (q (Suc n)) (g (Suc n))"
proof -
  let ?s0 = "state_of (sq 0)"
  define at where "at n e \<longleftrightarrow> (n = 0 \<longrightarrow> snd e = (q0, ?s0)) \<and>
    in_step ?s0 (fst e) (prog_of (sq n)) (state_of (sq n)) (fst (snd e)) (snd (snd e))" for n e
  define on where "on n e e' \<longleftrightarrow>
    answered ?s0 (fst e) (state_of (sq n)) (fst (snd e)) (snd (snd e)) (mover_of (sq (Suc n)))
      (fst e') (prog_of (sq (Suc n))) (state_of (sq (Suc n))) (fst (snd e')) (snd (snd e'))"
      for n e e'
  have "\<exists>f. \<forall>n. at n (f n) \<and> on n (f n) (f (Suc n))"
  proof (rule dependent_nat_choice, goal_cases)
    case 1
    from in_step_start[OF assms(3)] show ?case
      by (intro exI[of _ "(Map.empty, q0, ?s0)"]) (simp add: at_def runs_start[OF assms(1)])
  next
    case (2 e n)
    from runs_obey[of sq \<rho> p0 R] assms(1,2)
    have "obeys \<rho> R (config_of (sq n)) (mover_of (sq (Suc n))) (config_of (sq (Suc n)))" by blast
    from answer[OF 2[unfolded at_def, THEN conjunct2] this]
    obtain A' q' h where "on n e (A', q', h)"
      by (auto simp: on_def)
    moreover from this have "at (Suc n) (A', q', h)" by (simp add: at_def on_def answered_def)
    ultimately show ?case by blast
  qed
  then obtain f where at: "\<And>n. at n (f n)" and on: "\<And>n. on n (f n) (f (Suc n))" by blast
  from at[of 0] have "snd (f 0) = (q0, ?s0)" by (simp add: at_def)
  with at on show thesis
    by (intro that[of "\<lambda>n. fst (snd (f n))" "\<lambda>n. snd (snd (f n))" "\<lambda>n. fst (f n)"])
      (simp_all add: at_def on_def)
qed

end

text \<open>Entry \<open>j\<close> of the counterpart of a computation has the state of that computation's entry
  \<open>half j\<close>.\<close>

definition half :: "nat \<Rightarrow> nat"
  where "half j = Suc j div 2"

lemma half_simps [simp]: "half 0 = 0" "half (2 * n) = n" "half (Suc (2 * n)) = Suc n"
  by (simp_all add: half_def)

lemma half_le: "2 * n \<le> j \<Longrightarrow> n \<le> half j" "j \<le> n \<Longrightarrow> half j \<le> n" "j \<le> 2 * half j"
  unfolding half_def by linarith+

lemma owed_half:
  assumes "\<And>j. state_of (sp j) = state_of (sq (half j))" "owed F \<rho> sp u"
  shows "owed F \<rho> sq u"
proof (cases F)
  case Weak
  with assms obtain n where n: "\<forall>j \<ge> n. available \<rho> u (state_of (sq (half j)))" by auto
  have "\<forall>j \<ge> n. available \<rho> u (state_of (sq j))" using n[rule_format, of "2 * _"] by simp
  with Weak show ?thesis by auto
next
  case Strong
  with assms have "\<exists>j \<ge> 2 * n. available \<rho> u (state_of (sq (half j)))" for n by simp
  then show ?thesis unfolding Strong owed.simps using half_le(1) by blast
qed (use assms(2) in simp)

context stand_ins
begin

theorem counterpart:
  assumes "F \<noteq> Plain" "sq \<in> scheduled (Fair F) \<rho> p0 \<inter> Env_inf R \<inter> Input_inf P"
  obtains sp g where "sp \<in> scheduled (Fair F) \<rho> q0 \<inter> Env_inf R' \<inter> Input_inf P'"
    "\<And>j. state_of (sp j) = k (g (half j)) (state_of (sq (half j)))" "\<And>n. g n \<in> N"
    "\<And>n. prog_of (sp (2 * n)) = Skip \<Longrightarrow> prog_of (sq n) = Skip"
proof -
  from assms(2) have fair: "sq \<in> fair_runs F \<rho> p0" and "sq \<in> Env_inf R" and P: "state_of (sq 0) \<in> P"
    by (simp_all add: Input_inf_def)
  from fair_runs_runs[OF fair] this(2,3)
  obtain A q g where first: "q 0 = q0" "g 0 = state_of (sq 0)"
    and in_step: "\<And>n. in_step (state_of (sq 0)) (A n) (prog_of (sq n)) (state_of (sq n)) (q n)
      (g n)"
    and answered: "\<And>n. answered (state_of (sq 0)) (A n) (state_of (sq n)) (q n) (g n)
      (mover_of (sq (Suc n))) (A (Suc n)) (prog_of (sq (Suc n))) (state_of (sq (Suc n)))
      (q (Suc n)) (g (Suc n))"
    by (rule answer_run) (rule that)
  define t where "t n = k (g n) (state_of (sq n))" for n
  define good where "good n m1 v m2 \<longleftrightarrow>
    obeys \<rho> R' (q n, t n) m1 (v, t (Suc n)) \<and> obeys \<rho> R' (v, t (Suc n)) m2 (q (Suc n), t (Suc n)) \<and>
    (\<forall>x. mover_of (sq (Suc n)) = Program x \<longrightarrow> clear_of (A n) x \<longrightarrow> m1 = Program x) \<and>
    (\<forall>y. m2 = Program (y @ [0]) \<or>
      carried_on (A n) (state_of (sq n)) (mover_of (sq (Suc n))) (A (Suc n))
        (state_of (sq (Suc n))) y)"
    for n m1 v m2
  have "\<exists>m1 v m2. good n m1 v m2" for n
    using answered[of n] unfolding answered_def good_def t_def by (elim conjE)
  then obtain m1 v m2 where "\<And>n. good n (m1 n) (v n) (m2 n)" by metis
  note good = this[unfolded good_def]
  define sp where "sp j = (if even j then Entry (q (j div 2)) (t (half j)) (m2 (j div 2 - 1))
    else Entry (v (j div 2)) (t (half j)) (m1 (j div 2)))" for j
  have states: "state_of (sp j) = t (half j)" for j by (simp add: sp_def)
  have sp: "config_of (sp (2 * n)) = (q n, t n)" "sp (Suc (2 * n)) = Entry (v n) (t (Suc n)) (m1 n)"
    "sp (Suc (Suc (2 * n))) = Entry (q (Suc n)) (t (Suc n)) (m2 n)" for n
    by (simp_all add: sp_def half_def)
  have "obeys \<rho> R' (config_of (sp j)) (mover_of (sp (Suc j))) (config_of (sp (Suc j)))" for j
  proof -
    have "j = 2 * (j div 2) \<or> j = Suc (2 * (j div 2))" by linarith
    then obtain n where "j = 2 * n \<or> j = Suc (2 * n)" ..
    with good[of n] sp[of n] show ?thesis by auto
  qed
  with sp(1)[of 0] first(1) have run: "sp \<in> runs \<rho> q0 \<and> sp \<in> Env_inf R'" by (simp add: runs_obey)
  from run[THEN conjunct1] have "sp \<in> fair_runs F \<rho> q0"
  proof (rule fair_runsI, goal_cases)
    case (1 i x u)
    show False
    proof (rule none_starves[OF fair in_step assms(1), of "\<lambda>n. Entry Skip (t n) Environment" u i x],
        goal_cases states owed stays unfired tracked)
      case owed
      show ?case by (rule owed_half[OF _ 1(3)]) (simp add: states)
    next
      case (stays j)
      with 1(1)[of "2 * j"] sp(1)[of j] show ?case by simp
    next
      case (unfired j)
      with 1(2)[of "2 * j"] good[of j] show ?case by (auto simp: sp(2))
    next
      case (tracked j y)
      with 1(2)[of "Suc (2 * j)"] have "m2 j \<noteq> Program (y @ [0])" by (simp add: sp(3))
      with good[of j] show ?case by blast
    qed (simp add: t_def)
  qed
  moreover from start[OF P] have "sp \<in> Input_inf P'"
    by (simp add: Input_inf_def states t_def first(2))
  ultimately show thesis
    using run sp(1) in_stepD(3)[OF in_step] linked_Skip[OF in_stepD(1)[OF in_step]]
    by (intro that[of sp g]) (simp_all add: states t_def)
qed

text \<open>A stand-in for a call that must end gives up if it is scheduled too early. It leaves a note
  that lies outside \<open>N\<close>, and each goal of the program with stand-ins counts as met from then on.\<close>

theorem real_reaches:
  assumes "reaches (Fair F) \<rho> R' P' q0 Q'" "F \<noteq> Plain"
    and goal: "\<And>g s. g \<in> N \<Longrightarrow> k g s \<in> Q' \<Longrightarrow> s \<in> Q"
  shows "reaches (Fair F) \<rho> R P p0 Q"
  unfolding reaches_def
proof (rule ballI, erule counterpart[OF assms(2)], goal_cases)
  case (1 sq sp g)
  from assms(1) 1(1) obtain j where "state_of (sp j) \<in> Q'" unfolding reaches_def by blast
  from goal[OF 1(3) this[unfolded 1(2)]] show ?case ..
qed

theorem real_leads_to:
  assumes "leads_to (Fair F) \<rho> R' P' q0 T' Q'" "F \<noteq> Plain"
    and trigger: "\<And>g s. s \<in> T \<Longrightarrow> k g s \<in> T'" and goal: "\<And>g s. g \<in> N \<Longrightarrow> k g s \<in> Q' \<Longrightarrow> s \<in> Q"
  shows "leads_to (Fair F) \<rho> R P p0 T Q"
  unfolding leads_to_def
proof (rule ballI, erule counterpart[OF assms(2)], intro allI impI, goal_cases)
  case (1 sq sp g n)
  then have "state_of (sp (2 * n)) \<in> T'" by (simp add: trigger)
  with assms(1) 1(1) obtain j where j: "2 * n \<le> j" "state_of (sp j) \<in> Q'"
    unfolding leads_to_def by blast
  from half_le(1)[OF j(1)] goal[OF 1(3) j(2)[unfolded 1(2)]] show ?case by blast
qed

theorem real_stabilises:
  assumes "stabilises (Fair F) \<rho> R' P' q0 Q'" "F \<noteq> Plain"
    and goal: "\<And>g s. g \<in> N \<Longrightarrow> k g s \<in> Q' \<Longrightarrow> s \<in> Q"
  shows "stabilises (Fair F) \<rho> R P p0 Q"
  unfolding stabilises_def
proof (rule ballI, erule counterpart[OF assms(2)], goal_cases)
  case (1 sq sp g)
  from assms(1) 1(1) obtain i where i: "\<forall>j \<ge> i. state_of (sp j) \<in> Q'"
    unfolding stabilises_def by blast
  have "i \<le> n \<Longrightarrow> state_of (sq n) \<in> Q" for n
    using i[rule_format, of "2 * n"] goal[OF 1(3)[of n]] by (simp add: 1(2))
  then show ?case by blast
qed

text \<open>For termination, the program with stand-ins leaves that same note when it has finished.\<close>

theorem real_terminates:
  assumes "reaches (Fair F) \<rho> R' P' (q0 ;; u) Q'" "F \<noteq> Plain" and goal: "\<And>g s. g \<in> N \<Longrightarrow> k g s \<notin> Q'"
  shows "terminates (Fair F) \<rho> R P p0"
  unfolding terminates_def
proof (rule ballI, erule counterpart[OF assms(2)], rule ccontr, goal_cases)
  case (1 sq sp g)
  from 1(1) have fair: "sp \<in> fair_runs F \<rho> q0" and env: "sp \<in> Env_inf R'" by simp_all
  have "prog_of (sp j) \<noteq> Skip" for j
    using runs_Skip[OF fair_runs_runs[OF fair], of j "2 * j"] 1(4)[of j] 1(5) by auto
  with fair env
  obtain sr where sr: "sr \<in> fair_runs F \<rho> (q0 ;; u)" "sr \<in> Env_inf R'" "same_states sr sp"
    by (rule fair_run_before)
  with 1(1) have "sr \<in> scheduled (Fair F) \<rho> (q0 ;; u) \<inter> Env_inf R' \<inter> Input_inf P'"
    by (simp add: Input_inf_def same_states_def)
  with assms(1) obtain j where "state_of (sr j) \<in> Q'" unfolding reaches_def by blast
  with sr(3) goal[OF 1(3)] show False by (simp add: same_states_def 1(2))
qed

end

end
