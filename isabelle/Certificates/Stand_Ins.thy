section \<open>Claims about all code that meets the specs\<close>

theory Stand_Ins
  imports Linked_Terms
begin

text \<open>In all that follows, \<open>s\<close> is a state of the real program, and \<open>k g s\<close> is the state of the
  program with stand-ins. \<open>V\<close> holds the states that are within the ranges and have no fault. \<open>N\<close>
  holds the notes of a computation that mirrors a real one. The real program is \<open>p0\<close>, with the rely
  \<open>R\<close>, the start states \<open>P\<close> and the guarantee \<open>G\<close>; the other is \<open>q0\<close>, with \<open>R'\<close>, \<open>P'\<close> and \<open>G'\<close>.\<close>

definition respects_call :: "'s call \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where "respects_call c g s h s' \<longleftrightarrow> (g \<in> running_in c \<longrightarrow>
    h \<in> running_in c \<and> (g, h) \<in> same_notes c \<and> (s, s') \<in> rely_of (spec_of c))"

text \<open>The environment \<open>R'\<close> of the stand-ins can take a step. If the step lacks the property \<open>good\<close>,
  the environment may instead raise an alarm as it does so.\<close>

definition mirrored ::
    "('s \<Rightarrow> 's \<Rightarrow> 's) \<Rightarrow> ('s \<Rightarrow> 's) \<Rightarrow> 's rel \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool \<Rightarrow> bool"
  where "mirrored k alarm R' g s h s' good \<longleftrightarrow>
    (k g s, k h s') \<in> R' \<and> good \<or> (k g s, k (alarm h) s') \<in> R'"

text \<open>What the stand-in of one call has to do.\<close>

locale stands_in =
  fixes \<rho> :: "'s code" and k alarm V N R' G cs c
  assumes is_redex: "redex (waiter_of c)"
    and passes: "k g s \<in> V \<Longrightarrow> g \<notin> running_in c \<Longrightarrow> step \<rho> (waiter_of c, k g s) (Skip, k g s)"
    and waits: "\<not> must_end (spec_of c) \<Longrightarrow> g \<in> running_in c \<Longrightarrow> \<not> available \<rho> (waiter_of c) (k g s)"
    and starts: "g \<in> N \<Longrightarrow> s \<in> V \<Longrightarrow> start_of c (k g s) \<in> V \<Longrightarrow>
      g \<notin> running_in c \<and> start_of c (k g s) \<in> running_in c \<and> start_of c (k g s) \<in> N \<and>
      k (start_of c (k g s)) s = start_of c (k g s) \<and> check_of c s = s \<and> s \<in> pre_of (spec_of c)"
    and stutters: "s \<in> V \<Longrightarrow>
      (s, s) \<in> rely_of (spec_of c) \<and> (s, s) \<in> guarantee_of (spec_of c) \<and> (g, g) \<in> same_notes c"
    and remembers: "(s0, g) \<in> recorded c \<Longrightarrow> (g, h) \<in> same_notes c \<Longrightarrow> (s0, h) \<in> recorded c"
    and sound: "(s, s') \<in> guarantee_of (spec_of c) \<Longrightarrow> s' \<in> V"
    and goes_on: "g \<in> N \<Longrightarrow> s \<in> V \<Longrightarrow> s' \<in> V \<Longrightarrow> g \<in> running_in c \<Longrightarrow>
      (s, s') \<in> guarantee_of (spec_of c) \<Longrightarrow>
      mirrored k alarm R' g s g s'
        ((s, s') \<in> G \<and> list_all (\<lambda>d. d = c \<or> respects_call d g s g s') cs)"
    and returns: "g \<in> N \<Longrightarrow> s \<in> V \<Longrightarrow> s' \<in> V \<Longrightarrow> g \<in> running_in c \<Longrightarrow>
      (s, s') \<in> guarantee_of (spec_of c) \<Longrightarrow> (s0, g) \<in> recorded c \<Longrightarrow> (s0, s') \<in> post_of (spec_of c) \<Longrightarrow>
      \<exists>h. h \<in> N \<and> h \<notin> running_in c \<and>
        mirrored k alarm R' g s h s'
          ((s, s') \<in> G \<and> list_all (\<lambda>d. d = c \<or> respects_call d g s h s') cs)"

locale stand_ins = noting \<rho> k for \<rho> :: "'s code" and k +
  fixes F alarm V N cs R P p0 G R' P' q0 J G'
  assumes meet: "list_all (\<lambda>c. meets F \<rho> (spec_of c) (body_of c)) cs"
    and stand_in: "list_all (stands_in \<rho> k alarm V N R' G cs) cs"
    and twins: "twins k cs p0 q0"
    and start: "s \<in> P \<Longrightarrow> s \<in> P' \<and> s \<in> N \<and> s \<in> V"
    and sound_notes: "g \<in> V \<Longrightarrow> s \<in> V \<Longrightarrow> k g s \<in> V"
    and idle: "(t, t) \<in> R'"
    and environment: "g \<in> N \<Longrightarrow> s \<in> V \<Longrightarrow> (s, s') \<in> R \<Longrightarrow> s \<noteq> s' \<Longrightarrow>
      s' \<in> V \<and> mirrored k alarm R' g s g s' (list_all (\<lambda>d. respects_call d g s g s') cs)"
    and always_sound: "invariant \<rho> R' P' q0 V"
    and no_alarm: "invariant \<rho> R' P' q0 J" and alarmed: "k (alarm g) s \<notin> J"
    and own_steps: "valid \<rho> R' P' q0 UNIV G'"
    and own_steps_respect: "s \<in> V \<Longrightarrow> s' \<in> V \<Longrightarrow> (k g s, k h s') \<in> G' \<Longrightarrow> (s, s') \<in> G \<and>
      list_all (\<lambda>c. respects_call c g s h s' \<and>
        (g \<notin> running_in c \<longrightarrow> h \<in> running_in c \<longrightarrow> (s, h) \<in> recorded c)) cs"
begin

lemma call_meets: "c \<in> set cs \<Longrightarrow> meets F \<rho> (spec_of c) (body_of c)"
  using meet by (simp add: list_all_iff)

lemma call_fits: "c \<in> set cs \<Longrightarrow> stands_in \<rho> k alarm V N R' G cs c"
  using stand_in by (simp add: list_all_iff)

sublocale linking \<rho> k cs
  by unfold_locales (rule stands_in.is_redex[OF call_fits])

definition active :: "'s call \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where "active c r s g \<longleftrightarrow> c \<in> set cs \<and> g \<in> running_in c \<and>
    (\<exists>s1. under_way \<rho> (spec_of c) (body_of c) s1 r s \<and> (s1, g) \<in> recorded c)"

lemma active_respected:
  assumes "active c r s g" "respects_call c g s h s'"
  shows "active c r s' h \<and> (s, s') \<in> rely_of (spec_of c)"
  using assms stands_in.remembers[OF call_fits, of c _ g h] under_way_env[of \<rho> "spec_of c"
  "body_of c" _ r s s']
  unfolding active_def respects_call_def by blast

text \<open>The simulation. Both programs started in \<open>s0\<close>.\<close>

definition in_step :: "'s \<Rightarrow> 's open_calls \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> bool"
  where "in_step s0 A p s q g \<longleftrightarrow> linked A p q \<and> s \<in> V \<and> g \<in> N \<and>
    s0 \<in> P' \<and> reachable \<rho> R' (q0, s0) (q, k g s) \<and>
    (\<forall>y c r. A y = Some (c, r) \<longrightarrow> active c r s g) \<and>
    (\<forall>y y' c r r'. A y = Some (c, r) \<longrightarrow> A y' = Some (c, r') \<longrightarrow> y = y')"

lemma in_stepD:
  assumes "in_step s0 A p s q g"
  shows "linked A p q" "s \<in> V" "g \<in> N" "s0 \<in> P'" "reachable \<rho> R' (q0, s0) (q, k g s)"
    "A y = Some (c, r) \<Longrightarrow> active c r s g" "A y = Some (c, r) \<Longrightarrow> A y' = Some (c, r') \<Longrightarrow> y = y'"
  using assms unfolding in_step_def by blast+

lemma in_step_start: "s \<in> P \<Longrightarrow> in_step s Map.empty p0 s q0 s"
  by (simp add: in_step_def start twins_linked twins reachable_refl)

lemma in_step_mirrored:
  assumes "in_step s0 A p s q g" "mirrored k alarm R' g s h s' good"
  shows "(k g s, k h s') \<in> R' \<and> good"
  using assms(2) alarmed invariant_reachable[OF no_alarm in_stepD(4)[OF assms(1)]
      reachable_env[OF in_stepD(5)[OF assms(1)]]]
  unfolding mirrored_def by blast

lemma in_step_fires:
  assumes "in_step s0 A p s q g" "fires \<rho> x (q, k g s) (q', t)"
  shows "t \<in> V" "(k g s, t) \<in> G'"
  using invariant_reachable[OF always_sound in_stepD(4)[OF assms(1)]
      reachable_step[OF in_stepD(5)[OF assms(1)] fires_step[OF assms(2)]]]
    valid_step[OF own_steps in_stepD(4,5)[OF assms(1)] fires_step[OF assms(2)]]
  by simp_all

text \<open>A real move \<open>m\<close> is answered by two moves, of which the second changes no state. Unless a call
  returns by it, what is left of each call takes the step or is left alone.\<close>

definition carried_on :: "'s open_calls \<Rightarrow> 's \<Rightarrow> mover \<Rightarrow> 's open_calls \<Rightarrow> 's \<Rightarrow> nat list \<Rightarrow> bool"
  where "carried_on A s m A' s' y \<longleftrightarrow> (\<forall>c r. A y = Some (c, r) \<longrightarrow>
    (\<exists>z r'. m = Program (y @ z) \<and> fires \<rho> z (r, s) (r', s') \<and> A' y = Some (c, r')) \<or>
    (\<forall>z. m \<noteq> Program (y @ z)) \<and> A' y = Some (c, r) \<and> (s, s') \<in> rely_of (spec_of c))"

definition answered :: "'s \<Rightarrow> 's open_calls \<Rightarrow> 's \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> mover \<Rightarrow>
    's open_calls \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> bool"
  where "answered s0 A s q g m A' p' s' q' h \<longleftrightarrow>
    in_step s0 A' p' s' q' h \<and> (m \<noteq> Environment \<longrightarrow> (s, s') \<in> G) \<and>
    (\<exists>m1 v m2. obeys \<rho> R' (q, k g s) m1 (v, k h s') \<and> obeys \<rho> R' (v, k h s') m2 (q', k h s') \<and>
      (\<forall>x. m = Program x \<longrightarrow> clear_of A x \<longrightarrow> m1 = Program x) \<and>
      (\<forall>y. m2 = Program (y @ [0]) \<or> carried_on A s m A' s' y))"

text \<open>All calls but the one at \<open>y\<close> are respected.\<close>

lemma in_step_next:
  assumes old: "in_step s0 A p s q g" and "linked (A(y := e)) p' q'" "s' \<in> V" "h \<in> N"
    and "obeys \<rho> R' (q, k g s) m1 (v, k h s')" "obeys \<rho> R' (v, k h s') m2 (q', k h s')"
    and others: "\<And>y' c r. A y' = Some (c, r) \<Longrightarrow> y' \<noteq> y \<Longrightarrow> respects_call c g s h s'"
    and new: "\<And>c r. e = Some (c, r) \<Longrightarrow> active c r s' h \<and> (\<forall>y' r'. A y' = Some (c, r') \<longrightarrow> y' = y)"
  shows "in_step s0 (A(y := e)) p' s' q' h"
proof -
  have "active c r s' h" if "(A(y := e)) y' = Some (c, r)" for y' c r
    using that new active_respected[OF in_stepD(6)[OF old] others, of y' c r y' r]
    by (cases "y' = y") simp_all
  moreover have "y1 = y2" if "(A(y := e)) y1 = Some (c, r)" "(A(y := e)) y2 = Some (c, r')"
    for y1 y2 c r r'
    using that new[of c r] new[of c r'] in_stepD(7)[OF old, of y1 c r y2 r']
      by (auto split: if_splits)
  ultimately show ?thesis
    using assms(2-4) in_stepD(4)[OF old]
      obeys_reachable[OF obeys_reachable[OF in_stepD(5)[OF old] assms(5)] assms(6)]
    unfolding in_step_def by blast
qed

lemma answer_plainly:
  assumes old: "in_step s0 A p s q g" and "linked A p' q'" "s' \<in> V"
    and move: "obeys \<rho> R' (q, k g s) m (q', k g s')"
    and all: "\<forall>c \<in> set cs. respects_call c g s g s'"
    and "m \<noteq> Environment \<longrightarrow> (s, s') \<in> G" and outside: "\<And>x. m = Program x \<Longrightarrow> clear_of A x"
  shows "answered s0 A s q g m A p' s' q' g"
proof -
  have kept: "active c r s' g \<and> (s, s') \<in> rely_of (spec_of c)" if "A y = Some (c, r)" for y c r
    using in_stepD(6)[OF old that] all active_respected[of c r s g g s']
      by (simp add: active_def[of c r s])
  with assms(2,3) in_stepD(3,4,7)[OF old] obeys_reachable[OF in_stepD(5)[OF old] move]
  have "in_step s0 A p' s' q' g" unfolding in_step_def by blast
  moreover have "carried_on A s m A s' y" for y
    using kept[of y] outside unfolding carried_on_def clear_of_def by (metis option.distinct(1))
  moreover have "obeys \<rho> R' (q', k g s') Environment (q', k g s')" by (simp add: idle)
  ultimately show ?thesis using move assms(6) unfolding answered_def by blast
qed

lemma answer_environment:
  assumes old: "in_step s0 A p s q g" and "(s, s') \<in> R"
  shows "answered s0 A s q g Environment A p s' q g"
proof -
  have "s' \<in> V \<and> (k g s, k g s') \<in> R' \<and> (\<forall>c \<in> set cs. respects_call c g s g s')"
  proof (cases "s = s'")
    case True
    with in_stepD(2)[OF old] stands_in.stutters[OF call_fits] show ?thesis
      by (simp add: idle respects_call_def)
  next
    case False
    from environment[OF in_stepD(3,2)[OF old] assms(2) this] in_step_mirrored[OF old] show ?thesis
      unfolding list_all_iff by blast
  qed
  then show ?thesis by (intro answer_plainly[OF old in_stepD(1)[OF old]]) simp_all
qed

lemma answer_outer:
  assumes old: "in_step s0 A p s q g" and "fires \<rho> x (p, s) (p', s')" and outside: "clear_of A x"
  shows "\<exists>A' q' h. answered s0 A s q g (Program x) A' p' s' q' h"
  using linked_outer[OF in_stepD(1)[OF old] assms(2,3), of g]
proof (elim disjE exE conjE, goal_cases same start)
  case (same q')
  from sound_notes[OF in_stepD(2)[OF old] in_step_fires(1)[OF old same(1)]] same(2)
  have "s' \<in> V" by simp
  with own_steps_respect[OF in_stepD(2)[OF old] this in_step_fires(2)[OF old same(1)]]
    same(1) outside
  have "answered s0 A s q g (Program x) A p' s' q' g"
    by (intro answer_plainly[OF old same(3)]) (simp_all add: list_all_iff)
  then show ?case by blast
next
  case (start c y v q')
  define h where "h = start_of c (k g s)"
  note sound = in_stepD(2)[OF old]
  from stands_in.starts[OF call_fits[OF start(1)] in_stepD(3,2)[OF old]
    in_step_fires(1)[OF old start(4)]]
  have h: "g \<notin> running_in c" "h \<in> running_in c" "h \<in> N" "k h s = h" "s' = s"
  "s \<in> pre_of (spec_of c)"
    by (simp_all add: h_def start(2))
  from start(4,5) h(4) have first: "obeys \<rho> R' (q, k g s) (Program x) (v, k h s)"
    and second: "obeys \<rho> R' (v, k h s) (Program (y @ [0])) (q', k h s)"
    by (simp_all add: h_def)
  from in_step_fires(2)[OF old first[unfolded obeys_simps], THEN own_steps_respect[OF sound sound]]
    start(1) h(1,2)
  have G: "(s, s) \<in> G" and all: "\<forall>d \<in> set cs. respects_call d g s h s" and "(s, h) \<in> recorded c"
    by (simp_all add: list_all_iff)
  with start(1) h(2) under_way_start[OF h(6)] have new: "active c (Skip ;; body_of c) s h"
    unfolding active_def by blast
  have other: "respects_call d g s h s \<and> d \<noteq> c" if "A y' = Some (d, r)" for y' d r
    using in_stepD(6)[OF old that] all h(1) by (auto simp: active_def)
  let ?A = "A(y \<mapsto> (c, Skip ;; body_of c))"
  have "in_step s0 ?A p' s q' h"
    by (rule in_step_next[OF old start(6) sound h(3) first second]) (use new other in blast)+
  moreover have "carried_on A s (Program x) ?A s y'" for y'
    using outside start(3) active_respected[OF in_stepD(6)[OF old]
      other[THEN conjunct1], of y' _ _ y']
    unfolding carried_on_def clear_of_def by fastforce
  ultimately show ?case using G first second unfolding answered_def h(5) by blast
qed

lemma answer_inner:
  assumes old: "in_step s0 A p s q g" and entry: "A y = Some (c, r)"
    and "fires \<rho> (y @ z) (p, s) (p', s')"
  shows "\<exists>A' q' h. answered s0 A s q g (Program (y @ z)) A' p' s' q' h"
proof -
  from linked_inner[OF in_stepD(1)[OF old] assms(2,3)] obtain r' q'
    where fires: "fires \<rho> z (r, s) (r', s')"
      and on: "r' \<noteq> Skip \<Longrightarrow> linked (A(y \<mapsto> (c, r'))) p' q"
      and over: "r' = Skip \<Longrightarrow> linked (A(y := None)) p' q'"
      and pass: "\<And>t. step \<rho> (waiter_of c, t) (Skip, t) \<Longrightarrow> fires \<rho> (y @ [0]) (q, t) (q', t)"
    by blast
  from in_stepD(6)[OF old entry] obtain s1 where c: "c \<in> set cs" and running: "g \<in> running_in c"
    and way: "under_way \<rho> (spec_of c) (body_of c) s1 r s" and recorded: "(s1, g) \<in> recorded c"
    unfolding active_def by blast
  from under_way_step[OF call_meets[OF c] way fires_step[OF fires]]
    stands_in.stutters[OF call_fits[OF c] in_stepD(2)[OF old]]
  have step: "(s, s') \<in> guarantee_of (spec_of c)"
    and rest: "if r' = Skip then (s1, s') \<in> post_of (spec_of c)
      else under_way \<rho> (spec_of c) (body_of c) s1 r' s'"
    by blast+
  note sound = stands_in.sound[OF call_fits[OF c] step]
  note given = call_fits[OF c] in_stepD(3,2)[OF old] sound running step
  let ?good = "\<lambda>h. (s, s') \<in> G \<and> list_all (\<lambda>d. d = c \<or> respects_call d g s h s') cs"
  have others: "respects_call d g s h s'" if "?good h" "A y' = Some (d, u)" "y' \<noteq> y" for h y' d u
    using that in_stepD(6)[OF old that(2)] in_stepD(7)[OF old entry, of y' u]
    by (auto simp: list_all_iff active_def)
  have apart: "y @ z \<noteq> y' @ z'" if "A y' = Some e" "y' \<noteq> y" for y' z' e
    using that entry linked_not_nested[OF in_stepD(1)[OF old]]
    unfolding append_eq_append_conv2 by (metis append_Nil2)
  have tracked: "carried_on A s (Program (y @ z)) (A(y := e)) s' y'" if "?good h" "y' \<noteq> y"
  for h e y'
    using that(2) apart[OF _ that(2)]
      active_respected[OF in_stepD(6)[OF old] others[OF that(1) _ that(2)], of y']
    unfolding carried_on_def by fastforce
  have within: "\<not> clear_of A (y @ z)" using entry by (auto simp: clear_of_def)
  show ?thesis
  proof (cases "r' = Skip")
    case True
    with rest have "(s1, s') \<in> post_of (spec_of c)" by simp
    from stands_in.returns[OF given recorded this] obtain h
      where "h \<in> N" "h \<notin> running_in c" and mirror: "mirrored k alarm R' g s h s' (?good h)"
      by blast
    with in_step_mirrored[OF old mirror]
    have h: "h \<in> N" "h \<notin> running_in c" "(k g s, k h s') \<in> R'" "?good h" by simp_all
    then have first: "obeys \<rho> R' (q, k g s) Environment (q, k h s')" by simp
    from invariant_reachable[OF always_sound in_stepD(4)[OF old]
        obeys_reachable[OF in_stepD(5)[OF old] first]]
    have second: "obeys \<rho> R' (q, k h s') (Program (y @ [0])) (q', k h s')"
      by (simp add: pass stands_in.passes[OF call_fits[OF c]] h(2))
    have "in_step s0 (A(y := None)) p' s' q' h"
      by (rule in_step_next[OF old over[OF True] sound h(1) first second others[OF h(4)]]) simp_all
    moreover have "Program (y @ [0]) = Program (y' @ [0]) \<or>
      carried_on A s (Program (y @ z)) (A(y := None)) s' y'" for y'
      using tracked[OF h(4), of y' None] by (cases "y' = y") simp_all
    ultimately have "answered s0 A s q g (Program (y @ z)) (A(y := None)) p' s' q' h"
      using first second h(4) within unfolding answered_def by blast
    then show ?thesis by blast
  next
    case False
    from in_step_mirrored[OF old stands_in.goes_on[OF given]]
    have first: "obeys \<rho> R' (q, k g s) Environment (q, k g s')" and good: "?good g" by simp_all
    have second: "obeys \<rho> R' (q, k g s') Environment (q, k g s')" by (simp add: idle)
    from False rest c running recorded have "active c r' s' g" by (auto simp: active_def)
    with in_stepD(7)[OF old _ entry] have "in_step s0 (A(y \<mapsto> (c, r'))) p' s' q g"
      by (intro in_step_next[OF old on[OF False] sound in_stepD(3)[OF old]
        first second others[OF good]])
        auto
    moreover from fires entry have "carried_on A s (Program (y @ z)) (A(y \<mapsto> (c, r'))) s' y"
      by (simp add: carried_on_def)
    with tracked[OF good] have "\<forall>y'. carried_on A s (Program (y @ z)) (A(y \<mapsto> (c, r'))) s' y'"
      by metis
    ultimately have "answered s0 A s q g (Program (y @ z)) (A(y \<mapsto> (c, r'))) p' s' q g"
      using first second good within unfolding answered_def by blast
    then show ?thesis by blast
  qed
qed

lemma clear_of_cases:
  obtains "clear_of A x" | y z c r where "x = y @ z" "A y = Some (c, r)"
  unfolding clear_of_def by (metis not_Some_eq surj_pair)

theorem answer:
  assumes old: "in_step s0 A p s q g" and move: "obeys \<rho> R (p, s) m (p', s')"
  shows "\<exists>A' q' h. answered s0 A s q g m A' p' s' q' h"
proof (cases m)
  case Environment
  with move answer_environment[OF old, of s'] show ?thesis by auto
next
  case (Program x)
  with move show ?thesis
    by (cases rule: clear_of_cases[of A x])
      (simp_all add: answer_outer[OF old] answer_inner[OF old])
qed

lemma answer_step:
  assumes "in_step s0 A p s q g" "step \<rho> (p, s) (p', s')"
  obtains x A' q' h where "answered s0 A s q g (Program x) A' p' s' q' h"
proof -
  from step_fires[OF assms(2)] obtain x where "obeys \<rho> R (p, s) (Program x) (p', s')" by auto
  from answer[OF assms(1) this] that show thesis by blast
qed

lemma reachable_in_step:
  assumes "s0 \<in> P" "reachable \<rho> R (p0, s0) (p, s)"
  obtains A q g where "in_step s0 A p s q g"
proof -
  have "\<exists>A q g. in_step s0 A (fst d) (snd d) q g" if "reachable \<rho> R (p0, s0) d" for d
    using that
  proof induction
    case reachable_refl
    from in_step_start[OF assms(1)] show ?case by auto
  next
    case (reachable_step d e)
    then obtain A q g where old: "in_step s0 A (fst d) (snd d) q g" by blast
    from reachable_step(2) have "step \<rho> (fst d, snd d) (fst e, snd e)" by simp
    with old show ?case by (rule answer_step) (auto simp only: answered_def)
  next
    case (reachable_env p s s')
    then obtain A q g where "in_step s0 A p s q g" by auto
    from answer_environment[OF this reachable_env(2)] show ?case by (auto simp: answered_def)
  qed
  from this[OF assms(2)] that show thesis by auto
qed

subsection \<open>Safety\<close>

lemma throughout_in_step:
  assumes "\<And>s0 p s A q g. in_step s0 A p s q g \<Longrightarrow> (p, s) \<in> \<Phi>"
  shows "throughout \<rho> R P p0 \<Phi>"
  by (rule throughoutI, erule (1) reachable_in_step, erule assms)

theorem real_invariant:
  assumes "invariant \<rho> R' P' q0 I'" "\<And>g s. k g s \<in> I' \<Longrightarrow> s \<in> I"
  shows "invariant \<rho> R P p0 I"
  unfolding invariant_def
proof (rule throughout_in_step, goal_cases)
  case (1 s0 p s A q g)
  from assms(2)[OF invariant_reachable[OF assms(1) in_stepD(4,5)[OF 1]]] show ?case by simp
qed

theorem real_guarantee:
  assumes "\<And>s s'. (s, s') \<in> G \<Longrightarrow> (s, s') \<in> H"
  shows "valid \<rho> R P p0 UNIV H"
  by (rule validI, simp, erule (1) reachable_in_step, erule (1) answer_step)
    (simp add: answered_def assms)

theorem real_post:
  assumes post: "valid_rel \<rho> R' (Id_on P') q0 Q' UNIV"
    and weaken: "\<And>s0 g s. (s0, k g s) \<in> Q' \<Longrightarrow> (s0, s) \<in> Q"
  shows "valid_rel \<rho> R (Id_on P) p0 Q UNIV"
proof -
  have "valid \<rho> R {s0} p0 (Q `` {s0}) UNIV" if s0: "s0 \<in> P" for s0
  proof -
    from post start[OF s0] have valid: "valid \<rho> R' {s0} q0 (Q' `` {s0}) UNIV"
      unfolding valid_rel_def by blast
    have last: "(s0, t') \<in> Q'"
      if "reachable \<rho> R' (q0, s0) (q, t)" "obeys \<rho> R' (q, t) m (Skip, t')" "q \<noteq> Skip" for q t m t'
      using that valid_step[OF valid _ that(1) fires_step, of _ Skip t'] by (cases m) auto
    show ?thesis
    proof (rule validI, goal_cases)
      case (1 s)
      with linked_Skip[OF twins_linked[OF twins]] valid valid_start[of \<rho> R' "{s0}"]
        weaken[of s0 s0 s0]
      show ?case by auto
    next
      case (2 s1 p s p' s')
      then have "reachable \<rho> R (p0, s0) (p, s)" by simp
      with s0 obtain A q g where old: "in_step s0 A p s q g" by (rule reachable_in_step)
      from old 2(3) obtain x A' q' h where "answered s0 A s q g (Program x) A' p' s' q' h"
        by (rule answer_step)
      then obtain m1 v m2 where new: "in_step s0 A' p' s' q' h"
        and moves: "obeys \<rho> R' (q, k g s) m1 (v, k h s')" "obeys \<rho> R' (v, k h s') m2 (q', k h s')"
        unfolding answered_def by blast
      from 2(3) linked_Skip[OF in_stepD(1)[OF old]] have "q \<noteq> Skip" by auto
      with linked_Skip[OF in_stepD(1)[OF new]] moves last[OF in_stepD(5)[OF old], of m1 "k h s'"]
        last[OF obeys_reachable[OF in_stepD(5)[OF old] moves(1)], of m2 "k h s'"]
      have "p' = Skip \<Longrightarrow> (s0, k h s') \<in> Q'" by (cases "v = Skip") simp_all
      then show ?case by (auto intro: weaken)
    qed
  qed
  then show ?thesis by (auto simp: valid_rel_def)
qed

theorem real_tests_defined:
  assumes "tests_defined f \<rho> R' P' q0" "\<And>g s. f (k g s) = k g (f s)"
    and "list_all (\<lambda>c. tests_defined f \<rho> (rely_of (spec_of c)) (pre_of (spec_of c)) (body_of c)) cs"
  shows "tests_defined f \<rho> R P p0"
  unfolding tests_defined_def
proof (rule throughout_in_step, goal_cases)
  case (1 s0 p s A q g)
  have "f s \<in> test_of u" if at: "redex_at p x u" for x u
  proof (cases rule: clear_of_cases[of A x])
    case outside: 1
    from linked_redex[OF in_stepD(1)[OF 1] outside disjI1[OF at]] redex_at_unique[OF at] obtain v
      where "redex_at q x v" "test_of v = test_of u" "ignores k (test_of u)"
      by blast
    with throughout_reachable[OF assms(1)[unfolded tests_defined_def] in_stepD(4,5)[OF 1]]
    show ?thesis by (force simp: assms(2) ignores_def)
  next
    case (2 y z c r)
    with at linked_inner_redex[OF in_stepD(1)[OF 1] 2(2)] have "redex_at r z u" by blast
    with in_stepD(6)[OF 1 2(2)] assms(3) show ?thesis
      unfolding active_def list_all_iff by (blast intro: under_way_tests)
  qed
  then show ?case by simp
qed

theorem real_deadlock_free:
  assumes "deadlock_free \<rho> R' P' q0"
  shows "deadlock_free \<rho> R P p0"
  unfolding deadlock_free_def
proof (rule throughout_in_step, goal_cases)
  case (1 s0 p s A q g)
  note linked = in_stepD(1)[OF 1]
  have "\<exists>x u. redex_at p x u \<and> available \<rho> u s"
    if at: "redex_at q x v" and can: "available \<rho> v (k g s)" for x v
  proof (cases rule: clear_of_cases[of A x])
    case outside: 1
    from linked_redex[OF linked outside disjI2[OF at]] redex_at_unique[OF at] can show ?thesis
      by blast
  next
    case (2 y z c r)
    from in_stepD(6)[OF 1 2(2)] obtain s1 where c: "c \<in> set cs" and "g \<in> running_in c"
      and way: "under_way \<rho> (spec_of c) (body_of c) s1 r s"
      unfolding active_def by blast
    with 2(1) at can linked_inner_redex[OF linked 2(2)] stands_in.waits[OF call_fits[OF c]]
    have "must_end (spec_of c)" by blast
    from ends_from_available[OF under_way_ends[OF call_meets[OF c] this way]] way
      stands_in.stutters[OF call_fits[OF c] in_stepD(2)[OF 1]]
    have "available \<rho> r s" by (simp add: under_way_def)
    with available_iff_redex[of \<rho> r s] linked_open[OF linked 2(2)] show ?thesis by blast
  qed
  with throughout_reachable[OF assms[unfolded deadlock_free_def] in_stepD(4,5)[OF 1]]
    linked_Skip[OF linked] available_iff_redex[of \<rho> q "k g s"] available_iff_redex[of \<rho> p s]
  show ?case by blast
qed

end

end
