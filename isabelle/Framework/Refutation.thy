section \<open>Refutation rules that track the environment (Sections 11.1 and 11.2)\<close>

theory Refutation
  imports Projection Rules
begin

text \<open>Definitions 11.2.1 and 11.2.2. A computation that finishes obeys the rely up to that point:
  afterwards its environment includes whatever code follows it.\<close>

definition diverges :: "fairness \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's run \<Rightarrow> bool"
  where "diverges F \<rho> R P p sq \<longleftrightarrow> sq \<in> fair_runs F \<rho> p \<inter> Env_inf R \<inter> Input_inf P \<inter> Output_inf {}"

definition finishes :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> nat \<Rightarrow> 's run \<Rightarrow> bool"
  where "finishes \<rho> R P p n sq \<longleftrightarrow> sq \<in> runs \<rho> p \<inter> Env_upto n R \<inter> Input_inf P \<and>
    prog_of (sq n) = Skip \<and> (\<forall>i < n. prog_of (sq i) \<noteq> Skip)"

text \<open>Beyond the paper, the rules say where only the environment changes the state.\<close>

abbreviation drifts :: "'s rel \<Rightarrow> 's run \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool"
  where "drifts R sq i j \<equiv> (state_of (sq i), state_of (sq j)) \<in> R\<^sup>*"

lemma diverges_iff:
  "diverges F \<rho> R P p sq \<longleftrightarrow>
    sq \<in> fair_runs F \<rho> p \<and> sq \<in> Env_inf R \<and> state_of (sq 0) \<in> P \<and> (\<forall>i. prog_of (sq i) \<noteq> Skip)"
  by (simp add: diverges_def Input_inf_def Output_inf_empty)

lemma finishes_iff:
  "finishes \<rho> R P p n sq \<longleftrightarrow> sq \<in> runs \<rho> p \<and> sq \<in> Env_upto n R \<and> state_of (sq 0) \<in> P \<and>
    prog_of (sq n) = Skip \<and> (\<forall>i < n. prog_of (sq i) \<noteq> Skip)"
  by (simp add: finishes_def Input_inf_def)

lemma diverges_start: "diverges F \<rho> R P p sq \<Longrightarrow> state_of (sq 0) \<in> P"
  by (simp add: diverges_iff)

lemma finishes_start: "finishes \<rho> R P p n sq \<Longrightarrow> state_of (sq 0) \<in> P"
  by (simp add: finishes_iff)

lemma diverges_pre: "diverges F \<rho> R P p sq \<Longrightarrow> state_of (sq 0) \<in> P' \<Longrightarrow> diverges F \<rho> R P' p sq"
  by (simp add: diverges_iff)

lemma finishes_pre: "finishes \<rho> R P p n sq \<Longrightarrow> state_of (sq 0) \<in> P' \<Longrightarrow> finishes \<rho> R P' p n sq"
  by (simp add: finishes_iff)

lemma diverges_drop:
  "diverges F \<rho> R P p sq \<Longrightarrow> diverges F \<rho> R UNIV (prog_of (sq n)) (drop_run n sq)"
  by (auto simp: diverges_iff Env_inf_drop fair_runs_drop)

lemma finishes_drop:
  "finishes \<rho> R P p n sq \<Longrightarrow> m \<le> n \<Longrightarrow> finishes \<rho> R UNIV (prog_of (sq m)) (n - m) (drop_run m sq)"
  by (auto simp: finishes_iff runs_drop Env_upto_def)

lemma finishesI:
  assumes "sq \<in> runs \<rho> p" "sq \<in> Env_upto j R" "state_of (sq 0) \<in> P" "prog_of (sq j) = Skip"
  shows "\<exists>n \<le> j. finishes \<rho> R P p n sq"
proof -
  from assms(4) obtain n where "n \<le> j" "prog_of (sq n) = Skip" "\<forall>i < n. prog_of (sq i) \<noteq> Skip"
    by (rule first_index)
  with assms(1,3) Env_upto_le[OF assms(2)] show ?thesis unfolding finishes_iff by blast
qed

lemma diverges_or_finishes:
  assumes "sq \<in> fair_runs F \<rho> p" "sq \<in> Env_inf R" "state_of (sq 0) \<in> P"
  shows "diverges F \<rho> R P p sq \<or> (\<exists>n. finishes \<rho> R P p n sq)"
  using assms finishesI[OF fair_runs_runs[OF assms(1)] Env_inf_upto[OF assms(2)] assms(3)]
  unfolding diverges_iff by blast

lemma finishes_post:
  assumes "finishes \<rho> R P p n sq" "valid \<rho> R P p Q G"
  shows "state_of (sq n) \<in> Q"
proof (cases n)
  case 0
  with assms show ?thesis by (auto simp: finishes_iff runs_def intro: valid_start)
next
  case (Suc m)
  with assms(1) have sq: "sq \<in> runs \<rho> p" "sq \<in> Env_upto m R" "state_of (sq 0) \<in> P"
    and "prog_of (sq (Suc m)) = Skip" "prog_of (sq m) \<noteq> Skip"
    by (simp_all add: finishes_iff Env_upto_Suc)
  with valid_run_step[OF assms(2) sq] follows_env[OF runs_follows[OF sq(1)], of m] Suc show ?thesis
    by auto
qed

lemma stable_rtrancl: "(s, s') \<in> R\<^sup>* \<Longrightarrow> s \<in> P \<Longrightarrow> R `` P \<subseteq> P \<Longrightarrow> s' \<in> P"
  by (induction rule: rtrancl_induct) auto

subsection \<open>The first program step\<close>

lemma first_step_cases:
  assumes sq: "sq \<in> runs \<rho> p" and "sq \<in> Env_upto n R"
  shows "prog_of (sq n) = p \<and> drifts R sq 0 n \<or>
    (\<exists>k < n. drifts R sq 0 k \<and> step \<rho> (p, state_of (sq k)) (config_of (sq (Suc k))))"
  using assms(2)
proof (induction n)
  case (Suc n)
  with follows_step[OF runs_follows[OF sq], of n] follows_env[OF runs_follows[OF sq], of n]
  show ?case
    by (cases "mover_of (sq (Suc n)) = Environment")
      (auto simp: Env_upto_Suc less_Suc_eq intro: rtrancl_into_rtrancl)
qed (simp add: runs_start[OF sq])

lemma diverges_step:
  assumes "diverges F \<rho> R P p sq" "redex p" "owed F \<rho> sq p"
  obtains k p' where "drifts R sq 0 k" "step \<rho> (p, state_of (sq k)) (p', state_of (sq (Suc k)))"
    "diverges F \<rho> R UNIV p' (drop_run (Suc k) sq)"
proof -
  from assms(1) have fair: "sq \<in> fair_runs F \<rho> p" and env: "sq \<in> Env_inf R"
    by (simp_all add: diverges_iff)
  note sq = fair_runs_runs[OF fair]
  from assms(2) have "redex_at (prog_of (sq 0)) [0] p"
    by (simp add: runs_start[OF sq] redex_at_here)
  from fair this assms(3) obtain j where "mover_of (sq (Suc j)) = Program [0]" by (rule fair_runsE)
  with first_step_cases[OF sq Env_inf_upto[OF env], of j] follows_step[OF runs_follows[OF sq], of j]
  obtain k where "drifts R sq 0 k" "step \<rho> (p, state_of (sq k)) (config_of (sq (Suc k)))" by auto
  from this diverges_drop[OF assms(1)] show thesis by (rule that)
qed

lemma finishes_step:
  assumes "finishes \<rho> R P p n sq" "p \<noteq> Skip"
  obtains k p' where "k < n" "drifts R sq 0 k"
    "step \<rho> (p, state_of (sq k)) (p', state_of (sq (Suc k)))"
    "finishes \<rho> R UNIV p' (n - Suc k) (drop_run (Suc k) sq)"
proof -
  from assms first_step_cases[of sq \<rho> p n R] obtain k
    where k: "k < n" "drifts R sq 0 k" "step \<rho> (p, state_of (sq k)) (config_of (sq (Suc k)))"
    by (auto simp: finishes_iff)
  from k finishes_drop[OF assms(1) Suc_leI[OF k(1)]] show thesis by (rule that)
qed

text \<open>The step of a test, a jump or a finished left operand leaves the state alone.\<close>

lemma diverges_test:
  assumes "diverges F \<rho> R P p sq" "redex p" "always_available p"
    and test: "\<And>s p' s'. step \<rho> (p, s) (p', s') \<Longrightarrow> p' = (if s \<in> C then p1 else p2) \<and> s' = s"
  shows "\<exists>n > 0. drifts R sq 0 n \<and>
    (diverges F \<rho> R C p1 (drop_run n sq) \<or> diverges F \<rho> R (- C) p2 (drop_run n sq))"
proof -
  obtain k p' where k: "drifts R sq 0 k" "step \<rho> (p, state_of (sq k)) (p', state_of (sq (Suc k)))"
    "diverges F \<rho> R UNIV p' (drop_run (Suc k) sq)"
    by (rule diverges_step[OF assms(1,2) always_available_owed[OF assms(2,3)]])
  from k(1,3) test[OF k(2)] show ?thesis
    by (intro exI[of _ "Suc k"]) (simp add: diverges_iff split: if_splits)
qed

lemma finishes_test:
  assumes "finishes \<rho> R P p n sq" "p \<noteq> Skip"
    and test: "\<And>s p' s'. step \<rho> (p, s) (p', s') \<Longrightarrow> p' = (if s \<in> C then p1 else p2) \<and> s' = s"
  shows "\<exists>m. 0 < m \<and> m \<le> n \<and> drifts R sq 0 m \<and>
    (finishes \<rho> R C p1 (n - m) (drop_run m sq) \<or> finishes \<rho> R (- C) p2 (n - m) (drop_run m sq))"
proof -
  obtain k p' where k: "k < n" "drifts R sq 0 k"
    "step \<rho> (p, state_of (sq k)) (p', state_of (sq (Suc k)))"
    "finishes \<rho> R UNIV p' (n - Suc k) (drop_run (Suc k) sq)"
    by (rule finishes_step[OF assms(1,2)])
  from k(1,2) test[OF k(3)] finishes_pre[OF k(4)] show ?thesis
    by (intro exI[of _ "Suc k"]) (simp split: if_splits)
qed

subsection \<open>Single steps\<close>

theorem diverges_skip [simp]: "\<not> diverges F \<rho> R P Skip sq"
  by (auto simp: diverges_iff fair_runs_def runs_def)

theorem finishes_skip: "finishes \<rho> R P Skip n sq \<Longrightarrow> n = 0"
  by (auto simp: finishes_iff runs_def)

theorem diverges_basic [simp]: "\<not> diverges F \<rho> R P (Basic f) sq"
proof
  assume "diverges F \<rho> R P (Basic f) sq"
  then show False by (rule diverges_step) (simp_all add: always_available_owed always_available_def)
qed

lemma finishes_at_once:
  assumes "finishes \<rho> R P p n sq" "p \<noteq> Skip" "\<And>s p' s'. step \<rho> (p, s) (p', s') \<Longrightarrow> p' = Skip"
  shows "0 < n \<and> drifts R sq 0 (n - 1) \<and> step \<rho> (p, state_of (sq (n - 1))) (Skip, state_of (sq n))"
proof -
  obtain k p' where k: "k < n" "drifts R sq 0 k"
    "step \<rho> (p, state_of (sq k)) (p', state_of (sq (Suc k)))"
    "finishes \<rho> R UNIV p' (n - Suc k) (drop_run (Suc k) sq)"
    by (rule finishes_step[OF assms(1,2)])
  with assms(3)[OF k(3)] have "n = Suc k" by (auto dest: finishes_skip)
  with k assms(3)[OF k(3)] show ?thesis by simp
qed

theorem finishes_basic:
  assumes "finishes \<rho> R P (Basic f) n sq"
  shows "0 < n \<and> drifts R sq 0 (n - 1) \<and> state_of (sq n) = f (state_of (sq (n - 1)))"
  using finishes_at_once[OF assms] by simp

theorem finishes_await:
  assumes "finishes \<rho> R P (Await C p) n sq"
  shows "0 < n \<and> drifts R sq 0 (n - 1) \<and> state_of (sq (n - 1)) \<in> C \<and>
    steps \<rho> (p, state_of (sq (n - 1))) (Skip, state_of (sq n))"
  using finishes_at_once[OF assms] by simp

theorem diverges_await:
  assumes "diverges F \<rho> R P (Await C p) sq"
  shows "\<not> owed F \<rho> sq (Await C p)"
proof
  assume "owed F \<rho> sq (Await C p)"
  from assms _ this show False by (rule diverges_step) simp_all
qed

lemma available_Await_iff:
  "available \<rho> (Await C p) s \<longleftrightarrow> s \<in> C \<and> (\<exists>s'. steps \<rho> (p, s) (Skip, s'))"
  by (simp add: available_def)

corollary diverges_await_Strong:
  assumes "diverges Strong \<rho> R P (Await C p) sq"
  shows "(\<exists>s. \<forall>s'. \<not> steps \<rho> (p, s) (Skip, s')) \<or> (\<exists>n. \<forall>j \<ge> n. state_of (sq j) \<notin> C)"
  using diverges_await[OF assms] unfolding owed.simps available_Await_iff by blast

corollary diverges_await_Weak:
  assumes "diverges Weak \<rho> R P (Await C p) sq"
  shows "(\<exists>s. \<forall>s'. \<not> steps \<rho> (p, s) (Skip, s')) \<or> (\<forall>n. \<exists>j \<ge> n. state_of (sq j) \<notin> C)"
  using diverges_await[OF assms] by (auto simp: available_Await_iff)

lemma always_available_atomic:
  assumes "jump_free p" "\<And>s. \<exists>s'. steps \<rho> (p, s) (Skip, s')"
  shows "always_available (Atomic p)"
  using assms steps_any_code[of \<rho> p] unfolding always_available_def by blast

corollary diverges_atomic:
  assumes "diverges F \<rho> R P (Atomic p) sq" "jump_free p"
  shows "\<exists>s. \<forall>s'. \<not> steps \<rho> (p, s) (Skip, s')"
  using diverges_await[OF assms(1)] always_available_atomic[OF assms(2), of \<rho>]
    always_available_owed[of "Atomic p" F \<rho> sq]
  by auto

theorem diverges_cond:
  assumes "diverges F \<rho> R P (Cond C p q) sq"
  shows "\<exists>n > 0. drifts R sq 0 n \<and>
    (diverges F \<rho> R C p (drop_run n sq) \<or> diverges F \<rho> R (- C) q (drop_run n sq))"
  by (rule diverges_test[OF assms]) (simp_all add: always_available_def)

theorem finishes_cond:
  assumes "finishes \<rho> R P (Cond C p q) n sq"
  shows "\<exists>m. 0 < m \<and> m \<le> n \<and> drifts R sq 0 m \<and>
    (finishes \<rho> R C p (n - m) (drop_run m sq) \<or> finishes \<rho> R (- C) q (n - m) (drop_run m sq))"
  by (rule finishes_test[OF assms]) simp_all

subsection \<open>Sequential composition\<close>

lemma diverges_skip_seq:
  assumes "diverges F \<rho> R P (Skip ;; q) sq"
  shows "\<exists>n > 0. drifts R sq 0 n \<and> diverges F \<rho> R UNIV q (drop_run n sq)"
proof -
  have "step \<rho> (Skip ;; q, s) (p', s') \<Longrightarrow> p' = q \<and> s' = s" for s p' s' by (auto elim: step_SeqE)
  with diverges_test[OF assms, of UNIV q Skip] show ?thesis by (simp add: always_available_def)
qed

lemma finishes_skip_seq:
  assumes "finishes \<rho> R P (Skip ;; q) n sq"
  shows "\<exists>m. 0 < m \<and> m \<le> n \<and> drifts R sq 0 m \<and> finishes \<rho> R UNIV q (n - m) (drop_run m sq)"
proof -
  have "step \<rho> (Skip ;; q, s) (p', s') \<Longrightarrow> p' = q \<and> s' = s" for s p' s' by (auto elim: step_SeqE)
  with finishes_test[OF assms, of UNIV q q] show ?thesis by (auto dest: finishes_start)
qed

lemma left_finishes:
  assumes sq: "sq \<in> runs \<rho> (p ;; q)" "sq \<in> Env_upto j R" "state_of (sq 0) \<in> P"
    and "prog_of (project 0 sq j) = Skip"
  obtains m where "m \<le> j" "finishes \<rho> R P p m (project 0 sq)" "prog_of (sq m) = Skip ;; q"
proof -
  from assms(4) obtain m
    where m: "m \<le> j" "prog_of (project 0 sq m) = Skip" "\<forall>i < m. prog_of (project 0 sq i) \<noteq> Skip"
    by (rule first_index)
  with project_seq[OF sq(1) m(3), of R] Env_upto_le[OF sq(2) m(1)] project_runs[OF sq(1), of 0]
    sq(3)
  show thesis by (intro that[of m]) (simp_all add: finishes_iff)
qed

theorem diverges_seq:
  assumes "diverges F \<rho> R P (p ;; q) sq"
  shows "\<exists>sq'. same_states sq' sq \<and> (diverges F \<rho> R P p sq' \<or>
    (\<exists>m n. m < n \<and> finishes \<rho> R P p m sq' \<and> drifts R sq m n \<and>
      diverges F \<rho> R UNIV q (drop_run n sq)))"
proof -
  from assms have fair: "sq \<in> fair_runs F \<rho> (p ;; q)" and env: "sq \<in> Env_inf R"
    and start: "state_of (sq 0) \<in> P"
    by (simp_all add: diverges_iff)
  note sq = fair_runs_runs[OF fair]
  show ?thesis
  proof (cases "\<exists>j. prog_of (project 0 sq j) = Skip")
    case True
    then obtain m where m: "finishes \<rho> R P p m (project 0 sq)" "prog_of (sq m) = Skip ;; q"
      using left_finishes[OF sq Env_inf_upto[OF env] start] by blast
    from diverges_skip_seq[OF diverges_drop[OF assms, of m, unfolded m(2)]] obtain n
      where "m < m + n" "drifts R sq m (m + n)" "diverges F \<rho> R UNIV q (drop_run (m + n) sq)"
      by auto
    with m(1) same_states_project show ?thesis by blast
  next
    case False
    with project_seq[OF sq, of _ R] env have "project 0 sq \<in> Env_inf R"
      by (simp add: Env_inf_iff_upto)
    with False project_fair[OF fair, of 0] start have "diverges F \<rho> R P p (project 0 sq)"
      by (simp add: diverges_iff)
    with same_states_project show ?thesis by blast
  qed
qed

theorem finishes_seq:
  assumes "finishes \<rho> R P (p ;; q) n sq"
  shows "\<exists>sq' m l. same_states sq' sq \<and> m < l \<and> l \<le> n \<and> finishes \<rho> R P p m sq' \<and> drifts R sq m l \<and>
    finishes \<rho> R UNIV q (n - l) (drop_run l sq)"
proof -
  from assms have sq: "sq \<in> runs \<rho> (p ;; q)" "sq \<in> Env_upto n R" "state_of (sq 0) \<in> P"
    and "prog_of (sq n) = Skip"
    by (simp_all add: finishes_iff)
  with project_seq[OF sq(1), of n R] obtain j where j: "j < n" "prog_of (project 0 sq j) = Skip"
    by auto
  obtain m where m: "m \<le> j" "finishes \<rho> R P p m (project 0 sq)" "prog_of (sq m) = Skip ;; q"
    by (rule left_finishes[OF sq(1) Env_upto_le[OF sq(2) less_imp_le[OF j(1)]] sq(3) j(2)])
  with j(1) finishes_drop[OF assms, of m]
  have "finishes \<rho> R UNIV (Skip ;; q) (n - m) (drop_run m sq)" by simp
  from finishes_skip_seq[OF this] obtain l where "0 < l" "l \<le> n - m" "drifts R sq m (m + l)"
    "finishes \<rho> R UNIV q (n - (m + l)) (drop_run (m + l) sq)"
    by auto
  with m(2) show ?thesis
    by (intro exI[of _ "project 0 sq"] exI[of _ m] exI[of _ "m + l"])
      (simp add: same_states_project)
qed

subsection \<open>Loops\<close>

theorem finishes_while:
  "finishes \<rho> R P (While C p q) n sq \<Longrightarrow> \<exists>i \<le> n. finishes \<rho> R (- C) q (n - i) (drop_run i sq)"
proof (induction n arbitrary: P sq rule: less_induct)
  case (less n)
  let ?W = "While C p q"
  from finishes_test[OF less.prems, of C "p ;; Skip ;; ?W" q] obtain m where m: "0 < m" "m \<le> n"
    and "finishes \<rho> R C (p ;; Skip ;; ?W) (n - m) (drop_run m sq) \<or>
      finishes \<rho> R (- C) q (n - m) (drop_run m sq)"
    by auto
  from this(3) show ?case
  proof
    assume "finishes \<rho> R C (p ;; Skip ;; ?W) (n - m) (drop_run m sq)"
    from finishes_seq[OF this] obtain l where l: "l \<le> n - m"
      and "finishes \<rho> R UNIV (Skip ;; ?W) (n - (m + l)) (drop_run (m + l) sq)"
      by auto
    from finishes_skip_seq[OF this(2)] obtain k where k: "k \<le> n - (m + l)"
      and "finishes \<rho> R UNIV ?W (n - (m + l + k)) (drop_run (m + l + k) sq)"
      by auto
    moreover from m have "n - (m + l + k) < n" by simp
    ultimately obtain i where "i \<le> n - (m + l + k)"
      "finishes \<rho> R (- C) q (n - (m + l + k) - i) (drop_run i (drop_run (m + l + k) sq))"
      using less.IH by blast
    moreover from this(1) m l k have "m + l + k + i \<le> n" by linarith
    ultimately show ?case unfolding drop_run_drop_run diff_diff_left by blast
  qed (use m in blast)
qed

text \<open>The rule for divergence carries a loop invariant \<open>I\<close>; the paper's rule has \<open>I = UNIV\<close>.\<close>

theorem diverges_while:
  assumes "diverges F \<rho> R I (While C p q) sq"
    and stable: "R `` I \<subseteq> I" and body: "valid \<rho> R (I \<inter> C) p I UNIV"
  shows "(\<exists>\<phi>. strict_mono \<phi> \<and> (\<forall>n. \<exists>sq' m. same_states sq' (drop_run (\<phi> n) sq) \<and>
        m < \<phi> (Suc n) - \<phi> n \<and> finishes \<rho> R (I \<inter> C) p m sq' \<and> drifts R sq (\<phi> n + m) (\<phi> (Suc n)))) \<or>
      (\<exists>n > 0. \<exists>sq'. same_states sq' (drop_run n sq) \<and> diverges F \<rho> R (I \<inter> C) p sq') \<or>
      (\<exists>n > 0. diverges F \<rho> R (I \<inter> - C) q (drop_run n sq))" (is "?rounds \<or> ?body \<or> ?exit")
proof -
  let ?W = "While C p q"
  define entered where
    "entered a \<longleftrightarrow> 0 < a \<and> diverges F \<rho> R (I \<inter> C) (p ;; Skip ;; ?W) (drop_run a sq)" for a
  define round where "round a b \<longleftrightarrow> (\<exists>sq' m. same_states sq' (drop_run a sq) \<and> m < b - a \<and>
    finishes \<rho> R (I \<inter> C) p m sq' \<and> drifts R sq (a + m) b)" for a b
  have ?rounds if "\<not> ?body" "\<not> ?exit"
  proof -
    have enter: "\<exists>a > n. entered a \<and> drifts R sq n a"
      if at: "diverges F \<rho> R UNIV ?W (drop_run n sq)" and I: "state_of (sq n) \<in> I" for n
    proof -
      from diverges_test[OF at, of C "p ;; Skip ;; ?W" q] obtain k
        where k: "0 < k" "drifts R sq n (n + k)"
        and "diverges F \<rho> R C (p ;; Skip ;; ?W) (drop_run (n + k) sq) \<or>
          diverges F \<rho> R (- C) q (drop_run (n + k) sq)"
        by (auto simp: always_available_def)
      with stable_rtrancl[OF k(2) I stable]
      have "entered (n + k) \<or> diverges F \<rho> R (I \<inter> - C) q (drop_run (n + k) sq)"
        by (auto simp: entered_def diverges_iff)
      moreover from k(1) have "0 < n + k" "n < n + k" by simp_all
      ultimately show ?thesis using \<open>\<not> ?exit\<close> k(2) by blast
    qed
    have again: "\<exists>b. entered b \<and> round a b" if "entered a" for a
    proof -
      from that have "0 < a" "diverges F \<rho> R (I \<inter> C) (p ;; Skip ;; ?W) (drop_run a sq)"
        by (simp_all add: entered_def)
      from diverges_seq[OF this(2)] this(1) \<open>\<not> ?body\<close> obtain sq' m l
        where sq': "same_states sq' (drop_run a sq)" "m < l" "finishes \<rho> R (I \<inter> C) p m sq'"
          and l: "drifts R (drop_run a sq) m l"
          and "diverges F \<rho> R UNIV (Skip ;; ?W) (drop_run l (drop_run a sq))"
        by blast
      from diverges_skip_seq[OF this(5)] obtain k where "drifts R sq (a + l) (a + l + k)"
        and at: "diverges F \<rho> R UNIV ?W (drop_run (a + l + k) sq)"
        by auto
      with l have k: "drifts R sq (a + m) (a + l + k)" by simp
      from finishes_post[OF sq'(3) body] sq'(1) have "state_of (sq (a + m)) \<in> I"
        by (simp add: same_states_def)
      from enter[OF at stable_rtrancl[OF k this stable]] obtain b
        where b: "a + l + k < b" "entered b" "drifts R sq (a + l + k) b"
        by blast
      from b(1) sq'(2) have "m < b - a" by simp
      with sq'(1,3) b(2) rtrancl_trans[OF k b(3)] show ?thesis unfolding round_def by blast
    qed
    from enter[of 0] diverges_start[OF assms(1)] diverges_pre[OF assms(1)] have "\<exists>a. entered a"
      by auto
    with again obtain \<phi> where \<phi>: "\<And>n. round (\<phi> n) (\<phi> (Suc n))"
      using dependent_nat_choice[of "\<lambda>_. entered" "\<lambda>_. round"] by blast
    have "\<phi> n < \<phi> (Suc n)" for n using \<phi>[of n] by (auto simp: round_def)
    then have "strict_mono \<phi>" by (simp add: strict_mono_Suc_iff)
    with \<phi> show ?rounds unfolding round_def by blast
  qed
  then show ?thesis by blast
qed

subsection \<open>Parallel composition\<close>

lemma project_par_start:
  assumes "sq \<in> fair_runs F \<rho> (Par ps)" "k < length ps"
  shows "project (Suc k) sq \<in> fair_runs F \<rho> (ps ! k)"
  using project_fair[OF assms(1), of "Suc k"] assms(2) by simp

lemma diverges_par_running:
  assumes "diverges F \<rho> R P (Par ps) sq"
  shows "\<exists>k < length ps. \<forall>i. prog_of (project (Suc k) sq i) \<noteq> Skip"
proof (rule ccontr)
  from assms have fair: "sq \<in> fair_runs F \<rho> (Par ps)" and running: "\<And>i. prog_of (sq i) \<noteq> Skip"
    by (simp_all add: diverges_iff)
  assume "\<not> ?thesis"
  then have "\<forall>k. \<exists>i. k < length ps \<longrightarrow> prog_of (project (Suc k) sq i) = Skip" by blast
  from choice[OF this] obtain at
    where at: "\<And>k. k < length ps \<Longrightarrow> prog_of (project (Suc k) sq (at k)) = Skip"
    by blast
  define n where "n = Max (at ` {..<length ps})"
  have "prog_of (project (Suc k) sq n) = Skip" if "k < length ps" for k
    by (rule runs_Skip[OF fair_runs_runs[OF project_par_start[OF fair that]] at[OF that]])
      (simp add: n_def that)
  with project_par[OF fair_runs_runs[OF fair] running, of n] obtain us
    where us: "prog_of (sq n) = Par us" "\<forall>i < length us. us ! i = Skip"
    by auto
  from diverges_drop[OF assms, of n, unfolded us(1)] show False
    by (rule diverges_step)
      (use us(2) in \<open>auto simp: always_available_owed always_available_def all_set_conv_all_nth
        elim!: step_ParE\<close>)
qed

theorem diverges_par:
  assumes "diverges F \<rho> R P (Par ps) sq" "compatible \<rho> R P ps Rs"
  shows "\<exists>sqs. (\<forall>k < length ps. same_states (sqs k) sq \<and> sqs k \<in> Env_inf (Rs k) \<and>
      (diverges F \<rho> (Rs k) P (ps ! k) (sqs k) \<or> (\<exists>n. finishes \<rho> (Rs k) P (ps ! k) n (sqs k)))) \<and>
    (\<exists>k < length ps. diverges F \<rho> (Rs k) P (ps ! k) (sqs k))"
proof -
  from assms(1) have fair: "sq \<in> fair_runs F \<rho> (Par ps)" and env: "sq \<in> Env_inf R"
    and start: "state_of (sq 0) \<in> P" and running: "\<And>i. prog_of (sq i) \<noteq> Skip"
    by (simp_all add: diverges_iff)
  have rely: "project (Suc k) sq \<in> Env_inf (Rs k)" if "k < length ps" for k
    using fair_runs_runs[OF fair] start assms(2) running Env_inf_upto[OF env] that
    unfolding Env_inf_iff_upto by (blast intro: project_par_Env)
  from diverges_par_running[OF assms(1)] rely project_par_start[OF fair] start
  have "\<exists>k < length ps. diverges F \<rho> (Rs k) P (ps ! k) (project (Suc k) sq)"
    by (auto simp: diverges_iff)
  with rely diverges_or_finishes[OF project_par_start[OF fair] rely, where P = P] start show ?thesis
    by (intro exI[of _ "\<lambda>k. project (Suc k) sq"]) (simp add: same_states_project)
qed

theorem finishes_par:
  assumes "finishes \<rho> R P (Par ps) n sq" "compatible \<rho> R P ps Rs" and k: "k < length ps"
  shows "\<exists>sq' m. same_states sq' sq \<and> m < n \<and> finishes \<rho> (Rs k) P (ps ! k) m sq'"
proof -
  from assms(1) obtain j where n: "n = Suc j" by (cases n) (auto simp: finishes_iff runs_def)
  with assms(1) have sq: "sq \<in> runs \<rho> (Par ps)" "state_of (sq 0) \<in> P" "sq \<in> Env_upto j R"
    and running: "prog_of (sq j) \<noteq> Skip" and finished: "prog_of (sq (Suc j)) = Skip"
    by (simp_all add: finishes_iff Env_upto_Suc)
  from project_par[OF sq(1) running] k obtain us
    where us: "prog_of (sq j) = Par us" "k < length us" "prog_of (project (Suc k) sq j) = us ! k"
    by auto
  from runs_follows[OF sq(1)] us(1) have "prog_of (project (Suc k) sq j) = Skip"
    by (cases rule: follows_par) (use us(2,3) finished in simp_all)
  with k sq(2) finishesI[OF project_runs[OF sq(1)]
    project_par_Env[OF sq(1,2) assms(2) running sq(3) k], of P]
  obtain m where "m \<le> j" "finishes \<rho> (Rs k) P (ps ! k) m (project (Suc k) sq)" by auto
  with n show ?thesis
    by (intro exI[of _ "project (Suc k) sq"] exI[of _ m]) (simp add: same_states_project)
qed

lemma compatible2:
  assumes "valid \<rho> Gq P p UNIV Gp" "valid \<rho> Gp P q UNIV Gq" "R \<subseteq> Gp" "R \<subseteq> Gq"
  shows "compatible \<rho> R P [p, q] ((!) [Gq, Gp])"
proof -
  have "{..<Suc (Suc 0)} - {0} = {1}" "{..<Suc (Suc 0)} - {Suc 0} = {0}" by auto
  with assms show ?thesis by (simp add: compatible_def All_less_Suc)
qed

corollary diverges_par2:
  assumes "diverges F \<rho> R P (Par [p, q]) sq"
    and "valid \<rho> Gq P p UNIV Gp" "valid \<rho> Gp P q UNIV Gq" "R \<subseteq> Gp" "R \<subseteq> Gq"
  shows "\<exists>sp sq'. same_states sp sq \<and> same_states sq' sq \<and> sp \<in> Env_inf Gq \<and> sq' \<in> Env_inf Gp \<and>
    (diverges F \<rho> Gq P p sp \<and> diverges F \<rho> Gp P q sq' \<or>
     diverges F \<rho> Gq P p sp \<and> (\<exists>n. finishes \<rho> Gp P q n sq') \<or>
     diverges F \<rho> Gp P q sq' \<and> (\<exists>n. finishes \<rho> Gq P p n sp))"
  using diverges_par[OF assms(1) compatible2[OF assms(2-5)]]
  by (simp add: All_less_Suc Ex_less_Suc) blast

end
