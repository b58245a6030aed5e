section \<open>Deciding \<open>linearizable\<close>\<close>

theory Explanations
  imports Linearizability Monitors Instances
begin

subsection \<open>Explanations of a history\<close>

text \<open>An explanation is a state of the specification, and for each thread in a call whether that has
  taken effect. A history that has one has a linearization. This is the tracking of Jayanti, Jayanti,
  Yavuz and Hernandez (POPL 2024).\<close>

datatype ('c, 'r) status = Waiting 'c | Served 'r

inductive explanation :: "('a, 'c, 'r) sequential_spec \<Rightarrow> 'a \<Rightarrow> ('c, 'r) event list \<Rightarrow> 'a \<Rightarrow>
    (int \<rightharpoonup> ('c, 'r) status) \<Rightarrow> bool"
  for S a0
  where
    explain_start: "explanation S a0 [] a0 Map.empty"
  | explain_call: "explanation S a0 H a T \<Longrightarrow> T t = None \<Longrightarrow>
      explanation S a0 (H @ [Call_Of t c]) a (T(t \<mapsto> Waiting c))"
  | explain_effect: "explanation S a0 H a T \<Longrightarrow> T t = Some (Waiting c) \<Longrightarrow> S a c r b \<Longrightarrow>
      explanation S a0 H b (T(t \<mapsto> Served r))"
  | explain_return: "explanation S a0 H a T \<Longrightarrow> T t = Some (Served r) \<Longrightarrow>
      explanation S a0 (H @ [Return_Of t r]) a (T(t := None))"

definition returning :: "int \<Rightarrow> int \<Rightarrow> 'r \<Rightarrow> ('c, 'r) operation \<Rightarrow> ('c, 'r) operation"
  where "returning t n r x = Operation (caller x) (request_of x) (called_at x)
    (if caller x = t \<and> response x = None then Some (n, r) else response x)"

lemma returning_simps [simp]:
  "caller (returning t n r x) = caller x" "request_of (returning t n r x) = request_of x"
  "called_at (returning t n r x) = called_at x"
  "response (returning t n r x) =
    (if caller x = t \<and> response x = None then Some (n, r) else response x)"
  by (simp_all add: returning_def)

lemma next_return_snoc:
  "next_return t n (H @ [Call_Of u c]) = next_return t n H"
  "next_return t n (H @ [Return_Of u r]) =
    (if t = u \<and> next_return t n H = None then Some (n + int (length H), r) else next_return t n H)"
  by (induction t n H rule: next_return.induct) auto

lemma operations_snoc:
  "operations_from n (H @ [Call_Of t c]) =
    operations_from n H @ [Operation t c (n + int (length H)) None]"
  "operations_from n (H @ [Return_Of t r]) =
    map (returning t (n + int (length H)) r) (operations_from n H)"
  by (induction n H rule: operations_from.induct)
    (auto simp: next_return_snoc returning_def ac_simps)

lemma called_before:
  "x \<in> set (operations_from n H) \<Longrightarrow> n \<le> called_at x \<and> called_at x < n + int (length H)"
  by (induction n H rule: operations_from.induct) auto

lemma called_once: "distinct (map called_at (operations_from n H))"
  by (induction n H rule: operations_from.induct) (auto dest: called_before)

lemma is_legal_snoc:
  "is_legal S a (W @ [(x, r)]) c \<longleftrightarrow> (\<exists>b. is_legal S a W b \<and> S b (request_of x) r c)"
  by (induction S a W c rule: is_legal.induct) (simp, simp, blast)

lemma is_legal_returning: "is_legal S a (map (apfst (returning t n r)) W) b \<longleftrightarrow> is_legal S a W b"
  by (induction W arbitrary: a) auto

text \<open>The statuses are those of the unfinished operations.\<close>

definition has_statuses ::
    "('c, 'r) operation set \<Rightarrow> (('c, 'r) operation \<times> 'r) list \<Rightarrow> (int \<rightharpoonup> ('c, 'r) status) \<Rightarrow> bool"
  where "has_statuses C W T \<longleftrightarrow> (\<forall>t. case T t of
      None \<Rightarrow> {x \<in> C. caller x = t \<and> response x = None} = {}
    | Some status \<Rightarrow> \<exists>y. {x \<in> C. caller x = t \<and> response x = None} = {y} \<and>
        (case status of Waiting c \<Rightarrow> request_of y = c \<and> y \<notin> fst ` set W | Served r \<Rightarrow> (y, r) \<in> set W))"

lemma has_statusesE:
  assumes "has_statuses C W T" "T t = Some status"
  obtains y where "y \<in> C" "caller y = t" "response y = None"
    and "{x \<in> C. caller x = t \<and> response x = None} = {y}"
    and "case status of Waiting c \<Rightarrow> request_of y = c \<and> y \<notin> fst ` set W | Served r \<Rightarrow> (y, r) \<in> set W"
  using assms(1)[unfolded has_statuses_def, THEN spec, of t] assms(2) that by simp blast

lemma statuses_after_call:
  assumes "has_statuses C W T" "T t = None" "Operation t c n None \<notin> fst ` set W"
  shows "has_statuses (insert (Operation t c n None) C) W (T(t \<mapsto> Waiting c))"
proof -
  have same: "{x \<in> insert (Operation t c n None) C. caller x = u \<and> response x = None} =
    (if u = t then {Operation t c n None} else {x \<in> C. caller x = u \<and> response x = None})" for u
    using assms(1)[unfolded has_statuses_def, THEN spec, of t] assms(2) by auto
  from assms(1,3) show ?thesis
    unfolding has_statuses_def same by (simp cong: option.case_cong)
qed

lemma statuses_after_effect:
  assumes "has_statuses C W T" and y: "{x \<in> C. caller x = t \<and> response x = None} = {y}"
  shows "has_statuses C (W @ [(y, r)]) (T(t \<mapsto> Served r))"
  unfolding has_statuses_def
proof (intro allI, goal_cases)
  case (1 u)
  show ?case
  proof (cases "u = t")
    case False
    from y have "caller y = t" by blast
    show ?thesis
    proof (cases "T u")
      case None
      with False assms(1)[unfolded has_statuses_def, THEN spec, of u] show ?thesis by simp
    next
      case (Some status)
      with assms(1) show ?thesis
        by (rule has_statusesE) (use False Some \<open>caller y = t\<close> in \<open>auto split: status.splits\<close>)
    qed
  qed (simp add: y)
qed

lemma statuses_after_return:
  fixes C :: "('a, 'b) operation set"
  assumes "has_statuses C W T"
  shows "has_statuses (returning t n r ` C) (map (apfst (returning t n r)) W) (T(t := None))"
  unfolding has_statuses_def
proof (intro allI, goal_cases)
  case (1 u)
  have same: "returning t n r x = y \<longleftrightarrow> x = y" if "caller y \<noteq> t" for y x :: "('a, 'b) operation"
    using that by (cases x; cases y) (auto simp: returning_def)
  show ?case
  proof (cases "u = t")
    case False
    then have "x \<in> returning t n r ` C \<longleftrightarrow> x \<in> C" if "caller x = u" for x
      using that same[of x] by (metis image_iff)
    then have open_ones: "{x \<in> returning t n r ` C. caller x = u \<and> response x = None} =
      {x \<in> C. caller x = u \<and> response x = None}" by blast
    show ?thesis
    proof (cases "T u")
      case None
      with False assms[unfolded has_statuses_def, THEN spec, of u] show ?thesis
        unfolding open_ones by simp
    next
      case (Some status)
      with assms obtain y where y: "caller y = u" "{x \<in> C. caller x = u \<and> response x = None} = {y}"
        and "case status of Waiting c \<Rightarrow> request_of y = c \<and> y \<notin> fst ` set W | Served r \<Rightarrow> (y, r) \<in> set W"
        by (rule has_statusesE)
      moreover from y(1) False have "y = returning t n r x \<longleftrightarrow> x = y" for x using same by metis
      ultimately show ?thesis
        using False Some unfolding open_ones by (force split: status.splits)
    qed
  next
    case True
    have "caller x = t \<Longrightarrow> response x \<noteq> None" if "x \<in> returning t n r ` C" for x
      using that by (elim imageE) simp
    with True show ?thesis by simp
  qed
qed

lemma witness_after_return:
  assumes W: "is_witness C W" and late: "\<forall>x \<in> C. called_at x < n"
    and y: "{x \<in> C. caller x = t \<and> response x = None} = {y}" "(y, r) \<in> set W"
  shows "is_witness (returning t n r ` C) (map (apfst (returning t n r)) W)"
proof -
  from W have "sorted_wrt (\<lambda>x y. called_at x \<noteq> called_at y \<and> \<not> precedes y x) (map fst W)"
    and inside: "fst ` set W \<subseteq> C" by (simp_all add: is_witness_def)
  from this(1) have "sorted_wrt (\<lambda>x y. called_at x \<noteq> called_at y \<and>
      \<not> precedes (returning t n r y) (returning t n r x)) (map fst W)"
  proof (rule sorted_wrt_mono_rel[rotated], goal_cases)
    case (1 x y)
    with inside late have "called_at x < n" by auto
    with 1(3) show ?case by (cases "response y") (auto simp: precedes_def)
  qed
  moreover have "(x, v) \<in> set W" if "x \<in> C" "response (returning t n r x) = Some (k, v)" for x k v
    using that W y unfolding is_witness_def by (auto split: if_splits)
  ultimately show ?thesis
    using inside unfolding is_witness_def by (force simp: sorted_wrt_map simp del: returning_simps(4))
qed

lemma explanation_witness:
  assumes "explanation S a0 H a T"
  shows "\<exists>W. is_witness (set (operations_from 0 H)) W \<and> is_legal S a0 W a \<and>
    has_statuses (set (operations_from 0 H)) W T"
  using assms
proof induction
  case explain_start
  show ?case by (simp add: is_witness_def has_statuses_def)
next
  case (explain_call H a T t c)
  then obtain W where W: "is_witness (set (operations_from 0 H)) W" "is_legal S a0 W a"
    and T: "has_statuses (set (operations_from 0 H)) W T" by blast
  let ?new = "Operation t c (int (length H)) None"
  from called_before[of ?new 0 H] have "?new \<notin> set (operations_from 0 H)" by auto
  with W(1) have "?new \<notin> fst ` set W" unfolding is_witness_def by blast
  note statuses_after_call[OF T explain_call(2) this]
  moreover from W(1) have "is_witness (insert ?new (set (operations_from 0 H))) W"
    unfolding is_witness_def by auto
  moreover have "set (operations_from 0 (H @ [Call_Of t c])) = insert ?new (set (operations_from 0 H))"
    by (simp add: operations_snoc)
  ultimately show ?case using W(2) by (intro exI[of _ W]) (simp only:)
next
  case (explain_effect H a T t c r b)
  let ?C = "set (operations_from 0 H)"
  from explain_effect obtain W where W: "is_witness ?C W" "is_legal S a0 W a"
    and T: "has_statuses ?C W T" by blast
  from T explain_effect(2) obtain y where y: "y \<in> ?C" "response y = None"
    "{x \<in> ?C. caller x = t \<and> response x = None} = {y}" "request_of y = c" "y \<notin> fst ` set W"
    by (rule has_statusesE) simp
  have "inj_on called_at ?C" using called_once[of 0 H] by (simp add: distinct_map)
  moreover from W(1) have "fst ` set W \<subseteq> ?C" by (simp add: is_witness_def)
  ultimately have "\<forall>x \<in> fst ` set W. called_at x \<noteq> called_at y"
    using y(1,5) unfolding inj_on_def by blast
  with W(1) y(1,2) have "is_witness ?C (W @ [(y, r)])"
    by (auto simp: is_witness_def sorted_wrt_append precedes_def)
  with W(2) y(4) explain_effect(3) statuses_after_effect[OF T y(3)] show ?case
    by (metis is_legal_snoc)
next
  case (explain_return H a T t r)
  let ?C = "set (operations_from 0 H)"
  from explain_return obtain W where W: "is_witness ?C W" "is_legal S a0 W a"
    and T: "has_statuses ?C W T" by blast
  from T explain_return(2) obtain y
    where "{x \<in> ?C. caller x = t \<and> response x = None} = {y}" "(y, r) \<in> set W"
    by (rule has_statusesE) simp
  from witness_after_return[OF W(1) _ this, of "int (length H)"] W(2)
    statuses_after_return[OF T, of t "int (length H)" r] called_before[of _ 0 H]
  show ?case
    by (intro exI[of _ "map (apfst (returning t (int (length H)) r)) W"])
      (simp add: operations_snoc is_legal_returning del: fun_upd_apply)
qed

theorem explanation_linearization: "explanation S a0 H a T \<Longrightarrow> has_linearization S a0 H"
  unfolding has_linearization_def by (blast dest: explanation_witness)

subsection \<open>Explanations that the simplifier can follow\<close>

text \<open>The states of the specification are grouped by their \<open>cells\<close>, and \<open>A\<close> numbers the groups. From
  each state of the group \<open>k\<close>, the request can yield this result and a state of the group \<open>k'\<close>.\<close>

definition can_serve :: "('a, 'c, 'r) sequential_spec \<Rightarrow> ('a \<Rightarrow> 'v) \<Rightarrow> (int \<Rightarrow> 'v) \<Rightarrow> (int, 'c, 'r) sequential_spec"
  where "can_serve S cells A k c r k' \<longleftrightarrow> (\<forall>a. cells a = A k \<longrightarrow> (\<exists>b. S a c r b \<and> cells b = A k'))"

fun with_status :: "int \<Rightarrow> 'x \<Rightarrow> (int \<times> 'x) list \<Rightarrow> (int \<times> 'x) list"
  where
    "with_status t x [] = [(t, x)]"
  | "with_status t x ((u, y) # T) =
      (if u = t then (t, x) # T else if t < u then (t, x) # (u, y) # T else (u, y) # with_status t x T)"

fun without_status :: "int \<Rightarrow> (int \<times> 'x) list \<Rightarrow> (int \<times> 'x) list"
  where
    "without_status t [] = []"
  | "without_status t ((u, y) # T) =
      (if u = t then without_status t T else (u, y) # without_status t T)"

lemma map_of_status:
  "map_of (with_status t x T) = (map_of T)(t \<mapsto> x)" "map_of (without_status t T) = (map_of T)(t := None)"
  by (induction T) (auto simp: fun_eq_iff)

text \<open>Some calls take effect, each with a result and a next group. Then comes the event.\<close>

fun explain_next :: "(int, 'c, 'r) sequential_spec \<Rightarrow> ('c, 'r) event \<Rightarrow> (int \<times> 'r \<times> int) list \<Rightarrow>
    int \<times> (int \<times> ('c, 'r) status) list \<Rightarrow> int \<times> (int \<times> ('c, 'r) status) list \<Rightarrow> bool"
  where
    "explain_next S event ((t, r, k') # w) n' (k, T) \<longleftrightarrow> (case map_of T t of
        Some (Waiting c) \<Rightarrow> S k c r k' \<and> explain_next S event w n' (k', with_status t (Served r) T)
      | _ \<Rightarrow> False)"
  | "explain_next S (Call_Of t c) [] n' (k, T) \<longleftrightarrow>
      map_of T t = None \<and> n' = (k, with_status t (Waiting c) T)"
  | "explain_next S (Return_Of t r) [] n' (k, T) \<longleftrightarrow>
      map_of T t = Some (Served r) \<and> n' = (k, without_status t T)"

definition explain_note
  where "explain_note S l w n' n \<longleftrightarrow> explain_next S (noted_event l) w n' n"

lemma explain_next_sound:
  assumes "explain_next (can_serve S cells A) event w n' (k, T)"
    and "explanation S a0 H a (map_of T)" "cells a = A k"
  shows "\<exists>b. explanation S a0 (H @ [event]) b (map_of (snd n')) \<and> cells b = A (fst n')"
  using assms
proof (induction w arbitrary: k T a)
  case Nil
  then show ?case
    by (cases event) (auto simp: map_of_status simp del: fun_upd_apply intro: explanation.intros)
next
  case (Cons first w)
  obtain t r k' where "first = (t, r, k')" by (cases first)
  with Cons.prems(1) obtain c where c: "map_of T t = Some (Waiting c)" "can_serve S cells A k c r k'"
    and rest: "explain_next (can_serve S cells A) event w n' (k', with_status t (Served r) T)"
    by (auto split: option.splits status.splits)
  from c(2) Cons.prems(3) obtain b where "S a c r b" "cells b = A k'"
    unfolding can_serve_def by blast
  with explain_effect[OF Cons.prems(2) c(1)] Cons.IH[OF rest, unfolded map_of_status] show ?case by blast
qed

definition opens_with :: "(int \<Rightarrow> 'v) \<Rightarrow> (int \<Rightarrow> (int \<times> 'x list) list) \<Rightarrow> 'v \<Rightarrow> int \<Rightarrow> bool"
  where "opens_with A E v m \<longleftrightarrow> E m \<noteq> [] \<and> list_all (\<lambda>n. A (fst n) = v \<and> snd n = []) (E m)"

theorem linearizable_by_monitor:
  assumes "\<forall>ss q. goes_through (any_step \<rho> R) P p ss q \<longrightarrow>
    (\<exists>m. monitored tick (\<lambda>s s'. tick s' \<noteq> tick s) note (explains (explain_note (can_serve S cells A)) E)
      (\<lambda>s. opens_with A E (cells s)) ss m)"
  shows "linearizable \<rho> R P p tick (\<lambda>s. noted_event (note s)) S"
proof -
  let ?H = "history_of tick (\<lambda>s. noted_event (note s))"
  have "E m \<noteq> [] \<and> (\<forall>n \<in> set (E m).
      \<exists>a. explanation S (last ss) (?H ss) a (map_of (snd n)) \<and> cells a = A (fst n))"
    if "monitored tick (\<lambda>s s'. tick s' \<noteq> tick s) note (explains (explain_note (can_serve S cells A)) E)
      (\<lambda>s. opens_with A E (cells s)) ss m" for ss m
    using that
  proof induction
    case (monitored_start s m)
    have "explanation S (last [s]) (?H [s]) s (map_of [])" by (simp add: explain_start)
    with monitored_start show ?case unfolding opens_with_def list_all_iff by metis
  next
    case (monitored_move s ss m s' m')
    then have H: "?H (s' # s # ss) = ?H (s # ss) @ [noted_event (note s')]"
      and start: "last (s' # s # ss) = last (s # ss)" by simp_all
    have "\<exists>b. explanation S (last (s # ss)) (?H (s # ss) @ [noted_event (note s')]) b (map_of (snd n')) \<and>
      cells b = A (fst n')" if n': "n' \<in> set (E m')" for n'
    proof -
      from monitored_move(3) n' obtain k T w where "(k, T) \<in> set (E m)"
        and hop: "explain_next (can_serve S cells A) (noted_event (note s')) w n' (k, T)"
        unfolding explains_def explain_note_def by fast
      with monitored_move(4) obtain a
        where "explanation S (last (s # ss)) (?H (s # ss)) a (map_of T)" "cells a = A k" by fastforce
      with hop show ?thesis by (rule explain_next_sound)
    qed
    with monitored_move(3) show ?case unfolding H start explains_def by blast
  qed simp
  with assms show ?thesis
    unfolding linearizable_def by (meson explanation_linearization list.set_sel(1))
qed

subsection \<open>A history without a linearization\<close>

text \<open>All that the request can yield from a state of the group \<open>k\<close> is in this list.\<close>

definition only_serves :: "('a, 'c, 'r) sequential_spec \<Rightarrow> ('a \<Rightarrow> 'v) \<Rightarrow> (int \<Rightarrow> 'v) \<Rightarrow>
    int \<times> 'c \<times> ('r \<times> int) list \<Rightarrow> bool"
  where "only_serves S cells A = (\<lambda>(k, c, outcomes). \<forall>a r b. cells a = A k \<longrightarrow> S a c r b \<longrightarrow>
    list_ex (\<lambda>(r', k'). r = r' \<and> cells b = A k') outcomes)"

fun outcomes_in :: "(int \<times> 'c \<times> 'o) list \<Rightarrow> int \<Rightarrow> 'c \<Rightarrow> 'o option"
  where
    "outcomes_in [] k c = None"
  | "outcomes_in ((k', c', outcomes) # table) k c =
      (if k = k' \<and> c = c' then Some outcomes else outcomes_in table k c)"

text \<open>Some operation has finished, and no order of at most \<open>n\<close> of them has all that have.\<close>

fun no_order :: "(int \<times> 'c \<times> ('r \<times> int) list) list \<Rightarrow> nat \<Rightarrow> int \<Rightarrow> ('c, 'r) operation list \<Rightarrow> bool"
  where
    "no_order table 0 k C \<longleftrightarrow> False"
  | "no_order table (Suc n) k C \<longleftrightarrow> list_ex (\<lambda>x. response x \<noteq> None) C \<and>
      list_all (\<lambda>x. if list_ex (\<lambda>y. called_at y \<noteq> called_at x \<and> precedes y x) C then True
        else case outcomes_in table k (request_of x) of
          None \<Rightarrow> False
        | Some outcomes \<Rightarrow> list_all (\<lambda>(r, k').
            if (case response x of Some (_, r') \<Rightarrow> r' = r | None \<Rightarrow> True)
            then no_order table n k' (filter (\<lambda>y. called_at y \<noteq> called_at x) C) else True) outcomes) C"

lemma is_witness_Cons:
  assumes "is_witness (set C) ((x, r) # W)"
  shows "x \<in> set C" "\<forall>y \<in> set C. called_at y \<noteq> called_at x \<longrightarrow> \<not> precedes y x"
    and "case response x of Some (_, r') \<Rightarrow> r' = r | None \<Rightarrow> True"
    and "is_witness (set (filter (\<lambda>y. called_at y \<noteq> called_at x) C)) W"
proof -
  from assms have inside: "x \<in> set C" "fst ` set W \<subseteq> set C"
    and all: "\<And>y n v. y \<in> set C \<Longrightarrow> response y = Some (n, v) \<Longrightarrow> (y, v) = (x, r) \<or> (y, v) \<in> set W"
    and later: "\<And>y v. (y, v) \<in> set W \<Longrightarrow> called_at x \<noteq> called_at y \<and> \<not> precedes y x"
    and rest: "sorted_wrt (\<lambda>x y. called_at x \<noteq> called_at y \<and> \<not> precedes y x) (map fst W)"
    unfolding is_witness_def by (simp_all, (metis fst_conv)?)
  show "x \<in> set C" by (fact inside)
  show "\<forall>y \<in> set C. called_at y \<noteq> called_at x \<longrightarrow> \<not> precedes y x"
  proof (intro ballI impI)
    fix y assume "y \<in> set C" "called_at y \<noteq> called_at x"
    with all later show "\<not> precedes y x" by (cases "response y") (simp add: precedes_def, fast)
  qed
  from all[OF inside(1)] later[of x] show "case response x of Some (_, r') \<Rightarrow> r' = r | None \<Rightarrow> True"
    by (auto split: option.split)
  from inside(2) later have "fst ` set W \<subseteq> {y \<in> set C. called_at y \<noteq> called_at x}" by force
  with all rest show "is_witness (set (filter (\<lambda>y. called_at y \<noteq> called_at x) C)) W"
    unfolding is_witness_def set_filter by blast
qed

lemma no_order_sound:
  assumes table: "list_all (only_serves S cells A) table"
  shows "no_order table n k C \<Longrightarrow> cells a = A k \<Longrightarrow> is_witness (set C) W \<Longrightarrow> \<not> is_legal S a W b"
proof (induction n arbitrary: k C a W)
  case (Suc n)
  then obtain x r W' where W: "W = (x, r) # W'"
    by (cases W) (fastforce simp: is_witness_def list_ex_iff)+
  note first = is_witness_Cons[OF Suc.prems(3)[unfolded W]]
  let ?rest = "filter (\<lambda>y. called_at y \<noteq> called_at x) C"
  from Suc.prems(1) first(1,2) have "case outcomes_in table k (request_of x) of
      None \<Rightarrow> False
    | Some outcomes \<Rightarrow> list_all (\<lambda>(r, k').
        if (case response x of Some (_, r') \<Rightarrow> r' = r | None \<Rightarrow> True)
        then no_order table n k' ?rest else True) outcomes"
    unfolding no_order.simps list_all_iff[of _ C] list_ex_iff by meson
  with first(3) obtain outcomes where found: "outcomes_in table k (request_of x) = Some outcomes"
    and rest: "\<And>k'. (r, k') \<in> set outcomes \<Longrightarrow> no_order table n k' ?rest"
    by (cases "outcomes_in table k (request_of x)") (fastforce simp: list_all_iff)+
  from table found have "only_serves S cells A (k, request_of x, outcomes)"
    by (induction table) (auto split: if_splits)
  with Suc.prems(2) Suc.IH[OF rest _ first(4)] show ?case
    unfolding W only_serves_def list_ex_iff by fastforce
qed simp

theorem not_linearizable:
  assumes "has_trace \<rho> R P p (\<lambda>ss q. history_of tick note ss = H \<and> cells (last ss) = v)"
    and "list_all (only_serves S cells A) table"
    and "A 0 = v" "no_order table (Suc (length H)) 0 (operations_from 0 H)"
  shows "\<not> linearizable \<rho> R P p tick note S"
  using assms(1,3) no_order_sound[OF assms(2,4)]
  unfolding has_trace_def linearizable_def has_linearization_def by metis

subsection \<open>Steps of a specification that is code\<close>

lemma can_serveI:
  assumes "body c = p" "straight p"
    and "\<forall>a. cells a = A k \<longrightarrow>
      (let b = effect p (choosing cs a) in \<not> fault b \<and> result_in b = r \<and> cells b = A k')"
  shows "can_serve (in_one_step \<rho> fault choosing body result_in) cells A k c r k'"
  using assms unfolding can_serve_def in_one_step_def Let_def by (metis steps_effect)

text \<open>\<open>Q\<close> holds whatever the stream has for these truth values, and for these numbers.\<close>

fun for_picks :: "choices \<Rightarrow> int list list \<Rightarrow> (int \<times> int \<times> int list) list \<Rightarrow> bool \<Rightarrow> bool"
  where
    "for_picks cs [] [] Q \<longleftrightarrow> Q"
  | "for_picks cs [] ((lo, hi, key) # numbers) Q \<longleftrightarrow> lo \<le> hi \<and>
      list_all (\<lambda>v. any_in lo hi cs key = v \<longrightarrow> for_picks cs [] numbers Q) [lo..hi]"
  | "for_picks cs (key # keys) numbers Q \<longleftrightarrow>
      (any_bool cs key \<longrightarrow> for_picks cs keys numbers Q) \<and> (\<not> any_bool cs key \<longrightarrow> for_picks cs keys numbers Q)"

lemma for_picksD: "for_picks cs keys numbers Q \<Longrightarrow> Q"
proof (induction cs keys numbers Q rule: for_picks.induct)
  case (2 cs lo hi key numbers Q)
  with any_in_range[of lo hi cs key] show ?case by (simp add: list_all_iff)
qed auto

lemma only_servesI:
  assumes "body c = p" "straight p"
    and "\<And>cs. for_picks cs keys numbers (\<forall>a. cells a = A k \<longrightarrow> (let b = effect p (choosing cs a) in
      fault b \<or> list_ex (\<lambda>(r, k'). result_in b = r \<and> cells b = A k') outcomes))"
  shows "only_serves (in_one_step \<rho> fault choosing body result_in) cells A (k, c, outcomes)"
  using assms(1,2) for_picksD[OF assms(3)] unfolding only_serves_def in_one_step_def Let_def
  by (auto simp: steps_straight_iff)

end
