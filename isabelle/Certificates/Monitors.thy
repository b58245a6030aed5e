section \<open>A program with a monitor\<close>

theory Monitors
  imports Traces Control_Graphs Counterexamples
begin

text \<open>A monitor is a number beside the state. A step that may change the \<open>mark\<close> of the state also
  moves the monitor, by the \<open>letter\<close> that the new state shows. An invariant of the program with the
  monitor then says that the monitor can follow each computation of the program without it.

  The monitor's moves are tables, written as conditionals. Where a table has no entry, it gives 0.\<close>

definition enters :: "('l \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> 'l \<Rightarrow> int \<Rightarrow> bool"
  where "enters J l m \<longleftrightarrow> m = 0 \<or> J l m"

lemma table_rules:
  "(c \<Longrightarrow> enters J l m) \<Longrightarrow> enters J l n \<Longrightarrow> enters J l (if c then m else n)"
  "enters J l 0"
  by (simp_all add: enters_def)

lemma conditional_bounds:
  "k \<le> m \<Longrightarrow> k \<le> n \<Longrightarrow> (k :: int) \<le> (if c then m else n)"
  "m \<le> k \<Longrightarrow> n \<le> k \<Longrightarrow> (if c then m else n) \<le> k"
  by simp_all

fun leaves_mark :: "('s \<Rightarrow> 'm) \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "leaves_mark mark (Basic f) \<longleftrightarrow> (\<forall>s. mark (f s) = mark s)"
  | "leaves_mark mark (p ;; q) \<longleftrightarrow> leaves_mark mark p \<and> leaves_mark mark q"
  | "leaves_mark mark (Cond _ p q) \<longleftrightarrow> leaves_mark mark p \<and> leaves_mark mark q"
  | "leaves_mark mark _ \<longleftrightarrow> True"

lemma leaves_mark_effect: "leaves_mark mark p \<Longrightarrow> mark (effect p s) = mark s"
  by (induction p s rule: effect.induct) simp_all

text \<open>The monitor is at \<open>m\<close> after these states. It starts as \<open>first\<close> says, and moves as \<open>J\<close> allows.
  Each step that moves it is \<open>noticed\<close>.\<close>

inductive monitored :: "('s \<Rightarrow> 'm) \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> 'l) \<Rightarrow>
    (int \<Rightarrow> 'l \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> 's list \<Rightarrow> int \<Rightarrow> bool"
  for mark noticed letter J first
  where
    monitored_start: "first s m \<Longrightarrow> monitored mark noticed letter J first [s] m"
  | monitored_rest: "monitored mark noticed letter J first (s # ss) m \<Longrightarrow> mark s' = mark s \<Longrightarrow>
      monitored mark noticed letter J first (s' # s # ss) m"
  | monitored_move: "monitored mark noticed letter J first (s # ss) m \<Longrightarrow> noticed s s' \<Longrightarrow>
      J m (letter s') m' \<Longrightarrow> monitored mark noticed letter J first (s' # s # ss) m'"

text \<open>\<open>e s m\<close> is the state \<open>s\<close> with the monitor at \<open>m\<close>, and \<open>get\<close> and \<open>put\<close> reach the monitor.\<close>

locale monitoring =
  fixes e :: "'s \<Rightarrow> int \<Rightarrow> 't" and get :: "'t \<Rightarrow> int" and put :: "(int \<Rightarrow> int) \<Rightarrow> 't \<Rightarrow> 't"
    and mark :: "'s \<Rightarrow> 'm" and noticed :: "'s \<Rightarrow> 's \<Rightarrow> bool"
    and letter :: "'s \<Rightarrow> 'l" and J :: "int \<Rightarrow> 'l \<Rightarrow> int \<Rightarrow> bool"
  assumes get: "get (e s m) = m" and put: "put (\<lambda>_. n) (e s m) = e s n"
begin

definition same_test :: "'s set \<Rightarrow> 't set \<Rightarrow> bool"
  where "same_test C C' \<longleftrightarrow> (\<forall>s m. e s m \<in> C' \<longleftrightarrow> s \<in> C)"

inductive same_body :: "'s com \<Rightarrow> 't com \<Rightarrow> bool"
  where
    "same_body Skip Skip"
  | "(\<And>s m. f' (e s m) = e (f s) m) \<Longrightarrow> same_body (Basic f) (Basic f')"
  | "same_body p p' \<Longrightarrow> same_body q q' \<Longrightarrow> same_body (p ;; q) (p' ;; q')"
  | "same_test C C' \<Longrightarrow> same_body p p' \<Longrightarrow> same_body q q' \<Longrightarrow> same_body (Cond C p q) (Cond C' p' q')"

lemma same_body_effect:
  "same_body p p' \<Longrightarrow> straight p \<and> straight p' \<and> (\<forall>s m. effect p' (e s m) = e (effect p s) m)"
  by (induction rule: same_body.induct) (simp_all add: same_test_def)

definition advances :: "'s \<Rightarrow> int \<Rightarrow> 's \<Rightarrow> int \<Rightarrow> bool"
  where "advances s m s' m' \<longleftrightarrow>
    mark s' = mark s \<and> m' = m \<or> noticed s s' \<and> enters (J m) (letter s') m'"

text \<open>The second program is the first with the monitor.\<close>

inductive extends :: "'s com \<Rightarrow> 't com \<Rightarrow> bool"
  where
    extends_skip: "extends Skip Skip"
  | extends_step: "p \<noteq> Skip \<Longrightarrow> p' \<noteq> Skip \<Longrightarrow>
      (\<And>\<rho> \<rho>' s m q s'. step \<rho> (p, s) (q, s') \<Longrightarrow>
        q = Skip \<and> (\<exists>m'. step \<rho>' (p', e s m) (Skip, e s' m') \<and> advances s m s' m')) \<Longrightarrow>
      extends p p'"
  | extends_seq: "extends p p' \<Longrightarrow> extends q q' \<Longrightarrow> extends (p ;; q) (p' ;; q')"
  | extends_par: "list_all2 extends ps ps' \<Longrightarrow> extends (Par ps) (Par ps')"
  | extends_cond: "same_test C C' \<Longrightarrow> extends p p' \<Longrightarrow> extends q q' \<Longrightarrow>
      extends (Cond C p q) (Cond C' p' q')"
  | extends_while: "same_test C C' \<Longrightarrow> extends p p' \<Longrightarrow> extends q q' \<Longrightarrow>
      extends (While C p q) (While C' p' q')"
  | extends_jump: "same_test C C' \<Longrightarrow> extends p p' \<Longrightarrow> extends (CJump C i p) (CJump C' i p')"
  monos list.rel_mono

lemma extends_Skip_iff: "extends p p' \<Longrightarrow> p' = Skip \<longleftrightarrow> p = Skip"
  by (cases rule: extends.cases) auto

lemma extends_next:
  assumes "extends p p'" "step \<rho> (p, s) (q, s')" and code: "\<And>i. extends (\<rho> i) (\<rho>' i)"
  shows "\<exists>q' m'. step \<rho>' (p', e s m) (q', e s' m') \<and> extends q q' \<and> advances s m s' m'"
  using assms(1,2)
proof (induction arbitrary: q)
  have stays: "advances s m s m" by (simp add: advances_def)
  {
    case (extends_step p p')
    from extends_step(3)[OF extends_step(4)] show ?case by (blast intro: extends_skip)
  next
    case (extends_seq p p' u u')
    from extends_seq.prems show ?case
    proof (cases rule: step_SeqE)
      case skip
      with extends_seq.hyps extends_Skip_iff stays show ?thesis by (metis step_seq_skip)
    qed (use extends_seq in \<open>blast intro: step_seq extends.extends_seq\<close>)
  next
    case (extends_par ps ps')
    then have each: "list_all2 extends ps ps'" by (blast intro: list_all2_mono)
    from extends_par.prems show ?case
    proof (cases rule: step_ParE)
      case join
      with each have "\<forall>p \<in> set ps'. p = Skip"
        by (induction rule: list_all2_induct) (auto dest: extends_Skip_iff)
      with join stays show ?thesis by (blast intro: step_par_skip extends_skip)
    next
      case (component i u)
      from list_all2_nthD[OF extends_par.IH component(1)] component(2) obtain u' m'
        where u': "step \<rho>' (ps' ! i, e s m) (u', e s' m')" "extends u u'" "advances s m s' m'"
        by blast
      from each component(1) u'(1) have "step \<rho>' (Par ps', e s m) (Par (ps'[i := u']), e s' m')"
        by (simp add: step_par list_all2_lengthD)
      moreover from each u'(2) have "extends q (Par (ps'[i := u']))"
        by (simp add: component(3) extends.extends_par list_all2_update_cong)
      ultimately show ?thesis using u'(3) by blast
    qed
  next
    case (extends_cond C C' p p' u u')
    with stays show ?case by (auto simp: same_test_def)
  next
    case (extends_while C C' p p' u u')
    then have "extends (p ;; Skip ;; While C p u) (p' ;; Skip ;; While C' p' u')"
      by (intro extends.extends_seq extends_skip extends.extends_while)
    with extends_while stays show ?case by (auto simp: same_test_def)
  next
    case (extends_jump C C' p p' i)
    with stays code[of i] show ?case by (auto simp: same_test_def)
  }
qed simp

subsection \<open>Rules that go through both programs\<close>

lemma extends_await:
  assumes "same_test C C'" "straight p" "straight p'"
    and "\<And>s m. \<exists>m'. effect p' (e s m) = e (effect p s) m' \<and> advances s m (effect p s) m'"
  shows "extends (Await C p) (Await C' p')" and "C = UNIV \<Longrightarrow> p = Basic f \<Longrightarrow> extends p (Await C' p')"
  using assms by (auto intro!: extends_step simp: steps_straight_iff same_test_def) metis+

lemma moves_monitor:
  assumes "same_body p p'" "\<And>s. noticed s (effect p s)"
    and "\<And>s m. enters (J m) (letter s) (table (e s m))"
  shows "\<exists>m'. effect (p' ;; Basic (\<lambda>t. put (\<lambda>_. table t) t)) (e s m) = e (effect p s) m' \<and>
    advances s m (effect p s) m'"
  using same_body_effect[OF assms(1)] assms(2,3) by (auto simp: put advances_def)

lemma extends_moving:
  assumes table: "\<And>s m. enters (J m) (letter s) (table (e s m))"
  defines "move \<equiv> Basic (\<lambda>t. put (\<lambda>_. table t) t)"
  shows "same_body (Basic f) p' \<Longrightarrow> (\<And>s. noticed s (f s)) \<Longrightarrow>
      extends (Basic f) (Await UNIV (p' ;; move))"
    and "same_test C C' \<Longrightarrow> same_body p p' \<Longrightarrow> (\<And>s. noticed s (effect p s)) \<Longrightarrow>
      extends (Await C p) (Await C' (p' ;; move))"
    and "same_test C C' \<Longrightarrow> same_body (a ;; p) (a' ;; p') \<Longrightarrow> (\<And>s. noticed s (effect (a ;; p) s)) \<Longrightarrow>
      extends (Await C (a ;; p)) (Await C' (a' ;; p' ;; move))"
proof goal_cases
  case 1
  with moves_monitor[OF 1(1) _ table] same_body_effect[OF 1(1)] show ?case
    by (intro extends_await(2)[of UNIV]) (simp_all add: move_def same_test_def)
next
  case 2
  with moves_monitor[OF 2(2,3) table] same_body_effect[OF 2(2)] show ?case
    by (intro extends_await(1)) (simp_all add: move_def)
next
  case 3
  with moves_monitor[OF 3(2,3) table] same_body_effect[OF 3(2)] show ?case
    by (intro extends_await(1)) (simp_all add: move_def)
qed

lemma extends_resting:
  shows "(\<And>s m. f' (e s m) = e (f s) m) \<Longrightarrow> (\<And>s. mark (f s) = mark s) \<Longrightarrow> extends (Basic f) (Basic f')"
    and "same_test C C' \<Longrightarrow> same_body p p' \<Longrightarrow> leaves_mark mark p \<Longrightarrow> extends (Await C p) (Await C' p')"
proof goal_cases
  case 1
  then show ?case by (auto intro!: extends_step simp: advances_def)
next
  case 2
  with same_body_effect[OF 2(2)] show ?case
    by (intro extends_await(1)) (auto simp: advances_def leaves_mark_effect)
qed

lemma same_testI: "(\<And>s m. e s m \<in> C' \<longleftrightarrow> s \<in> C) \<Longrightarrow> same_test C C'"
  by (simp add: same_test_def)

lemma extends_code:
  "extends (case map_of [] i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)
    (case map_of [] i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)"
  "extends p p' \<Longrightarrow>
    extends (case map_of ps i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)
      (case map_of ps' i of Some p \<Rightarrow> p | None \<Rightarrow> Skip) \<Longrightarrow>
    extends (case map_of ((j, p) # ps) i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)
      (case map_of ((j, p') # ps') i of Some p \<Rightarrow> p | None \<Rightarrow> Skip)"
  by (simp_all add: extends_skip)

lemma extends_by_equations:
  "(\<And>i. \<rho> i = p i) \<Longrightarrow> (\<And>i. \<rho>' i = p' i) \<Longrightarrow> (\<And>i. extends (p i) (p' i)) \<Longrightarrow>
    \<forall>i. extends (\<rho> i) (\<rho>' i)"
  by simp

lemmas extending = extends_moving extends_resting extends_skip extends_seq extends_par extends_cond
  extends_while extends_jump extends_code list.rel_intros same_body.intros same_testI table_rules

subsection \<open>The theorem\<close>

context
  fixes \<rho> \<rho>' p p' R R' P P' start and J0 :: "'v \<Rightarrow> int \<Rightarrow> bool" and outset
  assumes program: "extends p p'" and code: "\<forall>i. extends (\<rho> i) (\<rho>' i)"
    and starts: "\<forall>s. e s (start s) \<in> P' \<longleftrightarrow> s \<in> P"
    and first: "\<forall>s. enters J0 (outset s) (start s)"
    and rely: "\<forall>s s' m. (e s m, e s' m) \<in> R' \<longleftrightarrow> (s, s') \<in> R"
    and unnoticed: "\<forall>s s'. (s, s') \<in> R \<longrightarrow> mark s' = mark s"
    and alive: "invariant \<rho>' R' P' p' {t. get t \<noteq> 0}"
begin

lemma extended_trace:
  assumes "goes_through (any_step \<rho> R) P p ss q"
  shows "\<exists>m ts q'. goes_through (any_step \<rho>' R') P' p' (e (hd ss) m # ts) q' \<and> extends q q' \<and>
    monitored mark noticed letter J (\<lambda>s. J0 (outset s)) ss m"
proof -
  have nonzero: "m \<noteq> 0" if "goes_through (any_step \<rho>' R') P' p' (e s m # ts) q'" for s m ts q'
    using alive that get unfolding invariant_iff_traces by fastforce
  from assms show ?thesis
  proof induction
    case (goes_start s)
    then have "goes_through (any_step \<rho>' R') P' p' [e s (start s)] p'"
      using starts by (simp add: goes_through.goes_start)
    with nonzero[OF this] first program show ?case
      unfolding enters_def list.sel by (blast intro: monitored_start)
  next
    case (goes_on s ss q u s')
    then obtain m ts q' where trace: "goes_through (any_step \<rho>' R') P' p' (e s m # ts) q'"
      and rest: "extends q q'" and m: "monitored mark noticed letter J (\<lambda>s. J0 (outset s)) (s # ss) m" by auto
    note next_step = extends_next[where \<rho> = \<rho> and \<rho>' = \<rho>' and s = s and m = m, OF rest _ code[rule_format]]
    from goes_on(2) next_step rely unnoticed rest obtain u' m'
      where step: "any_step \<rho>' R' (q', e s m) (u', e s' m')" "extends u u'" "advances s m s' m'"
      unfolding any_step_def fst_conv snd_conv by (metis advances_def)
    note longer = goes_through.goes_on[OF trace step(1)]
    from m step(3) nonzero[OF longer] have "monitored mark noticed letter J (\<lambda>s. J0 (outset s)) (s' # s # ss) m'"
      unfolding advances_def enters_def by (blast intro: monitored_rest monitored_move)
    with longer step(2) show ?case by auto
  qed
qed

theorem always_monitored:
  "\<forall>ss q. goes_through (any_step \<rho> R) P p ss q \<longrightarrow> (\<exists>m. monitored mark noticed letter J (\<lambda>s. J0 (outset s)) ss m)"
  by (blast dest: extended_trace)

theorem monitored_to_the_end:
  assumes "R' = Id" "valid_rel \<rho>' R' (Id_on P') p' Q UNIV" "\<forall>t s m. (t, e s m) \<in> Q \<longrightarrow> final m"
  shows "\<forall>ss q. goes_through (any_step \<rho> R) P p ss q \<longrightarrow>
    (\<exists>m. monitored mark noticed letter J (\<lambda>s. J0 (outset s)) ss m \<and> (q = Skip \<longrightarrow> final m))"
proof (intro allI impI)
  fix ss q assume "goes_through (any_step \<rho> R) P p ss q"
  then obtain m ts q' where trace: "goes_through (any_step \<rho>' R') P' p' (e (hd ss) m # ts) q'"
    and "extends q q'" "monitored mark noticed letter J (\<lambda>s. J0 (outset s)) ss m" by (blast dest: extended_trace)
  moreover have "final m" if "q' = Skip"
    using post_at_end[of \<rho>' P' p' Q UNIV "e (hd ss) m # ts"] assms trace that by fastforce
  ultimately show "\<exists>m. monitored mark noticed letter J (\<lambda>s. J0 (outset s)) ss m \<and> (q = Skip \<longrightarrow> final m)"
    by (blast dest: extends_Skip_iff)
qed

end

end

subsection \<open>One computation\<close>

definition has_trace :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> ('s list \<Rightarrow> 's com \<Rightarrow> bool) \<Rightarrow> bool"
  where "has_trace \<rho> R P p \<Psi> \<longleftrightarrow> (\<exists>ss q. goes_through (any_step \<rho> R) P p ss q \<and> \<Psi> ss q)"

lemma follow_goes_through:
  "follow \<rho> R (q, s) ms = Some (u, t) \<Longrightarrow> goes_through (any_step \<rho> R) P p (s # ss) q \<Longrightarrow>
    goes_through (any_step \<rho> R) P p (rev (map snd ms) @ s # ss) u"
proof (induction ms arbitrary: q s ss)
  case (Cons move ms)
  obtain m s' where move: "move = (m, s')" by (cases move)
  with Cons.prems(1) obtain q' where "any_step \<rho> R (q, s) (q', s')"
    and rest: "follow \<rho> R (q', s') ms = Some (u, t)"
    by (cases m) (fastforce simp: any_step_def split: if_splits option.splits dest: fire_step)+
  from Cons.IH[OF rest goes_on[OF Cons.prems(2) this(1)]] show ?case by (simp add: move)
qed simp

theorem has_traceI:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms) (\<lambda>q t. \<Psi> (rev (s # map snd ms)) q)"
  shows "has_trace \<rho> R P p \<Psi>"
  using assms(2) follow_goes_through[OF _ goes_start[OF assms(1)]]
  unfolding yields_iff has_trace_def by fastforce

subsection \<open>Long lists, and their entries\<close>

definition by_number :: "'a list list \<Rightarrow> int \<Rightarrow> 'a"
  where "by_number parts k = concat parts ! nat k"

fun count_of :: "'a list \<Rightarrow> int"
  where "count_of [] = 0" | "count_of (_ # xs) = count_of xs + 1"

fun has_entries :: "(int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a list \<Rightarrow> bool"
  where
    "has_entries f k [] \<longleftrightarrow> True"
  | "has_entries f k (x # xs) \<longleftrightarrow> f k = x \<and> has_entries f (k + 1) xs"

fun has_parts :: "(int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a list list \<Rightarrow> bool"
  where
    "has_parts f k [] \<longleftrightarrow> True"
  | "has_parts f k (xs # parts) \<longleftrightarrow> has_entries f k xs \<and> has_parts f (k + count_of xs) parts"

lemma by_number_parts:
  assumes "f = by_number parts"
  shows "has_parts f 0 parts"
proof -
  have append: "has_entries f k (xs @ ys) \<longleftrightarrow> has_entries f k xs \<and> has_entries f (k + count_of xs) ys"
    for k xs ys
    by (induction xs arbitrary: k) (simp_all add: ac_simps)
  have whole: "has_parts f k xss \<longleftrightarrow> has_entries f k (concat xss)" for k xss
    by (induction xss arbitrary: k) (simp_all add: append)
  have "concat parts = xs @ ys \<Longrightarrow> has_entries f (int (length xs)) ys" for xs ys
  proof (induction ys arbitrary: xs)
    case (Cons y ys)
    from Cons.IH[of "xs @ [y]"] Cons.prems show ?case by (simp add: assms by_number_def ac_simps)
  qed simp
  from this[of "[]"] show ?thesis by (simp add: whole)
qed

lemmas numbering = has_parts.simps has_entries.simps count_of.simps add_0_left add_0_right
  one_add_one numeral_plus_one one_plus_numeral numeral_plus_numeral add_num_simps

subsection \<open>Monitors that keep a list of explanations\<close>

text \<open>Each explanation of the second list comes from the one with some index in the first, and
  \<open>hop\<close> checks that with some help.\<close>

fun with_index :: "('n \<Rightarrow> bool) \<Rightarrow> int \<Rightarrow> 'n list \<Rightarrow> bool"
  where
    "with_index Q i [] \<longleftrightarrow> False"
  | "with_index Q i (n # ns) \<longleftrightarrow> (if i = 0 then Q n else with_index Q (i - 1) ns)"

fun each_from :: "('w \<Rightarrow> 'n \<Rightarrow> 'n \<Rightarrow> bool) \<Rightarrow> 'n list \<Rightarrow> (int \<times> 'w) list \<Rightarrow> 'n list \<Rightarrow> bool"
  where
    "each_from hop ns ((i, w) # ws) (n' # ns') \<longleftrightarrow>
      with_index (hop w n') i ns \<and> each_from hop ns ws ns'"
  | "each_from hop ns _ ns' \<longleftrightarrow> ns' = []"

definition explains :: "('l \<Rightarrow> 'w \<Rightarrow> 'n \<Rightarrow> 'n \<Rightarrow> bool) \<Rightarrow> (int \<Rightarrow> 'n list) \<Rightarrow> int \<Rightarrow> 'l \<Rightarrow> int \<Rightarrow> bool"
  where "explains hop E m l m' \<longleftrightarrow>
    E m' \<noteq> [] \<and> (\<forall>n' \<in> set (E m'). \<exists>n \<in> set (E m). \<exists>w. hop l w n' n)"

fun all_checked :: "('l \<Rightarrow> 'w \<Rightarrow> 'n \<Rightarrow> 'n \<Rightarrow> bool) \<Rightarrow> (int \<Rightarrow> 'n list) \<Rightarrow>
    (int \<times> 'l \<times> int \<times> (int \<times> 'w) list) list \<Rightarrow> bool"
  where
    "all_checked hop E [] \<longleftrightarrow> True"
  | "all_checked hop E ((m, l, m', ws) # rest) \<longleftrightarrow>
      E m' \<noteq> [] \<and> each_from (hop l) (E m) ws (E m') \<and> all_checked hop E rest"

fun all_enter :: "(int \<Rightarrow> 'l \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> (int \<times> 'l \<times> int \<times> 'w) list \<Rightarrow> bool"
  where
    "all_enter J [] \<longleftrightarrow> True"
  | "all_enter J ((m, l, m', _) # rest) \<longleftrightarrow> enters (J m) l m' \<and> all_enter J rest"

lemma all_checked_enter: "all_checked hop E rows \<Longrightarrow> all_enter (explains hop E) rows"
proof (induction hop E rows rule: all_checked.induct)
  case (2 hop E m l m' ws rest)
  have index: "with_index Q i ns \<Longrightarrow> \<exists>n \<in> set ns. Q n" for Q :: "'c \<Rightarrow> bool" and i ns
    by (induction ns arbitrary: i) (auto split: if_splits)
  have "each_from (hop l) ns ws ns' \<Longrightarrow> \<forall>n' \<in> set ns'. \<exists>n \<in> set ns. \<exists>w. hop l w n' n" for ns ns'
  proof (induction ns' arbitrary: ws)
    case Cons
    then show ?case by (cases ws) (fastforce dest: index)+
  qed simp
  with 2(2) have "explains hop E m l m'" unfolding explains_def all_checked.simps by blast
  with 2 show ?case by (simp add: enters_def)
qed simp

end
