section \<open>The two programs while calls are under way\<close>

theory Linked_Terms
  imports Twin_Terms
begin

subsection \<open>Operands\<close>

fun with_operand :: "nat \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> 's com"
  where
    "with_operand i u (p ;; q) = u ;; q"
  | "with_operand i u (Par ps) = Par (ps[i - 1 := u])"
  | "with_operand i u p = p"

lemma with_own_operand [simp]: "with_operand i (operand i p) p = p"
  by (cases p) simp_all

lemma fires_cases [consumes 1, case_names here operand]:
  assumes "fires \<rho> x (p, s) (p', s')"
  obtains "x = [0]" "redex p" "step \<rho> (p, s) (p', s')"
    | i z u where "x = i # z" "has_operand i p" "fires \<rho> z (operand i p, s) (u, s')"
        "p' = with_operand i u p"
  using assms
proof (cases rule: firesE)
  case (seq q q' r y)
  then show ?thesis by (intro that(2)[of 0 y q']) simp_all
next
  case (par ps i q' y)
  then show ?thesis by (intro that(2)[of "Suc i" y q']) simp_all
qed (rule that(1))

lemma fires_operand:
  "has_operand i p \<Longrightarrow> fires \<rho> z (operand i p, s) (u, s') \<Longrightarrow>
    fires \<rho> (i # z) (p, s) (with_operand i u p, s')"
  by (cases p; cases i) (simp_all add: fires_seq fires_par)

lemma redex_at_cases [consumes 1, case_names here operand]:
  assumes "redex_at p x u"
  obtains "x = [0]" "u = p" "redex p"
    | i z where "x = i # z" "has_operand i p" "redex_at (operand i p) z u"
  using assms
proof (cases rule: redex_atE)
  case (seq q r y)
  then show ?thesis by (intro that(2)[of 0 y]) simp_all
next
  case (par ps i y)
  then show ?thesis by (intro that(2)[of "Suc i" y]) simp_all
qed (rule that(1))

lemma compound_redex: "compound p \<Longrightarrow> redex p \<longleftrightarrow> (\<forall>i. has_operand i p \<longrightarrow> operand i p = Skip)"
proof (cases p)
  case (Par ps)
  have "(\<forall>i < length ps. ps ! i = Skip) \<longleftrightarrow> (\<forall>i. 0 < i \<and> i \<le> length ps \<longrightarrow> ps ! (i - 1) = Skip)"
    by (auto simp: gr0_conv_Suc Suc_le_eq)
  with Par show ?thesis by (simp add: all_set_conv_all_nth)
qed simp_all

subsection \<open>Links\<close>

text \<open>A path is a list of operands. The calls that are under way are given by their paths, each with
  what is left of its code.\<close>

type_synonym 's open_calls = "nat list \<Rightarrow> ('s call \<times> 's com) option"

definition inside :: "nat \<Rightarrow> 's open_calls \<Rightarrow> 's open_calls"
  where "inside i A y = A (i # y)"

definition clear_of :: "'s open_calls \<Rightarrow> position \<Rightarrow> bool"
  where "clear_of A x \<longleftrightarrow> (\<forall>y z. x = y @ z \<longrightarrow> A y = None)"

lemma clear_of_Cons: "clear_of A (i # x) \<longleftrightarrow> A [] = None \<and> clear_of (inside i A) x"
  by (auto simp: clear_of_def inside_def Cons_eq_append_conv)

lemma clear_of_empty [simp]: "clear_of Map.empty x"
  by (simp add: clear_of_def)

lemma inside_empty [simp]: "inside i Map.empty = Map.empty"
  by (simp add: inside_def fun_eq_iff)

lemma inside_update:
  "inside j (A(i # y := e)) = (if j = i then (inside i A)(y := e) else inside j A)"
  by (simp add: inside_def fun_eq_iff)

lemma no_open_calls: "A [] = None \<Longrightarrow> (\<And>i. inside i A = Map.empty) \<Longrightarrow> A = Map.empty"
  by (rule ext, rename_tac y, case_tac y) (simp_all add: inside_def fun_eq_iff)

locale linking = noting \<rho> k for \<rho> :: "'s code" and k +
  fixes cs :: "'s call list"
  assumes waiter_redex: "c \<in> set cs \<Longrightarrow> redex (waiter_of c)"
begin

inductive same_frame :: "'s com \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "twins k cs u v \<Longrightarrow> same_frame (p ;; u) (q ;; v)"
  | "length ps = length qs \<Longrightarrow> same_frame (Par ps) (Par qs)"

lemma same_frameD:
  assumes "same_frame p q"
  shows "compound p" "compound q" "has_operand i q \<longleftrightarrow> has_operand i p"
    "test_of p = UNIV" "test_of q = UNIV" "p \<noteq> Skip" "q \<noteq> Skip"
  using assms by (auto elim: same_frame.cases)

inductive linked :: "'s open_calls \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where
    under_way: "c \<in> set cs \<Longrightarrow> r \<noteq> Skip \<Longrightarrow> linked [[] \<mapsto> (c, r)] r (waiter_of c)"
  | call: "c \<in> set cs \<Longrightarrow>
      linked Map.empty (Basic (check_of c) ;; body_of c) (Basic (start_of c) ;; waiter_of c)"
  | simple: "twins k cs p q \<Longrightarrow> \<not> compound p \<Longrightarrow> linked Map.empty p q"
  | node: "same_frame p q \<Longrightarrow> A [] = None \<Longrightarrow>
      (\<And>i. \<not> has_operand i p \<Longrightarrow> inside i A = Map.empty) \<Longrightarrow>
      (\<And>i. has_operand i p \<Longrightarrow> linked (inside i A) (operand i p) (operand i q)) \<Longrightarrow> linked A p q"

lemma twins_linked: "twins k cs p q \<Longrightarrow> linked Map.empty p q"
proof (induction rule: twins.induct)
  case twins_call
  then show ?case by (rule linked.call)
next
  case twins_seq
  then show ?case by - (rule linked.node; simp add: same_frame.intros)
next
  case twins_par_nth
  then show ?case by - (rule linked.node; auto simp: same_frame.intros)
qed (rule linked.simple; simp add: twins.intros)+

lemma linked_Skip: "linked A p q \<Longrightarrow> (q = Skip \<longleftrightarrow> p = Skip) \<and> (p = Skip \<longrightarrow> A = Map.empty)"
  by (induction rule: linked.induct)
    (use waiter_redex in \<open>force dest: twins_simple same_frameD(6,7)\<close>)+

text \<open>The premises of the last rule.\<close>

definition around :: "'s open_calls \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "around A p q \<longleftrightarrow> same_frame p q \<and> A [] = None \<and>
    (\<forall>i. if has_operand i p then linked (inside i A) (operand i p) (operand i q)
      else inside i A = Map.empty)"

lemma linked_induct [consumes 1, case_names under_way call simple node]:
  assumes "linked A p q"
    and "\<And>c r. c \<in> set cs \<Longrightarrow> r \<noteq> Skip \<Longrightarrow> X [[] \<mapsto> (c, r)] r (waiter_of c)"
    and "\<And>c. c \<in> set cs \<Longrightarrow>
      X Map.empty (Basic (check_of c) ;; body_of c) (Basic (start_of c) ;; waiter_of c)"
    and "\<And>p q. twins k cs p q \<Longrightarrow> \<not> compound p \<Longrightarrow> X Map.empty p q"
    and "\<And>A p q. around A p q \<Longrightarrow>
      (\<And>i. has_operand i p \<Longrightarrow> X (inside i A) (operand i p) (operand i q)) \<Longrightarrow> X A p q"
  shows "X A p q"
  using assms(1)
proof induction
  case node
  then show ?case by - (rule assms(5); simp add: around_def)
qed (rule assms(2-4); assumption)+

lemma aroundD:
  assumes "around A p q"
  shows "same_frame p q" "A [] = None" "has_operand i q \<longleftrightarrow> has_operand i p"
    "has_operand i p \<Longrightarrow> linked (inside i A) (operand i p) (operand i q)"
    "\<not> has_operand i p \<Longrightarrow> inside i A = Map.empty"
  using assms same_frameD(3)[of p q i] unfolding around_def by (auto dest: spec[of _ i])

lemma around_open:
  assumes "around A p q" "A y = Some e"
  obtains i z where "y = i # z" "has_operand i p" "inside i A z = Some e"
proof -
  from assms(2) aroundD(2)[OF assms(1)] obtain i z where y: "y = i # z" by (cases y) auto
  with assms(2) have "inside i A z = Some e" by (simp add: inside_def)
  with y aroundD(5)[OF assms(1), of i] that show thesis by force
qed

lemma around_update:
  assumes around: "around A p q" and i: "has_operand i p" and "linked ((inside i A)(y := e)) u v"
  shows "linked (A(i # y := e)) (with_operand i u p) (with_operand i v q)"
proof -
  from aroundD(1)[OF around] i
  have "same_frame (with_operand i u p) (with_operand i v q) \<and>
    (\<forall>j. has_operand j (with_operand i u p) = has_operand j p) \<and>
    (\<forall>j. has_operand j p \<longrightarrow> operand j (with_operand i u p) = (if j = i then u else operand j p) \<and>
      operand j (with_operand i v q) = (if j = i then v else operand j q))"
    by cases (auto intro: same_frame.intros simp: nth_list_update)
  with assms(3) i aroundD(2,4,5)[OF around] show ?thesis
    by - (rule linked.node; auto simp: inside_update fun_upd_other simp del: fun_upd_apply)
qed

lemma around_redex:
  assumes around: "around A p q" and "redex p \<or> redex q"
  shows "redex p \<and> redex q \<and> A = Map.empty \<and>
    (\<exists>p' q'. twins k cs p' q' \<and> (\<forall>s c. step \<rho> (p, s) c \<longleftrightarrow> c = (p', s)) \<and>
      (\<forall>s. step \<rho> (q, s) (q', s)))"
proof -
  note frame = aroundD(1)[OF around] and Skip = linked_Skip[OF aroundD(4)[OF around]]
  have "redex q \<longleftrightarrow> redex p"
    unfolding compound_redex[OF same_frameD(1)[OF frame]]
      compound_redex[OF same_frameD(2)[OF frame]]
    using Skip aroundD(3)[OF around] by blast
  with assms(2) have both: "redex p" "redex q" by simp_all
  from both(1) have "inside i A = Map.empty" for i
    unfolding compound_redex[OF same_frameD(1)[OF frame]]
    using Skip[of i] aroundD(5)[OF around, of i] by blast
  with aroundD(2)[OF around] have "A = Map.empty" by (rule no_open_calls)
  moreover from frame have "\<exists>p' q'. twins k cs p' q' \<and>
    (\<forall>s c. step \<rho> (p, s) c \<longleftrightarrow> c = (p', s)) \<and> (\<forall>s. step \<rho> (q, s) (q', s))"
  proof cases
    case (1 u v)
    with both show ?thesis by (intro exI[of _ u] exI[of _ v]) (auto simp: step_Skip_seq_iff)
  next
    case (2 ps qs)
    with both have "step \<rho> (Par ps, s) (r, t) \<Longrightarrow> r = Skip \<and> t = s" for r s t
      by (auto elim!: step_ParE simp: all_set_conv_all_nth)
    with 2 both show ?thesis by (intro exI[of _ Skip]) (auto intro: twins_skip step_par_skip)
  qed
  ultimately show ?thesis using both by blast
qed

subsection \<open>Steps\<close>

text \<open>A step outside all calls is a step of both programs, or starts a call.\<close>

lemma linked_outer:
  assumes "linked A p q" "fires \<rho> x (p, s) (p', s')" "clear_of A x"
  shows "(\<exists>q'. fires \<rho> x (q, k g s) (q', k g s') \<and> k s s' = s' \<and> linked A p' q') \<or>
    (\<exists>c y v q'. c \<in> set cs \<and> s' = check_of c s \<and> A y = None \<and>
      fires \<rho> x (q, k g s) (v, start_of c (k g s)) \<and> (\<forall>t. fires \<rho> (y @ [0]) (v, t) (q', t)) \<and>
      linked (A(y \<mapsto> (c, Skip ;; body_of c))) p' q')"
  using assms
proof (induction arbitrary: x p' rule: linked_induct)
  case (under_way c r)
  from under_way(4)[unfolded clear_of_def, rule_format, of "[]" x] show ?case by simp
next
  case (call c)
  from call(2) have "x = [0, 0] \<and> p' = Skip ;; body_of c \<and> s' = check_of c s"
    by (auto simp: fires_def redex_at_seq_iff redex_at_redex_iff)
  moreover have "fires \<rho> [0, 0] (Basic f ;; w, t) (Skip ;; w, f t)" for f w t
    by (intro fires_seq fires_here) simp_all
  moreover have "fires \<rho> [0] (Skip ;; w, t) (w, t)" for w t by (simp add: fires_here step_seq_skip)
  ultimately show ?case using call(1) linked.under_way[OF call(1), of "Skip ;; body_of c"]
    by - (rule disjI2, rule exI[of _ c], rule exI[of _ "[]"], rule exI[of _ "Skip ;; waiter_of c"],
        rule exI[of _ "waiter_of c"], simp del: fun_upd_apply)
next
  case (simple p q)
  from simple(3,2) have x: "x = [0]" and "p \<noteq> Skip" by (auto simp: fires_def simple_redex_at)
  with twins_simple[OF simple(1,2)] have "redex q" by (cases q) auto
  with twins_step[OF simple(1,2) fires_step[OF simple(3)], of g] show ?case
    unfolding x by (blast intro: fires_here twins_linked)
next
  case (node A p q)
  from node(3) show ?case
  proof (cases rule: fires_cases)
    case here
    with around_redex[OF node(1)] obtain p2 q' where "redex q" "A = Map.empty" "twins k cs p2 q'"
      "(p', s') = (p2, s)" "\<forall>s. step \<rho> (q, s) (q', s)"
      by blast
    with here(1) show ?thesis by (intro disjI1 exI[of _ q']) (simp add: fires_here twins_linked)
  next
    case (operand i z u)
    have i: "has_operand i q" by (simp add: aroundD(3)[OF node(1)] operand(2))
    have frame: "has_operand i (with_operand i v q)" "operand i (with_operand i v q) = v"
      "with_operand i w (with_operand i v q) = with_operand i w q" for v w
      using i by (cases q; auto)+
    from node(4) have "clear_of (inside i A) z" by (simp add: operand(1) clear_of_Cons)
    from node(2)[OF operand(2,3) this] show ?thesis
    proof (elim disjE exE conjE, goal_cases same start)
      case (same v)
      have "(inside i A)([] := A [i]) = inside i A" by (simp add: inside_def fun_eq_iff)
      with same around_update[OF node(1) operand(2), of "[]" "A [i]" u v]
      have "linked A p' (with_operand i v q)" by (simp add: operand(4))
      with same(2) fires_operand[OF i same(1)] show ?case unfolding operand(1) by blast
    next
      case (start c y v w)
      have "fires \<rho> (i # y @ [0]) (with_operand i v q, t) (with_operand i w q, t)" for t
        using fires_operand[OF frame(1), of \<rho> "y @ [0]" v t w t] start(5) by (simp add: frame(2,3))
      with start(1-3) fires_operand[OF i start(4)] around_update[OF node(1) operand(2) start(6)]
      show ?case unfolding operand(1,4)
        by (intro disjI2 exI[of _ c] exI[of _ "i # y"] exI[of _ "with_operand i v q"]
            exI[of _ "with_operand i w q"]) (simp add: inside_def[of i A y] del: fun_upd_apply)
    qed
  qed
qed

text \<open>A step inside a call leaves the stand-in where it is. After the last one, it can go on.\<close>

lemma linked_inner:
  assumes "linked A p q" "A y = Some (c, r)" "fires \<rho> (y @ z) (p, s) (p', s')"
  shows "\<exists>r' q'. fires \<rho> z (r, s) (r', s') \<and>
    (r' \<noteq> Skip \<longrightarrow> linked (A(y \<mapsto> (c, r'))) p' q) \<and> (r' = Skip \<longrightarrow> linked (A(y := None)) p' q') \<and>
    (\<forall>t. step \<rho> (waiter_of c, t) (Skip, t) \<longrightarrow> fires \<rho> (y @ [0]) (q, t) (q', t))"
  using assms
proof (induction arbitrary: y p' rule: linked_induct)
  case (under_way d u)
  then have "y = []" "d = c" "u = r" by (simp_all split: if_splits)
  with under_way linked.under_way[of c p'] twins_linked[OF twins_skip] show ?case
    by - (rule exI[of _ p'], rule exI[of _ Skip],
        auto simp: fires_here waiter_redex empty_upd_none simp del: fun_upd_apply)
next
  case (node A p q)
  from node(1,3) obtain i w where y: "y = i # w" and i: "has_operand i p"
    and entry: "inside i A w = Some (c, r)"
    by (rule around_open)
  from around_redex[OF node(1)] node(3) have "\<not> redex p" by force
  from node(4) obtain u
    where u: "fires \<rho> (w @ z) (operand i p, s) (u, s')" "p' = with_operand i u p"
    by (cases rule: fires_cases) (use \<open>\<not> redex p\<close> y in auto)
  from node(2)[OF i entry u(1)] obtain r' v where "fires \<rho> z (r, s) (r', s')"
    "r' \<noteq> Skip \<longrightarrow> linked ((inside i A)(w \<mapsto> (c, r'))) u (operand i q)"
    "r' = Skip \<longrightarrow> linked ((inside i A)(w := None)) u v"
    "\<forall>t. step \<rho> (waiter_of c, t) (Skip, t) \<longrightarrow> fires \<rho> (w @ [0]) (operand i q, t) (v, t)"
    by blast
  with around_update[OF node(1) i, of w "Some (c, r')" u "operand i q"]
    around_update[OF node(1) i, of w None u v] aroundD(3)[OF node(1), of i] i
  show ?case unfolding y u(2)
    by (intro exI[of _ r'] exI[of _ "with_operand i v q"])
      (simp add: fires_operand del: fun_upd_apply)
qed simp_all

subsection \<open>Redexes\<close>

lemma linked_not_nested: "linked A p q \<Longrightarrow> A y = Some e \<Longrightarrow> A (y @ z) = Some e' \<Longrightarrow> z = []"
proof (induction arbitrary: y rule: linked_induct)
  case (node A p q)
  from node(1,3) obtain i w where "y = i # w" "has_operand i p" "inside i A w = Some e"
    by (rule around_open)
  with node(2)[of i w] node(4) show ?case by (simp add: inside_def)
qed (simp_all split: if_splits)

lemma linked_open:
  "linked A p q \<Longrightarrow> A y = Some (c, r) \<Longrightarrow>
    redex_at q (y @ [0]) (waiter_of c) \<and> (\<forall>z u. redex_at r z u \<longrightarrow> redex_at p (y @ z) u)"
proof (induction arbitrary: y rule: linked_induct)
  case (node A p q)
  from node(1,3) obtain i w where "y = i # w" "has_operand i p" "inside i A w = Some (c, r)"
    by (rule around_open)
  with node(2)[of i w] aroundD(3)[OF node(1), of i] show ?case by (simp add: redex_at_operand)
qed (auto simp: redex_at_here waiter_redex split: if_splits)

text \<open>Outside the calls, the two programs have their redexes at the same positions.\<close>

lemma linked_redex:
  assumes "linked A p q" "clear_of A x" "redex_at p x w \<or> redex_at q x w"
  shows "\<exists>u v. redex_at p x u \<and> redex_at q x v \<and> test_of v = test_of u \<and> ignores k (test_of u) \<and>
    (\<forall>g s. available \<rho> v (k g s) \<longrightarrow> available \<rho> u s)"
  using assms
proof (induction arbitrary: x rule: linked_induct)
  case (under_way c r)
  from under_way(3)[unfolded clear_of_def, rule_format, of "[]" x] show ?case by simp
next
  case (call c)
  then show ?case by (auto simp: redex_at_seq_iff redex_at_redex_iff ignores_def available_def)
next
  case (simple p q)
  with twins_simple[OF simple(1,2)] twins_available[OF simple(1,2)] show ?case
    by (auto simp: simple_redex_at)
next
  case (node A p q)
  from node(4) consider (here) "x = [0]" "redex p \<or> redex q"
    | (operand) i z where "x = i # z" "has_operand i p"
        "redex_at (operand i p) z w \<or> redex_at (operand i q) z w"
    by (erule_tac disjE; erule_tac redex_at_cases) (use that aroundD(3)[OF node(1)] in blast)+
  then show ?case
  proof cases
    case here
    with around_redex[OF node(1) here(2)] same_frameD(4,5)[OF aroundD(1)[OF node(1)]] show ?thesis
      by (intro exI[of _ p] exI[of _ q]) (auto simp: redex_at_here ignores_def available_def)
  next
    case operand
    from node(3) have "clear_of (inside i A) z" by (simp add: operand(1) clear_of_Cons)
    from node(2)[OF operand(2) this operand(3)] aroundD(3)[OF node(1), of i] operand(2) show ?thesis
      unfolding operand(1) by (blast intro: redex_at_operand)
  qed
qed

lemma linked_inner_redex:
  "linked A p q \<Longrightarrow> A y = Some (c, r) \<Longrightarrow>
    (redex_at p (y @ z) u \<longrightarrow> redex_at r z u) \<and> (redex_at q (y @ z) u \<longrightarrow> z = [0] \<and> u = waiter_of c)"
proof (induction arbitrary: y rule: linked_induct)
  case (node A p q)
  from node(1,3) obtain i w where y: "y = i # w" "has_operand i p" "inside i A w = Some (c, r)"
    by (rule around_open)
  from around_redex[OF node(1)] node(3) have "\<not> redex p" "\<not> redex q" by force+
  moreover have "\<not> redex v \<Longrightarrow> redex_at v (i # x) u \<Longrightarrow> redex_at (operand i v) x u" for v x
    by (erule redex_at_cases) simp_all
  ultimately show ?case using node(2)[OF y(2,3)] unfolding y(1) append_Cons by blast
qed (auto simp: redex_at_redex_iff waiter_redex split: if_splits)

end

end
