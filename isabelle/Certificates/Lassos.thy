section \<open>A stem and a cycle make a fair computation\<close>

theory Lassos
  imports Execution Scheduling
begin

fun excused :: "fairness \<Rightarrow> 's list \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "excused Plain states u \<longleftrightarrow> False"
  | "excused Weak states u \<longleftrightarrow> (\<exists>s \<in> set states. is_blocked s u)"
  | "excused Strong states u \<longleftrightarrow> (\<forall>s \<in> set states. is_blocked s u)"

text \<open>Each redex of \<open>q\<close> fires in the round or may fairly stand still. Minimal fairness asks only that
  one of them fires, or that all are blocked at some time.\<close>

fun fair_round :: "scheduling \<Rightarrow> 's com \<Rightarrow> 's move list \<Rightarrow> bool"
  where
    "fair_round (Fair F) q ms \<longleftrightarrow>
      list_all (\<lambda>(x, u). Program x \<in> set (map fst ms) \<or> excused F (map snd ms) u) (redexes q)"
  | "fair_round Minimal q ms \<longleftrightarrow> (if \<exists>m \<in> set ms. fst m \<noteq> Environment then True
      else \<exists>m \<in> set ms. list_all (\<lambda>(x, u). is_blocked (snd m) u) (redexes q))"

text \<open>Round \<open>k\<close> of the cycle leads from the term \<open>q\<close> in the state \<open>entry k\<close> back to \<open>q\<close>. All rounds
  have the same movers, and are fair. The states need not repeat.\<close>

definition fair_cycle ::
    "scheduling \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's com \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow> (nat \<Rightarrow> 's move list) \<Rightarrow> bool"
  where "fair_cycle S \<rho> R q entry cycle \<longleftrightarrow> (\<forall>k.
    cycle k \<noteq> [] \<and> map fst (cycle k) = map fst (cycle 0) \<and>
    follow \<rho> R (q, entry k) (cycle k) = Some (q, entry (Suc k)) \<and> fair_round S q (cycle k))"

locale lasso =
  fixes S \<rho> R p and s :: 's and stem q entry cycle
  assumes stem: "follow \<rho> R (p, s) stem = Some (q, entry 0)"
    and cycle: "fair_cycle S \<rho> R q entry cycle"
begin

definition period :: nat
  where "period = length (cycle 0)"

definition move :: "nat \<Rightarrow> 's move"
  where "move i = (if i < length stem then stem ! i
    else cycle ((i - length stem) div period) ! ((i - length stem) mod period))"

definition lap :: "nat \<Rightarrow> nat"
  where "lap k = length stem + k * period"

definition reached :: "nat \<Rightarrow> 's config option"
  where "reached n = follow \<rho> R (p, s) (map move [0..<n])"

definition run :: "'s run"
  where "run n = Entry (fst (the (reached n))) (snd (the (reached n))) (fst (move (n - 1)))"

lemma same_movers: "map fst (cycle k) = map fst (cycle 0)"
  using cycle unfolding fair_cycle_def by blast

lemma length_cycle: "length (cycle k) = period"
  unfolding period_def by (rule map_eq_imp_length_eq[OF same_movers])

lemma period_positive: "0 < period"
  using cycle unfolding fair_cycle_def period_def by blast

lemma lap_ge: "k \<le> lap k"
  using period_positive unfolding lap_def by (cases period) simp_all

lemma move_lap: "j < period \<Longrightarrow> move (lap k + j) = cycle k ! j"
  by (simp add: move_def lap_def)

lemma move_in_cycle:
  assumes "length stem \<le> i"
  obtains k where "move i \<in> set (cycle k)"
  using assms period_positive
  by (intro that[of "(i - length stem) div period"]) (simp add: move_def length_cycle)

lemma move_in_round:
  assumes "m \<in> set (cycle n)"
  obtains j where "n \<le> j" "move j = m"
proof -
  from assms obtain i where "i < period" "cycle n ! i = m"
    by (auto simp: in_set_conv_nth length_cycle)
  with lap_ge[of n] show thesis by (intro that[of "lap n + i"]) (simp_all add: move_lap)
qed

lemma reached_add:
  "reached (n + k) = (case reached n of Some d \<Rightarrow> follow \<rho> R d (map move [n..<n + k]) | None \<Rightarrow> None)"
  unfolding reached_def upt_add_eq_append[OF le0] map_append by (rule follow_append)

lemma reached_lap: "reached (lap k) = Some (q, entry k)"
proof (induction k)
  case 0
  have "map move [0..<length stem] = stem" by (rule nth_equalityI) (simp_all add: move_def)
  with stem show ?case by (simp add: reached_def lap_def)
next
  case (Suc k)
  have "map move [lap k..<lap k + period] = cycle k"
    by (rule nth_equalityI) (simp_all add: move_lap length_cycle)
  moreover have "lap (Suc k) = lap k + period" by (simp add: lap_def)
  moreover have "follow \<rho> R (q, entry k) (cycle k) = Some (q, entry (Suc k))"
    using cycle unfolding fair_cycle_def by blast
  ultimately show ?case using Suc by (simp add: reached_add)
qed

lemma reached_run: "reached n = Some (config_of (run n))"
proof -
  have "reached (n + (lap n - n)) = Some (q, entry n)" using lap_ge[of n] by (simp add: reached_lap)
  then show ?thesis unfolding reached_add by (auto simp: run_def split: option.splits)
qed

lemma run_0: "prog_of (run 0) = p" "state_of (run 0) = s"
  by (simp_all add: run_def reached_def)

lemma run_lap: "prog_of (run (lap k)) = q"
  by (simp add: run_def reached_lap)

lemma state_lap: "state_of (run (lap k)) = entry k"
  by (simp add: run_def reached_lap)

lemma round_fair: "fair_round S q (cycle k)"
  using cycle unfolding fair_cycle_def by blast

lemma mover_run: "mover_of (run (Suc n)) = fst (move n)"
  by (simp add: run_def)

lemma run_Suc:
  shows state_run: "state_of (run (Suc n)) = snd (move n)"
    and follows_run: "follows \<rho> (run n) (run (Suc n))"
    and rely_run: "fst (move n) = Environment \<Longrightarrow> (state_of (run n), state_of (run (Suc n))) \<in> R"
proof -
  have "follow \<rho> R (config_of (run n)) [(fst (move n), snd (move n))] = Some (config_of (run (Suc n)))"
    using reached_add[of n 1] by (simp add: reached_run)
  note step = follow_one[OF this, of "mover_of (run n)"]
  then show "state_of (run (Suc n)) = snd (move n)"
    and "fst (move n) = Environment \<Longrightarrow> (state_of (run n), state_of (run (Suc n))) \<in> R"
    by blast+
  from step[THEN conjunct2, THEN conjunct1] show "follows \<rho> (run n) (run (Suc n))"
    by (simp flip: mover_run)
qed

lemma finished_for_good:
  assumes "prog_of (run i) = Skip"
  shows "q = Skip"
proof -
  have "prog_of (run (i + k)) = Skip" for k
  proof (induction k)
    case (Suc k)
    with follows_run[of "i + k"] show ?case by (simp add: follows_def split: mover.splits)
  qed (simp add: assms)
  from this[of "lap i - i"] lap_ge[of i] show ?thesis by (simp add: run_lap)
qed

lemma excused_not_owed:
  assumes "\<And>k. excused F (map snd (cycle k)) u"
  shows "\<not> owed F \<rho> run u"
proof (cases F)
  case Weak
  have "\<exists>j \<ge> n. \<not> available \<rho> u (state_of (run j))" for n
  proof -
    from assms[of n] Weak obtain m where m: "m \<in> set (cycle n)" "is_blocked (snd m) u" by auto
    from m(1) obtain j where "n \<le> j" "move j = m" by (rule move_in_round)
    with m(2) show ?thesis
      by (intro exI[of _ "Suc j"]) (simp add: state_run available_def is_blocked_no_step)
  qed
  with Weak show ?thesis by auto
next
  case Strong
  have "\<not> available \<rho> u (state_of (run j))" if "Suc (length stem) \<le> j" for j
  proof -
    from that have "length stem \<le> j - 1" by simp
    then obtain k where "move (j - 1) \<in> set (cycle k)" by (rule move_in_cycle)
    with that assms[of k] Strong show ?thesis
      by (cases j) (simp_all add: state_run available_def is_blocked_no_step)
  qed
  with Strong show ?thesis by auto
qed (use assms in simp)

lemma run_fair:
  assumes S: "S = Fair F" and at: "redex_at (prog_of (run i)) x u" and owed: "owed F \<rho> run u"
  shows "\<exists>j \<ge> i. mover_of (run (Suc j)) = Program x \<and> redex_at (prog_of (run j)) x u"
proof (rule ccontr)
  assume never: "\<not> ?thesis"
  have stays: "redex_at (prog_of (run j)) x u" if "i \<le> j" for j
    using that
  proof (induction j rule: dec_induct)
    case (step j)
    with never have "mover_of (run (Suc j)) \<noteq> Program x" by blast
    with step.IH follows_run[of j] show ?case
      by (auto simp: follows_def split: mover.splits intro: fires_keeps_redex)
  qed (fact at)
  from stays[OF lap_ge] have "(x, u) \<in> set (redexes q)"
    by (simp add: run_lap redexes_complete)
  with round_fair have "Program x \<in> set (map fst (cycle k)) \<or> excused F (map snd (cycle k)) u" for k
    unfolding S fair_round.simps list_all_iff by blast
  with owed excused_not_owed obtain k where "Program x \<in> set (map fst (cycle k))" by blast
  then have "Program x \<in> set (map fst (cycle i))"
    by (simp only: same_movers[of k] same_movers[of i])
  then obtain m where "m \<in> set (cycle i)" "fst m = Program x" by force
  moreover from this(1) obtain j where "i \<le> j" "move j = m" by (rule move_in_round)
  ultimately show False using never stays[of j] by (simp add: mover_run)
qed

lemma run_minimal:
  assumes S: "S = Minimal" and able: "\<forall>j \<ge> n. available \<rho> (prog_of (run j)) (state_of (run j))"
  shows "\<exists>j \<ge> n. mover_of (run (Suc j)) \<noteq> Environment"
proof (rule ccontr)
  assume "\<not> ?thesis"
  then have rests: "mover_of (run (Suc j)) = Environment" if "n \<le> j" for j using that by blast
  have same: "prog_of (run j) = prog_of (run n)" if "n \<le> j" for j
    using that by (induction j rule: dec_induct) (simp_all add: follows_env[OF follows_run rests])
  have "\<forall>m \<in> set (cycle n). fst m = Environment" by (metis move_in_round rests mover_run)
  with round_fair[of n] obtain m where m: "m \<in> set (cycle n)"
    "\<forall>(x, u) \<in> set (redexes q). is_blocked (snd m) u"
    unfolding S fair_round.simps list_all_iff by meson
  from m(1) obtain j where j: "n \<le> j" "move j = m" by (rule move_in_round)
  with same[of "Suc j"] same[OF lap_ge] have "prog_of (run (Suc j)) = q" by (simp add: run_lap)
  with able[rule_format, of "Suc j"] j have "available \<rho> q (snd m)" by (simp add: state_run)
  with all_blocked_no_step[OF m(2)] show False unfolding available_def by blast
qed

theorem run_admitted:
  assumes "s \<in> P"
  shows "run \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
proof -
  have runs: "run \<in> runs \<rho> p" by (simp add: runs_def run_0 follows_run)
  have "run \<in> scheduled S' \<rho> p" if "S = S'" for S'
  proof (cases S')
    case Minimal
    with that have "run \<in> minimal_runs \<rho> p"
      using runs run_minimal unfolding minimal_runs_def by blast
    with Minimal show ?thesis by simp
  next
    case (Fair F)
    with that have "run \<in> fair_runs F \<rho> p" using runs run_fair unfolding fair_runs_def by blast
    with Fair show ?thesis by simp
  qed
  with assms rely_run show ?thesis by (auto simp: Env_inf_def Input_inf_def run_0 mover_run)
qed

lemma state_in_stem: "n \<le> length stem \<Longrightarrow> state_of (run n) = (s # map snd stem) ! n"
  by (cases n) (simp_all add: run_0 state_run move_def)

lemma states_from:
  assumes "n \<le> j"
  shows "\<exists>k. state_of (run j) \<in> set (drop n (s # map snd stem) @ map snd (cycle k))"
proof (cases "j \<le> length stem")
  case True
  with assms have "drop n (s # map snd stem) ! (j - n) \<in> set (drop n (s # map snd stem))"
    by (intro nth_mem) simp
  with True assms show ?thesis by (simp add: state_in_stem)
next
  case False
  then have "length stem \<le> j - 1" by simp
  then obtain k where "move (j - 1) \<in> set (cycle k)" by (rule move_in_cycle)
  with False show ?thesis by (intro exI[of _ k], cases j) (simp_all add: state_run)
qed

end

end
