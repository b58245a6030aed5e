section \<open>What is left of code that meets a spec\<close>

theory Running_Calls
  imports Specs Projection Transfer_Rule
begin

definition obeys :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's config \<Rightarrow> mover \<Rightarrow> 's config \<Rightarrow> bool"
  where "obeys \<rho> R c m d \<longleftrightarrow>
    (case m of Environment \<Rightarrow> fst d = fst c \<and> (snd c, snd d) \<in> R | Program x \<Rightarrow> fires \<rho> x c d)"

lemma obeys_simps [simp]:
  "obeys \<rho> R c Environment d \<longleftrightarrow> fst d = fst c \<and> (snd c, snd d) \<in> R"
  "obeys \<rho> R c (Program x) d \<longleftrightarrow> fires \<rho> x c d"
  by (simp_all add: obeys_def)

lemma obeys_reachable: "reachable \<rho> R b c \<Longrightarrow> obeys \<rho> R c m d \<Longrightarrow> reachable \<rho> R b d"
  by (cases m; cases c; cases d) (auto intro: reachable_env reachable_step fires_step)

lemma runs_obey:
  "sq \<in> runs \<rho> p \<and> sq \<in> Env_inf R \<longleftrightarrow> prog_of (sq 0) = p \<and>
    (\<forall>i. obeys \<rho> R (config_of (sq i)) (mover_of (sq (Suc i))) (config_of (sq (Suc i))))"
proof -
  have "obeys \<rho> R (config_of e) (mover_of e') (config_of e') \<longleftrightarrow>
    follows \<rho> e e' \<and> (mover_of e' = Environment \<longrightarrow> (state_of e, state_of e') \<in> R)" for e e'
    by (cases "mover_of e'") (simp_all add: follows_def)
  then show ?thesis by (auto simp: runs_def Env_inf_def)
qed

subsection \<open>Termination from a state\<close>

definition ends_from :: "fairness \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's config \<Rightarrow> bool"
  where "ends_from F \<rho> R c \<longleftrightarrow> terminates (Fair F) \<rho> R {snd c} (fst c)"

lemma ends_fromI:
  assumes "\<And>sq. sq \<in> fair_runs F \<rho> (fst c) \<Longrightarrow> sq \<in> Env_inf R \<Longrightarrow> state_of (sq 0) = snd c \<Longrightarrow>
    \<exists>i. prog_of (sq i) = Skip"
  shows "ends_from F \<rho> R c"
  using assms by (simp add: ends_from_def terminates_def Input_inf_def)

lemma ends_fromD:
  "ends_from F \<rho> R (p, state_of (sq 0)) \<Longrightarrow> sq \<in> fair_runs F \<rho> p \<Longrightarrow> sq \<in> Env_inf R \<Longrightarrow>
    \<exists>i. prog_of (sq i) = Skip"
  by (simp add: ends_from_def terminates_def Input_inf_def)

lemma ends_from_obeys:
  assumes ends: "ends_from F \<rho> R c" and move: "obeys \<rho> R c m d"
  shows "ends_from F \<rho> R d"
proof (rule ends_fromI)
  fix sq assume fair: "sq \<in> fair_runs F \<rho> (fst d)" and env: "sq \<in> Env_inf R"
    and start: "state_of (sq 0) = snd d"
  from runs_obey[of sq \<rho> "fst d" R] fair_runs_runs[OF fair] env
  have first: "prog_of (sq 0) = fst d"
    and rest: "\<And>i. obeys \<rho> R (config_of (sq i)) (mover_of (sq (Suc i))) (config_of (sq (Suc i)))"
    by blast+
  define sp where "sp = case_nat (Entry (fst c) (snd c) m)
    (\<lambda>i. Entry (prog_of (sq i)) (state_of (sq i)) (if i = 0 then m else mover_of (sq i)))"
  have "obeys \<rho> R (config_of (sp i)) (mover_of (sp (Suc i))) (config_of (sp (Suc i)))" for i
    using move first start rest by (cases i) (simp_all add: sp_def)
  moreover have "prog_of (sp 0) = fst c" by (simp add: sp_def)
  ultimately have sp: "sp \<in> runs \<rho> (fst c)" "sp \<in> Env_inf R"
    using runs_obey[of sp \<rho> "fst c" R] by blast+
  have same: "same_states (drop_run 1 sp) sq" by (simp add: same_states_def sp_def)
  from sp(1) have "sp \<in> fair_runs F \<rho> (fst c)"
  proof (rule fair_runsI, goal_cases)
    case (1 i x u)
    from 1(1)[of "Suc i"] have "redex_at (prog_of (sq i)) x u" by (simp add: sp_def)
    moreover from 1(3) have "owed F \<rho> sq u"
      by (simp only: owed_same_states[OF same, symmetric] owed_drop)
    ultimately obtain j where "i \<le> j" "mover_of (sq (Suc j)) = Program x"
      by (rule fair_runsE[OF fair])
    with 1(2)[of "Suc j"] show False by (simp add: sp_def)
  qed
  moreover from ends have "ends_from F \<rho> R (fst c, state_of (sp 0))" by (simp add: sp_def)
  ultimately obtain i where "prog_of (sp i) = Skip" using ends_fromD sp(2) by blast
  from runs_Skip[OF sp(1) this, of "Suc i"] have "prog_of (sq i) = Skip" by (simp add: sp_def)
  then show "\<exists>i. prog_of (sq i) = Skip" ..
qed

lemma ends_from_reachable:
  assumes "reachable \<rho> R c d" "ends_from F \<rho> R c"
  shows "ends_from F \<rho> R d"
  using assms(1)
proof induction
  case (reachable_step d d')
  from step_fires[OF reachable_step(2)] obtain x where "fires \<rho> x d d'" ..
  then show ?case by (intro ends_from_obeys[OF reachable_step(3), of "Program x"]) simp
next
  case (reachable_env p s s')
  then show ?case by (intro ends_from_obeys[OF reachable_env(3), of Environment]) simp
qed (rule assms(2))

lemma ends_from_Skip_seq:
  assumes "ends_from F \<rho> R (p, s)"
  shows "ends_from F \<rho> R (Skip ;; p, s)"
proof (rule ends_fromI, unfold fst_conv snd_conv)
  fix sq assume fair: "sq \<in> fair_runs F \<rho> (Skip ;; p)" and env: "sq \<in> Env_inf R"
    and start: "state_of (sq 0) = s"
  note sq = fair_runs_runs[OF fair]
  let ?at = "\<lambda>q i. prog_of (sq i) = q \<and> ends_from F \<rho> R (p, state_of (sq i))"
  have moved: "?at p (Suc i)" if "?at (Skip ;; p) i" "mover_of (sq (Suc i)) \<noteq> Environment" for i
    using that follows_step[OF runs_follows[OF sq] that(2)] by (simp add: step_Skip_seq_iff)
  have waited: "?at (Skip ;; p) (Suc i)"
    if "?at (Skip ;; p) i" "mover_of (sq (Suc i)) = Environment" for i
    using that env follows_env[OF runs_follows[OF sq] that(2)]
      ends_from_obeys[of F \<rho> R "(p, state_of (sq i))" Environment "(p, state_of (sq (Suc i)))"]
    by (simp add: Env_inf_def)
  have either: "?at (Skip ;; p) i \<or> (\<exists>j. ?at p j)" for i
  proof (induction i)
    case (Suc i)
    with moved[of i] waited[of i] show ?case by blast
  qed (simp add: runs_start[OF sq] start assms)
  have "redex_at (prog_of (sq 0)) [0] (Skip ;; p)" by (simp add: runs_start[OF sq] redex_at_here)
  moreover have "owed F \<rho> sq (Skip ;; p)"
    by (rule always_available_owed) (simp_all add: always_available_def)
  ultimately obtain i where "mover_of (sq (Suc i)) = Program [0]" by (rule fair_runsE[OF fair])
  then have "mover_of (sq (Suc i)) \<noteq> Environment" by simp
  with either[of i] moved[of i] obtain j where "?at p j" by blast
  with ends_fromD[of F \<rho> R p "drop_run j sq"] fair_runs_drop[OF fair, of j] Env_inf_drop[OF env]
  show "\<exists>i. prog_of (sq i) = Skip" by auto
qed

lemma available_iff_redex: "available \<rho> p s \<longleftrightarrow> (\<exists>x u. redex_at p x u \<and> available \<rho> u s)"
proof
  assume "available \<rho> p s"
  then obtain c where "step \<rho> (p, s) c" unfolding available_def ..
  from step_fires[OF this] show "\<exists>x u. redex_at p x u \<and> available \<rho> u s"
    unfolding fires_def available_def fst_conv snd_conv by blast
next
  assume "\<exists>x u. redex_at p x u \<and> available \<rho> u s"
  then obtain x u u' s' where "redex_at p x u" "step \<rho> (u, s) (u', s')"
    by (auto simp: available_def)
  then have "fires \<rho> x (p, s) (replace p u' x, s')" unfolding fires_def fst_conv snd_conv by blast
  from fires_step[OF this] show "available \<rho> p s" unfolding available_def ..
qed

lemma owed_available: "owed F \<rho> sq u \<Longrightarrow> redex u \<Longrightarrow> \<exists>j \<ge> n. available \<rho> u (state_of (sq j))"
  using owed_Plain_Weak[of u \<rho> sq] owed_Weak_Strong[of \<rho> sq u] owed.simps(3)[of \<rho> sq u]
  by (cases F) blast+

text \<open>Code that ends is never stuck, because the environment may leave it alone.\<close>

lemma ends_from_available:
  assumes "ends_from F \<rho> R (p, s)" "(s, s) \<in> R" "p \<noteq> Skip"
  shows "available \<rho> p s"
proof (rule ccontr)
  assume stuck: "\<not> available \<rho> p s"
  let ?sq = "\<lambda>_. Entry p s Environment"
  have "?sq \<in> fair_runs F \<rho> p"
  proof (rule fair_runsI, goal_cases)
    case (2 i x u)
    from 2(1)[of i] have at: "redex_at p x u" by simp
    with owed_available[OF 2(3), of 0] have "available \<rho> u s" by (simp add: redex_at_def)
    with at stuck available_iff_redex[of \<rho> p s] show False by blast
  qed (simp add: runs_def follows_def)
  with ends_fromD[of F \<rho> R p ?sq] assms show False by (simp add: Env_inf_def)
qed

subsection \<open>Code of one step\<close>

text \<open>\<open>X s0 s\<close> is what is known in \<open>s\<close>, before the step, about a call in \<open>s0\<close>.\<close>

theorem meets_basic:
  assumes start: "\<And>s. s \<in> pre_of \<sigma> \<Longrightarrow> X s s"
    and stable: "\<And>s0 s s'. X s0 s \<Longrightarrow> (s, s') \<in> rely_of \<sigma> \<Longrightarrow> X s0 s'"
    and step: "\<And>s0 s. X s0 s \<Longrightarrow> (s, f s) \<in> guarantee_of \<sigma> \<and> (s0, f s) \<in> post_of \<sigma>"
  shows "meets F \<rho> \<sigma> (Basic f)"
proof -
  have known: "fst c = Skip \<or> fst c = Basic f \<and> X s0 (snd c)"
    if "reachable \<rho> (rely_of \<sigma>) (Basic f, s0) c" "s0 \<in> pre_of \<sigma>" for s0 c
    using that(1)
  proof induction
    case (reachable_step d d')
    then show ?case by (cases d) auto
  qed (auto intro: start[OF that(2)] stable)
  have "valid \<rho> (rely_of \<sigma>) {s0} (Basic f) (post_of \<sigma> `` {s0}) (guarantee_of \<sigma>)"
    if "s0 \<in> pre_of \<sigma>" for s0
  proof (rule validI, goal_cases)
    case (2 s1 q s q' s')
    with known[OF _ that, of "(q, s)"] step[of s0 s] show ?case by auto
  qed simp
  moreover have "\<exists>i. prog_of (sq i) = Skip" if fair: "sq \<in> fair_runs F \<rho> (Basic f)" for sq
  proof -
    note sq = fair_runs_runs[OF fair]
    have "redex_at (prog_of (sq 0)) [0] (Basic f)" by (simp add: runs_start[OF sq] redex_at_here)
    moreover have "owed F \<rho> sq (Basic f)"
      by (rule always_available_owed) (simp_all add: always_available_def)
    ultimately obtain j
      where j: "mover_of (sq (Suc j)) = Program [0]" "redex_at (prog_of (sq j)) [0] (Basic f)"
      by (rule fair_runsE[OF fair])
    with fires_step[OF runs_fires[OF sq j(1)]] show ?thesis by (auto simp: redex_at_def)
  qed
  ultimately show ?thesis by (auto simp: meets_def valid_rel_def terminates_def)
qed

subsection \<open>A spec in the form of a claim\<close>

theorem meets_claim:
  assumes "p \<noteq> Skip" "invariant \<rho> R P p V" "valid \<rho> R P p UNIV G"
    and "valid_rel \<rho> R (Id_on P) p Q UNIV" "must_end \<sigma> \<Longrightarrow> terminates (Fair F) \<rho> R P p"
    and pre: "\<And>s. s \<in> pre_of \<sigma> \<Longrightarrow> s \<in> P" and rely: "\<And>s s'. (s, s') \<in> rely_of \<sigma> \<Longrightarrow> (s, s') \<in> R"
    and guarantee: "\<And>s s'. s' \<in> V \<Longrightarrow> (s, s') \<in> G \<Longrightarrow> (s, s') \<in> guarantee_of \<sigma>"
    and post: "\<And>s0 s. (s0, s) \<in> Q \<Longrightarrow> (s0, s) \<in> post_of \<sigma>"
  shows "meets F \<rho> \<sigma> p"
proof -
  have wider: "reachable \<rho> R c d" if "reachable \<rho> (rely_of \<sigma>) c d" for c d
    using that by induction (blast intro: reachable.intros rely)+
  have "valid \<rho> (rely_of \<sigma>) {s0} p (post_of \<sigma> `` {s0}) (guarantee_of \<sigma>)"
    if "s0 \<in> pre_of \<sigma>" for s0
  proof (rule validI, goal_cases)
    case (2 s1 q s q' s')
    then have reached: "reachable \<rho> R (p, s0) (q, s)" by (simp add: wider)
    from assms(4) pre[OF that] have "valid \<rho> R {s0} p (Q `` {s0}) UNIV"
      unfolding valid_rel_def by blast
    from valid_step[OF this _ reached 2(3)] valid_step[OF assms(3) pre[OF that] reached 2(3)]
      invariant_reachable[OF assms(2) pre[OF that] reachable_step[OF reached 2(3)]]
    show ?case by (simp add: guarantee post)
  qed (simp add: assms(1))
  moreover have "must_end \<sigma> \<Longrightarrow> terminates (Fair F) \<rho> (rely_of \<sigma>) (pre_of \<sigma>) p"
    using assms(5) by (simp add: terminates_def Env_inf_def Input_inf_def pre rely)
  ultimately show ?thesis using assms(1) by (auto simp: meets_def valid_rel_def)
qed

lemma tests_defined_claim:
  assumes "tests_defined f \<rho> R P p"
    and "\<And>s. s \<in> pre_of \<sigma> \<Longrightarrow> s \<in> P" "\<And>s s'. (s, s') \<in> rely_of \<sigma> \<Longrightarrow> (s, s') \<in> R"
  shows "tests_defined f \<rho> (rely_of \<sigma>) (pre_of \<sigma>) p"
proof -
  from assms(2,3) have "Env (rely_of \<sigma>) \<subseteq> Env R" "Input (pre_of \<sigma>) \<subseteq> Input P"
    by (auto simp: Env_def Input_def)
  with assms(1) show ?thesis unfolding tests_defined_def throughout_def by blast
qed

subsection \<open>Calls that are under way\<close>

text \<open>The code \<open>p\<close> was called in \<open>s0\<close>, and \<open>r\<close> is what is left of the call in \<open>s\<close>.\<close>

definition under_way :: "'s code \<Rightarrow> 's proc_spec \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> bool"
  where "under_way \<rho> \<sigma> p s0 r s \<longleftrightarrow> s0 \<in> pre_of \<sigma> \<and> r \<noteq> Skip \<and>
    (reachable \<rho> (rely_of \<sigma>) (p, s0) (r, s) \<or>
      r = Skip ;; p \<and> reachable \<rho> (rely_of \<sigma>) (p, s0) (p, s))"

lemma under_way_start: "s \<in> pre_of \<sigma> \<Longrightarrow> under_way \<rho> \<sigma> p s (Skip ;; p) s"
  by (simp add: under_way_def reachable_refl)

lemma under_way_env: "under_way \<rho> \<sigma> p s0 r s \<Longrightarrow> (s, s') \<in> rely_of \<sigma> \<Longrightarrow> under_way \<rho> \<sigma> p s0 r s'"
  unfolding under_way_def by (blast intro: reachable_env)

lemma under_way_step:
  assumes meets: "meets F \<rho> \<sigma> p" and "under_way \<rho> \<sigma> p s0 r s" and step: "step \<rho> (r, s) (r', s')"
    and "(s, s) \<in> guarantee_of \<sigma>"
  shows "(s, s') \<in> guarantee_of \<sigma> \<and>
    (if r' = Skip then (s0, s') \<in> post_of \<sigma> else under_way \<rho> \<sigma> p s0 r' s')"
proof (cases "reachable \<rho> (rely_of \<sigma>) (p, s0) (r, s)")
  case True
  from assms(2) have pre: "s0 \<in> pre_of \<sigma>" by (simp add: under_way_def)
  with meets have "valid \<rho> (rely_of \<sigma>) {s0} p (post_of \<sigma> `` {s0}) (guarantee_of \<sigma>)"
    unfolding meets_def valid_rel_def by blast
  from valid_step[OF this _ True step] reachable_step[OF True step] pre show ?thesis
    by (simp add: under_way_def)
next
  case False
  with assms show ?thesis by (auto simp: under_way_def meets_def step_Skip_seq_iff)
qed

lemma under_way_ends:
  assumes "meets F \<rho> \<sigma> p" "must_end \<sigma>" "under_way \<rho> \<sigma> p s0 r s"
  shows "ends_from F \<rho> (rely_of \<sigma>) (r, s)"
proof -
  from assms have "ends_from F \<rho> (rely_of \<sigma>) (p, s0)"
    by (intro ends_fromI) (simp add: meets_def under_way_def terminates_def Input_inf_def)
  from ends_from_reachable[OF _ this] assms(3) show ?thesis
    unfolding under_way_def by (blast intro: ends_from_Skip_seq)
qed

lemma under_way_tests:
  assumes "tests_defined f \<rho> (rely_of \<sigma>) (pre_of \<sigma>) p" "under_way \<rho> \<sigma> p s0 r s" "redex_at r x u"
  shows "f s \<in> test_of u"
proof (cases "r = Skip ;; p")
  case False
  with assms(2) have "s0 \<in> pre_of \<sigma>" "reachable \<rho> (rely_of \<sigma>) (p, s0) (r, s)"
    by (simp_all add: under_way_def)
  from throughout_reachable[OF assms(1)[unfolded tests_defined_def] this] assms(3) show ?thesis
    by simp
qed (use assms(3) in \<open>simp add: redex_at_redex_iff\<close>)

end
