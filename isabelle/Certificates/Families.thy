section \<open>Any number of threads\<close>

theory Families
  imports Travels Counterexamples
begin

text \<open>A member is a thread: the number of its \<open>thread for\<close>, and its index. A plan's invariant speaks
  of the start state, of the place of each member, and of the state. The rule lets an arbitrary
  member move.\<close>

type_synonym member = "int \<times> int"
type_synonym places = "member \<Rightarrow> place"

record 's plan =
  members :: "member list"
  upheld :: "'s \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  pledged :: "'s \<Rightarrow> 's \<Rightarrow> bool"
  test_demand :: "'s set \<Rightarrow> 's \<Rightarrow> bool"
  blocked_at :: "member \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> bool"
  is_ranked :: bool
  rounds_left :: "member \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> int"

definition hops :: "'s plan \<Rightarrow> member \<Rightarrow> bool \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> bool"
  where "hops K u again l s m t \<longleftrightarrow> (\<forall>s0 g. upheld K s0 g s \<longrightarrow> g u = l \<longrightarrow>
    upheld K s0 (g(u := m)) t \<and> pledged K s t \<and>
    (is_ranked K \<longrightarrow>
      (\<forall>v \<in> set (members K). nat (rounds_left K v (g(u := m)) t) \<le> nat (rounds_left K v g s)) \<and>
      (again \<longrightarrow> nat (rounds_left K u (g(u := m)) t) < nat (rounds_left K u g s))))"

definition asks :: "'s plan \<Rightarrow> member \<Rightarrow> place \<Rightarrow> 's set \<Rightarrow> bool"
  where "asks K u l C \<longleftrightarrow> (\<forall>s0 g s. upheld K s0 g s \<longrightarrow> g u = l \<longrightarrow> test_demand K C s)"

definition waits :: "'s plan \<Rightarrow> member \<Rightarrow> place \<Rightarrow> 's set \<Rightarrow> bool"
  where "waits K u l C \<longleftrightarrow> (\<forall>s. s \<notin> C \<longrightarrow> blocked_at K u l s)"

abbreviation roams :: "'s plan \<Rightarrow> member \<Rightarrow> 's com \<Rightarrow> place \<Rightarrow> place \<Rightarrow> bool"
  where "roams K u \<equiv> travels (hops K u) (asks K u) (waits K u)"

definition staffed :: "'s plan \<Rightarrow> place \<Rightarrow> place \<Rightarrow> 's com list \<Rightarrow> member list \<Rightarrow> bool"
  where "staffed K l m = list_all2 (\<lambda>p u. roams K u p l m)"

lemma staffed_family:
  "(\<And>i. lo \<le> i \<Longrightarrow> i \<le> hi \<Longrightarrow> roams K (f, i) (b i) l m) \<Longrightarrow>
    staffed K l m (map b [lo..hi]) (map (Pair f) [lo..hi])"
  by (simp add: staffed_def list_all2_map1 list_all2_map2 list_all2_same)

lemma staffed_single: "roams K u p l m \<Longrightarrow> staffed K l m [p] [u]"
  by (simp add: staffed_def)

lemma staffed_append:
  "staffed K l m ps us \<Longrightarrow> staffed K l m qs vs \<Longrightarrow> staffed K l m (ps @ qs) (us @ vs)"
  by (simp add: staffed_def list_all2_appendI)

text \<open>The threads of what remains of a parallel composition, or of a sequential program.\<close>

definition made_of :: "'s com \<Rightarrow> 's com list \<Rightarrow> bool"
  where "made_of q ps \<longleftrightarrow> q = Par ps \<or> ps = [q] \<or> q = Skip \<and> (\<forall>p \<in> set ps. p = Skip)"

lemma made_of_Par: "made_of (Par ps) ps" and made_of_self: "made_of p [p]"
  by (simp_all add: made_of_def)

lemma made_of_step:
  assumes "made_of q ps" "step \<rho> (q, s) (r, t)"
  obtains "t = s" "made_of r ps" "weight r < weight q"
    | n p where "n < length ps" "step \<rho> (ps ! n, s) (p, t)" "made_of r (ps[n := p])"
      "weight p < weight (ps ! n) \<Longrightarrow> weight r < weight q"
proof -
  from assms consider "q = Par ps" | "ps = [q]" by (auto simp: made_of_def)
  then show thesis
  proof cases
    case 1
    from assms(2)[unfolded 1] show thesis
    proof (cases rule: step_ParE)
      case join
      with 1 show thesis by (intro that(1)) (simp_all add: made_of_def)
    next
      case (component n p)
      moreover have "weight (ps ! n) \<le> sum_list (map weight ps)"
        using component(1) by (simp add: member_le_sum_list)
      ultimately show thesis
        using 1 by (intro that(2)[of n p]) (simp_all add: made_of_def map_update sum_list_update)
    qed
  next
    case 2
    with assms(2) show thesis by (intro that(2)[of 0 r]) (simp_all add: made_of_def)
  qed
qed

locale family_invariant =
  fixes \<rho> :: "'s code" and R P p ps start finish and K :: "'s plan"
  assumes threads: "made_of p ps" and staffed: "staffed K start finish ps (members K)"
    and distinct: "distinct (members K)"
    and at_start: "\<And>s. s \<in> P \<Longrightarrow> upheld K s (\<lambda>_. start) s"
    and stable: "\<And>s0 g s t. upheld K s0 g s \<Longrightarrow> (s, t) \<in> R \<Longrightarrow> upheld K s0 g t"
begin

definition placed :: "'s com \<Rightarrow> places \<Rightarrow> bool"
  where "placed q g \<longleftrightarrow> (\<exists>qs. made_of q qs \<and> list_all2 (\<lambda>r u. roams K u r (g u) finish) qs (members K))"

definition all_rounds :: "places \<Rightarrow> 's \<Rightarrow> nat"
  where "all_rounds g s = (\<Sum>u \<in> set (members K). nat (rounds_left K u g s))"

lemma placed_start: "placed p (\<lambda>_. start)"
  using threads staffed by (auto simp: placed_def staffed_def)

lemma hop:
  assumes "hops K u again (g u) s m t" "upheld K s0 g s"
  shows "upheld K s0 (g(u := m)) t" "pledged K s t"
    and "is_ranked K \<Longrightarrow> all_rounds (g(u := m)) t \<le> all_rounds g s"
    and "is_ranked K \<Longrightarrow> again \<Longrightarrow> u \<in> set (members K) \<Longrightarrow> all_rounds (g(u := m)) t < all_rounds g s"
proof -
  note facts = assms(1)[unfolded hops_def, rule_format, OF assms(2) refl]
  then show "upheld K s0 (g(u := m)) t" "pledged K s t" by blast+
  show "all_rounds (g(u := m)) t \<le> all_rounds g s" if "is_ranked K"
    unfolding all_rounds_def using facts that by (intro sum_mono) blast
  show "all_rounds (g(u := m)) t < all_rounds g s" if "is_ranked K" again "u \<in> set (members K)"
    unfolding all_rounds_def using facts that by (intro sum_strict_mono_ex1) blast+
qed

lemma step_aside:
  assumes "asides (hops K u) (g u) k" "upheld K s0 g s"
  shows "upheld K s0 (g(u := k)) s \<and> (is_ranked K \<longrightarrow> all_rounds (g(u := k)) s \<le> all_rounds g s)"
  using assms(1)
proof induction
  case base
  with assms(2) show ?case by simp
next
  case (step k n)
  then have "hops K u False ((g(u := k)) u) s n s" by simp
  from hop(1,3)[where g = "g(u := k)", OF this, of s0] step.IH show ?case by (auto simp del: fun_upd_apply)
qed

lemma placed_step:
  assumes "placed q g" "upheld K s0 g s" "step \<rho> (q, s) (r, t)"
  obtains h where "placed r h" "upheld K s0 h t" "t = s \<or> pledged K s t"
    "is_ranked K \<Longrightarrow> all_rounds h t < all_rounds g s \<or> all_rounds h t = all_rounds g s \<and> weight r < weight q"
proof -
  from assms(1) obtain qs where qs: "made_of q qs"
    and all: "list_all2 (\<lambda>r u. roams K u r (g u) finish) qs (members K)" by (auto simp: placed_def)
  from qs assms(3) show thesis
  proof (rule made_of_step)
    assume "t = s" "made_of r qs" "weight r < weight q"
    with all assms(2) show thesis by (intro that[of g]) (auto simp: placed_def)
  next
    fix n q' assume n: "n < length qs" and step: "step \<rho> (qs ! n, s) (q', t)"
      and r: "made_of r (qs[n := q'])" and lighter: "weight q' < weight (qs ! n) \<Longrightarrow> weight r < weight q"
    define u where "u = members K ! n"
    from all n have u: "u \<in> set (members K)" "roams K u (qs ! n) (g u) finish"
      by (auto simp: u_def list_all2_conv_all_nth)
    from travels_step[OF u(2) step] obtain k m again where k: "asides (hops K u) (g u) k"
      and rest: "roams K u q' m finish" and again: "again \<or> weight q' < weight (qs ! n)"
      and move: "hops K u again k s m t \<or> \<not> again \<and> m = k \<and> t = s" by blast
    from all n rest distinct have "list_all2 (\<lambda>r v. roams K v r ((g(u := m)) v) finish) (qs[n := q']) (members K)"
      by (auto simp: u_def list_all2_conv_all_nth nth_list_update nth_eq_iff_index_eq)
    with r have placed: "placed r (g(u := m))" unfolding placed_def by blast
    note aside = step_aside[where g = g, OF k assms(2)]
    from move show thesis
    proof
      assume "hops K u again k s m t"
      then have "hops K u again ((g(u := k)) u) s m t" by simp
      note moved = hop[where g = "g(u := k)", OF this conjunct1[OF aside], unfolded fun_upd_upd]
      show thesis
        by (rule that[OF placed]) (use moved aside again lighter u(1) in fastforce)+
    next
      assume "\<not> again \<and> m = k \<and> t = s"
      then show thesis by (intro that[OF placed]) (use aside again lighter in auto)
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

text \<open>All members step aside, each to a place with a property of its own.\<close>

lemma all_aside:
  assumes "upheld K s0 g s" "\<And>u. u \<in> set (members K) \<Longrightarrow> \<exists>k. asides (hops K u) (g u) k \<and> \<Phi> u k"
  obtains h where "upheld K s0 h s" "\<forall>u \<in> set (members K). \<Phi> u (h u)"
proof -
  have "\<exists>h. upheld K s0 h s \<and> (\<forall>u. if u \<in> U then \<Phi> u (h u) else h u = g u)"
    if "finite U" "U \<subseteq> set (members K)" for U
    using that
  proof induction
    case empty
    with assms(1) show ?case by auto
  next
    case (insert u U)
    then obtain h where h: "upheld K s0 h s" "\<forall>u. if u \<in> U then \<Phi> u (h u) else h u = g u" by blast
    with insert(2) have "h u = g u" by metis
    moreover from insert(4) have "u \<in> set (members K)" by simp
    ultimately obtain k where "asides (hops K u) (h u) k" "\<Phi> u k" using assms(2) by metis
    with step_aside[where g = h, OF this(1) h(1)] h(2) show ?case
      by (intro exI[of _ "h(u := k)"] conjI) (blast, auto)
  qed
  from this[of "set (members K)"] that show thesis by (metis finite_set order_refl)
qed

lemma member_code:
  assumes "list_all2 \<Phi> qs (members K)" "u \<in> set (members K)"
  obtains r where "r \<in> set qs" "\<Phi> r u"
  using assms by (metis in_set_conv_nth list_all2_conv_all_nth)

lemma code_member:
  assumes "list_all2 \<Phi> qs (members K)" "r \<in> set qs"
  obtains u where "u \<in> set (members K)" "\<Phi> r u"
  using assms by (metis in_set_conv_nth list_all2_conv_all_nth)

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

theorem post_rule:
  assumes "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> \<forall>u \<in> set (members K). g u = finish \<Longrightarrow> (s0, s) \<in> Q"
  shows "valid_rel \<rho> R (Id_on P) p Q UNIV"
proof -
  have final: "(s0, s) \<in> Q" if "s0 \<in> P" "reachable \<rho> R (p, s0) (Skip, s)" for s0 s
  proof -
    from that obtain g where "placed Skip g" and inv: "upheld K s0 g s" by (rule reachable_placed)
    then obtain qs where "made_of Skip qs"
      and all: "list_all2 (\<lambda>r u. roams K u r (g u) finish) qs (members K)" unfolding placed_def by blast
    then have skip: "r = Skip" if "r \<in> set qs" for r using that by (auto simp: made_of_def)
    have "\<exists>k. asides (hops K u) (g u) k \<and> k = finish" if "u \<in> set (members K)" for u
      using all that by (rule member_code) (simp add: travels_Skip[OF _ skip])
    with inv show ?thesis by (rule all_aside[where \<Phi> = "\<lambda>_ k. k = finish"]) (auto intro: assms)
  qed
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
  then obtain g where "placed q g" and inv: "upheld K s0 g s" by (elim reachable_placed)
  then obtain qs where qs: "made_of q qs"
    and all: "list_all2 (\<lambda>r u. roams K u r (g u) finish) qs (members K)" by (auto simp: placed_def)
  have "flagged s \<in> test_of v" if "r \<in> set qs" "redex_at r y v" for r y
  proof -
    from all that(1) obtain u where "roams K u r (g u) finish" by (rule code_member)
    from travels_test[OF this that(2)] show ?thesis
    proof (elim disjE exE conjE)
      fix k assume k: "asides (hops K u) (g u) k" and "asks K u k (test_of v)"
      from this(2)[unfolded asks_def, rule_format, OF conjunct1[OF step_aside[where g = g, OF k inv]]]
      show ?thesis by (simp add: assms)
    qed simp
  qed
  with qs v show "flagged s \<in> test_of v"
    unfolding made_of_def by (elim disjE) (fastforce elim: redex_atE)+
qed

theorem deadlock_rule:
  assumes "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> \<forall>u \<in> set (members K). g u = finish \<or> blocked_at K u (g u) s \<Longrightarrow>
    \<forall>u \<in> set (members K). \<not> blocked_at K u (g u) s"
  shows "deadlock_free \<rho> R P p"
  unfolding deadlock_free_def
proof (rule throughoutI, safe)
  fix s0 q s assume "s0 \<in> P" "reachable \<rho> R (p, s0) (q, s)" and stuck: "\<not> available \<rho> q s"
  then obtain g where "placed q g" and inv: "upheld K s0 g s" by (elim reachable_placed)
  then obtain qs where qs: "made_of q qs"
    and all: "list_all2 (\<lambda>r u. roams K u r (g u) finish) qs (members K)" by (auto simp: placed_def)
  from qs stuck have each: "\<not> available \<rho> r s" if "r \<in> set qs" for r
    using that unfolding made_of_def available_def
    by (elim disjE) (fastforce simp: in_set_conv_nth intro: step_par)+
  let ?blocks = "\<lambda>u. \<exists>k. asides (hops K u) (g u) k \<and> blocked_at K u k s"
  have blocks: "?blocks u" if "r \<in> set qs" "r \<noteq> Skip" "roams K u r (g u) finish" for r u
    using travels_stuck[OF that(3) each[OF that(1)]] that(2) by (auto simp: waits_def)
  let ?\<Phi> = "\<lambda>u k. if ?blocks u then blocked_at K u k s else k = finish"
  have "\<exists>k. asides (hops K u) (g u) k \<and> ?\<Phi> u k" if "u \<in> set (members K)" for u
  proof -
    from all that obtain r where "r \<in> set qs" "roams K u r (g u) finish" by (rule member_code)
    with blocks[of r u] travels_Skip[OF this(2)] show ?thesis by (cases "?blocks u") auto
  qed
  with inv obtain h where h: "upheld K s0 h s" "\<forall>u \<in> set (members K). ?\<Phi> u (h u)" by (rule all_aside)
  have free: "\<forall>u \<in> set (members K). \<not> blocked_at K u (h u) s"
    by (rule assms[OF h(1)], rule ballI, drule bspec[OF h(2)]) (simp split: if_splits)
  have "r = Skip" if r: "r \<in> set qs" for r
  proof (rule ccontr)
    assume "r \<noteq> Skip"
    from all r obtain u where u: "u \<in> set (members K)" "roams K u r (g u) finish" by (rule code_member)
    from bspec[OF h(2) u(1)] bspec[OF free u(1)] show False
      unfolding if_P[OF blocks[OF r \<open>r \<noteq> Skip\<close> u(2)]] by contradiction
  qed
  with qs stuck show "q = Skip" by (auto simp: made_of_def available_def intro: step_par_skip)
qed

subsection \<open>Termination\<close>

text \<open>Where the environment changes nothing, fairness turns a step that is possible into a step.\<close>

lemma next_step:
  assumes sq: "sq \<in> fair_runs F \<rho> p" "sq \<in> Env_inf Id" and F: "F = Weak \<or> F = Strong"
    and "available \<rho> (prog_of (sq n)) (state_of (sq n))"
  obtains j where "step \<rho> (config_of (sq n)) (config_of (sq j))"
proof (rule ccontr)
  note found = that
  assume "\<not> thesis"
  from sq(1) have run: "follows \<rho> (sq j) (sq (Suc j))" for j by (simp add: fair_runs_def runs_def)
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
  then have "\<forall>j \<ge> n. available \<rho> u (state_of (sq j))" by blast
  with F have "owed F \<rho> sq u" by (auto, meson nat_le_linear)
  with sq(1) u(1) obtain j where "n \<le> j" "mover_of (sq (Suc j)) = Program x"
    unfolding fair_runs_def by blast
  with idle[OF same] show False by simp
qed

theorem terminates_rule:
  assumes "deadlock_free \<rho> R P p" "R = Id" "is_ranked K" "F = Weak \<or> F = Strong"
  shows "terminates F \<rho> R P p"
  unfolding terminates_def
proof safe
  fix sq assume fair: "sq \<in> fair_runs F \<rho> p" and env: "sq \<in> Env_inf R" and "sq \<in> Input_inf P"
  then have start: "state_of (sq 0) \<in> P" and run: "sq \<in> runs \<rho> p"
    by (simp_all add: Input_inf_def fair_runs_def)
  have live: "prog_of (sq n) = Skip \<or> available \<rho> (prog_of (sq n)) (state_of (sq n))" for n
    using throughout_reachable[OF assms(1)[unfolded deadlock_free_def] start run_reachable[OF run env]]
    by simp
  have "\<exists>i. prog_of (sq i) = Skip"
    if "placed (prog_of (sq n)) g" "upheld K s0 g (state_of (sq n))"
      "measures = (all_rounds g (state_of (sq n)), weight (prog_of (sq n)))" for measures n g s0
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
