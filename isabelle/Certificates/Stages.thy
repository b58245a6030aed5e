section \<open>Programs with any number of threads\<close>

theory Stages
  imports Families
begin

text \<open>A program is a sequence of stages, each a parallel composition or sequential code. While one
  stage runs, the members of those before it are at \<open>finish\<close>, and those of the later ones at \<open>start\<close>.\<close>

definition in_order :: "'s plan \<Rightarrow> place \<Rightarrow> member list \<Rightarrow> member list \<Rightarrow> bool"
  where "in_order K finish past us \<longleftrightarrow> (\<forall>g. (\<forall>v \<in> set past. g v = finish) \<longrightarrow>
    (\<forall>u \<in> set us. may_move K u g) \<and>
    (\<forall>s0 s. never_stuck K \<longrightarrow> upheld K s0 g s \<longrightarrow>
      (\<forall>u \<in> set us. g u = finish \<or> blocked_at K u (g u) s) \<longrightarrow>
      (\<forall>u \<in> set us. \<not> blocked_at K u (g u) s)))"

lemma in_orderI:
  assumes "\<And>g. \<forall>v \<in> set past. g v = finish \<Longrightarrow> \<forall>u \<in> set us. may_move K u g"
    and "\<And>s0 g s. never_stuck K \<Longrightarrow> upheld K s0 g s \<Longrightarrow> \<forall>v \<in> set past. g v = finish \<Longrightarrow>
      \<forall>u \<in> set us. g u = finish \<or> blocked_at K u (g u) s \<Longrightarrow> \<forall>u \<in> set us. \<not> blocked_at K u (g u) s"
  shows "in_order K finish past us"
  unfolding in_order_def by (intro allI impI conjI) (erule assms(1), rule assms(2))

inductive staged :: "'s plan \<Rightarrow> place \<Rightarrow> place \<Rightarrow> member list \<Rightarrow> 's com \<Rightarrow> member list \<Rightarrow> bool"
  for K start finish
  where
    staged_last: "made_of p ps \<Longrightarrow> in_order K finish past us \<Longrightarrow> staffed K start finish ps us \<Longrightarrow>
      staged K start finish past p us"
  | staged_more: "made_of p ps \<Longrightarrow> in_order K finish past us \<Longrightarrow> staffed K start finish ps us \<Longrightarrow>
      staged K start finish (past @ us) q vs \<Longrightarrow> staged K start finish past (p ;; q) (us @ vs)"

lemma busy_at_start:
  "made_of p ps \<Longrightarrow> staffed K start finish ps us \<Longrightarrow> \<forall>u \<in> set us. g u = start \<Longrightarrow> busy K finish us p g"
  unfolding busy_def staffed_def by (intro exI[of _ ps]) (simp add: list_all2_conv_all_nth)

locale family_invariant =
  fixes \<rho> :: "'s code" and R P p start finish and K :: "'s plan"
  assumes staged: "staged K start finish [] p (members K)"
    and distinct: "distinct (members K)"
    and at_start: "\<And>s. s \<in> P \<Longrightarrow> upheld K s (\<lambda>_. start) s"
    and stable: "\<And>s0 g s t. upheld K s0 g s \<Longrightarrow> (s, t) \<in> R \<Longrightarrow> upheld K s0 g t"
begin

definition amid :: "member list \<Rightarrow> member list \<Rightarrow> member list \<Rightarrow> places \<Rightarrow> bool"
  where "amid past us ahead g \<longleftrightarrow> members K = past @ us @ ahead \<and> in_order K finish past us \<and>
    (\<forall>v \<in> set past. g v = finish) \<and> (\<forall>v \<in> set ahead. g v = start)"

inductive placed :: "'s com \<Rightarrow> places \<Rightarrow> bool"
  where
    placed_last: "amid past us [] g \<Longrightarrow> busy K finish us q g \<Longrightarrow> placed q g"
  | placed_more: "amid past us ahead g \<Longrightarrow> busy K finish us q g \<Longrightarrow>
      staged K start finish (past @ us) r ahead \<Longrightarrow> placed (q ;; r) g"

lemma amid_stays:
  assumes "amid past us ahead g" "\<forall>v. v \<notin> set us \<longrightarrow> h v = g v"
  shows "amid past us ahead h"
proof -
  from assms(1) distinct have "v \<notin> set us" if "v \<in> set past \<or> v \<in> set ahead" for v
    using that by (auto simp: amid_def)
  with assms(2) have "h v = g v" if "v \<in> set past \<or> v \<in> set ahead" for v using that by blast
  with assms(1) show ?thesis by (simp add: amid_def)
qed

lemma amid_among: "amid past us ahead g \<Longrightarrow> upheld_among K us g s0 h s \<Longrightarrow> amid past us ahead h"
  by (erule amid_stays) (simp add: upheld_among_def)

lemma amid_stage:
  assumes "amid past us ahead g"
  shows "stage K us g"
proof
  from assms distinct show "distinct us" "set us \<subseteq> set (members K)" by (auto simp: amid_def)
  show "may_move K u h" if "u \<in> set us" "\<forall>v. v \<notin> set us \<longrightarrow> h v = g v" for u h
    using amid_stays[OF assms that(2)] that(1) unfolding amid_def in_order_def by blast
qed

lemma among_self: "upheld K s0 g s \<Longrightarrow> upheld_among K us g s0 g s"
  by (simp add: upheld_among_def)

lemma placed_staged:
  assumes "staged K start finish past q vs" "members K = past @ vs"
    and "\<forall>v \<in> set past. g v = finish" "\<forall>v \<in> set vs. g v = start"
  shows "placed q g"
  using assms(1)
proof cases
  case (staged_last ps)
  with assms(2-4) show ?thesis
    by (intro placed_last[of past vs] busy_at_start[of q ps K start]) (simp_all add: amid_def)
next
  case (staged_more p ps us r ahead)
  with assms(2-4) show ?thesis unfolding staged_more(1)
    by (intro placed_more[of past us ahead] busy_at_start[of p ps K start]) (simp_all add: amid_def)
qed

lemma placed_start: "placed p (\<lambda>_. start)"
  by (rule placed_staged[OF staged]) simp_all

lemma placed_step:
  assumes "placed q g" "upheld K s0 g s" "step \<rho> (q, s) (r, t)"
  obtains h where "placed r h" "upheld K s0 h t" "t = s \<or> pledged K s t"
    "is_ranked K \<Longrightarrow> all_rounds K h t < all_rounds K g s \<or>
      all_rounds K h t = all_rounds K g s \<and> weight r < weight q"
  using assms(1)
proof cases
  case (placed_last past us)
  note stage = amid_stage[OF placed_last(1)]
  show thesis
  proof (rule stage.busy_step[OF stage placed_last(2) among_self[OF assms(2)] assms(3)], goal_cases)
    case (1 h)
    from amid_among[OF placed_last(1) 1(2)] 1(1) have "placed r h" by (rule placed.placed_last)
    from this stage.upheld[OF stage 1(2)] 1(3,4) show thesis by (rule that)
  qed
next
  case (placed_more past us ahead q0 rest)
  note stage = amid_stage[OF placed_more(2)]
  from assms(3)[unfolded placed_more(1)] show thesis
  proof (cases rule: step_SeqE)
    case skip
    show thesis
    proof (rule stage.all_finish[OF stage placed_more(3)[unfolded skip(1)] among_self[OF assms(2)]],
        goal_cases)
      case (1 h)
      from amid_among[OF placed_more(2) 1(1)] 1(2) have "placed rest h"
        by (intro placed_staged[OF placed_more(4)]) (auto simp: amid_def)
      with stage.upheld[OF stage 1(1)] 1(3) skip placed_more(1) show thesis by (intro that[of h]) auto
    qed
  next
    case (left q1)
    show thesis
    proof (rule stage.busy_step[OF stage placed_more(3) among_self[OF assms(2)] left(1)], goal_cases)
      case (1 h)
      from amid_among[OF placed_more(2) 1(2)] 1(1) placed_more(4) have "placed (q1 ;; rest) h"
        by (rule placed.placed_more)
      with stage.upheld[OF stage 1(2)] 1(3,4) left(2) placed_more(1) show thesis
        by (intro that[of h]) auto
    qed
  qed
qed

theorem reachable_placed:
  assumes "s0 \<in> P" "reachable \<rho> R (p, s0) (q, s)"
  obtains g where "placed q g" "upheld K s0 g s"
proof -
  have "\<exists>g. placed (fst c) g \<and> upheld K s0 g (snd c)" if "reachable \<rho> R (p, s0) c" for c
    using that
  proof induction
    case reachable_refl
    from placed_start at_start[OF assms(1)] show ?case by auto
  next
    case (reachable_step d d')
    then obtain g where "placed (fst d) g" "upheld K s0 g (snd d)" by blast
    moreover from reachable_step have "step \<rho> (fst d, snd d) (fst d', snd d')" by simp
    ultimately show ?case by (rule placed_step) blast
  qed (auto intro: stable)
  with assms(2) that show thesis by fastforce
qed

subsection \<open>Safety\<close>

theorem invariant_rule:
  assumes "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> s \<in> A"
  shows "invariant \<rho> R P p A"
  unfolding invariant_def using assms by (intro throughoutI) (auto elim: reachable_placed)

theorem guarantee_rule:
  assumes "\<And>s t. pledged K s t \<Longrightarrow> (s, t) \<in> G" "\<And>s. (s, s) \<in> G"
  shows "valid \<rho> R P p UNIV G"
proof (rule validI)
  fix s0 q s r t assume "s0 \<in> P" "reachable \<rho> R (p, s0) (q, s)" and step: "step \<rho> (q, s) (r, t)"
  then obtain g where "placed q g" "upheld K s0 g s" by (elim reachable_placed)
  from this step show "(s, t) \<in> G \<and> (r = Skip \<longrightarrow> t \<in> UNIV)" by (rule placed_step) (use assms in blast)
qed simp

lemma at_the_end:
  assumes "s0 \<in> P" "reachable \<rho> R (p, s0) (Skip, s)"
  obtains h where "upheld K s0 h s" "\<forall>u \<in> set (members K). h u = finish"
proof -
  from assms obtain g where "placed Skip g" and inv: "upheld K s0 g s" by (rule reachable_placed)
  from this(1) obtain past us where amid: "amid past us [] g" and busy: "busy K finish us Skip g"
    by cases auto
  note stage = amid_stage[OF amid]
  show thesis
  proof (rule stage.all_finish[OF stage busy among_self[OF inv]], goal_cases)
    case (1 h)
    from amid_among[OF amid 1(1)] 1(2) show ?case
      by (intro that[OF stage.upheld[OF stage 1(1)]]) (auto simp: amid_def)
  qed
qed

theorem post_rule:
  assumes "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> \<forall>u \<in> set (members K). g u = finish \<Longrightarrow> (s0, s) \<in> Q"
  shows "valid_rel \<rho> R (Id_on P) p Q UNIV"
proof -
  have final: "(s0, s) \<in> Q" if "s0 \<in> P" "reachable \<rho> R (p, s0) (Skip, s)" for s0 s
    using that by (rule at_the_end) (rule assms)
  have "valid \<rho> R {s0} p (Q `` {s0}) UNIV" if "s0 \<in> P" for s0
    using final[OF that] by (intro validI) (auto intro: reachable_refl reachable_step)
  then show ?thesis by (auto simp: valid_rel_def)
qed

theorem tests_rule:
  assumes "\<And>C s. test_demand K C s \<Longrightarrow> flagged s \<in> C"
  shows "tests_defined flagged \<rho> R P p"
  unfolding tests_defined_def
proof (rule throughoutI, clarify)
  fix s0 q s x v assume "s0 \<in> P" "reachable \<rho> R (p, s0) (q, s)" and v: "redex_at q x v"
  then obtain g where placed: "placed q g" and inv: "upheld K s0 g s" by (elim reachable_placed)
  have inside: "flagged s \<in> test_of v"
    if "amid past us ahead g" "busy K finish us r g" "redex_at r y v" for past us ahead r y
    using stage.busy_test[OF amid_stage[OF that(1)] that(2) among_self[OF inv] that(3)] assms by blast
  from placed show "flagged s \<in> test_of v"
  proof cases
    case (placed_last past us)
    from this v show ?thesis by (rule inside)
  next
    case (placed_more past us ahead q0 rest)
    from v show ?thesis
      by (cases rule: redex_atE) (use placed_more(1) inside[OF placed_more(2,3)] in auto)
  qed
qed

theorem deadlock_rule:
  assumes "never_stuck K"
  shows "deadlock_free \<rho> R P p"
  unfolding deadlock_free_def
proof (rule throughoutI, safe)
  fix s0 q s assume "s0 \<in> P" "reachable \<rho> R (p, s0) (q, s)" and stuck: "\<not> available \<rho> q s"
  then obtain g where placed: "placed q g" and inv: "upheld K s0 g s" by (elim reachable_placed)
  have skip: "r = Skip"
    if "amid past us ahead g" "busy K finish us r g" "\<not> available \<rho> r s" for past us ahead r
  proof (rule stage.busy_stuck[OF amid_stage[OF that(1)] that(2) among_self[OF inv] that(3)], goal_cases)
    case (1 h)
    from amid_among[OF that(1) 1(1)] have "in_order K finish past us" "\<forall>v \<in> set past. h v = finish"
      by (simp_all add: amid_def)
    with assms stage.upheld[OF amid_stage[OF that(1)] 1(1)] 1(2) show ?case
      unfolding in_order_def by blast
  qed
  from placed show "q = Skip"
  proof cases
    case (placed_last past us)
    from this stuck show ?thesis by (rule skip)
  next
    case (placed_more past us ahead q0 rest)
    from stuck have "\<not> available \<rho> q0 s" "q0 \<noteq> Skip"
      unfolding placed_more(1) available_def by (fastforce intro: step_seq step_seq_skip)+
    with skip[OF placed_more(2,3)] show ?thesis by blast
  qed
qed

subsection \<open>Termination\<close>

text \<open>Where the environment changes nothing, fairness turns a step that is possible into a step.\<close>

lemma next_step:
  assumes sq: "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf Id" and S: "S \<noteq> Fair Plain"
    and "available \<rho> (prog_of (sq n)) (state_of (sq n))"
  obtains j where "step \<rho> (config_of (sq n)) (config_of (sq j))"
proof (rule ccontr)
  note found = that
  assume "\<not> thesis"
  from scheduled_runs[OF sq(1)] have run: "follows \<rho> (sq j) (sq (Suc j))" for j by (simp add: runs_def)
  have idle: "mover_of (sq (Suc j)) = Environment" if "config_of (sq j) = config_of (sq n)" for j
    using follows_step[OF run, of j] found[of "Suc j"] \<open>\<not> thesis\<close> that by metis
  have same: "config_of (sq j) = config_of (sq n)" if "n \<le> j" for j
    using that
  proof (induction rule: dec_induct)
    case (step j)
    with idle[OF step(3)] follows_env[OF run, of j] sq(2) show ?case by (auto simp: Env_inf_def)
  qed simp
  from assms(4) obtain x c where "fires \<rho> x (config_of (sq n)) c"
    unfolding available_def by (blast dest: step_fires)
  then obtain u where u: "redex_at (prog_of (sq n)) x u" "available \<rho> u (state_of (sq n))"
    by (auto simp: fires_def available_def)
  have "available \<rho> u (state_of (sq j))" if "n \<le> j" for j using same[OF that] u(2) by simp
  then have stays: "\<forall>j \<ge> n. available \<rho> u (state_of (sq j))" by blast
  have "\<exists>j \<ge> n. mover_of (sq (Suc j)) \<noteq> Environment"
  proof (cases S)
    case Minimal
    have "available \<rho> (prog_of (sq j)) (state_of (sq j))" if "n \<le> j" for j
      using same[OF that] assms(4) by simp
    with sq(1)[unfolded Minimal scheduled.simps minimal_runs_def] show ?thesis by blast
  next
    case (Fair F)
    with S have "F = Weak \<or> F = Strong" by (cases F) simp_all
    with stays have "owed F \<rho> sq u" by auto (meson nat_le_linear)+
    with sq(1) u(1) obtain j where "n \<le> j" "mover_of (sq (Suc j)) = Program x"
      unfolding Fair scheduled.simps fair_runs_def by blast
    then show ?thesis by auto
  qed
  with idle[OF same] show False by blast
qed

theorem terminates_rule:
  assumes "deadlock_free \<rho> R P p" "R = Id" "is_ranked K" "S \<noteq> Fair Plain"
  shows "terminates S \<rho> R P p"
  unfolding terminates_def
proof safe
  fix sq assume fair: "sq \<in> scheduled S \<rho> p" and env: "sq \<in> Env_inf R" and "sq \<in> Input_inf P"
  then have start: "state_of (sq 0) \<in> P" and run: "sq \<in> runs \<rho> p"
    by (simp_all add: Input_inf_def scheduled_runs)
  have live: "prog_of (sq n) = Skip \<or> available \<rho> (prog_of (sq n)) (state_of (sq n))" for n
    using throughout_reachable[OF assms(1)[unfolded deadlock_free_def] start run_reachable[OF run env]]
    by simp
  have "\<exists>i. prog_of (sq i) = Skip"
    if "placed (prog_of (sq n)) g" "upheld K s0 g (state_of (sq n))"
      "measures = (all_rounds K g (state_of (sq n)), weight (prog_of (sq n)))" for measures n g s0
    using wf_lex_prod[OF wf_less_than wf_less_than] that
  proof (induction measures arbitrary: n g rule: wf_induct_rule)
    case (less measures)
    show ?case
    proof (cases "prog_of (sq n) = Skip")
      case False
      with live have "available \<rho> (prog_of (sq n)) (state_of (sq n))" by blast
      with fair env[unfolded \<open>R = Id\<close>] assms(4)
      obtain j where "step \<rho> (config_of (sq n)) (config_of (sq j))" by (rule next_step)
      with less.prems(1,2) show ?thesis
        by (rule placed_step) (rule less.IH[OF _ _ _ refl], use less.prems(3) \<open>is_ranked K\<close> in auto)
    qed blast
  qed
  moreover from run have "placed (prog_of (sq 0)) (\<lambda>_. start)" by (simp add: runs_def placed_start)
  ultimately show "\<exists>i. prog_of (sq i) = Skip" using at_start[OF start] by blast
qed

end

end
