section \<open>A program with an automaton that guesses\<close>

theory Escorts
  imports Monitors Statement Fair_Runs
begin

text \<open>The automaton's state is a number beside the program's. Each step that may change the \<open>mark\<close> also
  moves the automaton, to one of \<open>nexts\<close>. It picks that by the choice with the key \<open>[]\<close>, which no
  program has. For each computation of the program, and any way for the automaton to follow it, some
  stream of choices gives a computation of both together, which is as fair.\<close>

definition guessing :: "choices \<Rightarrow> int \<Rightarrow> choices \<Rightarrow> choices"
  where "guessing own g cs = case_nat ((own 0)([] := g)) cs"

lemma guessing_rules:
  "later (guessing own g cs) = cs"
  "any_int (guessing own g cs) (k # ks) = any_int own (k # ks)"
  "any_bool (guessing own g cs) (k # ks) = any_bool own (k # ks)"
  "any_in lo hi (guessing own g cs) (k # ks) = any_in lo hi own (k # ks)"
  by (simp_all add: guessing_def later_def any_int_def any_bool_def any_in_def)

lemma guessed: "any_in lo hi (guessing own g cs) [] = (if lo \<le> g \<and> g \<le> hi then g else lo)"
  by (simp add: guessing_def any_int_def any_in_def)

fun pushed :: "'a option \<Rightarrow> (nat \<Rightarrow> 'a) \<Rightarrow> nat \<Rightarrow> 'a"
  where "pushed None cs = cs" | "pushed (Some c) cs = case_nat c cs"

lemma streams_exist:
  fixes w :: "nat \<Rightarrow> 'a option"
  obtains cs where "\<And>i. cs i = pushed (w i) (cs (Suc i))"
proof -
  define soon where "soon i = (LEAST j. i \<le> j \<and> w j \<noteq> None)" for i
  define at where "at = rec_nat (\<lambda>i. the (w (soon i))) (\<lambda>_ rest i. rest (Suc (soon i)))"
  have "at n i = pushed (w i) (\<lambda>n. at n (Suc i)) n" for i n
  proof (cases "w i")
    case None
    then have "i \<le> j \<and> w j \<noteq> None \<longleftrightarrow> Suc i \<le> j \<and> w j \<noteq> None" for j by (cases "i = j") auto
    then have "soon i = soon (Suc i)" by (simp only: soon_def)
    with None show ?thesis by (cases n) (simp_all add: at_def)
  next
    case (Some c)
    then have "soon i = i" unfolding soon_def by (intro Least_equality) auto
    with Some show ?thesis by (cases n) (simp_all add: at_def)
  qed
  then show thesis by (intro that[of "\<lambda>i n. at n i"] ext)
qed

fun is_action :: "'s com \<Rightarrow> bool"
  where
    "is_action (Basic f) \<longleftrightarrow> True"
  | "is_action (Await C p) \<longleftrightarrow> straight p"
  | "is_action _ \<longleftrightarrow> False"

fun action_test :: "'s com \<Rightarrow> 's set"
  where "action_test (Await C p) = C" | "action_test _ = UNIV"

fun action_body :: "'s com \<Rightarrow> 's com"
  where "action_body (Await C p) = p" | "action_body p = p"

lemma action_step:
  "is_action p \<Longrightarrow>
    step \<rho> (p, s) (q, s') \<longleftrightarrow> q = Skip \<and> s \<in> action_test p \<and> s' = effect (action_body p) s"
  by (cases p) (simp_all add: steps_straight_iff)

lemma action_shape:
  assumes "is_action p"
  shows "p \<noteq> Skip" "redex p" "lookup p x = (if x = [0] then Some p else None)"
    and "replace p v x = (if length x = 1 then v else p)"
  using assms by (cases p; cases x; simp)+

text \<open>\<open>e s m cs\<close> is the state \<open>s\<close> with the automaton at \<open>m\<close>, and with \<open>cs\<close> in place of its \<open>stream\<close>.\<close>

locale escorting =
  fixes e :: "'s \<Rightarrow> int \<Rightarrow> choices \<Rightarrow> 't" and stream :: "'s \<Rightarrow> choices" and mark :: "'s \<Rightarrow> 'm"
    and nexts :: "int \<Rightarrow> 's \<Rightarrow> int list"
begin

definition same_test :: "'s set \<Rightarrow> 't set \<Rightarrow> bool"
  where "same_test C C' \<longleftrightarrow> (\<forall>s m cs. e s m cs \<in> C' \<longleftrightarrow> s \<in> C)"

text \<open>The relation \<open>T\<close> has all that the automaton may do while the program goes from \<open>s\<close> to \<open>s'\<close>.\<close>

definition keeps_up :: "('t \<Rightarrow> 't \<Rightarrow> bool) \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where "keeps_up T s s' \<longleftrightarrow> (\<forall>m. mark s' = mark s \<and> (\<forall>cs. T (e s m cs) (e s' m cs)) \<or>
    (\<forall>m' \<in> set (nexts m s'). \<exists>c. \<forall>cs. T (e s m (case_nat c cs)) (e s' m' cs)))"

lemma keeps_up_mono:
  assumes "keeps_up T s s'" "\<And>m cs t. T (e s m cs) t \<Longrightarrow> T' (e s m cs) t"
  shows "keeps_up T' s s'"
  using assms unfolding keeps_up_def by meson

lemma keeps_still: "(\<And>m cs. T (e s m cs) (e s m cs)) \<Longrightarrow> keeps_up T s s"
  by (simp add: keeps_up_def)

inductive escorts :: "'s com \<Rightarrow> 't com \<Rightarrow> bool"
  where
    escorts_skip: "escorts Skip Skip"
  | escorts_action: "is_action p \<Longrightarrow> is_action p' \<Longrightarrow> same_test (action_test p) (action_test p') \<Longrightarrow>
      (\<And>s. keeps_up (\<lambda>t t'. t' = effect (action_body p') t) s (effect (action_body p) s)) \<Longrightarrow>
      escorts p p'"
  | escorts_seq: "escorts p p' \<Longrightarrow> escorts q q' \<Longrightarrow> escorts (p ;; q) (p' ;; q')"
  | escorts_par: "list_all2 escorts ps ps' \<Longrightarrow> escorts (Par ps) (Par ps')"
  | escorts_cond: "same_test C C' \<Longrightarrow> escorts p p' \<Longrightarrow> escorts q q' \<Longrightarrow>
      escorts (Cond C p q) (Cond C' p' q')"
  | escorts_while: "same_test C C' \<Longrightarrow> escorts p p' \<Longrightarrow> escorts q q' \<Longrightarrow>
      escorts (While C p q) (While C' p' q')"
  | escorts_jump: "same_test C C' \<Longrightarrow> escorts p p' \<Longrightarrow> escorts (CJump C i p) (CJump C' i p')"
  monos list.rel_mono

lemma escorts_Skip_iff: "escorts p p' \<Longrightarrow> p' = Skip \<longleftrightarrow> p = Skip"
  by (cases rule: escorts.cases) auto

lemma escorts_all_Skip:
  "list_all2 escorts ps ps' \<Longrightarrow> (\<forall>p \<in> set ps'. p = Skip) \<longleftrightarrow> (\<forall>p \<in> set ps. p = Skip)"
  by (induction rule: list_all2_induct) (auto dest: escorts_Skip_iff)

lemma escorts_redex: "escorts p p' \<Longrightarrow> redex p' \<longleftrightarrow> redex p"
  by (erule escorts.cases) (auto dest: action_shape(2) escorts_Skip_iff escorts_all_Skip)

lemma escorts_lookup: "escorts p p' \<Longrightarrow> rel_option escorts (lookup p x) (lookup p' x)"
proof (induction x arbitrary: p p')
  case (Cons i x)
  from Cons.prems show ?case
  proof (cases rule: escorts.cases)
    case escorts_action
    with Cons.prems show ?thesis by (simp add: action_shape del: lookup.simps)
  next
    case (escorts_par ps ps')
    with Cons show ?thesis by (auto simp: list_all2_conv_all_nth)
  qed (use Cons in auto)
qed simp

lemma escorts_replace: "escorts p p' \<Longrightarrow> escorts v v' \<Longrightarrow> escorts (replace p v x) (replace p' v' x)"
proof (induction x arbitrary: p p')
  case (Cons i x)
  from Cons.prems(1) show ?case
  proof (cases rule: escorts.cases)
    case escorts_action
    with Cons.prems show ?thesis by (simp add: action_shape del: replace.simps)
  next
    case (escorts_par ps ps')
    with Cons show ?thesis
      by (cases "i - 1 < length ps")
        (auto intro!: escorts.escorts_par list_all2_update_cong
          simp: list_all2_nthD list_all2_lengthD list_update_beyond)
  qed (use Cons in \<open>auto intro: escorts.escorts_seq\<close>)
qed simp

lemma escorts_redex_at:
  assumes "escorts p p'"
  shows "redex_at p x u \<Longrightarrow> \<exists>u'. redex_at p' x u' \<and> escorts u u'"
    and "redex_at p' x u' \<Longrightarrow> \<exists>u. redex_at p x u \<and> escorts u u'"
  using escorts_lookup[OF assms, of x]
  by (auto simp: redex_at_def option_rel_Some1 option_rel_Some2 dest: escorts_redex)

lemma redex_available: "redex u \<Longrightarrow> (\<And>C p. u \<noteq> Await C p) \<Longrightarrow> available \<rho> u s"
  by (cases u) (auto simp: available_def intro: step.intros)

lemma escorts_available:
  assumes "escorts p p'" "available \<rho>' p' (e s m cs)"
  shows "available \<rho> p s"
proof -
  from assms(2) obtain x u' v' t where u': "redex_at p' x u'" "step \<rho>' (u', e s m cs) (v', t)"
    by (auto simp: available_def step_iff_fires[of _ "(p', _)"] fires_def)
  from escorts_redex_at(2)[OF assms(1) u'(1)] obtain u where u: "redex_at p x u" "escorts u u'" by blast
  then have "redex u" by (simp add: redex_at_def)
  from u(2) have "available \<rho> u s"
  proof (cases rule: escorts.cases)
    case escorts_action
    with u'(2) show ?thesis by (auto simp: available_def action_step same_test_def)
  qed (rule redex_available[OF \<open>redex u\<close>], simp)+
  with u(1) have "\<exists>c. fires \<rho> x (p, s) c" by (auto simp: available_def fires_def)
  then show ?thesis unfolding available_def by (blast dest: fires_step)
qed

lemma escorts_contracts:
  assumes "escorts u u'" "redex u" "step \<rho> (u, s) (v, s')" and code: "\<And>i. escorts (\<rho> i) (\<rho>' i)"
  shows "\<exists>v'. escorts v v' \<and> keeps_up (\<lambda>t t'. step \<rho>' (u', t) (v', t')) s s'"
  using assms(1)
proof (cases rule: escorts.cases)
  case escorts_action
  with assms(3) have v: "v = Skip" "s \<in> action_test u" "s' = effect (action_body u) s"
    by (simp_all add: action_step)
  from escorts_action(4) have "keeps_up (\<lambda>t t'. step \<rho>' (u', t) (Skip, t')) s s'"
    unfolding v(3) by (rule keeps_up_mono) (use escorts_action(2,3) v(2) in \<open>simp add: action_step same_test_def\<close>)
  with v(1) show ?thesis by (blast intro: escorts_skip)
next
  case (escorts_seq p p' q q')
  with assms(2,3) have "p' = Skip" "v = q" "s' = s" by (auto elim: step_SeqE dest: escorts_Skip_iff)
  with escorts_seq show ?thesis by (auto intro!: keeps_still step_seq_skip)
next
  case (escorts_par ps ps')
  with assms(2,3) have "v = Skip" "s' = s" by (auto elim!: step_ParE dest!: nth_mem)
  with escorts_par assms(2) escorts_all_Skip[of ps ps'] show ?thesis
    by (intro exI[of _ Skip]) (simp add: escorts_skip keeps_still step_par_skip)
next
  case (escorts_cond C C' p p' q q')
  with assms(3) show ?thesis
    by (intro exI[of _ "if s \<in> C then p' else q'"]) (auto intro!: keeps_still simp: same_test_def)
next
  case (escorts_while C C' p p' q q')
  then have "escorts (p ;; Skip ;; While C p q) (p' ;; Skip ;; While C' p' q')"
    by (intro escorts.escorts_seq escorts_skip escorts.escorts_while)
  with escorts_while assms(3) show ?thesis
    by (intro exI[of _ "if s \<in> C then p' ;; Skip ;; While C' p' q' else q'"])
      (auto intro!: keeps_still simp: same_test_def)
next
  case (escorts_jump C C' p p' i)
  with assms(3) code[of i] show ?thesis
    by (intro exI[of _ "if s \<in> C then \<rho>' i else p'"]) (auto intro!: keeps_still simp: same_test_def)
qed (use assms(2) in simp)

lemma escorts_fires:
  assumes "escorts p p'" "fires \<rho> x (p, s) (q, s')" and code: "\<And>i. escorts (\<rho> i) (\<rho>' i)"
  obtains q' where "escorts q q'" "keeps_up (\<lambda>t t'. fires \<rho>' x (p', t) (q', t')) s s'"
proof -
  from assms(2) obtain u v where u: "redex_at p x u" "step \<rho> (u, s) (v, s')" "q = replace p v x"
    by (auto simp: fires_def)
  from escorts_redex_at(1)[OF assms(1) u(1)] obtain u' where u': "redex_at p' x u'" "escorts u u'"
    by blast
  from u(1) have "redex u" by (simp add: redex_at_def)
  from escorts_contracts[where \<rho> = \<rho> and \<rho>' = \<rho>', OF u'(2) this u(2) code] obtain v'
    where v': "escorts v v'" "keeps_up (\<lambda>t t'. step \<rho>' (u', t) (v', t')) s s'" by blast
  from v'(2) have "keeps_up (\<lambda>t t'. fires \<rho>' x (p', t) (replace p' v' x, t')) s s'"
    by (rule keeps_up_mono) (use u'(1) in \<open>auto simp: fires_def\<close>)
  with escorts_replace[OF assms(1) v'(1)] u(3) show thesis by (intro that) simp_all
qed

subsection \<open>Rules that go through both programs\<close>

text \<open>The second body does what the first does, if its stream is \<open>h\<close> of the first's.\<close>

definition same_body :: "(choices \<Rightarrow> choices) \<Rightarrow> 's com \<Rightarrow> 't com \<Rightarrow> bool"
  where "same_body h p p' \<longleftrightarrow> straight p \<and> straight p' \<and>
    (\<forall>s m. effect p' (e s m (h (stream s))) = e (effect p s) m (h (stream s)))"

lemma same_body_rules:
  "same_body h Skip Skip"
  "(\<And>s m. f' (e s m (h (stream s))) = e (f s) m (h (stream s))) \<Longrightarrow> same_body h (Basic f) (Basic f')"
  "(\<And>s m. e s m (h (stream s)) \<in> C' \<longleftrightarrow> s \<in> C) \<Longrightarrow> same_body h p p' \<Longrightarrow> same_body h q q' \<Longrightarrow>
    same_body h (Cond C p q) (Cond C' p' q')"
  by (simp_all add: same_body_def)

lemma same_body_Seq:
  assumes "same_body h p p'" "leaves_mark stream p" "same_body h q q'"
  shows "same_body h (p ;; q) (p' ;; q')"
  using assms(1,3) leaves_mark_effect[OF assms(2)] unfolding same_body_def effect.simps straight.simps
  by metis

text \<open>For each guess, the function takes the automaton to the next state with that index.\<close>

definition is_move :: "('t \<Rightarrow> 't) \<Rightarrow> bool"
  where "is_move f \<longleftrightarrow> (\<exists>guesses. \<forall>s m.
    list_all2 (\<lambda>g m'. \<forall>own cs. f (e s m (guessing own g cs)) = e s m' cs) guesses (nexts m s))"

lemma is_moveI:
  "(\<And>s m. list_all2 (\<lambda>g m'. \<forall>own cs. f (e s m (guessing own g cs)) = e s m' cs) guesses (nexts m s))
    \<Longrightarrow> is_move f"
  unfolding is_move_def by blast

lemma moves_too:
  assumes "is_move f" "\<And>g cs. same_body (\<lambda>own. guessing own g cs) p p'"
  shows "keeps_up (\<lambda>t t'. t' = f (effect p' t)) s (effect p s)"
  unfolding keeps_up_def
proof (intro allI disjI2 ballI)
  fix m m' assume "m' \<in> set (nexts m (effect p s))"
  with assms(1) obtain g
    where "\<forall>own cs. f (e (effect p s) m (guessing own g cs)) = e (effect p s) m' cs"
    unfolding is_move_def list_all2_conv_all_nth in_set_conv_nth by metis
  with assms(2) have "e (effect p s) m' cs = f (effect p' (e s m (guessing (stream s) g cs)))" for cs
    by (simp add: same_body_def)
  then show "\<exists>c. \<forall>cs. e (effect p s) m' cs = f (effect p' (e s m (case_nat c cs)))"
    unfolding guessing_def by blast
qed

lemma escorts_moving:
  assumes move: "is_move f"
  shows "(\<And>g cs. same_body (\<lambda>own. guessing own g cs) (Basic a) p') \<Longrightarrow>
      escorts (Basic a) (Await UNIV (p' ;; Basic f))"
    and "same_test C C' \<Longrightarrow> (\<And>g cs. same_body (\<lambda>own. guessing own g cs) p p') \<Longrightarrow>
      escorts (Await C p) (Await C' (p' ;; Basic f))"
    and "same_test C C' \<Longrightarrow> (\<And>g cs. same_body (\<lambda>own. guessing own g cs) (b ;; p) (b' ;; p')) \<Longrightarrow>
      escorts (Await C (b ;; p)) (Await C' (b' ;; p' ;; Basic f))"
proof goal_cases
  case 1
  with moves_too[OF move 1] 1[of 0 undefined] show ?case
    by (intro escorts_action) (simp_all add: same_body_def same_test_def)
next
  case 2
  from moves_too[OF move 2(2)] 2(1) 2(2)[of 0 undefined] show ?case
    by (intro escorts_action) (simp_all add: same_body_def)
next
  case 3
  from moves_too[OF move 3(2)] 3(1) 3(2)[of 0 undefined] show ?case
    by (intro escorts_action) (simp_all add: same_body_def)
qed

lemma escorts_resting:
  shows "(\<And>s m cs. f' (e s m cs) = e (f s) m cs) \<Longrightarrow> (\<And>s. mark (f s) = mark s) \<Longrightarrow>
      escorts (Basic f) (Basic f')"
    and "same_test C C' \<Longrightarrow> (\<And>cs. same_body (\<lambda>_. cs) p p') \<Longrightarrow> leaves_mark mark p \<Longrightarrow>
      escorts (Await C p) (Await C' p')"
proof goal_cases
  case 1
  then show ?case by (intro escorts_action) (simp_all add: same_test_def keeps_up_def)
next
  case 2
  then show ?case by (intro escorts_action) (simp_all add: same_body_def keeps_up_def leaves_mark_effect)
qed

lemma same_testI: "(\<And>s m cs. e s m cs \<in> C' \<longleftrightarrow> s \<in> C) \<Longrightarrow> same_test C C'"
  by (simp add: same_test_def)

lemma escorts_code:
  "escorts (case map_of [] i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)
    (case map_of [] i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)"
  "escorts p p' \<Longrightarrow>
    escorts (case map_of ps i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)
      (case map_of ps' i of Some p \<Rightarrow> p | None \<Rightarrow> Skip) \<Longrightarrow>
    escorts (case map_of ((j, p) # ps) i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)
      (case map_of ((j, p') # ps') i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)"
  by (simp_all add: escorts_skip)

lemma escorts_by_equations:
  "(\<And>i. \<rho> i = p i) \<Longrightarrow> (\<And>i. \<rho>' i = p' i) \<Longrightarrow> (\<And>i. escorts (p i) (p' i)) \<Longrightarrow>
    \<forall>i. escorts (\<rho> i) (\<rho>' i)"
  by simp

lemmas escorting_rules = escorts_resting escorts_skip escorts_seq escorts_par escorts_cond
  escorts_while escorts_jump escorts_code list.rel_intros same_body_rules same_body_Seq same_testI

subsection \<open>Computations\<close>

lemma as_fair:
  assumes "S \<noteq> Fair Plain" and sq: "sq \<in> scheduled S \<rho> p" and run: "sq' \<in> runs \<rho>' p'"
    and terms: "\<And>i. escorts (prog_of (sq i)) (prog_of (sq' i))"
    and states: "\<And>i. state_of (sq' i) = e (state_of (sq i)) (ms i) (cs i)"
    and movers: "\<And>i. mover_of (sq' i) = mover_of (sq i)"
  shows "sq' \<in> scheduled S \<rho>' p'"
proof (cases S)
  case Minimal
  have "available \<rho>' (prog_of (sq' j)) (state_of (sq' j)) \<Longrightarrow>
      available \<rho> (prog_of (sq j)) (state_of (sq j))" for j
    unfolding states by (rule escorts_available[OF terms])
  with Minimal sq run show ?thesis by (simp add: minimal_runs_def movers)
next
  case (Fair F)
  with sq have fair: "sq \<in> fair_runs F \<rho> p" by simp
  from run have "sq' \<in> fair_runs F \<rho>' p'"
  proof (rule fair_runsI, goal_cases)
    case (1 i x u')
    from escorts_redex_at(2)[OF terms 1(1)[OF order_refl]] obtain u
      where u: "redex_at (prog_of (sq i)) x u" "escorts u u'" by blast
    have "available \<rho>' u' (state_of (sq' j)) \<Longrightarrow> available \<rho> u (state_of (sq j))" for j
      unfolding states by (rule escorts_available[OF u(2)])
    with 1(3) assms(1) Fair have "owed F \<rho> sq u" by (cases F) (simp_all, blast+)
    with fair u(1) obtain j where "i \<le> j" "mover_of (sq (Suc j)) = Program x" by (rule fair_runsE)
    with 1(2) show False by (simp add: movers)
  qed
  with Fair show ?thesis by simp
qed

text \<open>\<open>fits i m\<close> says that the automaton may be at \<open>m\<close> at the time \<open>i\<close>.\<close>

theorem escorted_run:
  fixes rank :: "int \<Rightarrow> nat"
  assumes program: "escorts p p'" and code: "\<And>i. escorts (\<rho> i) (\<rho>' i)" and "S \<noteq> Fair Plain"
    and sq: "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R" and \<sigma>: "\<And>i. state_of (sq i) = \<sigma> i"
    and idle: "\<And>t. (t, t) \<in> R'"
    and rely: "\<And>i m m' cs. (\<sigma> i, \<sigma> (Suc i)) \<in> R \<Longrightarrow> m' \<in> set (nexts m (\<sigma> (Suc i))) \<Longrightarrow>
      fits (Suc i) m' \<Longrightarrow> \<sigma> (Suc i) = \<sigma> i \<or> (e (\<sigma> i) m cs, e (\<sigma> (Suc i)) m' cs) \<in> R'"
    and first: "fits 0 m0"
    and rests: "\<And>i m. fits i m \<Longrightarrow> mark (\<sigma> (Suc i)) = mark (\<sigma> i) \<Longrightarrow> fits (Suc i) m"
    and moves: "\<And>i m. fits i m \<Longrightarrow> \<exists>m' \<in> set (nexts m (\<sigma> (Suc i))). fits (Suc i) m' \<and> rank m' \<le> rank m"
  obtains sq' ms cs where "sq' \<in> scheduled S \<rho>' p'" "sq' \<in> Env_inf R'"
    "\<And>i. state_of (sq' i) = e (\<sigma> i) (ms i) (cs i)"
    "ms 0 = m0" "\<And>i. fits i (ms i)" "\<And>i. rank (ms (Suc i)) \<le> rank (ms i)"
proof -
  note run = scheduled_runs[OF sq(1)]
  define entry where "entry i q m cs = Entry q (e (\<sigma> i) m cs) (mover_of (sq i))" for i q m cs
  define leads where "leads i q m w r m' \<longleftrightarrow> rank m' \<le> rank m \<and> (\<forall>cs.
    follows \<rho>' (entry i q m (pushed w cs)) (entry (Suc i) r m' cs) \<and>
    (mover_of (sq (Suc i)) = Environment \<longrightarrow> (e (\<sigma> i) m (pushed w cs), e (\<sigma> (Suc i)) m' cs) \<in> R'))"
    for i q m w r m'
  have onward: "\<exists>r m' w. escorts (prog_of (sq (Suc i))) r \<and> fits (Suc i) m' \<and> leads i q m w r m'"
    if q: "escorts (prog_of (sq i)) q" and m: "fits i m" for i q m
  proof -
    from run have follows: "follows \<rho> (sq i) (sq (Suc i))" by (simp add: runs_def)
    from moves[OF m] obtain m'
      where m': "m' \<in> set (nexts m (\<sigma> (Suc i)))" "fits (Suc i) m'" "rank m' \<le> rank m" by blast
    show ?thesis
    proof (cases "mover_of (sq (Suc i))")
      case Environment
      with sq(2) have "(\<sigma> i, \<sigma> (Suc i)) \<in> R" by (simp add: Env_inf_def \<sigma>)
      with rely[OF _ m'(1,2)] rests[OF m] m'(2,3) idle Environment
      have "fits (Suc i) m \<and> leads i q m None q m \<or> fits (Suc i) m' \<and> leads i q m None q m'"
        by (cases "\<sigma> (Suc i) = \<sigma> i") (simp_all add: leads_def entry_def follows_def)
      with q follows_env[OF follows Environment] show ?thesis by auto
    next
      case (Program x)
      with follows have "fires \<rho> x (prog_of (sq i), \<sigma> i) (prog_of (sq (Suc i)), \<sigma> (Suc i))"
        by (simp add: follows_def \<sigma>)
      then obtain r where r: "escorts (prog_of (sq (Suc i))) r"
        and "keeps_up (\<lambda>t t'. fires \<rho>' x (q, t) (r, t')) (\<sigma> i) (\<sigma> (Suc i))"
        using escorts_fires[where \<rho> = \<rho> and \<rho>' = \<rho>', OF q _ code] by blast
      from this(2)[unfolded keeps_up_def, THEN spec[of _ m]] rests[OF m] m' Program
      have "fits (Suc i) m \<and> leads i q m None r m \<or> (\<exists>c. leads i q m (Some c) r m')"
        by (auto simp: leads_def entry_def follows_def)
      with r m'(2) show ?thesis by blast
    qed
  qed
  let ?at = "\<lambda>i c. escorts (prog_of (sq i)) (fst c) \<and> fits i (snd c) \<and> (i = 0 \<longrightarrow> c = (p', m0))"
  have "\<exists>f. \<forall>i. ?at i (f i) \<and> (\<exists>w. leads i (fst (f i)) (snd (f i)) w (fst (f (Suc i))) (snd (f (Suc i))))"
  proof (rule dependent_nat_choice)
    from run program first show "\<exists>c. ?at 0 c" by (simp add: runs_def)
  qed (use onward in simp)
  then obtain f w where at: "\<And>i. ?at i (f i)"
    and leads: "\<And>i. leads i (fst (f i)) (snd (f i)) (w i) (fst (f (Suc i))) (snd (f (Suc i)))"
    by metis
  obtain cs where cs: "\<And>i. pushed (w i) (cs (Suc i)) = cs i" using streams_exist[of w] by metis
  let ?sq = "\<lambda>i. entry i (fst (f i)) (snd (f i)) (cs i)"
  have each: "follows \<rho>' (?sq i) (?sq (Suc i)) \<and>
      (mover_of (?sq (Suc i)) = Environment \<longrightarrow> (state_of (?sq i), state_of (?sq (Suc i))) \<in> R')" for i
    using leads[of i, unfolded leads_def, THEN conjunct2, THEN spec[of _ "cs (Suc i)"]]
    by (simp add: cs entry_def)
  with at[of 0] have "?sq \<in> runs \<rho>' p'" by (simp add: runs_def) (simp add: entry_def)
  then have "?sq \<in> scheduled S \<rho>' p'"
    by (rule as_fair[OF assms(3) sq(1), where ms = "\<lambda>i. snd (f i)" and cs = cs])
      (use at in \<open>simp_all add: entry_def \<sigma>\<close>)
  moreover from each have "?sq \<in> Env_inf R'" by (simp add: Env_inf_def)
  ultimately show thesis
    by (rule that[of ?sq "\<lambda>i. snd (f i)" cs]) (use at leads in \<open>simp_all add: entry_def leads_def\<close>)
qed

end

end
